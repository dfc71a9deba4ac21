import json

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from tdnf.formats.tables.elements import read_elements
from validation import oracles, probes
from validation.cases import currents
from validation.oracles import Dipole

ELEMENTS = currents.square(3, 0.018, 0.005)
PHASES = np.tile([0, 40, 80], 3)
DIPOLES = [Dipole(p, (np.exp(1j * np.radians(a)), 0, 0), True) for p, a in zip(ELEMENTS, PHASES, strict=True)]
del DIPOLES[5]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder, positions = tmp_path_factory.mktemp("currents"), currents.square(13, 0.013, 0.05)
    rows = [
        np.column_stack([positions * 1e3, np.full(169, freq / 1e9), field[:, :2].copy().view(float)])
        for freq in (9e9, 1e10)
        for field in probes.fields_of(DIPOLES, freq, tdnf.Medium())(positions)[:1]
    ]
    header = "x [mm],y [mm],z [mm],frequency [GHz],ex_re,ex_im,ey_re,ey_im"
    np.savetxt(folder / "scan.csv", np.vstack(rows), "%.6g", ",", header=header, comments="")
    scan, out = str(folder / "scan.csv"), folder / "out.h5"
    assert main(["transform", scan, "-o", str(out), "--method", "currents", "--aperture", "5cm,5cm,5mm"]) == 0
    return out


def test_a_table_becomes_a_result(result):
    freqs, medium = [9e9, 1e10], tdnf.Medium()
    exact = oracles.far_field(DIPOLES, freqs, currents.THETA, currents.PHI, medium.speed, medium.impedance)
    pattern = tdnf.load(result).pattern(freqs, currents.THETA, currents.PHI)
    assert oracles.relative_error(pattern.field, exact).max() < 5e-5
    assert pattern.valid.all()


def test_diagnose_names_the_dead_row(result, tmp_path, capsys):
    table = tmp_path / "elements.csv"
    header = "x [mm],y [mm],z [mm],excitation_deg"
    np.savetxt(table, np.column_stack([ELEMENTS * 1e3, PHASES]), "%g", ",", header=header, comments="")
    assert main(["diagnose", str(result), str(table)]) == 2
    assert "--freq" in capsys.readouterr().err
    assert main(["diagnose", str(result), str(table), "--freq", "10GHz"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split()[:4] == ["6", "0", "0.018", "0.005"]
    assert main(["diagnose", str(result), str(table), "--freq", "9GHz", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["faults"] == [6]
    assert facts["elements"][5]["level_db"] < -30


@pytest.mark.parametrize(
    ("headings", "cells", "wanted"),
    [
        ("name", "a", None),
        ("weight", "-0.5", -0.5),
        ("Amplitude [dB]", "-20", 0.1),
        ("excitation_db,excitation_deg", "-20,90", 0.1j),
        ("Mag,Phase [rad]", "2,3.14159265", -2),
        ("intended_re,intended_im", "3,-4", 3 - 4j),
    ],
)
def test_tables_of_elements(tmp_path, headings, cells, wanted):
    (tmp_path / "e.csv").write_text(f"X (cm),Y (cm),{headings}\n3,4,{cells}\n1,2,{cells}\n")
    positions, intended = read_elements(tmp_path / "e.csv")
    np.testing.assert_allclose(positions, [[0.03, 0.04, 0], [0.01, 0.02, 0]])
    assert intended is None if wanted is None else intended == pytest.approx([wanted] * 2)
