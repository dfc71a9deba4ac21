"""One dipole on a node is exact at any resolution, so these runs show only errors of timing and sampling."""

import meep as mp
import numpy as np
import pytest
from scipy.interpolate import interp1d

import fdtd_hooks
import tdnf
from validation import oracles, scenes
from validation.cases.multipoles import FREQS, PHI, THETA, WEIGHT, pattern
from validation.cases.settings import finished
from validation.oracles import Burst, relative_error

PLACE = (0.1, 0, 0)
BURST, BUMP = Burst(0.75, 1.2, 5.0, 0.4), Burst(0.0, 0.5, 2.5)
TABLE = interp1d(np.linspace(-1, 40, 4101), BURST(np.linspace(-1, 40, 4101)), "cubic")  # raises past its end

PULSES = {
    "gaussian": scenes.gaussian_pulse,
    "integrated": lambda: scenes.gaussian_pulse(is_integrated=True),
    "cut off early": lambda: scenes.gaussian_pulse(cutoff=2),
    "started before zero": lambda: scenes.gaussian_pulse(start_time=-3.5, is_integrated=True),
    "late": lambda: scenes.gaussian_pulse(start_time=3.3),
    "custom without an end": lambda: mp.CustomSource(BURST),
    "custom from a table": lambda: mp.CustomSource(lambda t: float(TABLE(t))),
    "custom integrated": lambda: mp.CustomSource(BURST, end_time=10, is_integrated=True),
    "leaves charge": lambda: mp.CustomSource(BUMP, end_time=5),
    "square": lambda: mp.CustomSource(lambda t: 1.0, start_time=1, end_time=1.4),
    "switched": lambda: mp.ContinuousSource(0.75, end_time=2.4),
}


def run(pulse, magnetic=False, amplitude=1.0, until=26, **options):
    dipole = scenes.on_node(PLACE, 2, resolution=10, magnetic=magnetic)
    mirror = mp.Mirror(mp.Z if magnetic else mp.Y)
    sim = scenes.simulation([dipole], pulse, cell=2, resolution=10, symmetries=[mirror])
    sim.sources[0].amplitude = amplitude
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.6), **options)
    sim.sources[0].amplitude = 7  # as in a sweep; Meep keeps to the old one
    sim.run(box.step, until=until)
    return box, oracles.far_field([dipole], FREQS, THETA, PHI)


@pytest.mark.parametrize("magnetic", [False, True])
@pytest.mark.parametrize("name", PULSES)
def test_any_pulse_divides_out(name, magnetic):
    box, exact = run(PULSES[name](), magnetic, amplitude=2 - 1j, fmax=1.5)
    assert relative_error(pattern(box.result().per_unit_excitation()), exact, WEIGHT).max() < 1.5e-5


@pytest.mark.parametrize("burst", [BURST, BUMP])
def test_a_custom_pulse_is_right_in_absolute_terms_and_finds_its_own_band(burst):
    box, exact = run(mp.CustomSource(burst))
    freqs = np.linspace(0, 3, 3001)
    radiated = freqs * abs(burst.spectrum(freqs))
    assert box.fmax == pytest.approx(min(freqs[radiated > 1e-4 * radiated.max()].max(), 2), abs=0.01)
    antenna = box.result()
    assert (
        relative_error(pattern(antenna), exact * burst.spectrum(FREQS)[:, None, None, None], WEIGHT).max()
        < 1.5e-5
    )
    transient = antenna.transient(THETA, PHI)
    waveform = oracles.far_waveform(
        [scenes.on_node(PLACE, 2, resolution=10)], burst.slope, transient.time, THETA, PHI
    )
    assert abs(transient.field - waveform).max() < 6e-6 * abs(waveform).max()


def test_a_second_run_with_another_pulse_is_predicted():
    time, burst = np.arange(0, 24, 0.1), Burst(0.8, 3.0, 12.0)
    predicted = run(scenes.gaussian_pulse())[0].result().driven_by(time, burst(time))
    freqs = np.array([0.7, 0.8, 0.9])
    actual = run(mp.CustomSource(burst), until=35)[0].result()
    assert relative_error(pattern(predicted, freqs), pattern(actual, freqs), WEIGHT).max() < 2e-5


def test_a_band_below_the_sources_is_filtered_not_aliased():
    box, exact = run(mp.GaussianSource(1.2, fwidth=2.5), fmax=0.5, until=45)
    assert relative_error(pattern(box.result().per_unit_excitation(), FREQS[:1]), exact[:1], WEIGHT) < 5e-5


