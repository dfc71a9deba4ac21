"""Wide meshes, and plans."""

import warnings

import numpy as np
import pytest

import tdnf
from tests.core.transforms.plane_scene import (
    ARRAY,
    FREQ,
    MEDIUM,
    error,
    grid,
    huygens_array,
    scan_at,
)
from validation.oracles import Dipole

pytestmark = pytest.mark.filterwarnings("ignore:.*half space")


ELLIPSOID = (2.9, 0.6)


@pytest.fixture(scope="module")
def mesh():
    return tdnf.plan("wide-mesh", FREQ, medium=MEDIUM, distance=4, ellipsoid=ELLIPSOID, plane=(40, 20))


@pytest.mark.parametrize("window", ["tschebyscheff", "knab"])
def test_a_wide_mesh_with_rounded_positions_at_two_frequencies(mesh, window):
    scan = scan_at(mesh.positions, [0.7, FREQ])
    assert len(mesh.positions) < 81 * 41 / 4
    antenna = tdnf.transform(
        scan.replace(positions=scan.positions.round(3)), ellipsoid=ELLIPSOID, window=window
    )
    assert error(antenna, [0.7, FREQ]) < 3.3e-3
    assert antenna.valid_angle == pytest.approx(mesh.valid_angle, abs=0.03)


def test_other_positions_point_to_the_currents_method(mesh):
    scan = scan_at(mesh.positions)
    shaken = scan.replace(
        positions=scan.positions
        + np.random.default_rng(0).normal(0, 0.05, (len(scan.positions), 3)) * [1, 1, 0]
    )
    for wrong, ellipsoid in (
        (shaken, ELLIPSOID),
        (scan, (4.5, 0.6)),
        (scan, None),
        (scan_at(grid()), ELLIPSOID),
    ):
        with pytest.raises(tdnf.TdnfError, match=r"--ellipsoid.*--method currents"):
            tdnf.transform(wrong, ellipsoid=ellipsoid)
    with pytest.warns(tdnf.AccuracyWarning, match="mesh is undersampled|edge") as caught:
        tdnf.transform(scan_at(mesh.positions, 1.5 * FREQ), ellipsoid=ELLIPSOID)
    assert "undersampled from 1.2" in str(caught[0].message)


@pytest.mark.parametrize("geometry", ["cylindrical", "spherical"])
def test_a_planned_cylinder_or_sphere_is_sampled_well_enough(geometry):
    dipoles = [Dipole((0.6, -0.3, z), (0.2, 0, np.cos(z))) for z in np.arange(-2, 3) * 0.45]
    plan = tdnf.plan(geometry, FREQ, medium=MEDIUM, distance=3, aperture=(1.4, 1.8))
    antenna = tdnf.transform(
        scan_at(plan.positions, dipoles=dipoles).replace(positions=plan.coordinates, system=plan.system)
    )
    assert error(antenna, dipoles=dipoles, theta=[1.3, 1.7]) < 1e-5


def test_a_wide_mesh_reaches_the_angle_asked_for_and_shows_what_it_cannot_hold(mesh):
    assert tdnf.plan("wide-mesh", 10e9, distance=0.15, ellipsoid=(0.12, 0.02), angle=1.3).valid_angle >= 1.3
    with pytest.warns(tdnf.AccuracyWarning, match="--conjugate|edge") as caught:
        tdnf.transform(scan_at(mesh.positions).conjugated(), ellipsoid=ELLIPSOID)
    assert sum("--conjugate" in str(each.message) for each in caught) == 1
    stray = [
        *ARRAY,
        *(Dipole(np.add(d.position, (6, 0, 0)), d.moment, d.magnetic) for d in huygens_array(-2)),
    ]
    with warnings.catch_warnings(action="ignore"):
        assert "inside this ellipsoid" in " ".join(
            tdnf.transform(scan_at(mesh.positions, dipoles=stray), ellipsoid=ELLIPSOID).notes
        )


def test_a_planned_plane_is_valid_as_far_as_was_asked():
    plan = tdnf.plan("planar", FREQ, medium=MEDIUM, distance=3, aperture=(4, 3.6), angle=1.1)
    antenna = tdnf.transform(scan_at(plan.positions), aperture=(4, 3.6))
    assert antenna.valid_angle == pytest.approx(1.1) == plan.valid_angle
    assert np.linalg.norm(np.diff(plan.positions, axis=0), axis=1).max() <= 0.5
