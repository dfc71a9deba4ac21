#!/usr/bin/env bash
# Installs the committed tree into fresh environments outside the checkout, and uses it there: from a git URL on
# NumPy 2 without Meep, from a wheel with Meep, and from that wheel with the oldest libraries that it allows.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
base=$(cat .venv/base)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

environment() {
    local name=$1
    shift
    echo "== $name: $*"
    "$base" -m venv "$name"
    "$name/bin/pip" install --quiet --disable-pip-version-check "$@"
}

use_command_line() {
    "$1/bin/tdnf" info demo.h5 --freq 2.2GHz | grep -E '^directivity +10\.[45]'
    "$1/bin/tdnf" transform "$root/tests/core/formats/version-1-scan.h5" -o scan.h5
    "$1/bin/tdnf" export demo.h5 demo.ffe --freq 2.2GHz
    "$1/bin/tdnf" report demo.ffe -o report.html
}

"$root/.venv/bin/pip" wheel --quiet --disable-pip-version-check --no-deps "git+file://$root"
wheel=$(echo tdnf-*.whl)
numpy=$("$root/.venv/bin/python" -c 'import numpy; print(numpy.__version__)')

environment with-meep "numpy==$numpy" "./$wheel[mpi]"
packages='import sysconfig; print(sysconfig.get_path("purelib"))'
ln -s "$(realpath "$("$root/.venv/bin/python" -c "$packages")/meep")" "$(with-meep/bin/python -c "$packages")/meep"
with-meep/bin/python -m fdtd_hooks.demo

environment newest "numpy>=2" "git+file://$root"
use_command_line newest

read -ra oldest < <("$base" -c '
import sys, tomllib
print(*(f"{name}.0".replace(">=", "~=") for name in tomllib.load(open(sys.argv[1], "rb"))["project"]["dependencies"]))
' "$root/pyproject.toml")
environment oldest "${oldest[@]}" "./$wheel"
use_command_line oldest
echo "The release works in all three."
