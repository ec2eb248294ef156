#!/usr/bin/env bash
# Usage: scripts/run.sh ARGS...
# Installs missing packages, builds what has changed, and runs `facet ARGS...` in this folder.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$(realpath "$0")")/setup.sh"

install_packages build
[[ -x $BUILD/bin/facet ]] || configure -DFACET_BUILD_SERVICE=ON
build facet facet-server
exec "$BUILD/bin/facet" "$@"
