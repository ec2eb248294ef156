# Shared by the checks of packages and deployments: a scratch folder, and processes that end with
# the script.
# shellcheck shell=bash

# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../../scripts/setup.sh"

SCRATCH=$(mktemp -d)
# Addresses of loopback that no other run is likely to use, so that ports can be fixed.
LOOPBACK=127.$((RANDOM % 250 + 1)).$((RANDOM % 250 + 1))
export no_proxy=$LOOPBACK.1,$LOOPBACK.2,$LOOPBACK.3,127.0.0.1

# After a failure, shows the end of each log in the scratch folder.
clean_up() {
  local status=$? pids log
  mapfile -t pids < <(jobs -pr)
  # A stopped process ends only once it goes on.
  ((${#pids[@]} == 0)) || kill "${pids[@]}" || true
  ((${#pids[@]} == 0)) || kill -s CONT "${pids[@]}" 2>/dev/null || true
  wait
  for log in "$SCRATCH"/*.log; do
    if ((status != 0)) && [[ -s $log ]]; then tail --verbose --lines=20 "$log" >&2; fi
  done
  rm -rf "$SCRATCH"
}
trap clean_up EXIT

# skip_without PURPOSE: ends a test as skipped if those packages are missing.
skip_without() {
  local missing
  missing=$(missing_packages "$1")
  [[ -z $missing ]] || go_without "not installed: $missing" || exit 77
}

has_ended() { ! kill -0 "$1"; }

# await WHAT COMMAND...: repeats the command until it succeeds, for two minutes at most.
await() {
  local deadline=$((SECONDS + 120))
  until "${@:2}" &>/dev/null; do
    ((SECONDS < deadline)) || fail "timed out waiting for $1"
    sleep 0.1
  done
}

# await_exit WHAT PID: returns the status of that job.
await_exit() {
  await "$1 to end" has_ended "$2"
  wait "$2"
}
