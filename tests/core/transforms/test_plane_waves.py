"""Planar scans against frequency, against the closed forms of dipoles."""

import warnings

import numpy as np
import pytest
from scipy import special

import tdnf
from tests.core.transforms.plane_scene import (
    ARRAY,
    FREQ,
    MEDIUM,
    PHI,
    THETA,
    X,
    Y,
    error,
    grid,
    huygens_array,
    rows_of,
    scan_at,
)
from validation import oracles, probes
from validation.cases import horns, planar_sweeps, truncation
from validation.oracles import Burst, Dipole

pytestmark = pytest.mark.filterwarnings("ignore:.*half space")


@pytest.fixture(scope="module")
def scan():
    return scan_at(grid())


def test_the_complex_far_field_at_many_frequencies_in_any_order():
    freqs = [0.8, 0.6, 0.7]
    shuffled = np.random.default_rng(0).permutation(grid())
    assert error(tdnf.transform(scan_at(shuffled, freqs)), freqs) < 1.8e-3


def test_a_plane_that_sags_a_little_is_not_taken_for_a_sphere():
    points = grid(X[5:-5], X[5:-5])
    points[:, 2] -= 1.6e-4 * (points[:, :2] ** 2).sum(axis=1)
    assert error(tdnf.transform(scan_at(points))) < 2e-3


def test_few_directions_and_many_give_the_same(scan):
    antenna = tdnf.transform(scan)
    many = antenna.pattern(FREQ, THETA, PHI).field
    assert (
        abs(antenna.pattern(FREQ, THETA[3], PHI[2]).field[0, 0, 0] - many[0, 3, 2]).max()
        < 2e-8 * abs(many).max()
    )


def test_sound():
    sources = np.array([d.position for d in ARRAY[::2]])
    weights = np.array([d.moment[1] for d in ARRAY[::2]])
    distance = np.linalg.norm(grid()[:, None] - sources, axis=-1)
    scan = tdnf.Scan(grid(), freqs=FREQ, medium=MEDIUM, p=np.exp(-2j * np.pi * distance) / distance @ weights)
    exact = np.exp(2j * np.pi * oracles.frame(THETA, PHI)[0] @ sources.T) @ weights
    assert (
        abs(tdnf.transform(scan).pattern(FREQ, THETA, PHI).field[0, ..., 0] - exact).max()
        < 1.1e-3 * abs(exact).max()
    )


def test_against_nec():
    array = planar_sweeps.WireArray(segments=5)
    antenna = tdnf.transform(array.scan())
    assert array.errors_db(antenna).max() < -51.5
    found = tdnf.metrics(antenna, planar_sweeps.FREQ)
    assert found.directivity_dbi == pytest.approx(
        array.directivity_dbi(found.peak_theta, found.peak_phi), abs=2e-3
    )


def test_the_valid_region_follows_the_antenna_the_plane_and_the_taper(scan):
    antenna = tdnf.transform(scan, aperture=(4, 3, -0.5))
    assert antenna.valid_angle == pytest.approx(np.arctan((8.9 - 2) / 3))
    for phi, margin in zip(np.arange(4) * np.pi / 2, (9.1 - 2, 9.12 - 1.5, 8.9 - 2, 8.64 - 1.5), strict=True):
        theta = np.arctan(margin / 3) + np.array([-1e-3, 1e-3, 1])
        assert antenna.pattern(FREQ, theta, phi).valid.ravel().tolist() == [True, False, False]
    tapered = tdnf.transform(scan, aperture=(4, 3, -0.5), taper=0.15)
    assert tapered.valid_angle == pytest.approx(np.arctan((8.9 - 2.7 - 2) / 3))
    assert error(tapered) < 3.5e-4
    # Without an aperture, its size comes from the field.
    assert np.degrees(tdnf.transform(scan).valid_angle) == pytest.approx(
        np.degrees(np.arctan(6.9 / 2.5)), abs=2.5
    )


def test_a_plane_through_the_origin_finds_the_antenna_behind_it(scan):
    moved = tdnf.transform(scan.replace(positions=scan.positions - [0, 0, 2.5]))
    assert moved.valid_angle == pytest.approx(tdnf.transform(scan).valid_angle, abs=0.03)


@pytest.mark.parametrize(("count", "depth"), [(10, 1.5), (80, 0.0), (80, 1.5)])
def test_near_fields_in_front_of_the_plane_and_behind(scan, count, depth):
    points = np.random.default_rng(1).uniform((-2, -2, 2), (2, 2, 2 + 2 * depth), (count, 3))
    near, (e, h) = (
        tdnf.transform(scan).near_field(FREQ, points),
        oracles.near_field(ARRAY, FREQ, points, 0.8, 1.7),
    )
    assert near.valid.all()
    assert max(abs(near.e - e).max() / abs(e).max(), abs(near.h - h).max() / abs(h).max()) < 1e-3


