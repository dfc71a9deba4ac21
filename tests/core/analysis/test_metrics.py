import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf import summary
from validation import oracles
from validation.oracles import Dipole


@pytest.mark.parametrize(
    ("theta", "phi"), [(1.234, 4.321), (0.0, 0.0), (0.03, 2.0), (np.pi, 0.0), (np.pi / 2, 0.0)]
)
def test_a_huygens_source_has_directivity_three_along_its_axis(scene, theta, phi):
    axis, tangents = (part[0, 0] for part in oracles.frame([theta], [phi]))
    place = (0.1, 0.2, 0.3)
    dipoles = [Dipole(place, tangents[0]), Dipole(place, scene.medium.impedance * tangents[1], magnetic=True)]
    figures = tdnf.metrics(scene.record(dipoles, center=(0, 0, 0)), 0.8)
    assert figures.directivity_dbi == pytest.approx(10 * np.log10(3), abs=1e-5)
    assert np.linalg.norm(oracles.frame([figures.peak_theta], [figures.peak_phi])[0] - axis) < 1e-4
    assert 0 <= figures.peak_theta <= np.pi and 0 <= figures.peak_phi < 2 * np.pi


@settings(max_examples=8)
@given(st.integers(0, 999))
def test_no_direction_beats_the_peak(scene, seed):
    random = np.random.default_rng(seed)
    dipoles = [Dipole(random.uniform(-0.6, 0.6, 3), random.normal(size=3)) for _ in range(5)]
    antenna = scene.record(dipoles)
    figures = tdnf.metrics(antenna, 1.1)
    peak = 10 ** (figures.directivity_dbi / 10)
    assert antenna.directivity(1.1, figures.peak_theta, figures.peak_phi).item() == pytest.approx(peak)
    assert antenna.directivity(
        1.1, np.linspace(0, np.pi, 400), np.linspace(0, 2 * np.pi, 800)
    ).max() < peak * (1 + 1e-9)


def test_a_summary_of_nothing_says_so(record):
    facts = summary.of_result(0 * record, 0.8)
    assert facts["directivity_dbi"] is None and "nothing is radiated" in facts["warnings"][-1]
