"""Adding, scaling and moving results."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from validation import oracles
from validation.oracles import Burst, Dipole, relative_error

THETA, PHI, WEIGHT = oracles.sphere(14)
FREQS = np.array([0.5, 0.8, 1.1])
ONE, OTHER = (
    Dipole((1.2, -0.5, 0.4), (0.2, -0.5, 1.0)),
    Dipole((0.6, -0.2, 0.1), (1.1, 0.3, 0.0), magnetic=True),
)


@pytest.fixture(scope="module")
def pair(scene):
    return scene.record([ONE], radius=0.2), scene.record([OTHER], radius=0.2)


def exact(scene, first, second):
    fields = (oracles.far_field([dipole], FREQS, THETA, PHI, *scene.constants) for dipole in (ONE, OTHER))
    return (first * next(fields) + second * next(fields)) * scene.burst.spectrum(FREQS)[:, None, None, None]


@settings(max_examples=6)
@given(st.floats(0.1, 5), st.sampled_from([-2.0, 1, 0.3j, np.exp(2j)]))
def test_a_weighted_sum_is_the_field_of_both(scene, pair, first, second):
    total, wanted = np.float64(first) * pair[0] + pair[1] * second, exact(scene, first, second)
    assert isinstance(total, tdnf.MultipoleRecord) == (not np.imag(second))
    assert relative_error(total.pattern(FREQS, THETA, PHI).field, wanted, WEIGHT).max() < 2e-6
    power = ((abs(wanted) ** 2).sum(axis=-1) * WEIGHT).sum(axis=(1, 2)) / (2 * scene.medium.impedance)
    assert total.radiated_power(FREQS) == pytest.approx(power, rel=1e-4)


@pytest.mark.parametrize("as_records", [True, False])
def test_a_difference_has_its_waveform_and_near_field(scene, pair, as_records, tmp_path):
    total = pair[0] - pair[1] / 2 if as_records else 1j * (-1j * pair[0] + 0.5j * pair[1])
    tdnf.save(total, tmp_path / "sum.h5")
    total, dipoles = tdnf.load(tmp_path / "sum.h5"), [ONE, Dipole(OTHER.position, (-0.55, -0.15, 0), True)]
    wave, near = total.transient([0.4, 2], [1, 4]), total.near_field(FREQS, [(3, 1, 0)])
    wanted = oracles.far_waveform(
        dipoles, scene.burst.slope, wave.time, wave.theta, wave.phi, *scene.constants
    )
    assert abs(wave.field - wanted).max() < 5e-6 * abs(wanted).max()
    e = oracles.near_field(dipoles, FREQS, near.points, *scene.constants)[0]
    assert relative_error(near.e, e * scene.burst.spectrum(FREQS)[:, None, None]).max() < 2e-5


def test_what_cancels_is_not_valid(pair):
    assert not sum([pair[0], -pair[0] * (1 + 1e-6)]).valid(FREQS).any()
    assert (pair[0] - pair[0] * 0.99).valid(0.8).item()


def test_a_record_that_has_not_decayed_ends_the_sum(scene, pair):
    with pytest.warns(tdnf.AccuracyWarning, match="decayed"):
        cut = scene.record([ONE], Burst(0.8, 2.0, 11.0), radius=0.2)
    assert (pair[0] + cut).end == pytest.approx(cut.end) and "decayed" in (pair[0] + cut).notes[0]


def test_about_its_own_place_a_dipole_is_a_dipole(scene):
    record = scene.record([ONE], center=(1, -0.3, 0.2))
    before, after = (r.power_by_order(0.8).electric[0, 0] for r in (record, record.about(ONE.position)))
    assert before < 0.5 * after and after == pytest.approx(record.radiated_power(0.8).item(), rel=1e-6)


def test_what_cannot_be_added_is_refused(pair):
    with pytest.raises(tdnf.TdnfError, match="SI"):
        pair[0] + pair[1].with_length_unit(1)
    with pytest.raises(tdnf.TdnfError, match="no waveform"):
        (1j * pair[0]).transient(1, 1)
    with pytest.raises(tdnf.TdnfError, match="finite"):
        pair[0] * np.nan
    with pytest.raises(TypeError):
        pair[0] * pair[1]
