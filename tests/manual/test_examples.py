"""Every example in the manual runs, and prints the number that its comment gives."""

import re
import subprocess
import sys

import pytest
from matplotlib.image import imread

from validation import manual
from validation.manual import ROOT

PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if "```python" in page.read_text()
]


def python(*arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    doubts = re.findall(
        r"AccuracyWarning: (?!radiated power and directivity count the half space)", done.stderr
    )
    assert done.returncode == 0 and not doubts, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder, python("-m", "fdtd_hooks.demo", folder=folder)


def test_the_demo_shows_a_directive_antenna(demo):
    folder, printed = demo
    assert 10 < float(re.search(r"2\.2 +([\d.]+) dBi +90°, +0°", printed)[1]) < 11  # a five-element Yagi's
    assert imread(folder / "demo.png").std() > 0.1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, demo):
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    promised = re.findall(r"^print\(.*# (-?[\d.]+)$", code, re.MULTILINE)
    printed = re.findall(r"^-?\d[\d.e+-]*$", python("-c", code, folder=demo[0]), re.MULTILINE)
    rounded = [f"{float(p):.{len(q.partition('.')[2])}f}" for p, q in zip(printed, promised, strict=True)]
    assert promised and rounded == promised
    if page.name in ("meep.md", "api.md"):  # their commands take the files that their Python leaves
        manual.run(f"docs/{page.name}", demo[0])
