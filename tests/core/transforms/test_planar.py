import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from validation import oracles
from validation.cases import planar
from validation.cases.planar import NATURAL, PEAK, PULSE, STEP, sound_scan, square, waveform_error
from validation.oracles import Burst, Dipole
from validation.report import expecting

SOURCE = np.array([0.7, -0.4, -0.8])
THETA, PHI = np.radians([0, 10, 25, 40]), np.array([0.3, 2.5, 4.4])
METHODS = ["planar", "direct"]


def exact_spectrum(freqs, theta, phi, source=SOURCE, pulse=PULSE):
    lead = oracles.frame(theta, phi)[0] @ source
    return PEAK * pulse.spectrum(freqs)[:, None, None] * np.exp(2j * np.pi * np.multiply.outer(freqs, lead))


def test_the_papers_figures(tmp_path):
    assert [str(figure) for figure in planar.figures(tmp_path) if not figure.met] == []


@pytest.mark.parametrize("derivative", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_each_position_may_start_when_it_likes(method, derivative):
    start = np.random.default_rng(0).uniform(-1, 0, (41, 41))
    antenna = tdnf.transform(sound_scan(SOURCE, z=0.3, start=start, derivative=derivative), method)
    error, held = waveform_error(antenna, SOURCE, THETA, PHI)
    assert error.max() < 1e-4
    assert held.min() > -0.9 and held[0, 0] > 1.5  # after the pulse's peak


@pytest.mark.parametrize("method", METHODS)
def test_the_gated_dipole(method):
    assert planar.dipole_spectrum_error(True, method) < -92


@pytest.mark.parametrize("facing", ["+x", "-x", "+y", "-y", "+z", "-z"])
def test_a_plane_may_face_any_way_in_any_order_far_from_the_origin(facing):
    axis, sign = "xyz".index(facing[1]), int(facing[0] + "1")
    normal, middle = sign * np.eye(3)[axis], np.array([30.0, -20.0, 10.0])
    lines = [middle[a] + (np.arange(-24 - a, 25) * 0.25 if a != axis else np.zeros(1)) for a in range(3)]
    points = np.stack(np.meshgrid(*lines, indexing="ij"), -1).reshape(-1, 3)
    points = np.random.default_rng(1).permutation(points)
    dipoles = [
        Dipole(middle - normal, (1, -0.6, 0.4)),
        Dipole(middle - normal + 0.2, (0.3, 0.5, 1), magnetic=True),
    ]
    time = np.arange(-2, 13, 0.2)
    ex, ey, ez = oracles.pulsed_field(dipoles, PULSE, points, time)
    antenna = tdnf.transform(tdnf.Scan(points, time, ex=ex, ey=ey, ez=ez, facing=facing, medium=NATURAL))
    x, y, z = normal + np.array([0.1, 0.08, -0.06])
    freqs, theta, phi = np.array([0.3, 0.9]), [np.arctan2(np.hypot(x, y), z)], [np.arctan2(y, x)]
    exact = (
        oracles.far_field(dipoles, freqs, theta, phi)
        * (2j * np.pi * freqs * PULSE.spectrum(freqs))[:, None, None, None]
    )
    pattern = antenna.pattern(freqs, theta, phi)
    assert pattern.valid.all() and oracles.relative_error(pattern.field, exact).max() < 1e-5
    transient = antenna.transient(theta, phi)
    waveform = oracles.far_waveform(dipoles, PULSE.curvature, transient.time, theta, phi)
    assert (
        abs(transient.field - waveform)[transient.time < transient.valid_until.item()].max()
        < 1e-3 * abs(waveform).max()
    )
    behind = antenna.pattern(freqs, np.pi - theta[0], phi[0] + np.pi)
    assert not behind.valid.any() and not behind.field.any()


@settings(max_examples=20)
@given(st.sampled_from([STEP, 0.17, 0.08]), st.floats(1, 7))
def test_a_record_that_stops_early_holds_as_far_as_it_says(step, end):
    error, held = waveform_error(
        tdnf.transform(sound_scan(SOURCE, np.arange(-2, end, step)), "direct"), SOURCE, THETA, PHI
    )
    assert error.max() < 1e-3
    assert step > 0.1 or end < 2 or held[0, 0] > min(end - 1.1, 1.9)


def test_the_planar_method_warns_of_a_record_that_stops_early():
    with pytest.warns(tdnf.AccuracyWarning, match="record ends before"):
        tdnf.transform(sound_scan(time=np.arange(-2, 3, 0.1)))


def test_beyond_the_edges_direction_nothing_holds():
    source = np.array([0, 0, -5.0])
    error, held = waveform_error(
        tdnf.transform(sound_scan(source, np.arange(2, 14, 0.2))), source, np.radians([20, 50, 80]), [0]
    )
    assert error.max() < 1e-3 and held[0, 0] > -1 and held[1:].max() < -5


def random_array(seed):
    """A steered, tapered array with a short or ringing pulse, a weaker second one, and noise: errors and marks."""
    random = np.random.default_rng(seed)
    spread, width, steer, later = random.uniform([0.3, 0.5, 0, 0], [2.5, 3, 0.4, 5])
    burst, (line, points), count, step = Burst(0.8, width, 10), square(7, 0.25), 200, 0.2
    places = np.stack(np.meshgrid(*[np.linspace(-spread, spread, 5)] * 2, [-1.0]), -1).reshape(-1, 3)
    bins, freqs = np.fft.rfftfreq(count, step), np.array([0.7, 0.8, 0.9])
    theta, phi = np.radians(np.arange(0, 90, 6)), np.array([0, 1, 3.3])
    spectra = exact = 0
    for place in places:

        def drive(f, place=place):
            weight = np.exp(-2 * (place[:2] ** 2).sum() / spread**2 - 2j * np.pi * f * steer * place[0])
            return weight * (1 + 0.1 * np.exp(-2j * np.pi * f * later))

        distance = np.linalg.norm(points - place, axis=-1, keepdims=True)
        spectra = (
            spectra
            + drive(bins) * burst.spectrum(bins) * PEAK * np.exp(-2j * np.pi * bins * distance) / distance
        )
        exact = exact + drive(freqs)[:, None, None] * exact_spectrum(freqs, theta, phi, place, burst)
    pressure = np.fft.irfft(spectra) / step
    pressure += random.choice([0, 1e-4, 3e-3]) * abs(pressure).max() * random.normal(size=pressure.shape)
    scan = tdnf.Scan.on_grid(line, line, 0, step * np.arange(count), p=pressure, medium=NATURAL)
    with warnings.catch_warnings(action="ignore", category=tdnf.AccuracyWarning):
        pattern = tdnf.transform(scan).pattern(freqs, theta, phi)
    return abs(pattern.field[..., 0] - exact) / abs(exact).max(axis=(1, 2), keepdims=True), pattern.valid


def test_what_is_marked_valid_is_within_one_per_cent():
    error, valid = np.moveaxis([random_array(seed) for seed in range(20)], 1, 0)
    assert error[valid > 0].max() < 0.01
    assert valid[error < 1e-3].mean() > 0.3


def test_a_ringing_directive_antenna_is_not_gated_but_judged_by_its_echo():
    """A source at an imaginary position is a beam, here 40 dB down at the plane's edge."""
    burst, (line, points), count, step = Burst(1, 5.0, 20), square(5, 0.3), 256, 0.25
    freqs, position = np.fft.rfftfreq(count, step), np.array([0, 0, -1 - 1j])
    distance = np.sqrt(((points - position) ** 2).sum(axis=-1, keepdims=True))
    spectra = burst.spectrum(freqs) * np.exp(-2j * np.pi * freqs * (distance - 1j)) / (4 * np.pi * distance)
    scan = tdnf.Scan.on_grid(
        line, line, 0, step * np.arange(count), p=np.fft.irfft(spectra) / step, medium=NATURAL
    )
    theta, asked = np.radians(np.arange(0, 90, 5)), np.array([0.9, 1.1])
    with pytest.warns(tdnf.AccuracyWarning, match="18 of 18 directions.*not gated"):
        pattern = tdnf.transform(scan).pattern(asked, theta, 0.2)
    assert np.array_equal(pattern.field, tdnf.transform(scan, gate=False).pattern(asked, theta, 0.2).field)
    exact = exact_spectrum(asked, theta, [0.2], position, burst) * np.exp(-2 * np.pi * asked)[:, None, None]
    error = abs(pattern.field[..., 0] - exact) / abs(exact).max(axis=1, keepdims=True)
    assert pattern.valid[:, :8].all() and not pattern.valid[:, -1].any()
    assert error[pattern.valid].max() < 0.005
    size = 4 * np.pi * asked[1]  # |F|² is e^{size (cos θ − 1)}
    with pytest.warns(tdnf.AccuracyWarning, match="half space"):
        peak = tdnf.metrics(tdnf.transform(scan, gate=False), asked[1])
    assert peak.directivity_dbi == pytest.approx(10 * np.log10(2 * size), abs=0.02) and peak.peak_theta < 0.03


def test_noise_and_offsets_do_not_spoil_the_gate():
    scan = sound_scan(SOURCE, np.arange(-3, 12, 0.05))
    random, pressure = np.random.default_rng(0), scan.channels["p"]
    noisy = pressure + abs(pressure).max() * (
        1e-3 * random.normal(size=pressure.shape) + random.uniform(-1, 1, (len(pressure), 1))
    )
    freqs = np.array([0.2, 0.6])
    pattern = tdnf.transform(scan.replace(p=noisy)).pattern(freqs, [0], [0])
    assert abs(pattern.field[..., 0] / exact_spectrum(freqs, [0], [0]) - 1).max() < 0.01
    assert pattern.valid[0].all()


@pytest.mark.parametrize(
    ("spoil", "doubt"),
    [
        (lambda p, t: p + 0.01 * np.random.default_rng(0).normal(size=p.shape), "noise"),
        (lambda p, t: np.round(p * 127) / 127, "rounding"),
        (lambda p, t: p + 0.002 * t, "drift"),
    ],
)
def test_spoilt_traces_are_right_or_marked_and_warned_of(spoil, doubt):
    scan, freqs = sound_scan(SOURCE, np.arange(-3, 12, 0.04)), np.linspace(0.1, 1.0, 10)
    peak = abs(scan.channels["p"]).max()
    antenna = tdnf.transform(scan.replace(p=peak * spoil(scan.channels["p"] / peak, scan.time)))
    with expecting("not gated"):
        pattern = antenna.pattern(freqs, THETA, PHI)
    assert (
        abs(pattern.field[..., 0] / exact_spectrum(freqs, THETA, PHI) - 1)[pattern.valid].max(initial=0)
        < 0.01
    )
    with pytest.warns(tdnf.AccuracyWarning, match=doubt):
        assert waveform_error(antenna, SOURCE, THETA, PHI)[0].max() < 0.1


def test_a_faint_long_ringing_that_the_gate_cuts_is_marked_at_its_frequency():
    def pulse(t):
        return (
            PULSE(t)
            + 1e-3 * np.exp(-np.maximum(t, 0) / 25) * np.sin(1.2 * np.pi * t) * (1 + np.tanh(2 * t)) / 2
        )

    (line, points), time = square(6, 0.3), np.arange(-2, 150, 0.15)
    scan = tdnf.Scan.on_grid(
        line, line, 0, time, p=oracles.point_source(pulse, (0, 0, -1), points, time), medium=NATURAL
    )
    assert tdnf.transform(scan).pattern([0.3, 0.6, 0.9], 0, 0).valid.ravel().tolist() == [True, False, True]


def test_a_missed_start_is_warned_of_and_marked():
    with expecting("apart"), pytest.warns(tdnf.AccuracyWarning, match="miss the start"):
        assert not tdnf.transform(sound_scan(time=np.arange(0.7, 12, 0.1))).pattern(0.5, 0, 0).valid.any()


def test_a_broad_beams_peak_is_sought_where_it_is_valid_and_its_power_is_doubted():
    with pytest.warns(tdnf.AccuracyWarning) as caught:
        peak = tdnf.metrics(tdnf.transform(sound_scan()), 0.7)
    assert peak.peak_theta < 0.5 and peak.directivity_dbi == pytest.approx(3.01, abs=1.2)
    assert any(
        "of the radiated power comes from directions that are not valid" in str(w.message) for w in caught
    )


def test_a_spacing_too_wide_is_warned_of_with_the_frequency_that_holds():
    (line, points), time = square(6, 0.5), np.arange(-2, 13, 0.2)
    scan = tdnf.Scan.on_grid(
        line, line, 0, time, p=oracles.point_source(PULSE, (0, 0, -1.5), points, time), medium=NATURAL
    )
    with pytest.warns(tdnf.AccuracyWarning, match=r"0\.5 apart.* holds up to 1$"):
        assert tdnf.transform(scan).valid([0.95, 1.05]).tolist() == [True, False]


def test_a_time_step_that_aliases_is_warned_of_with_the_frequency_that_holds():
    """The spectrum is 40 dB down at 1.37, so with Nyquist's frequency at 1.11 aliases reach down to 0.85."""
    with (
        expecting("traces begin"),
        pytest.warns(tdnf.AccuracyWarning, match=r"aliases.* up to about 0\.[5-8]"),
    ):
        antenna = tdnf.transform(sound_scan(time=np.arange(-3, 14, 0.45)))
    assert antenna.valid([0.5, 0.95]).tolist() == [True, False]


def test_one_polarisation_alone_says_what_it_leaves_out():
    dipoles, time, (line, points) = [Dipole((0, 0, -1), (0, 1, 0))], np.arange(-2, 13, 0.2), square(6)
    scan = tdnf.Scan.on_grid(
        line, line, 0, time, ey=oracles.pulsed_field(dipoles, PULSE, points, time)[1], medium=NATURAL
    )
    with pytest.warns(tdnf.AccuracyWarning, match="ey alone, so ex is taken as zero"):
        antenna = tdnf.transform(scan)
    theta, phi = [0, 0.15], [0, np.pi / 2]
    exact = oracles.far_field(dipoles, 0.6, theta, phi) * 1.2j * np.pi * PULSE.spectrum(0.6)
    assert oracles.relative_error(antenna.pattern(0.6, theta, phi).field, exact) < 1e-5


@pytest.mark.parametrize(
    ("response", "tolerance"),
    [
        (
            lambda t: Burst(0, 0.3, 3)(t) - 0.4 * Burst(0, 0.3, 3.8)(t),
            1e-4,
        ),  # slow, late, and with a reflection
        (Burst(0, 0.2, 3).slope, 1e-3),  # senses the derivative
    ],
)
def test_a_probes_response_is_divided_out(response, tolerance):
    (line, points), time, lag = square(5), np.arange(0, 18, 0.15), np.arange(1.5, 5.5, 0.02)
    pulse = Burst(0, 0.6, 0)

    def output(t):  # the convolution, summed directly
        return sum(0.02 * response(np.array(s)) * pulse(t - s) for s in lag)

    scan = tdnf.Scan.on_grid(
        line, line, 0, time, p=oracles.point_source(output, SOURCE, points, time), medium=NATURAL
    )
    antenna = tdnf.transform(scan, probe_response=tdnf.Waveform.from_samples(lag, response(lag)))
    transient = antenna.transient(0.1, 2.5)
    exact = PEAK * pulse(transient.time + oracles.frame([0.1], [2.5])[0].ravel() @ SOURCE)
    assert transient.valid_until > 2
    assert (
        abs(transient.field[:, 0, 0, 0] - exact)[transient.time < transient.valid_until.item()].max()
        < tolerance * PEAK
    )


@pytest.mark.parametrize(("noise", "end", "tolerance"), [(3e-4, 16, 1e-2), (0, 7, 1e-3)])
def test_a_probe_is_divided_out_of_noisy_or_unfinished_traces(noise, end, tolerance):
    """A Gaussian through a Gaussian is a wider one."""
    (line, points), time, lag = square(6), np.arange(-4, end, 0.1), np.arange(-1.5, 1.5, 0.05)
    width = np.hypot(0.5, 0.25)
    output = (
        oracles.point_source(Burst(0, width, 0), SOURCE, points, time) * np.sqrt(np.pi) * 0.5 * 0.25 / width
    )
    output += noise * output.max() * np.random.default_rng(0).normal(size=output.shape)
    response = tdnf.Waveform.from_samples(lag, Burst(0, 0.25, 0)(lag))
    antenna = tdnf.transform(
        tdnf.Scan.on_grid(line, line, 0, time, p=output, medium=NATURAL), "direct", probe_response=response
    )
    error, held = waveform_error(antenna, SOURCE, [0, 0.2], [2.5])
    assert error.max() < tolerance and held.min() > 1.5


def test_many_directions_at_once_have_the_times_and_the_direct_sums_of_a_few():
    """They are timed by the corners of the events' hull, and the direct method sums them by FFTs."""
    scan, theta, phi = sound_scan(SOURCE), np.linspace(0, 1.5, 30), np.linspace(0, 6, 40)
    with expecting("not gated"):
        few = tdnf.transform(scan, "direct").pattern(0.5, theta[::6], phi[::9])
        many = tdnf.transform(scan, "direct").pattern(0.5, theta, phi)
    assert few.valid.any() and np.array_equal(many.valid[:, ::6, ::9], few.valid)
    assert abs(many.field[:, ::6, ::9] - few.field).max() < 1e-5 * abs(few.field).max()
