import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation import oracles, scenes
from validation.cases import planar_meep
from validation.report import expecting

BURST = oracles.Burst(0.5, 0.8, 3.0, np.pi / 2)


def test_a_box_and_a_plane_in_one_run_agree():
    for name, value in planar_meep.box_against_plane().items():
        assert value >= 15 - 1e-9 if name.endswith("out to") else value < 3.5e-3, name


@pytest.mark.parametrize("axis", range(3))
def test_planes_facing_either_way_give_the_closed_form_in_si(axis, tmp_path):
    """The run stops as the pulse reaches the planes' edges."""
    normal, metres, second = np.eye(3)[axis], 0.1, 0.1 / 299792458
    dipole = scenes.on_node((0.1, -0.1, 0.1), (axis + 1) % 3, resolution=10)
    sim = scenes.simulation([dipole], mp.CustomSource(BURST, end_time=6), cell=10 - 7 * normal, resolution=10)
    planes = []
    for sign in (-1, 1):
        x, y, z = sign * normal + 0.1
        angles = {"theta": [np.arctan2(np.hypot(x, y), z)], "phi": [np.arctan2(y, x)]}
        for named in ({}, angles):
            plane = fdtd_hooks.add_scan_plane(
                sim, sign * 0.6 * normal, 9 * (1 - normal), length_unit=metres, **named
            )
            assert plane.facing == "-+"[sign > 0] + "xyz"[axis]
            planes.append((plane, angles))
    sim.run(*(plane.step for plane, _ in planes), until=15)
    for plane, angles in planes:
        with expecting("record ends"):
            tdnf.save(plane.result(), tmp_path / "plane.h5")
            transient = tdnf.load(tmp_path / "plane.h5").transient(**angles)
        exact = oracles.far_waveform([dipole], BURST.slope, transient.time / second, **angles) * 376.730313412
        held = transient.time < transient.valid_until.item()
        assert transient.valid_until.item() > 3.5 * second
        assert abs(transient.field - exact)[held].max() < 3e-3 * abs(exact).max()


def test_the_scan_is_the_field_at_a_few_samples_to_a_wavelength():
    dipole = scenes.on_node((0, 0, -0.3), 0)
    sim = scenes.simulation([dipole], mp.CustomSource(BURST.slope, end_time=6), cell=(3.2, 3.2, 2.2))
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 0.4), (2, 2, 0), fmax=1.5)
    sim.run(plane.step, until=12)
    scan = plane.scan()
    assert len(scan.positions) == 10**2 and scan.step == pytest.approx(0.2)  # Meep has 41² nodes, every 0.025
    exact = oracles.pulsed_field([dipole], BURST, scan.positions, scan.time)[:2]
    assert abs(np.array([scan.channels["ex"], scan.channels["ey"]]) - exact).max() < 1.5e-2 * abs(exact).max()


def test_the_direct_method_marks_where_the_grids_dispersion_spoils_it():
    sim = scenes.simulation(
        [scenes.on_node((0, 0, -0.3), 0, resolution=10)], mp.CustomSource(BURST), cell=3, resolution=10
    )
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 0.4), (2, 2, 0))
    sim.run(plane.step, until=20)
    with pytest.warns(tdnf.AccuracyWarning, match="cannot undo"):
        assert tdnf.transform(plane.scan(), "direct").valid([0.2, 0.6]).tolist() == [True, False]


def test_named_directions_answer_only_for_themselves():
    sim = scenes.simulation([scenes.on_node((0, 0, -0.3), 0, resolution=10)], cell=3, resolution=10)
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 0.4), (2, 2, 0), theta=[0, 0.2], phi=1)
    sim.run(plane.step, until_after_sources=6)
    antenna = plane.result(gate=False)
    assert antenna.per_unit_excitation().pattern(0.75, 0.2, 1).field.shape == (1, 1, 1, 2)
    asks = {
        "kept no scan": plane.scan,
        "not among": lambda: antenna.transient(0.3, 1),
        "every direction": lambda: antenna.radiated_power(0.75),
    }
    for cause, ask in asks.items():
        with pytest.raises(tdnf.TdnfError, match=cause), expecting("half space"):
            ask()


@pytest.mark.parametrize(
    ("scene", "plane", "cause"),
    [
        ({}, {"size": (1, 1, 1)}, "zero along the plane's normal"),
        ({}, {"size": (1.8, 1, 0)}, "-x side.* PML"),
        ({}, {"center": (0, 0, 0.9)}, "PML"),
        ({}, {"center": (0, 0, 0)}, "source 0.* cuts the plane"),
        ({}, {"facing": "-z"}, "-z side; every source"),
        ({}, {"facing": "+x"}, r"can face -z or \+z"),
        ({}, {"theta": 2, "phi": 0}, "behind the plane"),
        ({}, {"theta": 0}, "both theta and phi"),
        (
            {"geometry": [mp.Sphere(0.15, center=(0.2, 0, 0.4), material=mp.metal)]},
            {},
            "plane is cut by a structure",
        ),
        ({"boundary_layers": [mp.PML(0.5, mp.Z)]}, {}, "metal walls"),
    ],
)
def test_refused_before_the_run(scene, plane, cause):
    sim = scenes.simulation([scenes.on_node((0, 0, 0), 0, resolution=10)], cell=2.4, resolution=10, **scene)
    with pytest.raises(tdnf.TdnfError, match=cause):
        fdtd_hooks.add_scan_plane(sim, **({"center": (0, 0, 0.4), "size": (1, 1, 0)} | plane))
