"""Files that Meep runs left in version 1 keep their values."""

from pathlib import Path

import numpy as np
import pytest

import tdnf
from validation import line_oracles, oracles
from validation.oracles import Dipole, relative_error

PHI = np.arange(0.2, 3, 0.4)


def stored(name, folder):
    tdnf.save(tdnf.load(Path(__file__).with_name(f"version-1-{name}.h5")), folder / "again.h5")
    return tdnf.load(folder / "again.h5")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("over-ground", [Dipole((0.1, -0.6, 0), (0, 0, 1)), Dipole((0.1, -1.6, 0), (0, 0, -1))]),
        ("steady-2d", [Dipole((0.1, -0.2, 0), (0, 0, 1))]),
    ],
)
def test_two_dimensional_kinds(name, lines, tmp_path):
    pattern = stored(name, tmp_path).pattern(0.75, np.pi / 2, PHI)
    assert pattern.valid.all()
    assert relative_error(pattern.field, line_oracles.far_field(lines, 0.75, PHI)) < 1e-4


def test_a_sum_of_steady_states(tmp_path):
    exact = oracles.far_field(
        [Dipole((0.05, 0, 0), (1, 0, 0)), Dipole((0, 0.05, 0), (0, 1j, 0))], 0.75, PHI, PHI
    )
    assert relative_error(stored("sum", tmp_path).pattern(0.75, PHI, PHI).field, exact) < 1e-4
