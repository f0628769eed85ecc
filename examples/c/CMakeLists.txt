# core/c/install PREFIX && cmake -S examples/c -B BUILD -DCMAKE_PREFIX_PATH=PREFIX && cmake --build BUILD
cmake_minimum_required(VERSION 3.16)
project(PliantExamples C CXX)
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)

find_package(Pliant REQUIRED)

foreach(example step_model frame)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE Pliant::Pliant)
endforeach()

# It needs POSIX threads and clock_nanosleep.
if(UNIX AND NOT APPLE)
  find_package(Threads REQUIRED)
  add_executable(servo servo.c)
  target_link_libraries(servo PRIVATE Pliant::Pliant Threads::Threads)
endif()

# Debian's package is libbullet-dev.
find_package(Bullet)
if(BULLET_FOUND)
  add_executable(bullet bullet.cpp)
  target_include_directories(bullet SYSTEM PRIVATE ${BULLET_INCLUDE_DIRS})
  target_link_libraries(bullet PRIVATE Pliant::Pliant ${BULLET_LIBRARIES})
endif()
