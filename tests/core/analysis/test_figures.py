"""Beamwidths, lobes, polarisation, gain and pulse measures, against closed forms."""

import warnings

import numpy as np
import pytest
from scipy import optimize, signal

import tdnf
from tdnf.analysis.beam import Beam
from tdnf.analysis.survey import Survey
from tdnf.numerics import power_rings
from validation import oracles, probes
from validation.oracles import Dipole

MEDIUM = tdnf.Medium(1, 1, si=False)
PLACE = (0.3, -0.2, 0.4)


def figures_of(dipoles):
    return tdnf.metrics(probes.radiator(dipoles, 1.0, MEDIUM), 1.0)


def huygens(place, weight=1, along=(0, 1, 0), axis=(0, 0, 1)):
    return [
        Dipole(place, weight * np.array(along)),
        Dipole(place, weight * np.cross(axis, along), magnetic=True),
    ]


class Isotropic(tdnf.Radiator):
    description, medium, notes, freqs, minimum_sphere = (
        "sound",
        MEDIUM,
        (),
        np.ones(1),
        (np.zeros(3), 0.6),
    )

    def _pattern(self, freqs, theta, phi):
        return self._marked(np.exp(2j * np.pi * oracles.frame(theta, phi)[0] @ PLACE)[None, ..., None], freqs)


def test_a_dipole_has_only_the_figures_that_exist():
    found = figures_of([Dipole(PLACE, (0, 0, 1))])
    assert [found.beamwidth_e_plane, found.beamwidth_xz, found.beamwidth_narrowest] == pytest.approx(
        [np.pi / 2] * 3, abs=1e-4
    )
    assert found.front_to_back_db == pytest.approx(0, abs=1e-6) and found.polarisation == "linear"
    assert found.phase_center == pytest.approx(PLACE, abs=1e-6)
    absent = (
        "beamwidth_h_plane",
        "beamwidth_xy",
        "beamwidth_widest",
        "side_lobe_level_db",
        "axial_ratio_db",
        "gain_dbi",
    )
    assert [getattr(found, name) for name in absent] == [None] * 6


def test_a_cut_with_no_half_power_point_ends_at_any_size_of_grid():
    for radius in np.arange(1, 40) * 0.13:
        source = Isotropic()
        source.minimum_sphere = np.zeros(3), radius
        assert (
            Beam(Survey(source, 1.0), np.array([0.0, 0, 1]), 1.0).width_along(np.array([1.0, 0, 0])) is None
        )


def test_an_isotropic_source_has_no_beam():
    found = tdnf.metrics(Isotropic(), 1.0)
    assert found.directivity_dbi == pytest.approx(0, abs=1e-9) and found.phase_center == pytest.approx(PLACE)
    assert (found.beamwidth_narrowest, found.beamwidth_xz, found.side_lobe_level_db, found.polarisation) == (
        None,
    ) * 4


@pytest.mark.parametrize("seed", range(4))
def test_a_huygens_source_looks_the_same_whichever_way_it_points(seed):
    along, axis = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0][:2]
    found = figures_of(huygens(PLACE, 1j, along, axis))
    assert [found.beamwidth_e_plane, found.beamwidth_h_plane, found.beamwidth_widest] == pytest.approx(
        [2 * np.arccos(np.sqrt(2) - 1)] * 3, abs=1e-4
    )
    assert (found.side_lobe_level_db, found.front_to_back_db, found.cross_polar_level_db) == (None,) * 3
    assert found.phase_center == pytest.approx(PLACE, abs=1e-6)


@pytest.mark.parametrize("level", [20, 35])
def test_a_steered_chebyshev_array(level):
    with warnings.catch_warnings(action="ignore"):
        weights = signal.windows.chebwin(10, level) * np.exp(-1j * np.arange(10))
    x = (np.arange(10) - 4.5) / 2
    found = figures_of([d for at, w in zip(x, weights, strict=True) for d in huygens((at, 0, 0), w)])
    theta = np.linspace(-np.pi / 2, np.pi / 2, 200_001)
    cut = abs(np.exp(2j * np.pi * np.outer(np.sin(theta), x)) @ weights * (1 + np.cos(theta))) ** 2
    lobes = np.sort(cut[signal.find_peaks(cut)[0]])
    assert found.peak_theta == pytest.approx(theta[cut.argmax()], abs=2e-5) and found.peak_phi == 0
    assert found.side_lobe_level_db == pytest.approx(10 * np.log10(lobes[-2] / lobes[-1]), abs=2e-3)
    width = np.ptp(theta[cut > cut.max() / 2])
    assert (found.beamwidth_xz, found.beamwidth_h_plane) == pytest.approx((width, width), abs=1e-4)
    assert found.beamwidth_yz is None


