# shellcheck shell=bash
# Cross-compiling and QEMU, for scripts to source. What the machine has is used; the rest is fetched
# into a cache, without root and without changing the system.

cache=${PLIANT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pliant}

fail() {
  echo "error: $*" >&2
  exit 1
}

# A rustc whose sysroot has the standard library's source, so that cargo can build `core` for any target.
rustc_with_source() {
  local version sysroot own entry
  version=$(rustc --version | cut -d' ' -f2)
  sysroot=$(rustc --print sysroot)
  own=$cache/rust-$version
  if [[ ! -x $own/rustc ]]; then
    echo "fetching the source of Rust $version's standard library" >&2
    rm -rf "$own"
    mkdir -p "$own/sysroot/lib/rustlib"
    micromamba create -q -y -p "$own/source" -c conda-forge --no-deps "rust-src=$version" >&2 || return 1
    for entry in "$sysroot"/lib/* "$sysroot"/lib/rustlib/*; do
      [[ -e $own/sysroot${entry#"$sysroot"} ]] || ln -s "$entry" "$own/sysroot${entry#"$sysroot"}"
    done
    ln -sfn "$own/source/lib/rustlib/src" "$own/sysroot/lib/rustlib/src"
    printf '#!/bin/sh\nexec "%s" --sysroot "%s" "$@"\n' "$sysroot/bin/rustc" "$own/sysroot" >"$own/rustc"
    chmod +x "$own/rustc"
  fi
  echo "$own/rustc"
}

# cross_cargo TARGET COMMAND [ARGUMENTS]: cargo for a target that has no operating system.
cross_cargo() {
  local target=$1 command=$2 wrapper
  shift 2
  if [[ ! -d $(rustc --print sysroot)/lib/rustlib/$target ]]; then
    if command -v micromamba >/dev/null && wrapper=$(rustc_with_source); then
      RUSTC=$wrapper SYSROOT=${wrapper%/*}/sysroot RUSTC_BOOTSTRAP=1 \
        cargo "$command" -Zbuild-std=core --target "$target" "$@"
      return
    fi
    rustup target add "$target" >&2 || fail "cannot add the target $target; install rustup or micromamba"
  fi
  cargo "$command" --target "$target" "$@"
}

# Unpacks Debian's QEMU, since installing it can remove a newer qemu-utils.
unpack_qemu() (
  command -v apt-get >/dev/null || fail "install QEMU (qemu-system-arm and qemu-system-riscv32)"
  echo "fetching QEMU" >&2
  rm -rf "$cache/qemu"
  mkdir -p "$cache/qemu/lists/partial" "$cache/qemu/packages"
  cd "$cache/qemu/packages" || exit
  apt=(apt-get -qq -o "Dir::State::Lists=$cache/qemu/lists" -o "Dir::Cache=$cache/qemu" -o APT::Sandbox::User=root)
  "${apt[@]}" update >&2 || fail "cannot read Debian's package lists"
  "${apt[@]}" install -s --no-install-recommends qemu-system-arm qemu-system-misc |
    awk '$1 == "Inst" { print $2 }' | xargs "${apt[@]}" download >&2 || fail "cannot download QEMU"
  for package in ./*.deb; do
    dpkg -x "$package" ../unpacking || fail "cannot unpack $package"
  done
  cd .. && rm -rf packages lists ./*.bin && mv unpacking root
)

# qemu SYSTEM [ARGUMENTS]: runs qemu-system-SYSTEM.
qemu() {
  local program=qemu-system-$1 root=$cache/qemu/root triple
  shift
  if command -v "$program" >/dev/null; then
    "$program" "$@"
    return
  fi
  [[ -d $root ]] || unpack_qemu || return
  triple=$(uname -m)-linux-gnu
  LD_LIBRARY_PATH=$root/usr/lib/$triple:$root/lib/$triple:$root/usr/lib "$root/usr/bin/$program" "$@"
}
