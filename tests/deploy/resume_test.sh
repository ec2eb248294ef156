#!/usr/bin/env bash
# Usage: tests/deploy/resume_test.sh BIN_DIR
# Follows a stereo clip through HAProxy, and kills the replica that has it. Every step must come once.
set -euo pipefail
# shellcheck source=tests/deploy/replicas.sh
source "$(dirname "$(realpath "$0")")/replicas.sh"

skip_without test_failover
PATH=$(realpath "$1"):$PATH:/usr/sbin
readonly FRAMES=30
cd "$SCRATCH"

facet demo --quiet -o demo >/dev/null
for side in left right; do
  mkdir "$side"
  for ((i = 0; i < FRAMES; ++i)); do ln "demo/objects/$side.png" "$side/$i.png"; done
done
start_replica "$VICTIM" 1
victim=$!
start_replica "$SURVIVOR" 1
survivor=$!
start_balancer

# The clip prints into a pipe of one page (F_SETPIPE_SZ), so it cannot end until that is read.
mkfifo pipe
perl -e 'fcntl(STDOUT, 1031, 4096) or die $!; exec @ARGV' \
  facet disparity left right --calibration demo/objects/calib.txt --preset fast --scale 0.5 --json \
  --only tracks.csv,poses.txt "${THROUGH_BALANCER[@]}" -o out >pipe 2>clip.log &
clip=$!
exec 3<pipe
read -r -t 120 first <&3 || fail "no first step came"
has "$VICTIM" facet_open_sequences || victim=$survivor
kill -s KILL "$victim"
timeout 120 cat <(echo "$first") - <&3 >steps.json
await_exit "the clip" "$clip" || fail "the clip did not outlive its replica"

(($(wc -l <steps.json) == FRAMES && $(wc -l <out/poses.txt) == FRAMES)) || fail "steps are missing"
(($(grep -c STREAM_RESUMED steps.json) == 1)) || fail "the break was not reported once"
# The wall and each of the three boxes have one track before the break, and another after it.
(($(cut -d, -f2 out/tracks.csv | sort -u | wc -l) == 8)) || fail "track ids were used twice"
