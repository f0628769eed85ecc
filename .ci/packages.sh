# shellcheck shell=bash
# Installs what a check needs and the machine lacks.

# debian_package COMMAND PACKAGE…: installs the packages unless the command exists.
debian_package() {
  command -v "$1" >/dev/null && return
  shift
  # Checks run side by side, and take turns with apt.
  local apt=(flock "${TMPDIR:-/tmp}/pliant-apt.lock" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  ((EUID == 0)) || apt=(sudo "${apt[@]}")
  "${apt[@]}" update
  "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}
