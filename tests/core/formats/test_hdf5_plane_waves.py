"""Stored scans against frequency, and their results, keep opening."""

from pathlib import Path

import numpy as np
import pytest

import tdnf

pytestmark = pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")

HERE = Path(__file__).parent


def test_a_stored_scan_against_frequency():
    scan = tdnf.read_scan(HERE / "version-1-sweep-scan.h5")
    assert scan.freqs.tolist() == [0.9, 1.0] and scan.positions[5] == pytest.approx([-0.3, -0.15, 1])
    assert scan.channels["ex"].ravel() == pytest.approx(np.arange(1, 41) * np.exp(0.1j * np.arange(40)))


@pytest.mark.parametrize(
    ("name", "freq", "field"),
    [
        ("plane-waves", 1.0, [-3.4474142 - 16.6215173j, 13.0697086 - 12.4617702j]),
        ("corrected-pulses", 0.8, [-0.9919505 + 0.1909506j, -1.9189783 + 0.2752426j]),
    ],
)
def test_a_stored_result_with_its_probe(tmp_path, name, freq, field):
    tdnf.save(tdnf.load(HERE / f"version-1-{name}.h5"), tmp_path / "again.h5")
    antenna = tdnf.load(tmp_path / "again.h5")
    assert antenna.pattern(freq, 0.2, 0.5).field.ravel() == pytest.approx(field)
    assert not antenna._probe.ideal and not antenna.pattern(freq, 1.0, 0.5).valid.any()


def test_a_scan_keeps_its_coordinates_and_directions(tmp_path):
    places = np.random.default_rng(0).uniform(0.5, 2, (6, 3)) * [1, -1, 1]
    scan = tdnf.Scan(
        places, freqs=2, system="spherical", e=places[:, 0] * 1j, polarisation=places, pointing=(0, 0, 2)
    )
    tdnf.save(scan, tmp_path / "a.h5")
    again = tdnf.read_scan(tmp_path / "a.h5")
    for name in ("coordinates", "positions", "polarisation", "pointing"):
        assert getattr(again, name) == pytest.approx(getattr(scan, name))
