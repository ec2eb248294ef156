#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [TARGET|all] [SECONDS]
# Installs missing packages, and fuzzes that target, or each in turn, for 120 seconds unless told.
# Stops at the first finding. Corpora and findings stay in build-address/fuzz/.
set -euo pipefail
# shellcheck source=scripts/instrumented.sh
source "$(dirname "$(realpath "$0")")/instrumented.sh"

targets=${1:-all}
seconds=${2:-120}
if (($# > 2)) || [[ ! $targets =~ ^[a-z_]+$ || ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 [TARGET|all] [SECONDS]" >&2
  exit 2
fi

configure_sanitized address
build facet-fuzz
fuzzer=$BUILD/bin/facet-fuzz
[[ $targets != all ]] || targets=$("$fuzzer")

for target in $targets; do
  echo "Fuzzing $target for $seconds s" >&2
  corpus=$BUILD/fuzz/$target
  "$fuzzer" --target="$target" --seeds="$corpus" -artifact_prefix="$corpus-" \
    -max_total_time="$seconds" -max_len=8192 -timeout=30 -malloc_limit_mb=256 \
    -verbosity=0 -print_funcs=0 -print_final_stats=1 "$corpus"
done
