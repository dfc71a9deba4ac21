from contextlib import nullcontext

import numpy as np
import pytest

import tdnf
from tdnf.transforms.currents import operators
from validation import oracles, probes
from validation.cases import currents, planar, ponnapalli
from validation.cases.currents import noisy, square
from validation.oracles import Dipole
from validation.report import expecting

MEDIUM = tdnf.Medium(1500.0, 2.5)
FREQ, WAVELENGTH = 3000.0, 0.5
# Off centre, in the plane z = 0.1, and of both kinds.
DIPOLES = [
    Dipole((0.2, -0.1, 0.1), (0.3, 1j, 0)),
    Dipole((-0.15, 0.1, 0.1), (2.0, -0.8, 0), magnetic=True),
    Dipole((0.05, 0.15, 0.1), (-0.7, 0.2, 0)),
]
APERTURE = (0.5, 0.4, 0.1)
THETA, PHI = np.radians(np.arange(0, 61, 4)), np.radians(np.arange(10, 360, 25))
PLANE = square(15, 0.2, 0.8)


def scan_of(positions=PLANE, channels=("ex", "ey"), dipoles=DIPOLES, freqs=(FREQ,), **options):
    zeros = dict.fromkeys(channels, np.zeros((len(positions), len(freqs)), complex))
    scan = tdnf.Scan(positions, freqs=freqs, medium=MEDIUM, **zeros, **options)
    field = oracles.near_field(dipoles, freqs, scan.positions, MEDIUM.speed, MEDIUM.impedance)[0]
    return scan.replace(**{name: (field * scan.direction(name)).sum(axis=-1).T for name in channels})


def solve(scan, aperture=APERTURE, **options):
    return tdnf.transform(scan, "currents", aperture=aperture, **options)


def errors(antenna, theta=THETA, dipoles=DIPOLES, freq=FREQ):
    """In dB against the peak, with the marks."""
    pattern = antenna.pattern(freq, theta, PHI)
    exact = oracles.far_field(dipoles, freq, theta, PHI, MEDIUM.speed, MEDIUM.impedance)
    size = np.linalg.norm(pattern.field - exact, axis=-1) / np.linalg.norm(exact, axis=-1).max()
    return 20 * np.log10(size[0]), pattern.valid[0]


def mesh(*lines):
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


@pytest.fixture(scope="module")
def antenna():
    return solve(scan_of())


def test_far_and_near_fields_hold_in_absolute_scale(antenna):
    error, valid = errors(antenna)
    assert error.max() < -73
    assert valid.all()
    points = np.array([[0.3, -0.2, 0.7], [1.0, 2.0, 4.0], [-30, 10, 90], [0.1, 0.1, 0.12]])
    near = antenna.near_field(FREQ, points)
    exact = oracles.near_field(DIPOLES, FREQ, points, MEDIUM.speed, MEDIUM.impedance)
    assert near.valid[0].tolist() == [True, True, True, False]
    for got, wanted in zip((near.e, near.h), exact, strict=True):
        assert oracles.relative_error(got[0, :3], wanted[0, :3]).max() < 1e-4
    behind = antenna.pattern(FREQ, 2.0, 1.0)
    assert not behind.valid.any()
    assert not behind.field.any()
    with pytest.raises(tdnf.TdnfError, match="behind the plane"):
        antenna.near_field(FREQ, [0, 0, 0.1])


def shapes():
    rng = np.random.default_rng(0)
    bowl = PLANE - np.outer((PLANE[:, :2] ** 2).sum(axis=1) * 0.12, (0, 0, 1))
    cap = mesh([1.5], np.linspace(0.05, 1.4, 9), np.arange(20) * np.pi / 10)
    scattered = rng.uniform((-1.5, -1.5, 0.6), (1.5, 1.5, 1), (450, 3))
    return {
        "holes": scan_of(PLANE[(rng.random(225) > 0.2) & (abs(PLANE[:, :2] - 0.4) > 0.3).any(axis=1)]),
        "shaken": scan_of(PLANE + rng.uniform(-0.08, 0.08, PLANE.shape)),
        "parabolic": scan_of(bowl),
        "cap": scan_of(cap, ("etheta", "ephi"), system="spherical"),
        "any polarisation": scan_of(scattered, ("e",), polarisation=rng.normal(size=(450, 3))),
    }


@pytest.mark.parametrize("shape", shapes())
def test_samples_may_lie_anywhere(shape):
    assert errors(solve(shapes()[shape]))[0].max() < -62


