# find_package(Pliant) gives the target Pliant::Pliant.
if(NOT TARGET Pliant::Pliant)
  get_filename_component(_pliant_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(Pliant::Pliant STATIC IMPORTED)
  set_target_properties(Pliant::Pliant PROPERTIES
    IMPORTED_LOCATION "${_pliant_prefix}/lib/libpliant.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_pliant_prefix}/include")
  unset(_pliant_prefix)
endif()
