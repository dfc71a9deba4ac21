import dataclasses
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from validation import oracles
from validation.oracles import Burst, Dipole, relative_error

THETA, PHI, WEIGHT = oracles.sphere(12)
FREQS = np.array([0.4, 0.8, 1.2])


def test_pattern_power_and_directivity(scene, record):
    exact = oracles.far_field(scene.mixed, FREQS, THETA, PHI, *scene.constants)
    exact *= scene.burst.spectrum(FREQS)[:, None, None, None]
    assert relative_error(record.pattern(FREQS, THETA, PHI).field, exact, WEIGHT).max() < 3e-7
    intensity = (abs(exact) ** 2).sum(axis=-1)
    total = (intensity * WEIGHT).sum(axis=(1, 2))
    assert record.radiated_power(FREQS) == pytest.approx(total / (2 * scene.medium.impedance), rel=1e-6)
    assert (
        abs(record.directivity(FREQS, THETA, PHI) - 4 * np.pi * intensity / total[:, None, None]).max() < 1e-6
    )


def test_the_waveform_has_its_origin_at_the_origin(scene, record):
    transient = record.transient(THETA, PHI)
    exact = oracles.far_waveform(scene.mixed, scene.burst.slope, transient.time, THETA, PHI, *scene.constants)
    assert abs(transient.field - exact).max() < 1e-7 * abs(exact).max()
    assert np.diff(record.transient(1, 1, time_step=1e-3).time).max() < 1.001e-3


def test_near_fields_far_and_near(scene, record):
    center, radius = record.minimum_sphere
    unit = oracles.frame([0, 0.9, 2.2, np.pi], [0, 2, 4])[0].reshape(-1, 3)
    for distance, tolerance in ((1.5 * radius, 1e-3), (1e4, 1e-6)):
        near = record.per_unit_excitation().near_field(FREQS, center + distance * unit)
        e, h = oracles.near_field(scene.mixed, FREQS, near.points, *scene.constants)
        assert max(relative_error(near.e, e).max(), relative_error(near.h, h).max()) < tolerance
        assert near.valid.all()


@settings(max_examples=15)
@given(st.floats(0.05, 0.98), st.floats(1, 2), st.sampled_from([0.03, 0.3, 1.0]), st.integers(0, 99))
def test_a_near_field_is_right_or_marked(scene, depth, distance, radius, seed):
    direction, moment = np.random.default_rng(seed).normal(size=(2, 3))
    dipoles = [Dipole(depth * radius * direction / np.linalg.norm(direction), moment)]
    antenna = scene.record(dipoles, radius=radius, center=(0, 0, 0)).per_unit_excitation()
    with warnings.catch_warnings(record=True, action="always") as caught:
        near = antenna.near_field(FREQS, distance * radius * oracles.frame(THETA, PHI)[0].reshape(-1, 3))
    errors = relative_error(near.e, oracles.near_field(dipoles, FREQS, near.points, *scene.constants)[0])
    assert (errors[near.valid.all(axis=1)] < 1e-2).all()
    assert bool(caught) != near.valid.all()
    assert near.valid.all() or depth / distance > 0.2 or radius < 0.1


def test_a_centred_dipole_has_the_textbook_amplitude(scene):
    """F_θ = jkZ p sin θ / 4π and n_10 = −√(3/8π) sin θ θ̂, so A_10 = k² Z p / √(6π). B is its dual."""
    speed, impedance = scene.constants
    for magnetic in (False, True):
        antenna = scene.record([Dipole((0, 0, 0), (0, 0, 1), magnetic)]).per_unit_excitation()
        spectra, power = antenna.multipole_spectra(FREQS), antenna.power_by_order(FREQS)
        expected = np.zeros((2, *spectra.A.shape), complex)
        size = (2 * np.pi * FREQS / speed) ** 2 / np.sqrt(6 * np.pi)
        expected[int(magnetic), :, (spectra.n == 1) & (spectra.m == 0)] = (
            size / impedance if magnetic else size * impedance
        )
        assert abs(np.array([spectra.A, spectra.B]) - expected).max() < 1e-7 * abs(expected).max()
        own, other = (power.magnetic, power.electric) if magnetic else (power.electric, power.magnetic)
        assert own[:, 0] == pytest.approx(antenna.radiated_power(FREQS), rel=1e-9)
        assert other.max() < 1e-12 * own.max()


def test_the_amplitudes_in_time_and_frequency_obey_the_modified_transform(scene, record):
    waveforms, spectra = record.multipole_waveforms(), record.multipole_spectra(FREQS)
    kernel = np.exp(-2j * np.pi * np.outer(FREQS, waveforms.time)) * scene.step
    factor = np.outer(2 * np.pi * FREQS / scene.medium.speed, 1j ** (-waveforms.n))
    assert abs(factor * (kernel @ waveforms.a) - spectra.A).max() < 1e-12 * abs(spectra.A).max()
    assert abs(factor * (kernel @ waveforms.b) - spectra.B).max() < 1e-12 * abs(spectra.B).max()


def test_another_pulse_needs_no_other_run(scene, record):
    pulse, time = Burst(0.9, 2.5, 30.0, 0.3), np.arange(18, 42, 0.03)
    driven = record.driven_by(time, pulse(time))
    transient = driven.transient(THETA[::3], PHI[::5])
    exact = oracles.far_waveform(
        scene.mixed, pulse.slope, transient.time, THETA[::3], PHI[::5], *scene.constants
    )
    assert transient.time[0] < 20 and transient.valid_until.min() > 40
    assert abs(transient.field - exact).max() < 1e-7 * abs(exact).max()
    assert driven.valid([0.4, 0.9]).tolist() == [False, True]


