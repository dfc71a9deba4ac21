"""What a newcomer types: rounded angles, frequencies in the wrong unit, and a symmetry's wrong phase."""

import copy

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf


def simulation(time, **options):
    source = mp.Source(time, mp.Ez, center=(0, 0, 0.05))
    return mp.Simulation((2, 2, 2), 10, boundary_layers=[mp.PML(0.5)], sources=[source], **options)


@pytest.fixture(scope="module")
def box():
    """Round a short monopole, in units of 10 cm."""
    ground = mp.Block((mp.inf, mp.inf, 2), center=(0, 0, -0.975), material=mp.metal)
    sim = simulation(mp.GaussianSource(0.75, fwidth=0.9), geometry=[ground])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.8), length_unit=0.1)
    sim.run(box.step, until_after_sources=8)
    return box


def test_a_rounded_right_angle_is_on_the_horizon(box):
    antenna = box.result()
    assert antenna.directivity(1.5e9, [np.pi / 2, 1.5708, 1.571], 0).ravel() == pytest.approx(3, rel=0.02)
    assert antenna.transient(1.5708, 0).field.any()
    assert not antenna.directivity(1.5e9, np.radians(90.1), 0).any()


@pytest.mark.parametrize("freq", [1.5e9, 2e9, 2.5e9])
def test_a_monopole_has_no_beamwidth_along_the_horizon(box, freq):
    figures = tdnf.metrics(box.result(), freq)
    assert figures.beamwidth_h_plane is None and figures.beamwidth_widest is None
    assert np.degrees(figures.beamwidth_e_plane) == pytest.approx(45, abs=2)


def test_a_monopole_has_no_side_lobe(box):
    antenna = box.result()
    for freq in np.linspace(1.5e9, 3e9, 7):
        assert tdnf.metrics(antenna, freq).side_lobe_level_db is None


def test_get_farfield_in_hertz_is_refused(box):
    with pytest.raises(tdnf.TdnfError, match=r"2\.2e\+09 is above .* 1\.47; get_farfield takes Meep's units"):
        fdtd_hooks.get_farfield(box, (0, 0, 100), 2.2e9)


@pytest.mark.parametrize("time", [mp.GaussianSource(2.4e9, fwidth=1e9), mp.ContinuousSource(2.4e9)])
def test_a_source_in_hertz_is_refused(time):
    with pytest.raises(tdnf.TdnfError, match="sources take Meep's units"):
        fdtd_hooks.add_huygens_box(simulation(time), (0, 0, 0), (0.8, 0.8, 0.8), length_unit=0.1)


def test_multipoles_over_a_ground_plane_point_to_the_whole(box):
    antenna = box.result()
    with pytest.raises(AttributeError, match=r"has no power_by_order; its \.whole has"):
        antenna.power_by_order(2e9)
    with pytest.raises(tdnf.TdnfError, match=r"\.whole"):
        tdnf.plots.multipoles(antenna, 2e9)
    assert not hasattr(antenna, "residual_of_nothing")
    assert copy.deepcopy(antenna).whole.power_by_order(2e9).electric.argmax() == 0


@pytest.mark.parametrize(
    ("component", "symmetry", "wrong"),
    [
        (mp.Ez, mp.Mirror(mp.Z), True),
        (mp.Ez, mp.Mirror(mp.Z, -1), False),
        (mp.Hz, mp.Mirror(mp.X), True),
        (mp.Hz, mp.Mirror(mp.X, -1), False),
        (mp.Ex, mp.Rotate2(mp.Z), True),
        (mp.Ez, mp.Rotate4(mp.Z), False),
    ],
)
def test_a_source_that_contradicts_a_symmetry_is_warned_of(component, symmetry, wrong):
    source = mp.Source(mp.GaussianSource(0.75, fwidth=0.9), component, center=(0, 0, 0))
    sim = mp.Simulation((2, 2, 2), 10, boundary_layers=[mp.PML(0.5)], sources=[source], symmetries=[symmetry])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.8))
    sim.run(box.step, until_after_sources=8)
    if wrong:
        with pytest.warns(tdnf.AccuracyWarning) as caught:
            box.result()
        assert any("source 0 lies on a plane or axis of symmetry" in str(each.message) for each in caught)
    else:
        assert tdnf.metrics(box.result(), 0.5).directivity_dbi == pytest.approx(1.76, abs=0.04)
