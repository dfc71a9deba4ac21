import re
import subprocess
import sys

from matplotlib.image import imread

import tdnf


def test_the_demo_leaves_a_directive_antenna_and_its_picture(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "fdtd_hooks.demo"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    printed = float(re.search(r"2\.2 +([\d.]+) dBi +90°, +0°", done.stdout)[1])
    assert 10 < printed < 11  # a five-element Yagi's
    assert round(tdnf.metrics(tdnf.load(tmp_path / "demo.h5"), 2.2e9).directivity_dbi, 2) == printed
    assert imread(tmp_path / "demo.png").std() > 0.1