def test_a_file_of_cuts_has_a_beamwidth_and_side_lobes_but_no_directivity(tmp_path):
    si = tdnf.Medium()
    line = [
        Dipole((x / 2, 0, 0), m, kind)
        for x in range(-3, 4)
        for m, kind in (((0, 1, 0), False), ((-si.impedance, 0, 0), True))
    ]
    whole = probes.radiator(line, si.speed, si)
    tdnf.save(whole, tmp_path / "cuts.csv", theta=np.radians(np.arange(91)), phi=np.arange(4) * np.pi / 2)
    with pytest.warns(tdnf.AccuracyWarning, match="neither radiated power nor directivity"):
        found, exact = tdnf.metrics(tdnf.load(tmp_path / "cuts.csv"), si.speed), tdnf.metrics(whole, si.speed)
    assert found.directivity_dbi is None and found.beamwidth_xz == pytest.approx(exact.beamwidth_xz, abs=1e-5)
    assert found.side_lobe_level_db == pytest.approx(exact.side_lobe_level_db, abs=0.01)


def test_front_to_back_and_the_cross_polar_level():
    found = figures_of([Dipole(PLACE, (0, 1, 0)), Dipole(PLACE, (-0.6, 0, 0), magnetic=True)])
    assert found.front_to_back_db == pytest.approx(20 * np.log10(4), abs=1e-4)
    # In Ludwig's third definition, the cross-polar field is 0.4 (1 − cos θ) sin φ cos φ.
    assert found.cross_polar_level_db == pytest.approx(20 * np.log10(0.2 / 1.6), abs=0.01)


@pytest.mark.parametrize(("sign", "hand"), [(-1, "right"), (1, "left")])
def test_the_hand_is_the_ieees(sign, hand):
    dipoles = huygens(PLACE, 1, (1, 0, 0)) + huygens(PLACE, 0.8j * sign, (0, 1, 0))
    found = figures_of(dipoles)
    assert found.polarisation == f"{hand}-hand circular" and found.beamwidth_e_plane is None
    assert (found.axial_ratio_db, found.cross_polar_level_db) == pytest.approx(
        20 * np.log10([1.25, 1 / 9]), abs=1e-6
    )
    parts = tdnf.polarisation(probes.radiator(dipoles, 1.0, MEDIUM).pattern(1, [0, 0.7, -2], [0, 1, 4]))
    assert abs(parts.right / parts.left) == pytest.approx(9.0**-sign) and parts.axial_ratio == pytest.approx(
        1.25
    )


def test_ludwigs_components_about_any_axis():
    pattern = probes.radiator([Dipole(PLACE, (0.3, 1, 0.2j))], 1.0, MEDIUM).pattern(
        1, [0, 0.5, 2, np.pi], [0.4, 3]
    )
    (polar, azimuthal), phi = np.moveaxis(pattern.field, -1, 0), pattern.phi
    parts = tdnf.polarisation(pattern)
    assert parts.co == pytest.approx(polar * np.cos(phi) - azimuthal * np.sin(phi))
    assert parts.cross == pytest.approx(polar * np.sin(phi) + azimuthal * np.cos(phi))
    assert parts.tilt[0, 0] == pytest.approx(np.arctan2(1, 0.3))
    assert tdnf.polarisation(pattern, np.pi / 2).co == pytest.approx(parts.cross)
    sideways = probes.radiator(huygens(PLACE, 1, (0, 0, 1), (-1, 0, 0)), 1.0, MEDIUM).pattern(
        1, [0.5, 2], [2, 3]
    )
    assert abs(tdnf.polarisation(sideways, "z", "-x").cross).max() < 1e-8
    with pytest.raises(tdnf.TdnfError, match="across the boresight"):
        tdnf.polarisation(pattern, "z")


@pytest.mark.parametrize("seed", range(6))
def test_the_closed_form_for_power(seed):
    random = np.random.default_rng(seed)
    places = random.normal(size=(4, 3))
    dipoles = [Dipole(p / np.linalg.norm(p) * 0.02 * 3**seed, random.normal(size=3)) for p in places]
    antenna = probes.radiator(dipoles, 1.0, MEDIUM)
    assert tdnf.Radiator._power(antenna, np.ones(1)) == pytest.approx(antenna.radiated_power(1), rel=2e-7)
    normal = places[0] / np.linalg.norm(places[0])
    theta, phi, solid = power_rings.directions(3.0, normal)
    along = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]).T @ normal
    assert along.min() > 0 and (1 + along**2) @ solid == pytest.approx(8 * np.pi / 3)


