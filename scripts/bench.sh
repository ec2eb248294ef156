#!/usr/bin/env bash
# Usage: scripts/bench.sh quality|speed|experiments|confidence --data DIR [ARG...]
#        scripts/bench.sh kernels|load [ARG...]
# Installs missing packages, builds one benchmark, and runs it in this folder. --help lists its ARGs.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "$0")")/setup.sh"

if [[ ! ${1:-} =~ ^(quality|speed|experiments|confidence|kernels|load)$ ]]; then
  echo "usage: $0 quality|speed|experiments|confidence --data DIR [ARG...]" >&2
  echo "       $0 kernels|load [ARG...]" >&2
  exit 2
fi
program=facet-bench-$1
shift

install_packages build bench
configure -DFACET_BUILD_BENCH=ON
build "$program"
exec "$BUILD/bin/$program" "$@"
