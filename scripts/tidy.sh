#!/usr/bin/env bash
# Usage: scripts/tidy.sh BUILD_DIR FILE
# Runs the checks of .clang-tidy on one source or header. lint.sh calls this for each of them.
#
# clang-tidy matches every check against all of gRPC, GoogleTest or Eigen, then discards what it
# found there. clangd has the same checks built in, but runs them on the file's own code alone.
set -euo pipefail
build=$1
file=$2

status=0
if ! log=$(clangd-19 --check="$file" --check-locations=false --compile-commands-dir="$build" \
  --log=error 2>&1); then
  status=1
  echo "$file: failed"
  sed -E "s|^E\[[0-9:.]+\] (\[[^]]+\]) Line ([0-9]+): (.*)|$file:\2: \3 \1|" <<<"$log"
fi

# clangd always leaves this one out, as it can crash on half-typed code.
if grep -q 'std::move' "$file" && ! log=$(clang-tidy-19 -p "$build" --quiet \
  --checks='-*,bugprone-use-after-move' --extra-arg=-D__CLANGD__ --extra-arg=-w "$file" 2>&1); then
  status=1
  echo "$log"
fi
exit "$status"
