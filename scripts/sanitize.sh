#!/usr/bin/env bash
# Usage: scripts/sanitize.sh [address|thread|calls] [CTEST_ARG...]
# Installs missing packages, and runs the tests under that sanitizer, or else under each in turn.
# `calls` is the quick part of `thread`: the server's call logic and the thread pool.
set -euo pipefail
# shellcheck source=scripts/instrumented.sh
source "$(dirname "$(realpath "$0")")/instrumented.sh"

sanitizers=(address thread)
target=all
if [[ ${1:-} =~ ^(address|thread)$ ]]; then
  sanitizers=("$1")
  shift
elif [[ ${1:-} == calls ]]; then
  sanitizers=(thread)
  target=calls_test
  set -- --label-regex calls "${@:2}"
fi

# Tests run in the build folder, where a relative path would mean something else.
[[ -z ${FACET_DATA_DIR:-} ]] || FACET_DATA_DIR=$(realpath -m "$FACET_DATA_DIR")

for sanitizer in "${sanitizers[@]}"; do
  configure_sanitized "$sanitizer"
  build "$target"
  ctest --test-dir "$BUILD" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
done
