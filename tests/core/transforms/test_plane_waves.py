"""Planar scans against frequency, against the closed forms of dipoles."""

import warnings

import numpy as np
import pytest

import tdnf
from tdnf.model import waveguide
from validation import horns, oracles, planar_sweeps, probes
from validation.oracles import Burst, Dipole

pytestmark = pytest.mark.filterwarnings("ignore:.*half space")

MEDIUM = tdnf.Medium(0.8, 1.7, si=False)
FREQ = 0.8  # so that lengths are in wavelengths
THETA, PHI = np.radians(np.arange(0, 41, 4.0)), np.radians(np.arange(5, 360, 25.0))
X, Y = np.arange(-20, 21) * 0.45 + 0.1, np.arange(-18, 20) * 0.48
SKEWED = [
    Dipole((0.15, 0.1, -0.1), (0.2, 1, 0.3j)),
    Dipole((-0.2, 0, 0.1), (-1.3, 0.2, 0.1), magnetic=True),
    Dipole((0, -0.2, 0), (0, 0.5, 0)),
]


def huygens_array(steering=0.6):
    """Slanted Huygens sources, tapered, steered and off centre."""
    dipoles = []
    for i, j in np.indices((7, 7)).reshape(2, -1).T - 3:
        weight, place = (
            np.cos(0.4 * i) ** 2 * np.cos(0.4 * j) ** 2 * np.exp(-1j * steering * i),
            (0.3 + i / 2, j / 2 - 0.2, 0),
        )
        dipoles += [
            Dipole(place, (0.3 * weight, weight, 0)),
            Dipole(place, (-1.7 * weight, 0.51 * weight, 0), True),
        ]
    return dipoles


ARRAY = huygens_array()


def grid(x=X, y=Y, z=2.5):
    return np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1).reshape(-1, 3)


def scan_at(points, freqs=FREQ, dipoles=ARRAY, **options):
    e = oracles.near_field(dipoles, freqs, points, 0.8, 1.7)[0].T
    return tdnf.Scan(points, freqs=freqs, medium=MEDIUM, ex=e[0], ey=e[1], ez=e[2], **options)


def probed(probe, points):
    fields = probes.fields_of(ARRAY, FREQ, MEDIUM)
    ex, ey = (
        probes.signal(probe, fields, points, along, (0, 0, -1), FREQ, MEDIUM) for along in np.eye(3)[:2]
    )
    return tdnf.Scan(points, freqs=FREQ, medium=MEDIUM, ex=ex, ey=ey)


def rows_of(scan, index):
    return scan.replace(
        positions=scan.positions[index], **{name: v[index] for name, v in scan.channels.items()}
    )


def error(antenna, freqs=FREQ, dipoles=ARRAY, theta=THETA, phi=PHI):
    exact, pattern = (
        oracles.far_field(dipoles, freqs, theta, phi, 0.8, 1.7),
        antenna.pattern(freqs, theta, phi),
    )
    assert pattern.valid.all()
    return abs(pattern.field - exact).max() / abs(exact).max()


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


def test_against_nec():
    array = planar_sweeps.WireArray(segments=5)
    antenna = tdnf.transform(array.scan())
    assert array.errors_db(antenna).max() < -51.5
    found = tdnf.metrics(antenna, planar_sweeps.FREQ)
    assert found.directivity_dbi == pytest.approx(
        array.directivity_dbi(found.peak_theta, found.peak_phi), abs=2e-3
    )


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


ELLIPSOID = (2.9, 0.6)


@pytest.fixture(scope="module")
def mesh():
    return tdnf.plan("wide-mesh", FREQ, medium=MEDIUM, distance=4, ellipsoid=ELLIPSOID, plane=(40, 20))


@pytest.mark.parametrize("window", ["tschebyscheff", "knab"])
def test_a_wide_mesh_with_rounded_positions_at_two_frequencies(mesh, window):
    scan = scan_at(mesh.positions, [0.7, FREQ])
    assert len(mesh.positions) < mesh.regular_count / 4
    antenna = tdnf.transform(
        scan.replace(positions=scan.positions.round(3)), ellipsoid=ELLIPSOID, window=window
    )
    assert error(antenna, [0.7, FREQ]) < 3.3e-3
    assert antenna.valid_angle == pytest.approx(mesh.valid_angle, abs=0.03)


def test_other_positions_point_to_the_currents_method(mesh):
    scan = scan_at(mesh.positions)
    shaken = scan.replace(
        positions=scan.positions
        + np.random.default_rng(0).normal(0, 0.05, (len(scan.positions), 3)) * [1, 1, 0]
    )
    for wrong, ellipsoid in (
        (shaken, ELLIPSOID),
        (scan, (4.5, 0.6)),
        (scan, None),
        (scan_at(grid()), ELLIPSOID),
    ):
        with pytest.raises(tdnf.TdnfError, match=r"--ellipsoid.*--method currents"):
            tdnf.transform(wrong, ellipsoid=ellipsoid)
    with pytest.warns(tdnf.AccuracyWarning, match="mesh is undersampled|edge") as caught:
        tdnf.transform(scan_at(mesh.positions, 1.5 * FREQ), ellipsoid=ELLIPSOID)
    assert "undersampled from 1.2" in str(caught[0].message)


@pytest.mark.parametrize("geometry", ["cylindrical", "spherical"])
def test_a_planned_cylinder_or_sphere_is_sampled_well_enough(geometry):
    dipoles = [Dipole((0.6, -0.3, z), (0.2, 0, np.cos(z))) for z in np.arange(-2, 3) * 0.45]
    plan = tdnf.plan(geometry, FREQ, medium=MEDIUM, distance=3, aperture=(1.4, 1.8))
    antenna = tdnf.transform(
        scan_at(plan.positions, dipoles=dipoles).replace(positions=plan.coordinates, system=plan.system)
    )
    assert error(antenna, dipoles=dipoles, theta=[1.3, 1.7]) < 1e-5


def test_a_wide_mesh_reaches_the_angle_asked_for_and_shows_what_it_cannot_hold(mesh):
    assert tdnf.plan("wide-mesh", 10e9, distance=0.15, ellipsoid=(0.12, 0.02), angle=1.3).valid_angle >= 1.3
    with pytest.warns(tdnf.AccuracyWarning, match="--conjugate|edge") as caught:
        tdnf.transform(scan_at(mesh.positions).conjugated(), ellipsoid=ELLIPSOID)
    assert sum("--conjugate" in str(each.message) for each in caught) == 1
    stray = [
        *ARRAY,
        *(Dipole(np.add(d.position, (6, 0, 0)), d.moment, d.magnetic) for d in huygens_array(-2)),
    ]
    with warnings.catch_warnings(action="ignore"):
        assert "inside this ellipsoid" in " ".join(
            tdnf.transform(scan_at(mesh.positions, dipoles=stray), ellipsoid=ELLIPSOID).notes
        )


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


def test_a_planned_plane_is_valid_as_far_as_was_asked():
    plan = tdnf.plan("planar", FREQ, medium=MEDIUM, distance=3, aperture=(4, 3.6), angle=1.1)
    antenna = tdnf.transform(scan_at(plan.positions), aperture=(4, 3.6))
    assert antenna.valid_angle == pytest.approx(1.1) == plan.valid_angle
    assert np.linalg.norm(np.diff(plan.positions, axis=0), axis=1).max() <= 0.5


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
