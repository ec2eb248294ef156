#!/usr/bin/env bash
# Usage: tests/deploy/failover_test.sh BIN_DIR TERM|KILL
# Puts two replicas behind HAProxy under load, and sends that signal to one while it has calls.
# Every call must still give the right result.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$(realpath "$0")")/support.sh"

PATH=$(realpath "$1"):$PATH:/usr/sbin
signal=$2
readonly CALLERS=6 VICTIM=$LOOPBACK.1 SURVIVOR=$LOOPBACK.2 BALANCER=$LOOPBACK.3:18450
cd "$SCRATCH"

start_replica() {
  facet-server --listen "$1:18451" --metrics-listen "$1:18452" --insecure \
    --workers 1 --threads 1 --queue "$CALLERS" &>"replica-$1.log" &
  await "the replica at $1" curl --fail "http://$1:18452/readyz"
}

# Prints the gauge NAME of the victim.
gauge() {
  curl --silent "http://$VICTIM:18452/metrics" | awk -v name="$1" '$1 == name { print $2 }'
}

# One call runs and another waits, so there is a whole solve's time to send the signal.
victim_is_busy() {
  (($(gauge facet_queued_calls) > 0))
}

solve() {
  facet flow demo/flow/frame1.png demo/flow/frame2.png --quiet --timeout 120 "$@"
}

# Calls without a pause. Its last call starts after the victim has gone.
call_repeatedly() {
  local last=false
  until $last; do
    [[ ! -e gone ]] || last=true
    solve --server "$BALANCER" -o "out-$1"
    cmp "out-$1/flow.flo" demo/flow/flow.flo
    echo "$1" >>solved
  done
}

facet demo --quiet -o demo >/dev/null
start_replica "$VICTIM"
victim=$!
start_replica "$SURVIVOR"

cat >replicas.cfg <<EOF
listen facet
  bind $BALANCER proto h2
  server victim $VICTIM:18451 proto h2 check port 18452
  server survivor $SURVIVOR:18451 proto h2 check port 18452
EOF
haproxy -db -f "$ROOT/deploy/haproxy/balancing.cfg" -f replicas.cfg &>haproxy.log &
await HAProxy facet health --server "$BALANCER"

callers=()
for ((i = 0; i < CALLERS; ++i)); do
  call_repeatedly "$i" &>"caller-$i.log" &
  callers+=($!)
done

await "a first result" test -s solved
await "calls on the victim" victim_is_busy
kill -s "$signal" "$victim"
status=0
wait "$victim" 2>/dev/null || status=$?
touch gone

lost=0
for caller in "${callers[@]}"; do wait "$caller" || ((++lost)); done
((lost == 0)) || fail "$lost of $CALLERS callers lost a call"

# HAProxy logs a call whose server hung up as SH before the reply's headers, and SD after them.
cut=$(grep -Ec 'facet/victim .* S[HD]-- ' haproxy.log || true)
if [[ $signal == KILL ]]; then
  ((cut > 0)) || fail "the signal interrupted no call, so nothing was tested"
else
  ((status == 0)) || fail "the drained replica exited with $status"
  # A refusal that comes while the request is still on its way is SD too, but has few bytes.
  ! grep -E 'facet/victim .* [0-9]{4,} - - SD-- ' haproxy.log || fail "the drain cut off a reply"
fi
echo "SIG$signal: $(wc -l <solved) calls, $cut cut off and repeated, none lost"