@pytest.mark.parametrize("depth", [0.3, None])
def test_a_box_gives_the_whole_sphere_and_the_power(depth):
    dipoles = [
        Dipole((0.1, -0.1, -0.1), (0.3, 1j, 0.5)),
        Dipole((-0.1, 0.05, 0.05), (2, 0, 1j), magnetic=True),
    ]
    sphere = mesh([1.2], np.linspace(0.1, 3.04, 11), np.arange(18) * np.pi / 9)
    box = solve(
        scan_of(sphere, ("etheta", "ephi"), dipoles, system="spherical"), (0.4, 0.4, 0.1), depth=depth
    )
    error, valid = errors(box, np.linspace(0, np.pi, 19), dipoles)
    assert error.max() < -68
    assert valid.all()
    theta, phi, solid = oracles.sphere(14)
    exact = oracles.far_field(dipoles, FREQ, theta, phi, MEDIUM.speed, MEDIUM.impedance)
    power = ((abs(exact) ** 2).sum(axis=-1) * solid).sum() / (2 * MEDIUM.impedance)
    assert box.radiated_power(FREQ) == pytest.approx(power, rel=1e-3)
    surface = box.currents(FREQ)
    assert abs(surface.areas @ surface.normals).max() < 1e-12
    assert ((surface.positions - box.minimum_sphere[0]) * surface.normals).sum(axis=1).min() > 0.1
    with pytest.raises(tdnf.TdnfError, match="inside the box"):
        box.near_field(FREQ, [0, 0, 0])


@pytest.mark.parametrize("kind", ["electric", "magnetic"])
def test_the_currents_add_up_to_the_sources_moment_and_peak_at_it(kind):
    source = Dipole((0.15, -0.1, 0.1), (1j, 0.5, 0), magnetic=kind == "magnetic")
    surface = solve(scan_of(dipoles=[source]), currents=kind).currents(FREQ)
    np.testing.assert_allclose(surface.areas @ getattr(surface, kind), source.moment, atol=2e-3)
    assert np.linalg.norm(surface.positions[surface.strength.argmax()] - source.position) < 0.2 * WAVELENGTH
    assert np.prod(surface.shape) == len(surface.positions)


def test_an_aperture_may_face_any_way():
    turn = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])  # z becomes −x
    dipoles = [Dipole(np.array(d.position) @ turn, np.array(d.moment) @ turn, d.magnetic) for d in DIPOLES]
    facing = solve(scan_of(PLANE @ turn, ("ey", "ez"), dipoles, facing="-x"), (0.4, 0.5, -0.1))
    theta, phi = [1.1, 1.9], [2.7, 3.5]
    exact = oracles.far_field(dipoles, FREQ, theta, phi, MEDIUM.speed, MEDIUM.impedance)
    assert oracles.relative_error(facing.pattern(FREQ, theta, phi).field, exact) < 2e-5


@pytest.mark.parametrize("round_", [False, True])
def test_a_lopsided_probe_is_corrected_for(round_):
    probe = [
        Dipole((0.09, 0, 0.02), (0.1, 1, 0)),
        Dipole((-0.07, 0.05, -0.04), (0, 0.8j + 0.5, 0.2)),
        Dipole((0, 0, 0), (-2.0, 0, 0), magnetic=True),
    ]
    cap = mesh([1.5], np.linspace(0.05, 1.4, 8), np.arange(16) * np.pi / 8)
    scan = scan_of(cap, ("etheta", "ephi"), system="spherical") if round_ else scan_of()
    pointing, fields = (
        -scan.positions / 1.5 if round_ else (0, 0, -1),
        probes.fields_of(DIPOLES, FREQ, MEDIUM),
    )
    outputs = {
        name: probes.signal(probe, fields, scan.positions, scan.direction(name), pointing, FREQ, MEDIUM)
        for name in scan.channels
    }
    corrected = solve(scan.replace(**outputs), probe=probes.radiator(probe, FREQ, MEDIUM), currents="both")
    assert errors(corrected)[0].max() < -48


def test_a_waveguide_probe_agrees_with_the_modal_correction():
    positions = square(27, 0.014, 0.06)
    places = square(6, 0.014, 0)
    dipoles = [Dipole(p, (np.exp(-(p @ p) / 8e-4 - 50j * p[0]), 0.2, 0), True) for p in places]
    scan = currents.scan_of(
        positions, noisy(probes.fields_of(dipoles, 1e10, tdnf.Medium())(positions)[0], -60), 1e10
    )
    with expecting("edge"):
        modal, own = (
            tdnf.transform(scan, m, aperture=(0.1, 0.1), probe="wr90") for m in ("planar", "currents")
        )
    modal, own = (a.pattern(1e10, THETA[:11], PHI).field for a in (modal, own))
    assert abs(own - modal).max() < 0.015 * abs(modal).max()


