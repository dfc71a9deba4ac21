from pathlib import Path

import numpy as np
import pytest

import tdnf
from validation import oracles
from validation.cases import planar
from validation.report import expecting

HERE = Path(__file__).parent


def test_a_scan_and_its_result_survive(tmp_path):
    scan = planar.sound_scan(start=np.linspace(-1, 0, 41 * 41).reshape(41, 41), derivative=True, fmax=1.7)
    scan = scan.replace(p=scan.channels["p"].astype(np.float32))
    antenna = tdnf.transform(scan, "direct", gate=False, probe_response=tdnf.Waveform(0.2, 0.1, [0, 20, 0]))
    tdnf.save(scan, tmp_path / "scan.h5")
    tdnf.save(antenna, tmp_path / "result.h5")
    again = tdnf.read_scan(tmp_path / "scan.h5")
    assert again.channels["p"].tobytes() == scan.channels["p"].tobytes()
    assert (again.medium, again.derivative, again.fmax) == (scan.medium, True, 1.7)
    assert np.array_equal(again.start, scan.start) and np.array_equal(again.positions, scan.positions)
    loaded = tdnf.load(tmp_path / "result.h5").pattern(0.5, 0.2, 1).field
    assert loaded == pytest.approx(antenna.pattern(0.5, 0.2, 1).field, rel=1e-12)
    for read, name, cause in (
        (tdnf.load, "scan.h5", "holds a scan"),
        (tdnf.read_scan, "result.h5", "holds a result"),
    ):
        with pytest.raises(tdnf.TdnfError, match=cause):
            read(tmp_path / name)
    with pytest.raises(tdnf.TdnfError, match="--speed does not apply"):
        tdnf.read_scan(tmp_path / "scan.h5", speed=3)


@pytest.mark.parametrize("kind", ["scan", "transformed-scan", "streamed-plane"])
def test_version_1_files_open_and_are_right(kind):
    """From Meep: a current along x at (0.05, 0, -0.3), that is `burst`, behind a small plane."""
    path, burst = HERE / f"version-1-{kind}.h5", oracles.Burst(0.4, 1.0, 3.5, np.pi / 2)
    with expecting("record ends", "still strong"):
        antenna = tdnf.transform(tdnf.read_scan(path)) if kind == "scan" else tdnf.load(path)
        transient = antenna.transient(0, 0)
    exact = oracles.far_waveform(
        [oracles.Dipole((0.05, 0, -0.3), (1, 0, 0))], burst.slope, transient.time, [0], [0]
    )
    held = transient.time < transient.valid_until.item()
    assert abs(exact[held]).max() > 0.1 * abs(exact).max()
    assert abs(transient.field - exact)[held].max() < 1e-2 * abs(exact).max()
