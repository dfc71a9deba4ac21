"""Probe correction on a plane, on signals summed straight from near fields."""

import warnings

import numpy as np
import pytest

import tdnf
from tdnf.model import waveguide
from tests.core.transforms.plane_scene import (
    ARRAY,
    FREQ,
    MEDIUM,
    SKEWED,
    error,
    grid,
    probed,
    scan_at,
)
from validation import oracles, probes
from validation.oracles import Burst, Dipole

pytestmark = pytest.mark.filterwarnings("ignore:.*half space")


@pytest.fixture(scope="module")
def scan():
    return scan_at(grid())


@pytest.mark.parametrize("facing", ["+x", "-x", "+y", "-y", "-z"])
def test_a_plane_may_face_any_way(facing):
    normal = np.eye(3)["xyz".index(facing[1])] * (1 if facing[0] == "+" else -1)
    first = np.roll(abs(normal), 1)
    turn = np.array([first, np.cross(normal, first), normal])
    dipoles = [Dipole(d.position @ turn, d.moment @ turn, d.magnetic) for d in ARRAY]
    points = grid() @ turn
    fields = probes.fields_of(dipoles, FREQ, MEDIUM)
    signals = {
        f"e{name}": probes.signal(SKEWED, fields, points, along, -normal, FREQ, MEDIUM)
        for name, along in zip("xyz", np.eye(3), strict=True)
        if name != facing[1]
    }
    scan = tdnf.Scan(points, freqs=FREQ, medium=MEDIUM, facing=facing, **signals)
    antenna = tdnf.transform(scan, probe=probes.radiator(SKEWED, FREQ, MEDIUM), aperture=(4, 4))
    near = np.array([-0.4, -0.1, 0.3])
    theta, phi = np.arccos(normal[2]) + near, np.arctan2(normal[1], normal[0]) + near
    assert error(antenna, dipoles=dipoles, theta=theta, phi=phi) < 6e-4


def test_a_probe_without_symmetry_is_corrected():
    scan = probed(SKEWED, grid())
    assert error(tdnf.transform(scan)) > 0.1
    assert error(tdnf.transform(scan, probe=probes.radiator(SKEWED, FREQ, MEDIUM))) < 5e-4


def test_a_probe_is_interpolated_between_its_frequencies_and_refused_beyond():
    scan = probed(SKEWED, grid())
    assert error(tdnf.transform(scan, probe=probes.radiator(SKEWED, [0.78, 0.83], MEDIUM))) < 4e-4
    with pytest.warns(tdnf.AccuracyWarning, match="interpolated between"):
        tdnf.transform(scan, probe=probes.radiator(SKEWED, [0.4, 1.2], MEDIUM))
    with pytest.raises(tdnf.TdnfError, match="pattern covers"):
        tdnf.transform(scan, probe=probes.radiator(SKEWED, 0.9, MEDIUM))


def test_blind_directions_are_marked_and_not_amplified():
    pair = [Dipole((x, 0, 0), (0, 1, 0)) for x in (-0.5, 0.5)]  # blind at 30° across its channel
    scan = probed(pair, grid())
    noise = np.random.default_rng(0).normal(
        0, 1e-3 * abs(scan.channels["ey"]).max(), scan.channels["ey"].shape
    )
    antenna = tdnf.transform(
        scan.replace(ey=scan.channels["ey"] + noise), probe=probes.radiator(pair, FREQ, MEDIUM)
    )
    theta = np.radians(np.arange(20, 40, 0.25))
    pattern, exact = (
        antenna.pattern(FREQ, theta, np.pi),
        oracles.far_field(ARRAY, FREQ, np.r_[0.2, theta], [0, np.pi], 0.8, 1.7),
    )
    assert (
        np.degrees(theta[~pattern.valid.ravel()]).round(2).tolist() == np.arange(29.25, 30.8, 0.25).tolist()
    )
    assert abs(pattern.field[0, :, 0] - exact[0, 1:, 1]).max() < 0.035 * abs(exact).max()