def test_a_sweep_and_pulses_are_solved_frequency_by_frequency():
    sweep = solve(scan_of(freqs=(0.6 * FREQ, FREQ)), currents="both")
    assert max(errors(sweep, freq=freq)[0].max() for freq in sweep.freqs) < -45
    burst, time, points = oracles.Burst(0.8, 1.0, 4.0), np.arange(0, 14, 0.1), square(13, 0.4, 1.5)
    source = [Dipole((0.2, -0.1, 0), (1, 0.5, 0))]
    ex, ey, _ = oracles.pulsed_field(source, burst, points, time)
    pulses = tdnf.Scan(points, time, ex=ex, ey=ey, medium=planar.NATURAL)
    with pytest.raises(tdnf.TdnfError, match="solve_at="):
        solve(pulses, (1, 1))
    exact = oracles.far_field(source, 0.9, THETA, PHI) * 2j * np.pi * 0.9 * burst.spectrum(np.array(0.9))
    assert (
        oracles.relative_error(solve(pulses, (1, 1), solve_at=0.9).pattern(0.9, THETA, PHI).field, exact)
        < 5e-4
    )


@pytest.mark.parametrize(("shaken", "z", "bound"), [(False, 0, -55), (True, 0.25, -40)])
def test_necs_array_over_ground(shaken, z, bound):
    assert currents.wire_array_error("currents", shaken, z=z) < bound


def test_noise_leaves_it_ahead_of_the_modal_method():
    assert (
        currents.wire_array_error("currents", noise=-40) < currents.wire_array_error("planar", noise=-40) - 8
    )


def test_reflections_from_necs_probe_are_taken_out():
    plain, corrected = currents.coupled_errors(False, 11)
    assert corrected < plain - 4


def test_a_scan_without_reflections_is_left_alone():
    scan = scan_of()
    scan = scan.replace(**{name: noisy(scan.channels[name], -50, i) for i, name in enumerate(scan.channels)})
    with pytest.warns(tdnf.AccuracyWarning, match="no reflections"):
        asked = solve(scan, reflections=True)
    assert asked.residual == solve(scan).residual


def test_sparse_currents_extrapolate_point_sources():
    example = ponnapalli.first()
    assert (
        example.worst(example.currents(sparse=True), 40) < -35 < -15 < example.worst(example.currents(), 40)
    )


def test_the_cropped_horn(shared_data):
    missed, change, _ = currents.cropped_horn(shared_data, 5.25e9)
    assert missed < -6
    assert abs(change) < 0.1


@pytest.mark.parametrize(
    ("positions", "noise"),
    [(square(9, 0.2, 2.0), -70), (PLANE, -40), (PLANE[PLANE[:, 0] > -0.1], -60), (square(6, 0.55, 0.8), -60)],
    ids=["narrow", "noisy", "one side", "undersampled"],
)
def test_the_marks_hold_where_the_scan_falls_short(positions, noise):
    error, valid = errors(solve(with_noise(scan_of(positions), noise)), np.radians(np.arange(0, 89, 2)))
    assert error[valid].max() < -25 < error.max()
    assert valid.mean() > 0.1


def array_over_ground(spacing=0.5, steer=0.0, count=6):
    """y dipoles a quarter wave over z = 0, with their images. `spacing` is in wavelengths."""
    places = square(count, spacing * WAVELENGTH, 0)
    return [
        Dipole((x, y, side * WAVELENGTH / 4), (0, side * np.exp(-2j * np.pi * steer * x / WAVELENGTH), 0))
        for x, y, _ in places
        for side in (1, -1)
    ]


def with_noise(scan, decibels):
    ex, ey = noisy(np.array(list(scan.channels.values())), decibels)
    return scan.replace(ex=ex, ey=ey)


SMALL_SCAN = square(17, 0.45 * WAVELENGTH, 3 * WAVELENGTH)


def test_a_lobe_beyond_the_scan_is_not_taken_for_noise():
    dipoles = array_over_ground(0.9)
    antenna = solve(scan_of(SMALL_SCAN, dipoles=dipoles), (2.5, 2.5), currents="magnetic")
    assert errors(antenna, dipoles=dipoles)[0].max() < -34