def test_a_pulse_that_the_run_did_not_cover_is_doubted(record):
    time = np.arange(0, 20, 0.03)
    with pytest.warns(tdnf.AccuracyWarning, match="did not excite"):
        driven = record.driven_by(time, Burst(1.8, 2.0, 10.0)(time))
    assert not driven.valid(1.8)[0]


def test_weak_frequencies_are_marked(scene, record):
    edge = 0.8 + np.sqrt(np.log(100)) / np.pi  # 40 dB down
    freqs = [0.8, edge - 0.005, edge + 0.005]
    assert record.pattern(freqs, [1, 2], 1).valid[:, 1, 0].tolist() == [True, True, False]
    assert record.near_field(freqs, (9, 9, 9)).valid[:, 0].tolist() == [True, True, False]
    for ask in (record.radiated_power, record.power_by_order, lambda f: record.directivity(f, 1, 1)):
        with pytest.warns(tdnf.AccuracyWarning, match="40 dB") as caught:
            ask(freqs)
        assert caught[0].filename == __file__


def test_a_pulse_still_to_come_is_noticed(scene):
    time = np.arange(0, 30, 0.05)
    current = scene.burst(time) + 0.1 * scene.burst(time - 20)
    with pytest.warns(tdnf.AccuracyWarning, match="source is still at -20 dB"):
        scene.record(excitations=(tdnf.Waveform.from_samples(time, current),))


def test_the_reference_must_be_named_where_the_sources_differ(scene, record):
    (first,) = record.excitations
    scaled, late = (
        dataclasses.replace(first, values=-3 * first.values),
        dataclasses.replace(first, start=-0.9),
    )
    unit = record.per_unit_excitation().pattern(0.8, 1, 2).field
    alike, unlike = (scene.record(excitations=(first, other)) for other in (scaled, late))
    assert alike.per_unit_excitation().pattern(0.8, 1, 2).field == pytest.approx(unit)
    assert unlike.per_unit_excitation(1).pattern(0.8, 1, 2).field == pytest.approx(
        unit * np.exp(0.16j * np.pi)
    )
    for antenna, cause in (
        (unlike, "source="),
        (scene.record(excitations=()), "does not know"),
        (scene.record(linear=False), "nonlinear"),
    ):
        with pytest.raises(tdnf.TdnfError, match=cause):
            antenna.per_unit_excitation()


def test_a_length_unit_puts_everything_in_si(scene, record):
    metres, c, z = 0.02, 299792458.0, 376.730313412
    antenna, freqs = record.with_length_unit(metres), FREQS * c / metres
    dipoles = [
        Dipole(np.multiply(d.position, metres), np.multiply(d.moment, z if d.magnetic else 1), d.magnetic)
        for d in scene.mixed
    ]
    exact = oracles.far_field(dipoles, freqs, THETA, PHI, scene.medium.speed * c, scene.medium.impedance * z)
    assert (
        relative_error(antenna.per_unit_excitation().pattern(freqs, THETA, PHI).field, exact, WEIGHT).max()
        < 3e-7
    )
    with pytest.raises(tdnf.TdnfError, match="SI already"):
        antenna.with_length_unit(1)


def test_scalars_count_as_arrays_of_one(record):
    assert record.pattern(0.8, 1, 2).field.shape == (1, 1, 1, 2)
    assert record.directivity(0.8, 1, [2, 3]).shape == (1, 1, 2)
    assert record.radiated_power(0.8).shape == (1,)
    assert record.near_field(0.8, (5, 5, 5)).h.shape == (1, 1, 3)
    assert record.transient(1, 2).field.shape[1:] == (1, 1, 2)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda a: a.pattern(2.01, 1, 1), "above this result's fmax, 2"),
        (lambda a: a.radiated_power([1, 0]), "positive"),
        (lambda a: a.pattern(np.nan, 1, 1), "finite"),
        (lambda a: a.pattern("1 GHz", 1, 1), "real numbers"),
        (lambda a: a.pattern([], 1, 1), "1-D"),
        (lambda a: a.pattern(1, np.ones((2, 2)), 1), "1-D"),
        (lambda a: a.pattern(1, 90, 0), "radians"),
        (lambda a: a.pattern(np.ones(1000), np.ones(1000), np.ones(1000)), "limit"),
        (lambda a: a.transient(1, 1, time_step=1e-12), "limit"),
        (
            lambda a: a.near_field(1, [(9, 9, 9), (1.1, -0.6, 0.9)]),
            r"\(1.1, -0.6, 0.9\) lies inside the minimum sphere",
        ),
        (lambda a: a.near_field(1, (9, 9)), r"\(N, 3\)"),
        (lambda a: a.per_unit_excitation().transient(1, 1), "driven_by"),
        (lambda a: a.per_unit_excitation(3), "index"),
        (lambda a: a.driven_by([0, 1, 3], [1, 1, 1]), "even steps"),
        (lambda a: a.driven_by([0, 1], [0, 0]), "zero"),
        (lambda a: a.driven_by([0, 1e9], [1, 1]), "limit"),
    ],
)
def test_what_cannot_be_answered_says_why(record, ask, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        ask(record)


def test_no_spectrum_is_valid_in_a_record_that_is_mostly_noise_or_stops_at_its_height(record):
    freqs = np.linspace(0.5, 1.1, 13)
    assert record.valid(freqs).all()
    assert not replace(record, noise=0.7).valid(freqs).any()
    assert not replace(record, supported=int(record._envelope.argmax()) + 2).valid(freqs).any()
