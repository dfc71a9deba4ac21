"""Every command in the manual runs. Those of formats.md run beside the formats' tests, which write its files."""

import meep as mp
import pytest

import fdtd_hooks
import tdnf
from tests.manual import samples
from validation import manual


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    samples.write(folder := tmp_path_factory.mktemp("scans"))
    return folder


def test_no_page_is_left_out():
    pages = {page.name for page in manual.ROOT.glob("docs/*.md") if manual.commands(f"docs/{page.name}")}
    assert pages - {"meep.md", "api.md"} == {
        "scans.md",
        "tutorial.md",
        "formats.md",
    }  # test_examples runs those two


@pytest.mark.filterwarnings("ignore:radiated power and directivity count the half space")
def test_the_readme(scans):
    assert manual.run("README.md", scans) == 4
    found = tdnf.metrics(tdnf.load(scans / "horn.h5"), samples.FREQ).directivity_dbi
    assert found == pytest.approx(
        samples.directivity_dbi(), abs=0.12
    )  # the samples' probe is only near a WR-90


def test_measured_scans(scans, capsys):
    manual.run("docs/scans.md", scans)
    printed = capsys.readouterr().out
    assert "realised gain" in printed and f'"faults": [{samples.DEAD + 1}]' in printed


def test_the_tutorial_on_an_antenna_that_is_quicker_to_simulate(tmp_path, capsys):
    """`python -m validation tutorial` runs it on the Vivaldi."""
    arms = [mp.Block((0.01, 0.01, 3), center=(0, 0, z), material=mp.metal) for z in (-2.5, 2.5)]
    mirrors = [mp.Mirror(mp.X), mp.Mirror(mp.Y)]
    sim = mp.Simulation((22, 22, 28), 1, geometry=arms, boundary_layers=[mp.PML(7)], symmetries=mirrors)
    fdtd_hooks.add_lumped_feed(sim, mp.GaussianSource(0.045, fwidth=0.1), start=(0, 0, -1), end=(0, 0, 1))
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (4, 4, 12), length_unit=0.0025)
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box))
    tdnf.save(box.result(), tmp_path / "vivaldi.h5")
    manual.run("docs/tutorial.md", tmp_path)
    levels = [
        line.split()[2] for line in capsys.readouterr().out.splitlines() if line.startswith("error level")
    ]
    assert len(levels) == 3 and float(levels[0]) < -80
