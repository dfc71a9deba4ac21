"""A feed that drives a series circuit, whose impedance and powers are known."""

import json
import warnings
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import skrf
from hypothesis import example, given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.cli import main

STEP, FREQS, OHMS = 0.02, np.array([0.6, 0.8, 1.1]), 376.730313
STORED = Path(__file__).parents[1] / "formats" / "version-1-fed.h5"


def circuit(freqs, q=3, resistance=30):
    return resistance * (1 + 1j * q * (freqs / 0.8 - 0.8 / freqs))


def feed_of(scene, count=1500, **options):
    time = STEP * np.arange(1 << 17) - 1
    source, freqs = scene.burst(time), np.fft.rfftfreq(len(time), STEP)
    z = circuit(np.maximum(freqs, 1e-12), **options)
    voltage = np.fft.irfft(np.fft.rfft(source) * z / (z + 50))[:count]
    wave = tdnf.Waveform(-1, STEP, source[:count], "V")
    return tdnf.Feed(resistance=50, source=wave, cells=voltage[:, None], drive=wave, fmax=scene.fmax)


@pytest.fixture(scope="module")
def antenna(scene, record):
    feed = feed_of(scene)
    return replace(record, series=record.series / 50, feed=feed, excitations=(feed.source,))


def test_impedance_and_powers(antenna):
    feed, z = antenna.feed, circuit(FREQS)
    assert feed.impedance(FREQS) == pytest.approx(z, rel=1e-6)
    assert feed.s11(FREQS) == pytest.approx((z - 50) / (z + 50), abs=1e-6)
    power = (feed.voltage.spectrum(FREQS) * feed.current.spectrum(FREQS).conj()).real / 2
    assert feed.accepted_power(FREQS) == pytest.approx(power)
    per_volt = antenna.with_length_unit(0.1).per_unit_excitation().feed
    assert per_volt.accepted_power(FREQS * 2997924580) == pytest.approx(30 / abs(z + 50) ** 2 / 2)
    assert per_volt.available_power(2e9) == pytest.approx(1 / 400)
    assert antenna.per_unit_excitation().feed.available_power(1) == pytest.approx(OHMS / 400)


def test_gain_does_not_depend_on_drive_units_centre_or_saving(antenna, tmp_path):
    intensity = (abs(antenna.pattern(FREQS, 1, 2).field) ** 2).sum(axis=-1) / (2 * antenna.medium.impedance)
    gain = 4 * np.pi * intensity / antenna.feed.accepted_power(FREQS)[:, None, None]
    realised = gain * (1 - abs(antenna.feed.s11(FREQS)) ** 2)[:, None, None]
    time = np.arange(0, 20, 0.05)
    driven = antenna.driven_by(time, 7 * np.exp(-(((time - 9) / 1.6) ** 2)) * np.cos(5.2 * time))
    forms = [(form, 1) for form in (antenna, antenna.per_unit_excitation(), antenna.about((1, -0.5, 0.5)))]
    forms += [(form.with_length_unit(0.1), 2997924580) for form in (antenna, driven)]
    for form, hertz in [*forms, (driven.per_unit_excitation(), 1)]:
        tdnf.save(form, tmp_path / "a.h5")
        again = tdnf.load(tmp_path / "a.h5")
        assert again.gain(FREQS * hertz, 1, 2) == pytest.approx(gain, rel=1e-4)
        assert again.realised_gain(FREQS * hertz, 1, 2) == pytest.approx(realised, rel=1e-4)


def test_an_impossible_efficiency_is_warned_of(antenna, record):
    with pytest.warns(tdnf.AccuracyWarning, match="efficiency reaches"):
        replace(antenna, series=record.series).gain(FREQS, 1, 2)


def test_sums_and_multiples_have_no_feed(antenna, record):
    for other in (record, 2 * antenna, 1j * antenna, antenna + antenna, antenna - record):
        assert other.feed is None
        with pytest.raises(tdnf.TdnfError, match="no feed"):
            other.gain(1, 0, 0)


@settings(max_examples=25, deadline=None, derandomize=True)
@example(q=2.0, resistance=2.0, count=353)  # it ends with the pulse, before the ringing shows
@given(q=st.floats(0, 2.7), resistance=st.floats(0.7, 2.7), count=st.integers(300, 6000))
def test_s11_is_right_wherever_a_short_record_says_so(scene, q, resistance, count):
    options, freqs = {"q": 10**q, "resistance": 10**resistance}, np.append(np.linspace(0.1, 1.9, 60), 0.8)
    feed = feed_of(scene, count, **options)
    if len(held := freqs[feed.valid(freqs)]):
        z = circuit(held, **options)
        assert abs(feed.s11(held) - (z - 50) / (z + 50)).max() < 0.02


def test_frequencies_in_the_wrong_unit_are_refused(antenna):
    si = antenna.with_length_unit(0.1)
    for ask in (si.feed.s11, si.efficiency, lambda f: si.pattern(f, 1, 1), lambda f: tdnf.metrics(si, f)):
        for freq in (0.8, 2.4, 2400):
            with pytest.raises(tdnf.TdnfError, match="give frequencies in hertz"):
                ask(freq)
    assert si.valid([1, 2.4e9]).tolist() == [False, True]
    for ask in (antenna.feed.s11, antenna.radiated_power):
        with pytest.raises(tdnf.TdnfError, match="for hertz, the result needs a length_unit"):
            ask(2.4e9)


