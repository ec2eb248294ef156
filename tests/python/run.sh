#!/usr/bin/env bash
# Usage: tests/python/run.sh BIN_DIR [PYTEST_ARG...]
# Installs the Python client with pip, and tests it against the programs in BIN_DIR.
# Unless the arguments name other tests, it runs those of this folder.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$(realpath "$0")")/../deploy/support.sh"

FACET_BIN_DIR=$(realpath "$1")
export FACET_BIN_DIR PYTHONDONTWRITEBYTECODE=1

# pip builds in the source folder, so it gets a copy, without what earlier builds left.
tar -C "$ROOT" --exclude=build --exclude='*.egg-info' --exclude='*.binpb' \
  -c CMakeLists.txt client/python proto/facet | tar -C "$SCRATCH" -x

# Debian's packages, pip among them, are visible only to Debian's interpreter.
"${PYTHON:-/usr/bin/python3}" -m venv --system-site-packages --without-pip "$SCRATCH/venv"
python=$SCRATCH/venv/bin/python
"$python" -m pip install --quiet --no-index --no-build-isolation --no-cache-dir \
  "$SCRATCH/client/python"
cd "$ROOT/tests/python"
"$python" -m pytest --quiet -p no:cacheprovider --basetemp="$SCRATCH/pytest" "${@:2}"