def test_the_aperture_shows_a_dead_element(scan):
    places = [(x, y, 0) for x in (-0.9, 0, 0.9) for y in (-0.96, 0, 0.96)]
    dipoles = [
        Dipole(p, m, kind) for p in places[1:] for m, kind in (((0, 1, 0), False), ((-1.7, 0, 0), True))
    ]
    with warnings.catch_warnings(action="ignore"):
        antenna = tdnf.transform(scan_at(grid(X - 0.1), dipoles=dipoles))
    image = antenna.on_plane(0)
    levels = abs(
        image.channels["ey"][[np.linalg.norm(image.positions - p, axis=1).argmin() for p in places], 0]
    )
    assert levels[0] < 0.5 * levels[1:].min()
    moved, exact = tdnf.transform(scan).on_plane(4), scan_at(grid(z=4))
    for name, values in exact.channels.items():
        assert abs(moved.channels[name] - values).max() < 5e-4 * abs(exact.channels["ey"]).max()
    with pytest.warns(tdnf.AccuracyWarning, match="within two wavelengths"):
        assert not antenna.near_field(FREQ, (0, 0, 0.1)).valid.any()


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda s: s.conjugated(), "--conjugate"),
        (lambda s: rows_of(s, abs(s.positions[:, 0]) < 3), r"edge is only 17 dB down"),
        (
            lambda s: s.replace(**{n: v * (abs(s.positions[:, :1]) < 3) for n, v in s.channels.items()}),
            "edge is only",
        ),
        (lambda s: scan_at(grid(X * 1.4)), r"0\.63 wavelengths.*within 36°"),
        (lambda s: tdnf.Scan(s.positions, freqs=FREQ, medium=MEDIUM, ey=s.channels["ey"]), "ey alone"),
    ],
)
def test_a_range_engineers_warnings(scan, change, doubt):
    with pytest.warns(tdnf.AccuracyWarning, match=doubt):
        assert len(tdnf.transform(change(scan)).notes) == 1


def test_aliased_directions_are_not_valid():
    with pytest.warns(tdnf.AccuracyWarning, match="undersampled"):
        antenna = tdnf.transform(scan_at(grid(X * 1.4)))
    assert antenna.pattern(FREQ, np.radians([35, 37]), [0, np.pi / 2]).valid[0].tolist() == [
        [True, True],
        [False, True],
    ]


def test_missing_and_repeated_points_are_mended_with_a_warning(scan):
    kept = np.r_[np.setdiff1d(np.arange(len(scan.positions)), [0, 700, 779]), 5, 780]
    with pytest.warns(tdnf.AccuracyWarning, match="repeats 2 of|is missing 3 of") as caught:
        assert error(tdnf.transform(rows_of(scan, kept))) < 1.2e-3
    assert len(caught) == 2


def test_a_disc_is_valid_only_where_it_was_scanned(scan):
    with pytest.warns(tdnf.AccuracyWarning, match="count as zero"):
        antenna = tdnf.transform(rows_of(scan, np.hypot(*scan.positions.T[:2]) < 8.6), aperture=(0, 0))
    assert antenna.pattern(FREQ, np.radians([73, 75]), np.pi / 4).valid.ravel().tolist() == [True, False]


def test_the_power_is_that_of_the_front_half(scan):
    theta, phi, weight = oracles.sphere(60)
    squares = (abs(oracles.far_field(ARRAY, FREQ, theta, phi, 0.8, 1.7)) ** 2).sum(axis=-1)
    with pytest.warns(tdnf.AccuracyWarning, match="half space in front"):
        power = tdnf.transform(scan).radiated_power(FREQ).item()
    assert power == pytest.approx((squares * weight * (theta < np.pi / 2)[:, None]).sum() / 3.4, rel=1.5e-5)


def test_a_sweep_of_a_pulses_spectrum_gives_its_waveform():
    burst, freqs, dipoles = Burst(0.5, 3.5, 12.0, 0.7), np.linspace(0.22, 0.78, 21), huygens_array(0)
    dipoles = [Dipole(d.position, np.real(d.moment), d.magnetic) for d in dipoles]
    scan = scan_at(grid(X, Y, 1.5), freqs, dipoles)
    with warnings.catch_warnings(action="ignore"):
        antenna = tdnf.transform(
            scan.replace(**{n: v * burst.spectrum(freqs) for n, v in scan.channels.items()})
        )
    pulse = antenna.transient([0.1, 0.3], 1.0)
    exact = oracles.far_waveform(dipoles, burst.slope, pulse.time, [0.1, 0.3], [1.0], 0.8, 1.7)
    assert abs(pulse.field - exact).max() < 1.3e-3 * abs(exact).max()


