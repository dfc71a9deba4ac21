from pathlib import Path

import h5py
import numpy as np
import pytest

import tdnf
from validation import oracles
from validation.cases import planar, ponnapalli
from validation.cases.currents import square
from validation.oracles import Dipole

DIPOLES = [Dipole((0.1, -0.15, 0), (1, 0.5j, 0), magnetic=True)]
STORED = Path(__file__).with_name("version-1-currents.h5")


def test_the_stored_file_keeps_its_values():
    antenna, theta, phi, point = tdnf.load(STORED), [0.2, 0.7], [1.0, 4.0], [[0.5, 0.2, 3.0]]
    pattern, near = antenna.pattern(1, theta, phi), antenna.near_field(1, point)
    assert oracles.relative_error(pattern.field, oracles.far_field(DIPOLES, 1, theta, phi)) < 1e-4
    assert oracles.relative_error(near.h, oracles.near_field(DIPOLES, 1, point)[1]) < 1e-4
    assert pattern.valid.all()
    assert near.valid.all()
    assert antenna.medium == planar.NATURAL


def test_a_box_comes_back_the_same_and_damage_is_refused(tmp_path):
    points = np.random.default_rng(0).normal(size=(60, 3))
    scan = ponnapalli.scanned(
        DIPOLES, 2 * points / np.linalg.norm(points, axis=1)[:, None], ("etheta", "ephi")
    )
    antenna, path = tdnf.transform(scan, "currents", aperture=(0.3, 0.3), depth=0.1), tmp_path / "box.h5"
    tdnf.save(antenna, path)
    loaded, angles, places = tdnf.load(path), np.linspace(0, 3, 9), square(3, 0.5, 0.4)
    assert repr(loaded) == repr(antenna)
    for name in ("field", "valid"):
        np.testing.assert_array_equal(
            *(getattr(a.pattern(1, angles, angles), name) for a in (loaded, antenna))
        )
    for name in ("e", "valid"):
        np.testing.assert_array_equal(*(getattr(a.near_field(1, places), name) for a in (loaded, antenna)))
    with h5py.File(path, "r+") as file:
        file["solutions/0/shapes"][0, 0] += 1
    with pytest.raises(tdnf.TdnfError, match="has shape"):
        tdnf.load(path)
