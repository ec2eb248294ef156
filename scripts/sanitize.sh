#!/usr/bin/env bash
# Usage: scripts/sanitize.sh [address|thread] [CTEST_ARG...]
# Installs missing packages, and runs the tests under that sanitizer, or else under each in turn.
set -euo pipefail
# shellcheck source=scripts/instrumented.sh
source "$(dirname "$(realpath "$0")")/instrumented.sh"

sanitizers=(address thread)
if [[ ${1:-} =~ ^(address|thread)$ ]]; then
  sanitizers=("$1")
  shift
fi

# Tests run in the build folder, where a relative path would mean something else.
[[ -z ${FACET_DATA_DIR:-} ]] || FACET_DATA_DIR=$(realpath -m "$FACET_DATA_DIR")

for sanitizer in "${sanitizers[@]}"; do
  configure_sanitized "$sanitizer"
  build all
  ctest --test-dir "$BUILD" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
done
