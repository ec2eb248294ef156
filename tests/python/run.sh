#!/usr/bin/env bash
# Usage: tests/python/run.sh BIN_DIR [PYTEST_ARG...]
# Installs the Python client's wheel, and tests it against the programs in BIN_DIR.
# Unless the arguments name other tests, it runs those of this folder.
set -euo pipefail
# shellcheck source=tests/deploy/support.sh
source "$(dirname "$(realpath "$0")")/../deploy/support.sh"

[[ -v PYTHON ]] || skip_without test_python
FACET_BIN_DIR=$(realpath "$1")
export FACET_BIN_DIR FACET_SERVER_PROGRAM=$FACET_BIN_DIR/facet-server PYTHONDONTWRITEBYTECODE=1
# What scripts/test.sh has fetched.
export PYTHONPATH=$BUILD/tools/rosbags NODE_PATH=$BUILD/tools/node/node_modules

"$ROOT/scripts/wheel.sh" "$SCRATCH"

# Debian's packages, pip among them, are visible only to Debian's interpreter.
"${PYTHON:-/usr/bin/python3}" -m venv --system-site-packages --without-pip "$SCRATCH/venv"
python=$SCRATCH/venv/bin/python
"$python" -m pip install --quiet --no-index --no-cache-dir "$SCRATCH"/*.whl
cd "$ROOT/tests/python"
"$python" -m pytest --quiet -p no:cacheprovider --basetemp="$SCRATCH/pytest" "${@:2}"
