# shellcheck shell=bash
# For checks that run a scene on an emulated board and compare it with the host.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# json_field FILE NAME: the first plain value of that name.
json_field() {
  grep -m1 -oE "\"$2\": ?\"?[0-9a-f]+" "$1" | sed -E '1!d; s/.*[ :"]//'
}

# What the host said of the last model, and what the last board measured.
described() { json_field "$scratch/host.json" "$1"; }
measured() { json_field "$scratch/board.json" "$1"; }

has_the_hosts_hash() {
  [[ $(measured hash) == "$(described hash)" ]] || fail "the host's hash is $(described hash)"
}

# at_most WHAT VALUE LIMIT
at_most() {
  (($2 <= $3)) || fail "$1: $2 is above $3"
  echo "  $1: $2, at most $3"
}

# bake_for_chips SCENE NUMBER STEPS: bakes it, and runs it on the host's scalar and vector paths.
bake_for_chips() {
  model_name="$(basename "$1" .toml) $2" model_steps=$3
  "$PLIANT" bake "$1" --number "$2" --no-skin --out "$scratch/model.pliant" >/dev/null
  "$PLIANT" run "$scratch/model.pliant" --steps "$3" --json >"$scratch/host.json"
  "$PLIANT" run "$scratch/model.pliant" --steps "$3" --json --scalar >"$scratch/scalar.json"
  [[ $(described hash) == "$(json_field "$scratch/scalar.json" hash)" ]] || fail "$model_name: scalar and vector differ"
}

# within_record BOARD FIELD: at most 3 % above .ci/records.txt. With RECORD=1 that file is brought up to date.
within_record() {
  local name="$model_name $1 $2" records=${BASH_SOURCE[0]%/*}/records.txt recorded
  if [[ ${RECORD:-} ]]; then
    { grep -v "^$name " "$records" || true; echo "$name $(measured "$2")"; } | sort >"$scratch/records"
    cp "$scratch/records" "$records"
  fi
  recorded=$(sed -n "s/^$name //p" "$records")
  [[ $recorded ]] || fail "there is no record of \"$name\": run this check with RECORD=1"
  at_most "$2, against the record" "$(measured "$2")" $((recorded * 103 / 100))
}

# emulate BOARD [FLAG]: runs the last model. If its stack is too deep, raise the figure in examples/firmware/src/stack.rs.
emulate() {
  examples/firmware/run "$1" "$scratch/model.pliant" "$model_steps" "${@:2}" >"$scratch/output"
  tail -n 1 "$scratch/output" >"$scratch/board.json"
  echo "$model_name $*: $(cat "$scratch/board.json")"
  at_most "the stack, against the linker's reserve" "$(measured stack)" "$(measured stack_reserve)"
}

# run_on_chip BOARD: the last model must give the host's hash.
run_on_chip() {
  emulate "$1"
  has_the_hosts_hash
  within_record "$1" instructions_per_step
}
