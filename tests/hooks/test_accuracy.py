"""Real Meep runs against closed forms and Meep's own monitors."""

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation import oracles, processes, scenes
from validation.cases import multipoles
from validation.cases.multipoles import FREQS, PHI, THETA, WEIGHT, pattern
from validation.oracles import relative_error
from validation.schemes import scheme_difference


@pytest.fixture(scope="module")
def electric():
    return multipoles.three_dipoles(near2far=True)


def assert_matches_the_closed_form(errors):
    assert errors["pattern"] < 2.2e-3
    assert errors["near field"] < 2.6e-3
    assert errors["waveform"] < 1.3e-3
    assert errors["power"] < 4.5e-4
    assert errors["boxes"] < 2e-5


def test_three_electric_dipoles(electric):
    assert_matches_the_closed_form(electric)


def test_three_magnetic_dipoles():
    assert_matches_the_closed_form(multipoles.three_dipoles(magnetic=True))


def test_the_error_is_a_tenth_of_near2fars(electric):
    assert electric["near2far"] < 2.2e-2  # or else its conventions were mistaken
    assert electric["pattern"] / electric["near2far"] < 0.1


def test_the_error_falls_as_the_cell_size_squared(electric):
    assert multipoles.three_dipoles(10)["pattern"] / electric["pattern"] == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize(("metal", "boxes"), [(False, 5e-5), (True, 5e-5)])
def test_a_real_antenna_radiates_meeps_flux(metal, boxes):
    errors = multipoles.real_antenna(metal)
    assert errors["flux"] < 6.6e-3  # the flux's own interpolation: it is four times less at 40 cells
    assert errors["boxes"] < boxes


def test_the_papers_scheme_converges_to_the_fast_one():
    assert scheme_difference(0.5) < 2.7e-3
    assert scheme_difference(0.25) < 6.2e-4


def test_a_dense_background_in_si_far_from_the_origin_in_a_cell_of_odd_size():
    metres, index, impedance = 0.01, np.sqrt(3.0), np.sqrt(1.5 / 2.0)
    center = np.array([3.0, -2.0, 0.51])
    dipole = scenes.on_node((3.1, -2.05, 0.5), 1)
    medium = mp.Medium(epsilon=2, mu=1.5)
    sim = scenes.simulation([dipole], cell=(1.85, 1.9, 1.95), geometry_center=center, default_material=medium)
    box = fdtd_hooks.add_huygens_box(sim, mp.Vector3(*center), mp.Vector3(0.6, 0.5, 0.4), length_unit=metres)
    sim.run(box.step, until_after_sources=6)
    antenna, vacuum = box.result(), tdnf.Medium()
    constants = vacuum.speed / index, vacuum.impedance * impedance
    assert (antenna.medium.speed, antenna.medium.impedance) == pytest.approx(constants)
    freqs, in_si = (
        FREQS * vacuum.speed / metres,
        [oracles.Dipole(np.multiply(dipole.position, metres), dipole.moment)],
    )
    unit = antenna.per_unit_excitation()
    assert (
        relative_error(
            pattern(unit, freqs), oracles.far_field(in_si, freqs, THETA, PHI, *constants), WEIGHT
        ).max()
        < 2e-5
    )
    near = unit.near_field(freqs, (center + np.array([[0.5, 0.3, 0.2], [-0.1, 0.7, -2]])) * metres)
    for ours, exact in zip(
        (near.e, near.h), oracles.near_field(in_si, freqs, near.points, *constants), strict=True
    ):
        assert relative_error(ours, exact).max() < 3e-5


def test_boxes_round_separate_antennas_each_see_their_own():
    dipoles = [scenes.on_node((-0.4, 0, 0.1), 2), scenes.on_node((0.4, 0.1, 0), 0, 5, magnetic=True)]
    sim = scenes.simulation(dipoles, cell=(2.4, 1.8, 1.8), boundary_layers=[mp.Absorber(0.5)])
    boxes = [fdtd_hooks.add_huygens_box(sim, (x, 0, 0), (0.5, 0.6, 0.6)) for x in (-0.4, 0.4)]
    sim.run(*(box.step for box in boxes), until_after_sources=6)
    for box, dipole in zip(boxes, dipoles, strict=True):
        exact = multipoles.exact_pattern([dipole], sim.fields.dt)
        assert relative_error(pattern(box.result()), exact, WEIGHT).max() < 3e-5


def test_a_plane_wave_crosses_an_empty_box_and_leaves_nothing():
    sheet = mp.Source(scenes.gaussian_pulse(), mp.Ex, center=(0, 0, -0.6), size=(1, 1, 0))
    layers = [mp.PML(0.5, direction=mp.Z)]
    sim = scenes.simulation(
        [], cell=(1, 1, 2.4), sources=[sheet], boundary_layers=layers, k_point=mp.Vector3()
    )
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.7, 0.6))
    sim.run(box.step, until_after_sources=6)
    left = box.result().per_unit_excitation().pattern(FREQS, THETA, PHI)
    one_face = FREQS * 0.8 * 0.7 / 2  # what it alone would send forward
    assert (abs(left.field).max(axis=(1, 2, 3)) / one_face).max() < 1e-5
    assert not left.valid.any()


def test_a_guide_through_an_open_face_is_no_structure_outside_but_a_post_beside_it_is():
    guide = mp.Block((3, 0.2), center=(-1.5, 0), material=mp.Medium(epsilon=4))
    post = mp.Block((0.2, 0.2), center=(-1, 0.9), material=mp.Medium(epsilon=4))
    for geometry in ([guide], [guide, post]):
        sim = scenes.simulation([oracles.Dipole((0, 0, 0), (0, 0, 1))], cell=(4, 4, 0), geometry=geometry)
        boxes = [
            fdtd_hooks.add_huygens_box(sim, (0, 0), (1, 1), **{how: "-x"}) for how in ("omit", "allow_cut")
        ]
        sim.run(*(box.step for box in boxes), until=20)
        for box in boxes:
            with pytest.warns(tdnf.AccuracyWarning):
                notes = box.result().notes
            assert any("outside the box" in note for note in notes) == (post in geometry)


def test_a_box_of_low_order_runs_and_gives_its_result_without_loading_numba():
    script = """
import sys, fdtd_hooks
from validation import scenes
sim = scenes.simulation(scenes.three_dipoles(10), scenes.custom_pulse(), cell=2.2, resolution=10)
box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1, 1, 1))
sim.run(box.step, until=20)
print("loaded:", box.result().order > 1, "numba" in sys.modules)
"""
    assert "loaded: True False" in processes.run(["-c", script]).stdout