def test_plots_show_impedance_and_gain_as_sound_only_where_they_draw_no_warning(scene, antenna):
    short = replace(antenna, feed=feed_of(scene, 1200, q=20))
    freqs, sound = np.linspace(0.5, 1.2, 15), []
    for freq in freqs:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            short.feed.accepted_power(freq)
        sound.append(not caught)
    assert any(sound) and (short.feed.valid(freqs) & ~np.array(sound)).any()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tdnf.AccuracyWarning)
        gain = tdnf.plots.sweep(short, freqs, theta=1, phi=2).lines[1]
        (grey,) = tdnf.plots.impedance(short, freqs).collections
    assert np.isfinite(gain.get_ydata()).tolist() == sound
    shaded = [any(path.contains_point((f, 0.5)) for path in grey.get_paths()) for f in freqs[1:-1]]
    assert shaded == [not each for each in sound[1:-1]]


def test_info_puts_a_record_into_si(antenna, tmp_path, capsys):
    tdnf.save(antenna, path := tmp_path / "a.h5")
    assert not main(["info", str(path), "--length-unit", "10cm", "--freq", "2.398339664GHz", "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["directivity_dbi"] == pytest.approx(tdnf.metrics(antenna, 0.8).directivity_dbi)
    tdnf.save(antenna.with_length_unit(0.1), path)
    assert main(["info", str(path), "--length-unit", "10cm"]) == 2
    assert "only if it is a box's record in Meep's units" in capsys.readouterr().err


def test_doubts_and_refusals(scene, antenna):
    feed = antenna.feed
    for ask in (feed.s11, feed.impedance, feed.accepted_power, feed.available_power):
        with pytest.warns(tdnf.AccuracyWarning, match="40 dB down"):
            ask(1.99)
        with pytest.raises(tdnf.TdnfError, match="at most 2 in units of c"):
            ask(2.4e9)
    with pytest.warns(tdnf.AccuracyWarning, match="too short, so accepted power"):
        feed_of(scene, 1700, q=14, resistance=193).accepted_power(0.3)
    with pytest.warns(tdnf.AccuracyWarning, match="uneven"):
        replace(feed, cells=feed.cells * [0.7, 1.3]).accepted_power(0.8)


def test_touchstone(antenna, record, tmp_path):
    tdnf.save(replace(antenna, notes=("two\n1 2 3",)), tmp_path / "a.s1p", length_unit="10cm")
    network = skrf.Network(tmp_path / "a.s1p")
    assert len(network.f) == 401 and network.f[0] < 1e9 and network.f[-1] > 4e9
    assert network.z[:, 0, 0] == pytest.approx(circuit(network.f / 2997924580), rel=1e-4)

    tdnf.save(antenna.with_length_unit(0.1), tmp_path / "a.h5")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not main(["export", str(tmp_path / "a.h5"), str(tmp_path / "b.s1p"), "--freq", "2GHz,3GHz"])
    rows = np.loadtxt(tmp_path / "b.s1p", comments=("!", "#"))
    z = circuit(np.array([2e9, 3e9]) / 2997924580)
    assert rows[:, 0].tolist() == [2e9, 3e9] and rows[:, 1:] @ [1, 1j] == pytest.approx((z - 50) / (z + 50))
    for content, options, message in (
        (antenna, {}, "length unit"),
        (record, {}, "no feed"),
        (antenna, {"theta": 1, "length_unit": 1}, "no angles"),
    ):
        with pytest.raises(tdnf.TdnfError, match=message):
            tdnf.save(content, tmp_path / "c.s1p", **options)


def test_a_damaged_feed_is_refused(antenna, tmp_path):
    tdnf.save(antenna, tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file["feed"].attrs["resistance"] = -50
    with pytest.raises(tdnf.TdnfError, match="resistance"):
        tdnf.load(tmp_path / "a.h5")


def test_a_stored_record_keeps_its_feed():
    """The manual's dipole, to order 3."""
    antenna = tdnf.load(STORED)
    assert antenna.feed.resistance == 50 and antenna.feed.impedance(1e9) == pytest.approx(
        92.34 + 43.36j, abs=0.01
    )
    assert antenna.realised_gain(1e9, np.pi / 2, 0).item() == pytest.approx(1.3737, abs=1e-4)


def test_a_stored_feed_keeps_where_its_power_is_out_of_balance():
    """The same, with an imbalance that rises from nothing at 0.9 GHz to a fifth at 1.1 GHz."""
    antenna = tdnf.load(STORED.with_name("version-1-fed-out-of-balance.h5"))
    assert tdnf.load(STORED).feed.valid([0.9e9, 1.1e9]).all()
    assert antenna.feed.valid([0.9e9, 1.1e9]).tolist() == [True, False]
    with pytest.warns(tdnf.AccuracyWarning, match="realised gain"):
        antenna.realised_gain(1.1e9, np.pi / 2, 0)
