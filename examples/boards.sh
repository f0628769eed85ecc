# shellcheck shell=bash disable=SC2034 # The scripts that source this read its variables.
# The chips, and how each is built for and emulated. `pliant bake --board` has the same table, and CI compares the two.

# NAME=CORE,MHZ,RAM,FLASH, with the least RAM of each core first.
boards=(
  "cortex-m0=cortex-m0,16,16KB,256KB"
  "rp2040=cortex-m0plus,133,264KB,2MB"
  "stm32g4=cortex-m4f,170,128KB,512KB"
  "cortex-m4f=cortex-m4f,168,128KB,1MB"
  "rp2350=cortex-m33,150,520KB,4MB"
  "teensy4=cortex-m7,600,1MB,7936KB"
  "riscv32=rv32imac,160,128KB,1MB"
)
board_names="${boards[*]%%=*}"
board_help="BOARD is ${board_names// /, }, or CORE,MHZ,RAM,FLASH as in cortex-m33,150,520KB,4MB"

# bytes_of SIZE: from 1KB to 1024MB.
bytes_of() {
  [[ $1 =~ ^([0-9]{1,7})([km])b?$ ]] || return
  local bytes=$((10#${BASH_REMATCH[1]} << 10))
  [[ ${BASH_REMATCH[2]} == k ]] || bytes=$((bytes << 10))
  ((bytes > 0 && bytes <= 1 << 30)) && echo "$bytes"
}

# read_board BOARD: sets core, megahertz, ram and flash (in bytes), and what read_core sets. It calls the script's
# own `refuse` for a bad one.
read_board() {
  local text=$1 entry
  for entry in "${boards[@]}"; do
    [[ ${entry%%=*} != "$(tr '[:upper:]' '[:lower:]' <<<"$1")" ]] || text=${entry#*=}
  done
  text=$(tr '[:upper:]' '[:lower:]' <<<"${text// /}")
  [[ $text =~ ^([^,]*),([^,]*),([^,]*),([^,]*)$ ]] || refuse "there is no board \"$1\""
  core=${BASH_REMATCH[1]} megahertz=${BASH_REMATCH[2]%mhz} ram=${BASH_REMATCH[3]} flash=${BASH_REMATCH[4]}
  read_core
  [[ $megahertz =~ ^0*[1-9][0-9]{0,3}$ ]] || refuse "the clock must be a whole number of MHz from 1 to 9999, as in 150"
  ram=$(bytes_of "$ram") || refuse "the RAM must be a whole number of KB or MB from 1KB to 1024MB, as in 520KB"
  flash=$(bytes_of "$flash") || refuse "the flash must be a whole number of KB or MB from 1KB to 1024MB, as in 4MB"
  [[ $text != cortex-m0,16,16kb,256kb ]] || machine=(arm -machine microbit) timer_hz=16000000
}

# Sets Rust's target and further flags, and the emulator: its machine, its timer's rate, and where its memory lies.
read_core() {
  target=thumbv7em-none-eabihf tuning=() timer_hz=25000000
  flash_origin=0 flash_room=$((4 << 20)) ram_origin=0x20000000 ram_room=$((4 << 20))
  case $core in
    # QEMU's only Cortex-M0 has 16 KB of RAM. Its Cortex-M3 runs the same instructions.
    cortex-m0) target=thumbv6m-none-eabi machine=(arm -machine mps2-an385) ;;
    cortex-m0plus | cortex-m0+) core=cortex-m0plus target=thumbv6m-none-eabi machine=(arm -machine mps2-an385) ;;
    cortex-m4f | cortex-m4) core=cortex-m4f machine=(arm -machine mps2-an386) ;;
    # With its DSP and floating-point extensions, it has every instruction of a Cortex-M4F.
    cortex-m33) machine=(arm -machine mps2-an505) timer_hz=20000000 flash_origin=0x10000000 ram_origin=0x38000000 ;;
    cortex-m7)
      tuning=(-C target-cpu=cortex-m7) flash_origin=0x60000000 flash_room=$((16 << 20))
      machine=(arm -machine mps2-an500 -global "armv7m.init-nsvtor=$flash_origin")
      ;;
    rv32imac | riscv32)
      core=rv32imac target=riscv32imac-unknown-none-elf machine=(riscv32 -machine virt -bios none)
      flash_origin=0x80000000 flash_room=$((16 << 20)) ram_origin=0x81000000
      ;;
    *) refuse "the core must be cortex-m0, cortex-m0plus, cortex-m4f, cortex-m33, cortex-m7 or rv32imac" ;;
  esac
}

# The board's memory at the emulator's addresses, as a linker script. It is cut to what the emulator has.
memory_map() {
  echo "MEMORY {"
  echo "  FLASH : ORIGIN = $flash_origin, LENGTH = $((flash < flash_room ? flash : flash_room))"
  echo "  RAM : ORIGIN = $ram_origin, LENGTH = $((ram < ram_room ? ram : ram_room))"
  echo "}"
}

# larger_board FLASH RAM: the first board with the present one's instructions and so many bytes, or one made to measure.
larger_board() {
  local wanted=$target name
  for name in $board_names; do
    if (read_board "$name" && [[ $target == "$wanted" ]] && ((flash >= $1 && ram >= $2))); then
      echo "$name"
      return
    fi
  done
  echo "$core,$megahertz,$(((ram > $2 ? ram : $2 + 1023) >> 10))KB,$(((flash > $1 ? flash : $1 + 1023) >> 10))KB"
}

# emulate_board PROGRAM SHIFT [WORD]: an instruction takes 2^SHIFT nanoseconds, so the board's timer counts
# instructions. The program can read WORD as its command line.
emulate_board() {
  qemu "${machine[@]}" -display none -serial none -monitor none -nic none -icount "shift=$2,sleep=off" \
    -semihosting-config "enable=on,target=native,arg=${3:-none}" -kernel "$1" </dev/null \
    2> >(grep -v 'warning: nic .* has no peer' >&2)
}
