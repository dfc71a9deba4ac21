#!/usr/bin/env bash
# Builds .venv with Meep and tdnf in it, installing Meep from Debian where there is none.
# With --without-meep, builds .venv-numpy2 instead: tdnf alone, on NumPy 2.
# With --tools, installs NEC-2 and Chromium, with which the tests check the transforms and the report.
# With --peers, installs openEMS, which the benchmarks time.
# Each is quick when nothing has changed.
set -euo pipefail
cd "$(dirname "$0")/.."

DEBIAN_PYTHON=/usr/bin/python3

fail() {
    echo "setup: $*" >&2
    exit 1
}

# Prints the folder of the FDTD package, if that Python has it. PyPI's unrelated meep has no simulation.py.
meep_folder() {
    [ -x "$1" ] || return 1
    "$1" - <<'PYTHON'
import importlib.util, pathlib, sys
spec = importlib.util.find_spec("meep")
folder = pathlib.Path(spec.origin).parent if spec and spec.origin else None
if not (folder and (folder / "simulation.py").exists()):
    sys.exit(1)
print(folder)
PYTHON
}

apt_install() {
    command -v apt-get >/dev/null ||
        fail "this needs $*, but there is no apt-get. Get Meep with 'conda install -c conda-forge pymeep'," \
            "activate that environment, and run make again."
    local sudo=()
    if [ "$(id -u)" -ne 0 ]; then
        command -v sudo >/dev/null || fail "as root, run: apt-get install $*"
        sudo=(sudo)
    fi
    echo "setup: installing from Debian${sudo:+, with sudo}: $*"
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# The Python that has Meep: conda's, else the first on the PATH, else Debian's.
choose_python() {
    local candidate
    for candidate in "${CONDA_PREFIX:+$CONDA_PREFIX/bin/python}" "$(command -v python3 || true)" "$DEBIAN_PYTHON"; do
        if meep_folder "$candidate" >/dev/null 2>&1; then
            # An active .venv stands for the Python that it was built from.
            [ "$candidate" -ef .venv/bin/python ] && [ -f .venv/base ] && candidate=$(cat .venv/base)
            python=$candidate
            return
        fi
    done
    apt_install python3-meep-openmpi openmpi-bin python3-venv
    python=$DEBIAN_PYTHON
}

# build VENV OPTION REQUIREMENT...: sets `built` if there was anything to do.
build() {
    local venv=$1 option=$2
    shift 2
    stamp=$({ echo "$PWD $python $option $*"; "$python" --version; cat pyproject.toml scripts/setup.sh; } | cksum)
    built=
    [ -x "$venv/bin/python" ] && [ "$(cat "$venv/stamp" 2>/dev/null)" = "$stamp" ] && return
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "tdnf needs Python 3.11 or later, but $python is $("$python" --version)."
    "$python" -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    local clear=--clear
    [ "$(cat "$venv/base" 2>/dev/null)" = "$python" ] && clear= # keep what the user has added
    echo "setup: building $venv from $python, and installing into it from PyPI: $*"
    "$python" -m venv $clear $option "$venv"
    echo "$python" >"$venv/base"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile "$@"
    # The tests' independent reader of .cut files. It lists Sphinx as a requirement, and does not need it.
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-deps python-graspfile
    built=$venv
}

choose_python
if [ "${1:-}" = --tools ]; then
    missing=()
    command -v nec2c >/dev/null || missing+=(nec2c)
    command -v chromedriver >/dev/null || missing+=(chromium chromium-driver)
    "$python" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    [ ${#missing[@]} -eq 0 ] || apt_install "${missing[@]}"
    exit
elif [ "${1:-}" = --peers ]; then
    command -v nf2ff >/dev/null || apt_install openems
    exit
elif [ "${1:-}" = --without-meep ]; then
    build .venv-numpy2 "" "numpy>=2" --editable ".[test]"
else
    folder=$(meep_folder "$python")
    # Meep is compiled against one line of NumPy.
    numpy=$("$python" -c 'import numpy; print("numpy<2" if numpy.__version__ < "2" else "numpy>=2")')
    if [[ $folder == /usr/lib/python3/dist-packages/* ]]; then
        # Only Meep is linked in: Debian's other packages would clash with PyPI's, Matplotlib above all.
        build .venv "" "$numpy" --editable ".[dev,mpi]"
    elif [ -n "${CONDA_PREFIX:-}" ] && [[ $folder == "$CONDA_PREFIX"/* ]]; then
        # conda's Meep must keep the MPI and HDF5 that it was built with.
        build .venv --system-site-packages "$numpy" --editable ".[dev]"
    else
        build .venv --system-site-packages "$numpy" --editable ".[dev,mpi]"
    fi
    if [ -n "$built" ]; then
        if [ "$numpy" = "numpy>=2" ]; then # for mypy alone: see pyproject.toml
            .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --no-deps --upgrade \
                --target .venv/stubs --python-version 3.11 --only-binary :all: "numpy==1.26.*"
        fi
        ln -sfn "$folder" "$(.venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/meep"
        .venv/bin/python -c 'import fdtd_hooks' >/dev/null || fail "Meep does not start in .venv; see above."
    fi
fi
[ -z "$built" ] || echo "$stamp" >"$built/stamp"
