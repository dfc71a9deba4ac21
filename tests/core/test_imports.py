import subprocess
import sys

import pytest


def run(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


def test_tdnf_loads_neither_meep_nor_matplotlib(tmp_path):
    assert (
        run("import sys, tdnf; print({'meep', 'matplotlib'} & set(sys.modules))", tmp_path).stdout
        == "set()\n"
    )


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
