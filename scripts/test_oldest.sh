#!/usr/bin/env bash
# Runs the readers' tests on the oldest pandas, numpy and reading libraries that pyproject.toml allows.
# They are installed apart, ahead of those of .venv, which supplies everything else.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! .venv/bin/python -c 'import sys; sys.exit(sys.version_info >= (3, 13))'; then
    echo "The oldest libraries have no wheels for Python 3.13 or later: not tested."
    [ -z "${CI:-}" ]
    exit
fi

oldest=$(sed -nE 's/^ *"(defusedxml|numpy|openpyxl|pandas|python-calamine|scipy|xlrd)>=([0-9.]+)",$/\1==\2/p' pyproject.toml)
folder=.venv/oldest
if [ "$(cat "$folder/versions.txt" 2>/dev/null)" != "$oldest" ]; then
    rm -rf "$folder"
    # shellcheck disable=SC2086
    .venv/bin/python -m pip install --quiet --no-compile --no-warn-conflicts --target "$folder" $oldest
    echo "$oldest" >"$folder/versions.txt"
fi

export PYTHONPATH="$PWD/$folder" OPENBLAS_NUM_THREADS=1
.venv/bin/python -c 'import numpy, pandas; print("numpy", numpy.__version__, "pandas", pandas.__version__)'
.venv/bin/python -m pytest -q -n "${WORKERS:-auto}" --maxprocesses 4 --dist loadfile tests/data/reading "$@"
