import re
import subprocess
import sys
from pathlib import Path

import pytest

import tdnf


def run(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_tdnf_loads_neither_meep_nor_matplotlib(tmp_path):
    code = "import sys, tdnf; [getattr(tdnf, name) for name in set(tdnf.__all__) - {'plots'}]"
    assert run(f"{code}; print({{'meep', 'matplotlib'}} & set(sys.modules))", tmp_path).stdout == "set()\n"


@pytest.mark.parametrize(
    ("impostor", "cause"),
    [(None, "finds nothing"), ("task = 1", "not the FDTD package"), ("print 'old'", "unrelated package")],
)
def test_without_the_right_meep_the_error_says_how_to_get_it(tmp_path, impostor, cause):
    if impostor:
        (tmp_path / "meep.py").write_text(impostor)
    hide = "" if impostor else "import sys; sys.modules['meep'] = None; "
    last = run(hide + "import fdtd_hooks", tmp_path).stderr.splitlines()[-1]
    assert cause in last and "make setup" in last and "conda-forge pymeep" in last


def test_the_command_line_loads_only_what_it_needs(tmp_path):
    record = Path(__file__).parent / "formats/version-1.h5"
    slow = {"numba", "scipy", "finufft", "skrf", "matplotlib"}
    for words, unwanted in ((["--help"], slow | {"numpy"}), (["info", str(record)], slow)):
        code = f"""
import atexit, sys, tdnf.cli
atexit.register(lambda: print({unwanted} & set(sys.modules)))
sys.exit(tdnf.cli.main({words}))"""
        done = run(code, tmp_path)
        assert done.returncode == 0 and done.stdout.endswith("set()\n")


def test_the_manual_lists_each_public_name():
    table = (Path(__file__).parents[2] / "docs/api.md").read_text("utf-8").split("\n\n")[2]
    assert set(re.findall(r"`(\w+)`", table)) - {"tdnf", "ValueError"} == set(tdnf.__all__)
    assert all(getattr(tdnf, name) for name in tdnf.__all__)