@pytest.mark.parametrize(("spacing", "steer", "z", "noise"), [(0.5, 0, 1, -60), (0.7, 0.5, 0, -40)])
def test_the_marks_hold_where_a_larger_aperture_disagrees(spacing, steer, z, noise):
    dipoles, side = array_over_ground(spacing, steer), (5 * spacing + 0.5) * WAVELENGTH
    scan = with_noise(scan_of(SMALL_SCAN, dipoles=dipoles), noise)
    with pytest.warns(tdnf.AccuracyWarning, match="too small") if z else nullcontext():
        antenna = solve(scan, (side, side, z * WAVELENGTH))
    error, valid = errors(antenna, np.radians(np.arange(0, 89, 4)), dipoles)
    assert error[valid].max() < -27 < error.max()
    assert valid.mean() > 0.3


def test_too_few_samples_are_not_blamed_on_the_phase():
    scan = scan_of(square(5, 1.5 * WAVELENGTH, 3 * WAVELENGTH), dipoles=array_over_ground(steer=0.34))
    with pytest.warns(tdnf.AccuracyWarning, match="too few to tell"):
        assert not solve(scan, (1.5, 1.5)).valid(FREQ).any()


def test_the_scans_level_does_not_matter_even_in_a_file(tmp_path):
    scan, point, scale = with_noise(scan_of(square(9, 0.2, 2.0)), -50), [3.0, 0.0, 0.5], 1e-170
    tdnf.save(solve(scan.replace(**{c: scale * v for c, v in scan.channels.items()})), tmp_path / "a.h5")
    scaled, plain = tdnf.load(tmp_path / "a.h5"), solve(scan)
    got, wanted = (a.pattern(FREQ, THETA, PHI) for a in (scaled, plain))
    assert oracles.relative_error(got.field / scale, wanted.field) < 1e-6
    np.testing.assert_array_equal(got.valid, wanted.valid)
    assert not scaled.near_field(FREQ, point).valid.any()


def test_a_whole_transform_needs_no_matrix(monkeypatch):
    points = np.random.default_rng(0).uniform((-0.7, -0.7, 0.4), (0.7, 0.7, 0.6), (40, 3))
    scan = with_noise(scan_of(points, dipoles=[Dipole((0.03, -0.02, 0.1), (1, 1j, 0), magnetic=True)]), -45)
    stored = solve(scan, (0.1, 0.1, 0.1), currents="magnetic").pattern(FREQ, THETA, PHI)
    monkeypatch.setattr(operators, "_STORED", 0)
    free = solve(scan, (0.1, 0.1, 0.1), currents="magnetic").pattern(FREQ, THETA, PHI)
    assert oracles.relative_error(free.field, stored.field) < 1e-9
    np.testing.assert_array_equal(free.valid, stored.valid)


def test_doubts_are_named():
    positions, near, _ = currents.wire_array()
    scan = currents.scan_of(positions, noisy(near, -50))
    for doubt, given, options in (
        ("too small", scan, {"aperture": (1.2, 1.2)}),
        ("not converged after 3", scan, {"iterations": 3}),
        ("that noisy", currents.scan_of(positions, noisy(near, -20)), {}),
        ("one polarisation", tdnf.Scan(positions, freqs=scan.freqs, ey=scan.channels["ey"]), {}),
        ("--conjugate", scan.conjugated(), {}),
    ):
        with pytest.warns(tdnf.AccuracyWarning, match=doubt):
            antenna = solve(given, **{"aperture": (3, 3)} | options)
    assert not antenna.valid(scan.freqs).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"aperture": None}, "antenna's size"),
        ({"aperture": (0.5, 0.4, 0.8)}, "no sample lies in front"),
        ({"aperture": (0.5, 0.4, 0.79)}, "tenth of a wavelength"),
        ({"aperture": (5000, 4000)}, "limit"),
        ({"currents": "all"}, "currents must be"),
        ({"cell": 0.3}, "half a wavelength"),
        ({"depth": -1}, "negative"),
        ({"solve_at": 2000}, "not among"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(tdnf.TdnfError, match=message):
        solve(scan_of(), **options)


def test_scans_that_cannot_be_solved_are_refused():
    ones = np.ones(len(PLANE), complex)
    for message, channels, options in (
        ("for sound", {"p": ones}, {}),
        ("is zero", {"ex": 0 * ones, "ey": 0 * ones}, {}),
        ("does not lie across", {"ez": ones}, {"probe": (0.4, 0.2)}),
    ):
        with pytest.raises(tdnf.TdnfError, match=message):
            solve(tdnf.Scan(PLANE, freqs=FREQ, medium=MEDIUM, **channels), **options)
