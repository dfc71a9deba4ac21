"""Pulses and sound, on cylinders and spheres."""

from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.transforms.dispatch import quietly
from validation import oracles
from validation.cases.rounded import NATURAL, circle, error_db
from validation.oracles import Burst, Dipole

DIPOLES = (Dipole((0.3, -0.2, 0.25), (0.2, -0.5, 1)), Dipole((-0.1, 0.2, -0.3), (1, 0.3, 0), magnetic=True))
BURST, TIME = Burst(0.6, 1.2, 5.0, 0.4), np.arange(0, 20, 0.15)
THETA, PHI, FREQS = np.radians([65.0, 90, 120]), np.array([0.3, 2, 4]), np.array([0.4, 0.65, 0.9])
SOURCE, AIR = np.array([0.3, -0.2, 0.25]), tdnf.Medium(1, 2, si=False)


def grid(surface):
    """An empty scan, for its positions."""
    lines = {
        "sphere": (2, np.linspace(0, np.pi, 15), circle(28)),
        "cap": (2, np.radians(np.arange(0, 157, 12)), circle(28)),
        "cylinder": (2, circle(20), np.arange(-9, 9.1, 0.3)),
    }[surface]
    make = tdnf.Scan.on_cylinder if surface == "cylinder" else tdnf.Scan.on_sphere
    return make(*lines, freqs=1, p=np.zeros([len(line) for line in lines[1:]]), medium=AIR)


def pulses(surface, time=TIME, start=0.0, noise=0.0):
    empty, rng = grid(surface), np.random.default_rng(0)
    e = oracles.pulsed_field(DIPOLES, BURST, empty.positions, time + np.reshape(start, (-1, 1)))
    e += rng.normal(0, noise * abs(e).max(), e.shape)
    names = ("ez" if surface == "cylinder" else "etheta", "ephi")
    channels = {name: np.einsum("ink,ni->nk", e, empty.direction(name)) for name in names}
    return tdnf.Scan(empty.coordinates, time, system=empty.system, start=start, medium=NATURAL, **channels)


def errors(antenna):
    """Of the spectra, and of the waveforms while they hold; and for how long they all do."""
    current = 2j * np.pi * FREQS * BURST.spectrum(FREQS)
    exact = oracles.far_field(DIPOLES, FREQS, THETA, PHI) * current[:, None, None, None]
    waves = antenna.transient(THETA, PHI)
    held = (waves.time[:, None, None] <= waves.valid_until)[..., None]
    shape = oracles.far_waveform(DIPOLES, BURST.curvature, waves.time, THETA, PHI)
    spectra = error_db(antenna.pattern(FREQS, THETA, PHI).field, exact)
    return spectra, error_db(waves.field * held, shape * held, abs(shape).max()), waves.valid_until.min()


@pytest.mark.parametrize(
    "surface, limits", [("sphere", (-140, -140)), ("cap", (-70, -70)), ("cylinder", (-75, -85))]
)
def test_pulses_give_spectra_and_waveforms(surface, limits, tmp_path):
    start = np.random.default_rng(1).uniform(-1, 0, len(grid(surface).positions))
    tdnf.save(quietly(pulses(surface, start=start)), tmp_path / "result.h5")
    antenna = tdnf.formats.hdf5.read(tmp_path / "result.h5")
    spectra, waves, until = errors(antenna)
    assert spectra < limits[0] and waves < limits[1] and until > (4 if surface == "cylinder" else 15)
    assert antenna.pattern(FREQS, THETA, PHI).valid.all() and len(antenna.notes) == (surface == "cap")
    assert (type(antenna) is tdnf.MultipoleRecord) == (surface == "sphere")
    if surface != "sphere":
        waves = antenna.transient(np.pi, 0)
        assert waves.valid_until < 2 and not antenna.pattern(FREQS, np.pi, 0).valid.any()


@pytest.mark.parametrize("surface", ["sphere", "cylinder"])
def test_noise_and_offsets_are_not_taken_for_undersampling(surface):
    scan = pulses(surface, noise=1e-3)
    antenna = tdnf.transform(scan.replace(ephi=scan.channels["ephi"] + 0.3))
    assert max(errors(antenna)[:2]) < -42 and antenna.valid(FREQS).all()
    assert not antenna.valid(0.01).any() and antenna.band[1] < 1.8


def test_a_record_that_stops_early_holds_until_then():
    with pytest.warns(tdnf.AccuracyWarning, match="the record ends while"):
        antenna = tdnf.transform(pulses("sphere", TIME[:58]))
    _, waves, until = errors(antenna)
    assert waves < -55 and 4.5 < until < 6.6 and not antenna.valid(FREQS).any()


@pytest.mark.parametrize("count", [68, 72, 76, 80])
def test_a_record_that_ends_in_the_pulses_tail_is_right_or_not_valid(count):
    antenna = quietly(pulses("sphere", TIME[:count]))
    valid = antenna.valid(FREQS)
    assert valid.all() or count < 80
    assert not valid.any() or errors(antenna)[0] < -38


def test_frequencies_that_the_steps_cannot_follow_are_cut_off():
    scan = pulses("sphere")
    rows = np.arange(len(scan.positions)) % 28 % 4 == 0
    few = scan.replace(
        positions=scan.coordinates[rows], start=0, **{n: v[rows] for n, v in scan.channels.items()}
    )
    antenna = quietly(few)
    assert "undersampled in φ" in antenna.notes[0] and antenna.band[1] < 0.5