def test_the_waveguide_has_yaghjians_pattern_and_the_usual_gain():
    probe, freq = tdnf.Probe("WR-90"), 10e9
    assert probe.size == pytest.approx((0.02286, 0.01016))
    assert [probe.gain_dbi(f) for f in (8.2e9, freq, 12.4e9)] == pytest.approx([5.7, 6.5, 7.2], abs=0.1)
    # With nothing reflected, the E plane is that of the aperture's E and H, summed here as dipoles.
    k = 2 * np.pi * freq / tdnf.Medium().speed
    guided = np.sqrt(1 - (np.pi / (k * 0.02286)) ** 2)
    heights = (np.arange(200) - 99.5) / 200 * 0.01016
    sheet = [
        Dipole((0, y, 0), m, kind)
        for y in heights
        for m, kind in (((0, guided, 0), False), ((-1, 0, 0), True))
    ]
    theta = np.linspace(0, 2.5, 9)
    exact = oracles.far_field(sheet, k / (2 * np.pi), theta, [np.pi / 2])[0, :, 0, 0]
    assert waveguide.planes(k * 0.02286, k * 0.01016, 0j, np.cos(theta))[0] == pytest.approx(
        exact / exact[0], abs=1e-5
    )


def test_pulses_are_corrected_for_the_probe_too(scene, tmp_path):
    burst, time, line = Burst(0.5, 0.6, 2.0), np.arange(0, 19, 0.2), np.arange(-36, 37) * 0.25
    source, pair = (
        [Dipole((0.2, -0.1, 0), (0.4, 1, 0))],
        [Dipole((x, 0, x / 2), (0, 1, 0)) for x in (-0.12, 0.12)],
    )
    points, channels = grid(line, line, 1.0), {}
    for index, frame in enumerate(
        np.array([[[0, 1, 0], [1, 0, 0], [0, 0, -1]], [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]])
    ):
        parts = [oracles.pulsed_field(source, burst, points + d.position @ frame, time)[index] for d in pair]
        channels["e" + "xy"[index]] = sum(parts)
    medium = tdnf.Medium(1, 1, si=False)
    probe = probes.radiator(pair, np.linspace(0.02, 2.4, 60), medium)
    freqs, theta, phi = np.array([0.6, 0.9]), [0.15, 0.3], [0.3, 2.0]
    # The pair's output for a wave on boresight, which the far field carries.
    exact = (
        oracles.far_field(source, freqs, theta, phi)
        * (2j * np.pi * freqs * burst.spectrum(freqs) * 2 * np.cos(0.12 * np.pi * freqs))[:, None, None, None]
    )
    with warnings.catch_warnings(action="ignore"):
        scan = tdnf.Scan(points, time, medium=medium, **channels)
        tdnf.save(tdnf.transform(scan, probe=probe, aperture=(0.5, 0.5)), tmp_path / "a.h5")
        antenna = tdnf.load(tmp_path / "a.h5")
        pattern, plain, pulse = (
            antenna.pattern(freqs, theta, phi),
            tdnf.transform(scan).pattern(freqs, theta, phi),
            antenna.transient(theta, phi),
        )
    assert pattern.valid.all()
    assert abs(plain.field - exact).max() > 0.08 * abs(exact).max()
    assert abs(pattern.field - exact).max() < 5e-5 * abs(exact).max()
    wave = sum(
        oracles.far_waveform(source, burst.curvature, pulse.time + lead, theta, phi) for lead in (-0.06, 0.06)
    )
    held = (pulse.time[:, None, None] <= pulse.valid_until)[..., None]
    assert pulse.valid_until.min() > 5 and abs((pulse.field - wave) * held).max() < 5e-5 * abs(wave).max()


def test_a_probe_known_in_a_sector_leaves_the_power_outside_it(scan, tmp_path):
    si = scan.replace(medium=tdnf.Medium(), freqs=tdnf.Medium().speed)
    ideal = probes.radiator([Dipole((0, 0, 0), (0, 1, 0))], si.freqs, si.medium)
    tdnf.save(
        ideal, tmp_path / "probe.csv", theta=np.radians(np.arange(21)), phi=np.radians(np.arange(0, 360, 5))
    )
    antenna = tdnf.transform(si, probe=tdnf.load(tmp_path / "probe.csv"))
    assert np.degrees(antenna.valid_angle) == pytest.approx(20, abs=0.7)
    with pytest.warns(tdnf.AccuracyWarning, match="half space|not valid"):
        assert antenna.radiated_power(si.freqs) == pytest.approx(
            tdnf.transform(si).radiated_power(si.freqs), rel=1e-5
        )
