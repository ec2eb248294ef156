#!/usr/bin/env bash
# Usage: scripts/package.sh [DIR]
# Installs missing packages, builds what has changed, and writes facet's Debian package into DIR,
# or else into build/.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "$0")")/setup.sh"

destination=$(realpath -m "${1:-$BUILD}")

install_packages build package
configure -DFACET_BUILD_SERVICE=ON
build facet facet-server
cpack --config "$BUILD/CPackConfig.cmake" -B "$BUILD/package" >&2
mkdir -p "$destination"
mv "$BUILD"/package/facet_*.deb "$destination"