def test_gain_from_a_thru_and_from_a_standard():
    """A matched dipole of 40% efficiency, received by Friis's formula with a probe of 6 dBi."""
    freqs, dipole = np.array([0.9, 1.1]), [Dipole(PLACE, (0, 1, 0))]
    antenna = probes.radiator(dipole, freqs, MEDIUM)
    thru = abs(antenna.pattern(freqs, 0, 0).field[:, 0, 0, 1]) * 4 * np.pi * freqs / np.sqrt(0.6 * 10**0.6)
    calibration = tdnf.Calibration.from_thru((freqs, 1j * thru), 6)
    assert antenna.gain(freqs, [0, 1], np.pi / 2, calibration)[1, :, 0] == pytest.approx(
        0.6 * np.cos([0, 1]) ** 2
    )
    mismatched = tdnf.Calibration.from_thru(thru[0], 6, reflection=0.5j)
    found = tdnf.metrics(antenna, 0.9, mismatched)
    assert [found.gain_dbi, found.realised_gain_dbi] == pytest.approx(10 * np.log10([0.8, 0.6]))
    assert antenna.realised_gain(0.9, 0, 0, mismatched).item() == pytest.approx(0.6)
    standard = tdnf.Calibration.from_standard(
        probes.radiator(huygens(PLACE, 2), freqs, MEDIUM), ([0.5, 1.3], [3, 5])
    )
    assert tdnf.metrics(antenna, 0.9, standard).gain_dbi == pytest.approx(4 - 20 * np.log10(4))
    with pytest.warns(tdnf.AccuracyWarning, match="above the directivity"):
        tdnf.metrics(antenna, 0.9, tdnf.Calibration.from_thru(thru[0], 0))
    for make, cause in (
        (lambda: tdnf.Calibration.from_thru(([0.5, 2], [-20, -21]), 6), "not in dB"),
        (lambda: tdnf.Calibration.from_thru(-12.0, 6), "not in dB"),
        (
            lambda: tdnf.metrics(antenna, 1.1, tdnf.Calibration.from_thru(([0.5, 1], [1, 1]), 6)),
            "covers 0.5 to 1",
        ),
        (lambda: tdnf.metrics(antenna, 1.1, tdnf.Calibration.from_thru(1, 6, reflection=-15)), "not in dB"),
    ):
        with pytest.raises(tdnf.TdnfError, match=cause):
            make()


def test_group_delay_is_the_path_from_the_source(scene):
    theta, phi, dipole = [0.7, 2.0], [0.3, 4.0], [Dipole(PLACE, (0, 0, 1))]
    lag = -oracles.frame(theta, phi)[0] @ PLACE
    assert tdnf.group_delay(scene.record(dipole), [0.6, 1.0], theta, phi)[1] == pytest.approx(
        lag / 0.8, abs=1e-7
    )
    sweep = probes.radiator(dipole, [0.8, 0.9, 1.1], MEDIUM)
    assert tdnf.group_delay(sweep, [0.8, 0.9, 1.1], theta, phi) == pytest.approx(
        np.array([lag] * 3), abs=1e-8
    )
    with pytest.warns(tdnf.AccuracyWarning, match="more than 90°"):
        tdnf.group_delay(probes.radiator(dipole, [0.4, 1.3], MEDIUM), 0.4, theta, phi)
    with pytest.raises(tdnf.TdnfError, match="more than one frequency"):
        tdnf.group_delay(Isotropic(), 1, 0, 0)


def test_energy_and_fidelity(scene):
    dipoles = [Dipole((x, 0.1, 0), (0, 0, 1)) for x in (-0.4, 0.4)]
    antenna, time, phi = scene.record(dipoles), np.arange(-4, 14, 0.005), [np.pi / 2, 0.9]
    wave = oracles.far_waveform(dipoles, scene.burst.slope, time, [1.0], phi, *scene.constants)[:, 0, :, 0]
    found = tdnf.pulse_metrics(antenna, 1.0, phi, derivative=True)
    assert found.valid.all() and found.energy[0] == pytest.approx(
        (wave**2).sum(axis=0) * 0.005 / 1.7, rel=1e-7
    )
    assert found.peak[0] == pytest.approx(abs(wave).max(axis=0), rel=2e-5)

    def fidelity(trace, reference):
        def overlap(delay):
            shifted = reference(time - delay)
            return -abs(trace @ shifted) / np.linalg.norm(trace) / np.linalg.norm(shifted)

        return -optimize.brute(overlap, [(-2, 2)], Ns=100, full_output=True)[1]

    assert found.fidelity[0] == pytest.approx([1, fidelity(wave[:, 1], scene.burst.slope)], abs=1e-4)
    assert tdnf.pulse_metrics(antenna, 1.0, phi).fidelity[0, 0] == pytest.approx(
        fidelity(wave[:, 0], scene.burst), abs=1e-4
    )
    assert tdnf.pulse_metrics(scene.record(dipoles, excitations=()), 1.0, phi).fidelity is None
