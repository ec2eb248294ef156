# Two replicas behind HAProxy.
# shellcheck shell=bash

# shellcheck source=tests/deploy/support.sh
source "$(dirname "$(realpath "${BASH_SOURCE[0]}")")/support.sh"

readonly VICTIM=$LOOPBACK.1 SURVIVOR=$LOOPBACK.2 BALANCER=$LOOPBACK.3:18450

# A client is this patient, so that it does not matter how soon HAProxy notices a loss.
# shellcheck disable=SC2034
readonly THROUGH_BALANCER=(--server "$BALANCER" --attempts 50 --timeout 120)

# start_replica HOST QUEUE
start_replica() {
  facet-server --listen "$1:18451" --metrics-listen "$1:18452" --insecure \
    --workers 1 --threads 1 --queue "$2" --drain-seconds 600 &>"replica-$1.log" &
  await "the replica at $1" curl --max-time 10 --fail "http://$1:18452/readyz"
}

# has HOST GAUGE: whether that gauge of that replica is above 0.
has() {
  curl --max-time 10 --silent "http://$1:18452/metrics" | grep "^$2 [1-9]" >/dev/null
}

start_balancer() {
  cat >replicas.cfg <<EOF
listen facet
  bind $BALANCER proto h2
  server victim $VICTIM:18451 proto h2 check port 18452
  server survivor $SURVIVOR:18451 proto h2 check port 18452
EOF
  haproxy -db -f "$ROOT/deploy/haproxy/balancing.cfg" -f replicas.cfg &>haproxy.log &
  await HAProxy facet health --server "$BALANCER"
}