def test_a_probes_response_in_time_is_divided_out():
    scan, response = pulses("sphere"), tdnf.Waveform(0.3, 0.15, np.array([2, 1, -0.5]) / 0.15)
    blurred = {
        n: sum(w * np.roll(v, 2 + i, axis=1) for i, w in enumerate((2, 1, -0.5)))
        for n, v in scan.channels.items()
    }
    assert max(errors(tdnf.transform(scan.replace(**blurred), probe_response=response))[:2]) < -80


@pytest.mark.parametrize("surface, limit", [("sphere", -90), ("cap", -65), ("cylinder", -50)])
def test_sound(surface, limit, tmp_path):
    empty, pulse = grid(surface), Burst(0.3, 1.0, 5.0)
    lead, k = oracles.frame(THETA, PHI)[0] @ SOURCE, 2 * np.pi * FREQS
    exact = np.exp(1j * k[:, None, None] * lead)[..., None] / (4 * np.pi)
    distance = np.linalg.norm(empty.positions - SOURCE, axis=1, keepdims=True)
    swept = empty.replace(freqs=FREQS, p=np.exp(-1j * k * distance) / (4 * np.pi * distance))
    traces = oracles.point_source(pulse, SOURCE, empty.positions, TIME)
    pulsed = tdnf.Scan(empty.coordinates, TIME, system=empty.system, p=traces, medium=AIR)
    for scan, scale in ((swept, 1), (pulsed, pulse.spectrum(FREQS)[:, None, None, None])):
        tdnf.save(quietly(scan), tmp_path / "sound.h5")
        antenna = tdnf.formats.hdf5.read(tmp_path / "sound.h5")
        assert error_db(antenna.pattern(FREQS, THETA, PHI).field / scale, exact) < limit
        assert len(antenna.notes) == (surface == "cap")
        if surface == "sphere":
            assert antenna.directivity(FREQS, THETA, PHI) == pytest.approx(1, abs=1e-4)
    waves = antenna.transient(THETA, PHI)
    held = waves.time[:, None, None] <= waves.valid_until
    shape = pulse(waves.time[:, None, None] + lead) / (4 * np.pi)
    assert error_db((waves.field[..., 0] * held)[..., None], (shape * held)[..., None]) < limit


@pytest.mark.parametrize("surface, limit", [("sphere", -110), ("cylinder", -60)])
def test_a_microphone_is_corrected_for(surface, limit):
    """It adds the pressures at two points. Its pattern comes from a scan of it as a source."""

    def pressure(points, source):
        distance = np.linalg.norm(points - source, axis=1)
        return np.exp(-2j * np.pi * distance) / distance

    sphere, empty = grid("sphere"), grid(surface)
    pattern = sphere.replace(
        p=pressure(sphere.positions, 0) + 0.8j * pressure(sphere.positions, (0, 0, -0.25))
    )
    behind = empty.positions * (1.125, 1.125, 1.125 if surface == "sphere" else 1)
    scan = empty.replace(p=(pressure(empty.positions, SOURCE) + 0.8j * pressure(behind, SOURCE)) / 1.8)
    got = tdnf.transform(scan, probe=tdnf.transform(pattern)).pattern(1, THETA, PHI).field
    assert error_db(got, np.exp(2j * np.pi * oracles.frame(THETA, PHI)[0] @ SOURCE)[None, ..., None]) < limit


def test_a_sum_of_records_keeps_the_caps_marks():
    path = Path(__file__).parents[1] / "formats" / "version-1-capped-multipoles.h5"
    capped, whole = tdnf.formats.hdf5.read(path), tdnf.transform(pulses("sphere"))
    for total in (capped + whole, whole + capped):
        assert total.pattern(0.5, [1, np.pi], 0).valid.ravel().tolist() == [True, False]


@pytest.mark.parametrize("surface", ["sphere", "cylinder"])
def test_pulses_through_a_named_waveguide_give_what_each_frequency_gives(surface):
    """The probe has no response below its cut-off, which the spectra of pulses reach."""
    metres, speed, burst = 0.03, tdnf.Medium().speed, Burst(1.0, 2.6, 11.0, 0.4)
    if surface == "sphere":
        empty = tdnf.Scan.on_sphere(2, np.linspace(0, np.pi, 6), circle(10), freqs=1, ephi=np.zeros((6, 10)))
    else:
        empty = tdnf.Scan.on_cylinder(
            2, circle(10), np.arange(-20, 20) * 0.3, freqs=1, ephi=np.zeros((10, 40))
        )
    dipole, time = [Dipole((0.02, 0, 0.03), (0.2, -0.5, 1))], np.arange(0, 30, 0.25)
    places = empty.coordinates * [metres, 1, 1 if surface == "sphere" else metres]

    def transformed(e, **axis):
        names = ("ez" if surface == "cylinder" else "etheta", "ephi")
        channels = {name: np.einsum("ink,ni->nk", e, empty.direction(name)) for name in names}
        return tdnf.transform(tdnf.Scan(places, system=empty.system, **axis, **channels), probe="wr90")

    e, freq = oracles.pulsed_field(dipole, burst, empty.positions, time[None]), speed / metres
    pulsed = transformed(e, time=time / freq)
    steady = transformed(e @ np.exp(-2j * np.pi * time)[:, None] * 0.25 / freq, freqs=freq)
    pattern = pulsed.pattern(freq, THETA, PHI)
    assert pattern.valid.all() and error_db(pattern.field, steady.pattern(freq, THETA, PHI).field) < -80
    if surface == "sphere":
        assert not pulsed.pattern(0.6 * freq, THETA, PHI).valid.any()
    else:
        with pytest.raises(tdnf.TdnfError, match=r"no response below 6\.557 GHz"):
            pulsed.pattern(0.6 * freq, THETA, PHI)
