"""The wheel, built and used outside the checkout. `make release-check` goes further, with fresh environments."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
KERNEL = (
    "import numpy as np; from tdnf.numerics import dipole_sums as d;"
    "d.fields(np.zeros((1, 3)), np.ones((1, 1, 6)), np.ones((1, 3)));"
    "print(d.__file__, sum(d._fields._dispatcher.stats.cache_hits.values()))"
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The unpacked wheel. A file in place of each __pycache__ stops even root from writing there."""
    folder = tmp_path_factory.mktemp("release")
    unbuilt = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "*.egg-info")
    shutil.copytree(ROOT, folder / "source", ignore=unbuilt)
    build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./source"]
    subprocess.run(build, cwd=folder, check=True)
    with zipfile.ZipFile(next(folder.glob("tdnf-*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    for package in list((folder / "site").rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    return folder / "site"


def python(site, cache, *arguments):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(site), "HOME": str(cache), "XDG_CACHE_HOME": str(cache)}
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=site.parent,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )


def test_it_holds_both_packages_whole_and_nothing_else(site):
    def files(root):
        found = (
            path for name in ("tdnf", "fdtd_hooks") for path in (root / name).rglob("*") if path.is_file()
        )
        return {path.relative_to(root).as_posix() for path in found if "__pycache__" not in path.parts}

    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"tdnf", "fdtd_hooks"}
    assert files(site) == files(ROOT) >= {"tdnf/py.typed", "tdnf/__init__.pyi", "fdtd_hooks/py.typed"}


def test_the_command_line_works_from_it(site, tmp_path):
    record = ROOT / "tests/core/formats/version-1.h5"
    assert (
        json.loads(python(site, tmp_path, "-m", "tdnf", "info", record, "--json").stdout)["kind"] == "result"
    )


def test_a_read_only_install_keeps_its_kernels_in_the_users_cache(site, tmp_path):
    for hits in "01":
        assert python(site, tmp_path, "-c", KERNEL).stdout.split() == [
            str(site / "tdnf/numerics/dipole_sums.py"),
            hits,
        ]


def test_with_no_cache_at_all_it_works_and_says_so(site, tmp_path):
    (tmp_path / "home").touch()
    assert python(site, tmp_path / "home", "-c", KERNEL).stderr.count("set NUMBA_CACHE_DIR") == 1
