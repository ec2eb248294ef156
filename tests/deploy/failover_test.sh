#!/usr/bin/env bash
# Usage: tests/deploy/failover_test.sh BIN_DIR TERM|KILL|STOP
# Puts two replicas behind HAProxy under load, and sends that signal to one while it has calls.
# Every call must still give the right result.
set -euo pipefail
# shellcheck source=tests/deploy/replicas.sh
source "$(dirname "$(realpath "$0")")/replicas.sh"

skip_without test_failover
PATH=$(realpath "$1"):$PATH:/usr/sbin
signal=$2
readonly CALLERS=6
cd "$SCRATCH"

readonly FLOW=(facet flow demo/flow/frame1.png demo/flow/frame2.png)
readonly ENDLESS=(--attempts 1 --preset paper --iterations 10000 --sigma 1.0001)

# Calls without a pause. Its last call starts after the victim has gone.
call_repeatedly() {
  local last=false
  until $last; do
    [[ ! -e gone ]] || last=true
    "${FLOW[@]}" --quiet "${THROUGH_BALANCER[@]}" -o "out-$1"
    cmp "out-$1/flow.flo" demo/flow/flow.flo
    echo "$1" >>solved
  done
}

# The calls of the load are so short that they may end before HAProxy has noticed the drain.
check_that_a_long_call_outlives_the_checks() {
  "${FLOW[@]}" "${ENDLESS[@]}" --server "$BALANCER" -o long &>long.log &
  await "the long call" has "$SURVIVOR" facet_running_calls
  kill "$survivor"
  await "HAProxy to notice the drain" grep -E 'facet/survivor is (stopping|DOWN)' haproxy.log
  sleep 2
  has "$SURVIVOR" facet_running_calls || fail "the drain cut off a running call"
}

facet demo --quiet -o demo >/dev/null
start_replica "$VICTIM" "$CALLERS"
victim=$!
start_replica "$SURVIVOR" "$CALLERS"
survivor=$!

start_balancer

# This holds the victim's one worker, so calls that go there are still there when the signal comes.
"${FLOW[@]}" "${ENDLESS[@]}" --server "$VICTIM:18451" -o held &>holder.log &
holder=$!
await "the victim's worker to be held" has "$VICTIM" facet_running_calls

callers=()
for ((i = 0; i < CALLERS; ++i)); do
  call_repeatedly "$i" &>"caller-$i.log" &
  callers+=($!)
done

await "calls on the victim" has "$VICTIM" facet_queued_calls
kill -s "$signal" "$victim"
status=0
if [[ $signal == STOP ]]; then
  await "HAProxy to give the victim up" grep 'facet/victim is DOWN' haproxy.log
else
  if [[ $signal == TERM ]]; then
    await "the drain to begin" grep 'shutting down' "replica-$VICTIM.log"
    kill "$holder"
  fi
  await_exit "the victim" "$victim" || status=$?
fi
touch gone

lost=0
for caller in "${callers[@]}"; do await_exit "a caller" "$caller" || ((++lost)); done
((lost == 0)) || fail "$lost of $CALLERS callers lost a call"

# HAProxy logs a call whose server hung up as SH before the reply's headers, and SD after them. One
# that it broke off itself has D for S, and from version 3 on can be DC.
cut=$(grep -Ec 'facet/victim .* [SD][HDC]-- ' haproxy.log || true)
if [[ $signal != TERM ]]; then
  ((cut > 0)) || fail "the signal interrupted no call, so nothing was tested"
else
  ((status == 0)) || fail "the drained replica exited with $status"
  # A refusal that comes while the request is still on its way is SD too, but has few bytes.
  ! grep -E 'facet/victim .* [0-9]{4,} - - [SD]D-- ' haproxy.log || fail "the drain cut off a reply"
  check_that_a_long_call_outlives_the_checks
fi
echo "SIG$signal: $(wc -l <solved) calls, $cut cut off and repeated, none lost"
