from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from validation import oracles, probes
from validation.cases import rounded
from validation.cases.rounded import MIXED, PHI, THETA, circle, error_db
from validation.report import expecting

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "kind", ["scanned-sphere", "cylindrical-waves", "capped-multipoles", "sound-sweep", "sound-record"]
)
def test_version_1_files_open_and_are_right(kind, tmp_path):
    """A dipole, or a point source of sound. The cylinder was scanned with a Huygens source for its probe."""
    dipole, theta = oracles.Dipole((0.05, 0, 0.03), (0.5, 0, 1)), THETA[10:23]
    pulse = oracles.Burst(0.5, 1.2, 4.5).spectrum(np.array(0.5))
    exact = oracles.far_field([dipole], 0.5, theta, PHI) * (1j * np.pi * pulse if "capped" in kind else 1)
    if "sound" in kind:
        lead = oracles.frame(theta, PHI)[0] @ dipole.position
        exact = np.exp(1j * np.pi * lead)[None, ..., None] / (4 * np.pi) * (pulse if "record" in kind else 1)
    with expecting("is scanned for"):
        tdnf.save(tdnf.load(HERE / f"version-1-{kind}.h5"), tmp_path / "again.h5")
        antenna = tdnf.load(tmp_path / "again.h5")
    pattern = antenna.pattern(0.5, theta, PHI)
    assert pattern.valid.all() and error_db(pattern.field, exact) < -55
    assert (
        antenna.pattern(0.5, np.pi, 0).valid.item()
        == (2 * antenna).pattern(0.5, np.pi, 0).valid.item()
        == ("sound" in kind)
    )


@pytest.mark.parametrize("names", [("rho", "phi", "z"), ("r", "theta", "phi")])
def test_tables_and_a_probes_file_through_the_command_line(names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    medium = tdnf.Medium()
    fields, options = probes.fields_of(MIXED, medium.speed, medium), (rounded.LOPSIDED, medium.speed, medium)
    if names[0] == "rho":
        scan = rounded.cylinder_scan(fields, 3, circle(24), np.arange(-16, 16, 0.4), *options)
    else:
        scan = rounded.sphere_scan(fields, 3, np.linspace(0, np.pi, 16), circle(30), *options)
    places = scan.coordinates * [np.degrees(1) if name in ("theta", "phi") else 1 for name in names]
    values = np.ascontiguousarray(np.hstack(list(scan.channels.values()))).view(float)
    header = ",".join([*names, *(f"{name}_{part}" for name in scan.channels for part in ("re", "im"))])
    np.savetxt("scan.csv", np.c_[places, values], "%.6g", ",", header=header, comments="")
    rounded.sector_pattern(rounded.LOPSIDED, medium.speed, medium, tmp_path)
    main(
        f"transform scan.csv -o out.h5 --probe probe.csv --freq {medium.speed} --antenna-radius 70cm".split()
    )
    exact = oracles.far_field(MIXED, medium.speed, THETA[10:27], PHI, medium.speed, medium.impedance)
    assert error_db(tdnf.load("out.h5").pattern(medium.speed, THETA[10:27], PHI).field, exact) < -70
