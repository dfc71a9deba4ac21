import numpy as np
import pytest

import tdnf
from tdnf import diagnose
from validation import probes
from validation.cases import currents, planar
from validation.cases.currents import square
from validation.oracles import Dipole

ELEMENTS = square(8, 0.55, 0) + np.array([0.3, -0.2, 0])
STEERED = np.exp(-2j * ELEMENTS[:, 0] - 0.12 * (ELEMENTS[:, :2] ** 2).sum(axis=1))
FAULTS = {9: 0, 63: 0, 28: -1, 45: 1j}


def array(excitations, places=ELEMENTS, gain=1):
    """Crossed dipoles over ground, known by their far field alone."""
    dipoles = [
        Dipole((x, y, 0.15 * side), gain * side * excitation * np.array([1, 0.5j, 0]))
        for (x, y, _), excitation in zip(places, excitations, strict=True)
        for side in (1, -1)
    ]
    return probes.radiator(dipoles, 1, planar.NATURAL)


@pytest.fixture(scope="module")
def units():
    broken = STEERED.copy()
    broken[list(FAULTS)] *= list(FAULTS.values())
    return broken, array(broken, gain=3 - 4j), array(STEERED)


def test_excitations_are_recovered_whatever_the_gain(units):
    broken, antenna, _ = units
    found = diagnose(antenna, 1, ELEMENTS, STEERED)
    assert found.faults[:2].tolist() == [28, 45]
    assert sorted(found.faults) == sorted(FAULTS)
    np.testing.assert_allclose(found.excitations, broken, atol=0.02)


@pytest.mark.parametrize("intended", [None, STEERED])
def test_a_good_unit_stands_for_the_intended_excitations(units, intended):
    found = diagnose(units[1], 1, ELEMENTS, intended, reference=units[2])
    assert sorted(found.faults) == sorted(FAULTS)
    np.testing.assert_allclose(found.departures[list(FAULTS)], [1, 1, 2, 2**0.5], atol=0.08)


def test_a_sound_array_has_no_faults_and_a_tiny_one_can_have_one(units):
    assert not len(diagnose(units[2], 1, ELEMENTS, STEERED).faults)
    places = square(2, 0.7, 0)
    assert diagnose(array([1, 0, 1, 1], places), 1, places).faults.tolist() == [1]


def test_faults_are_found_through_a_noisy_scan():
    scan, elements = currents.faulty_array(12, (14, 77, 143), 100)
    found = diagnose(tdnf.transform(scan, "currents", aperture=(0.56, 0.56)), 3.3e9, elements)
    assert sorted(found.faults) == [14, 77, 100, 143]
    np.testing.assert_allclose(found.excitations[[14, 77, 100, 143]], [0, 0, -1, 0], atol=0.04)


@pytest.mark.parametrize(("scale", "intended"), [(1, None), (0.6, STEERED)])
def test_wrong_expectations_are_doubted(units, scale, intended):
    with pytest.warns(tdnf.AccuracyWarning, match="check the"):
        diagnose(units[1], 1, scale * ELEMENTS, intended)


@pytest.mark.parametrize(
    ("positions", "intended", "message"),
    [
        (1000 * ELEMENTS, None, "unit"),
        (ELEMENTS / 1000, None, "hundredth of a wavelength"),
        (ELEMENTS[:2], None, "three or more"),
        (ELEMENTS, STEERED[1:], "each of the 64"),
    ],
)
def test_bad_elements_are_refused(units, positions, intended, message):
    with pytest.raises(tdnf.TdnfError, match=message):
        diagnose(units[1], 1, positions, intended)
