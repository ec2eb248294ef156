#!/usr/bin/env bash
# Usage: scripts/lint.sh [FILE...]
# Checks those files, or else every file that git does not ignore. Changes none of them.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "$0")")/setup.sh"

failed=()

# check NAME COMMAND...: carries on after a failure, so that one run shows every finding.
check() {
  local start=$SECONDS
  "${@:2}" || failed+=("$1")
  echo "$1: $((SECONDS - start)) s" >&2
}

lint_cpp() {
  want_packages lint_cpp || return 0
  local purposes=(build test) cmake_args=(-DFACET_BUILD_TESTS=ON)
  if [[ " $*" == *" bench/"* ]]; then
    purposes+=(bench)
    cmake_args+=(-DFACET_BUILD_BENCH=ON)
  fi
  install_packages "${purposes[@]}"
  configure "${cmake_args[@]}"
  # Code outside core/ includes headers that protoc writes.
  [[ ! -d $BUILD/proto ]] || build facet_proto
  check layers scripts/check-layers.sh
  check clang-format clang-format-19 --dry-run --Werror "$@"
  check clang-tidy scripts/tidy.py "$BUILD" "$@"
}

lint_shell() {
  want_packages lint_shell || return 0
  check shellcheck shellcheck --external-sources "$@"
}

lint_proto() {
  want_conda_tool buf 1.66 || return 0
  check buf buf lint "${@/#/--path=}"
  # Of the whole module, so that a deleted file shows.
  check buf-breaking buf breaking --against tests/released/api.binpb
}

lint_python() {
  if want_conda_tool ruff 0.16; then
    check ruff ruff check --quiet "$@"
    check ruff-format ruff format --quiet --diff "$@"
  fi
  want_packages lint_python || return 0
  local sources
  mapfile -t sources < <(printf '%s\n' "$@" | grep -Ev '(^|/)tests/')
  ((${#sources[@]} == 0)) || MYPYPATH=client/python \
    check mypy mypy --strict --config-file client/python/pyproject.toml "${sources[@]}"
}

# lint_matching PATTERN LINTER: calls it with the files that match, if there are any.
lint_matching() {
  local file matches=()
  for file in "${files[@]}"; do
    if [[ $file =~ $1 && -f $file ]]; then matches+=("$file"); fi
  done
  ((${#matches[@]} == 0)) || "$2" "${matches[@]}"
}

if (($# > 0)); then
  for file in "$@"; do [[ -f $file ]] || fail "$file is not a file"; done
  listing=$(realpath --relative-to="$ROOT" -- "$@")
else
  listing=$(git -C "$ROOT" ls-files --cached --others --exclude-standard)
fi
mapfile -t files <<<"$listing"
cd "$ROOT"

lint_matching '\.(cc|h)$' lint_cpp
lint_matching '\.sh$|^\.ci/run$' lint_shell
lint_matching '^proto/facet/.*\.proto$' lint_proto
lint_matching '\.py$' lint_python
((${#failed[@]} == 0)) || fail "findings from: ${failed[*]}"