def test_a_broad_beams_ripple_is_warned_of_though_its_edge_is_low():
    source, line = (
        [Dipole((0, 0, 0), (0, 1, 0)), Dipole((0, 0, 0), (-1.7, 0, 0), True)],
        np.arange(-66, 67) * 0.45,
    )
    with pytest.warns(tdnf.AccuracyWarning, match="broad for this plane"):
        tdnf.transform(scan_at(grid(line, line, 1.5), dipoles=source))


def test_a_missing_line_is_mended_in_a_steered_beam():
    dipoles = huygens_array(1.8)
    scan = scan_at(grid(X + 1), dipoles=dipoles)
    with warnings.catch_warnings(action="ignore"):
        assert (
            error(tdnf.transform(rows_of(scan, abs(scan.positions[:, 0] - 2) > 0.1)), dipoles=dipoles) < 0.014
        )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda s: tdnf.transform(s).pattern(0.81, 0, 0), "not among those held: only 0.8"),
        (lambda s: tdnf.transform(s).transient(0, 0), "from one frequency"),
        (lambda s: tdnf.transform(s, aperture=(1, 1, 3)), "in front of the plane"),
        (lambda s: tdnf.transform(s.replace(freqs=1e-3)), "wavelengths wide; check the units"),
        (lambda s: tdnf.plan("planar", 10, distance=0.3, plane=(2, 2)), "check the units"),
        (lambda s: tdnf.transform(s, taper=10), "from 0 to 0.25"),
        (lambda s: tdnf.transform(s, gate=False), "gate does not apply"),
        (lambda s: tdnf.transform(s, "direct"), "against time"),
        (lambda s: tdnf.transform(s, probe="wr91"), "wr90"),
        (lambda s: tdnf.transform(s, probe="wr90"), "natural units"),
        (lambda s: tdnf.transform(s, probe=(0.4, 0.2)), "cut off below 1"),
        (
            lambda s: tdnf.transform(s, probe=probes.radiator([Dipole((0, 0, 0), (0, 0, 1))], FREQ, MEDIUM)),
            "a null",
        ),
        (
            lambda s: tdnf.transform(s, probe=probes.radiator([Dipole((0, 0, 0), (1j, 1, 0))], FREQ, MEDIUM)),
            "circular",
        ),
        (
            lambda s: tdnf.transform(rows_of(s, np.arange(len(s.positions)) % 5 > 0)),
            "too many to interpolate",
        ),
        (lambda s: tdnf.transform(s.replace(**{n: 0 * v for n, v in s.channels.items()})), "zero everywhere"),
        (lambda s: s.replace(ex=abs(s.channels["ex"])), "without phases"),
        (lambda s: tdnf.plan("planar", 1e9, distance=1), "needs the scan's size"),
        (lambda s: tdnf.plan("planar", 1e10, distance=300, plane=(2400, 2400)), "check the units"),
        (lambda s: tdnf.plan("wide-mesh", 1e10, distance=0.3, plane=(2, 2)), "needs ellipsoid"),
    ],
)
def test_bad_input_names_its_cause(scan, make, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        make(scan)


def test_the_measured_horns(shared_data, tmp_path):
    assert all(figure.met for figure in horns.figures(tmp_path))
    with warnings.catch_warnings(action="ignore"):
        notes = " ".join(tdnf.transform(horns.ridged_horn()[0]).notes)
    assert "--conjugate" in notes and "only 14 dB down" in notes


@pytest.mark.parametrize("kind", truncation.KINDS)
def test_what_is_valid_is_not_spoilt_by_truncation(kind):
    found = [truncation.outcome(seed, kind) for seed in range(5)]
    assert max(each.seen for each in found) > -14
    assert all(each.valid < (-27 if each.edge_is_low else -17) for each in found)
    assert max(each.lost for each in found) < 0.03


def test_the_power_is_the_mutual_resistances_of_the_samples():
    """Of white noise, which has all the detail that a plane can hold."""
    rng, points = np.random.default_rng(0), grid(X[:24], Y[:9])
    p = rng.normal(size=(len(points), 2)) @ (1, 1j)
    with warnings.catch_warnings(action="ignore"):
        power = tdnf.transform(tdnf.Scan(points, freqs=FREQ, medium=MEDIUM, p=p)).radiated_power(FREQ)
    x = 2 * np.pi * np.linalg.norm(points[:, None] - points, axis=-1) + 1e-9
    mutual = 2 * np.pi * special.spherical_jn(1, x) / x  # ∫ cos²θ e^{jk·d} dΩ over the half space
    assert power.item() == pytest.approx((p.conj() @ mutual @ p).real * (0.45 * 0.48) ** 2 / 3.4, rel=1e-7)
