#!/usr/bin/env bash
# Usage: tests/bench/tuning_test.sh FACET_BENCH_TUNE
# Checks that the benchmark changes tuned values, and refuses changes that it cannot make.
set -euo pipefail
program=$1

# expect STATUS TEXT ARG...
expect() {
  local output status=0
  output=$("$program" --data . --list-tuning "${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $output == *"$2"* ]] && return
  echo "${*:3}: wanted status $1 and '$2', but got $status and: $output" >&2
  exit 1
}

expect 0 '| stereo.jump_price | 70.5 |' --tune partition.lambda=10,stereo.jump_price=70.5
expect 0 '| partition.rounds | 2 |' --preset best --tune partition.rounds=2
expect 1 "no tuned value is named 'stereo.jump'" --tune stereo.jump=70
expect 1 'takes a number' --tune stereo.jump_price
expect 1 'takes a number' --tune partition.knee=0
expect 1 'takes a whole number' --tune partition.rounds=1.5
expect 1 'takes a whole number from 1' --tune partition.rounds=0
expect 1 "not for the paper's presets" --preset paper --tune partition.lambda=10
