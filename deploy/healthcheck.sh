#!/usr/bin/env bash
# The image's health check: succeeds if the server in this container answers /readyz with 200.
set -euo pipefail

exec 3<>"/dev/tcp/127.0.0.1/${FACET_METRICS_LISTEN##*:}"
printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3
read -r _ status _ <&3
[[ $status == 200 ]]
