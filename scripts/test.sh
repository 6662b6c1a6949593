#!/usr/bin/env bash
# Installs what the tests need, then runs ruff, mypy and pytest. Arguments go to pytest.
# With none, the readers are also tested on the oldest libraries that pyproject.toml allows.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(libreoffice-calc python3-uno libreoffice-script-provider-python libreoffice-dev xvfb xdotool openbox)
if [ "$(uname -m)" = x86_64 ]; then packages+=(wine wine64); fi
python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)

if command -v apt-get >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
fi

[ -x .venv/bin/python ] || python3 -m venv .venv
.venv/bin/python -m pip install --quiet --editable '.[test]'

.venv/bin/ruff check .
.venv/bin/ruff format --check .
.venv/bin/mypy
# The matrices are small, so one BLAS thread for each test process is the fastest.
OPENBLAS_NUM_THREADS=1 .venv/bin/python -m pytest -n auto --maxprocesses 4 --dist loadfile "$@"

if [ $# -eq 0 ]; then bash scripts/test_oldest.sh; fi
