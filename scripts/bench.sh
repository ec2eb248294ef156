#!/usr/bin/env bash
# Usage: scripts/bench.sh figures|tune|optimise|matches|confidence|scene|moving|paper --data DIR [ARG...]
#        scripts/bench.sh growth|kernels|load [ARG...]
# Installs missing packages, builds one benchmark, and runs it in this folder. --help lists its ARGs.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "$0")")/setup.sh"

if [[ ! ${1:-} =~ ^(figures|tune|optimise|matches|confidence|scene|moving|paper|growth|kernels|load)$ ]]; then
  echo "usage: $0 figures|tune|optimise|matches|confidence|scene|moving|paper --data DIR [ARG...]" >&2
  echo "       $0 growth|kernels|load [ARG...]" >&2
  exit 2
fi
name=$1
shift

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

figures() {
  install_packages python
  "$ROOT/scripts/wheel.sh" "$scratch" >&2
  # Debian's packages are visible only to Debian's interpreter.
  PATH=$BUILD/bin:$PATH FACET_SERVER_PROGRAM=$BUILD/bin/facet-server \
    PYTHONPATH=$ROOT/bench:$(echo "$scratch"/*.whl) "${PYTHON:-/usr/bin/python3}" -B -m figures "$@"
}

install_packages build bench
configure -DFACET_BUILD_BENCH=ON
if [[ $name == figures ]]; then
  build facet facet-server
  figures "$@"
  exit
fi
if [[ $name == optimise ]]; then
  build facet-bench-tune
  exec "${PYTHON:-/usr/bin/python3}" -B "$ROOT/bench/optimise.py" --program "$BUILD/bin/facet-bench-tune" "$@"
fi
build "facet-bench-$name"
if [[ $name == confidence && ${1:-} == --data ]]; then
  figures "${@:1:2}" --given "$scratch"
  set -- "$@" --given "$scratch"
fi
"$BUILD/bin/facet-bench-$name" "$@"