def test_a_low_fmax_needs_no_longer_run():
    box, exact = run(scenes.gaussian_pulse(), fmax=0.6, until=14)
    assert relative_error(pattern(box.result().per_unit_excitation(), FREQS[:1]), exact[:1], WEIGHT) < 1e-4


def test_a_weak_looking_source_of_another_kind_still_counts():
    dense = mp.Source(
        mp.GaussianSource(0.6, fwidth=0.5), mp.Ez, (0, 0, 0), size=(0.2, 0.2, 0.2), amplitude=500
    )
    point = mp.Source(mp.GaussianSource(1.2, fwidth=0.5), mp.Ez, (0, 0, 0), amplitude=4)
    sim = scenes.simulation([], cell=2, resolution=10, sources=[dense, point])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.8))
    sim.run(box.step, until_after_sources=6)
    assert box.result().valid([0.6, 0.9, 1.2]).tolist() == [True, False, True]


def test_a_beam_has_no_amplitude_but_its_own():
    def response(amplitude):
        beam = getattr(mp, "GaussianBeam2DSource", mp.GaussianBeamSource)(
            scenes.gaussian_pulse(),
            center=(0, 0),
            size=(1.5, 0),
            beam_x0=mp.Vector3(),
            beam_kdir=mp.Vector3(0, 1),
            beam_w0=0.8,
            beam_E0=mp.Vector3(0, 0, 1),
            amplitude=amplitude,
        )
        sim = scenes.simulation([], cell=(3.2, 2, 0), resolution=10, sources=[beam])
        return finished(sim, (0, 0), (2, 0.8)).per_unit_excitation().pattern(0.75, np.pi / 2, PHI).field

    assert response(3) == pytest.approx(response(1))


def test_the_band_and_its_weak_ends():
    antenna = run(scenes.gaussian_pulse())[0].result()
    assert antenna.fmax == pytest.approx(0.75 + 0.8 * 0.9)
    assert antenna.valid([0.3, 0.4, 1.18, 1.24]).tolist() == [False, True, True, False]


def test_noise_needs_fmax_and_cannot_be_divided_out():
    random = np.random.default_rng(0)
    noise = mp.CustomSource(lambda t: random.normal(), end_time=3)
    with pytest.raises(tdnf.TdnfError, match="give fmax"):
        run(noise)
    antenna = run(noise, fmax=1.2, until=35)[0].result()
    assert antenna.directivity(FREQS, np.pi / 2, 1).ravel() == pytest.approx(1.5, rel=1e-4)
    with pytest.raises(tdnf.TdnfError, match="does not know"):
        antenna.per_unit_excitation()


def test_a_line_current_is_per_ampere_in_si():
    line = mp.Source(scenes.gaussian_pulse(), mp.Ez, (0, 0, 0), size=(0, 0, 0.2), amplitude=3)
    sim = scenes.simulation([], cell=1.6, sources=[line])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.4, 0.4, 0.4), length_unit=0.3)
    sim.run(box.step, until_after_sources=6)
    freq = 0.75 * 299792458 / 0.3
    broadside = box.result().per_unit_excitation().pattern(freq, np.pi / 2, 0).field[0, 0, 0, 0]
    assert broadside == pytest.approx(2j * np.pi * freq * 1e-7 * 0.06, rel=1e-4)


def test_the_harmonics_of_a_nonlinear_medium_do_not_alias():
    def third_harmonic_run(**options):
        kerr = mp.Block((0.3, 0.3, 0.3), material=mp.Medium(chi3=2e-6))
        sim = scenes.simulation([scenes.on_node((0, 0, 0), 2)], cell=1.6, geometry=[kerr])
        boxes = [fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.5, 0.5, 0.5), fmax=f) for f in (None, 4.0)]
        sim.run(*(box.step for box in boxes), until_after_sources=12)
        return [box.result() for box in boxes]

    narrow, wide = third_harmonic_run()
    with pytest.warns(tdnf.AccuracyWarning, match="40 dB"):
        fundamental, third = wide.radiated_power([0.75, 2.25])
    assert third > 1e-4 * fundamental
    freqs = np.array([0.5, 1.0, 1.45])
    assert abs(pattern(narrow, freqs) - pattern(wide, freqs)).max() < 6e-6 * abs(pattern(wide)).max()
    with pytest.raises(tdnf.TdnfError, match="nonlinear"):
        narrow.per_unit_excitation()
