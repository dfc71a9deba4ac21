import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.transforms.dispatch import quietly, recognise
from tdnf.transforms.round_scans import sampling
from validation import oracles, probes
from validation.cases import rounded, slot_array
from validation.cases.rounded import ENDFIRE, LOPSIDED, MIXED, NATURAL, PHI, THETA, circle, error_db
from validation.oracles import Dipole

FIELDS, EXACT = probes.fields_of(MIXED, 1, NATURAL), oracles.far_field(MIXED, 1, THETA, PHI)


def scan_of(radius=2.0, count=30, height=30, step=0.4, fields=FIELDS, probe=rounded.IDEAL):
    return rounded.cylinder_scan(
        fields, radius, 0.3 + circle(count), np.arange(-height / 2, height / 2, step), probe
    )


def valid_error(antenna, exact=EXACT):
    pattern = antenna.pattern(1, THETA, PHI)
    assert np.isfinite(pattern.field).all()
    return error_db(pattern.field[pattern.valid], exact[pattern.valid], np.linalg.norm(exact, axis=-1).max())


@pytest.fixture(scope="module")
def antenna():
    return tdnf.transform(scan_of())


def test_the_far_field_in_any_direction(antenna):
    assert error_db(antenna.pattern(1, THETA[8:29], PHI).field, EXACT[:, 8:29]) < -75
    low, high = np.degrees(antenna.valid_span(1)[0])
    assert 10 < low < 30 and 150 < high < 170 and valid_error(antenna) < -45
    theta, phi = np.random.default_rng(0).uniform((0.8, -7), (2.3, 7), (150, 2)).T * [
        np.resize([1, -1], 150),
        np.ones(150),
    ]
    field, valid = antenna._toward(np.ones(1), theta, phi)
    assert (
        valid.all()
        and error_db(field[0], np.einsum("ddc->dc", oracles.far_field(MIXED, 1, theta, phi)[0])) < -75
    )


def test_power_and_directivity(antenna):
    whole = probes.radiator(MIXED, 1, NATURAL)
    with pytest.warns(tdnf.AccuracyWarning, match="12% of the radiated power comes from directions"):
        ratio = antenna.directivity(1, THETA[8:29], PHI) / whole.directivity(1, THETA[8:29], PHI)
    assert ratio == pytest.approx(1, abs=0.008)


def test_near_fields_inside_on_and_beyond_the_scan():
    antenna = tdnf.transform(scan_of(radius=2.5, step=1 / 3))
    points = np.array([(1.2, -1.2, 0.4), (0, 2.5, -1), (-4, 3, 3), (60, 10, -20), (0.85, 0, 0.3), (3, 0, 19)])
    with pytest.warns(tdnf.AccuracyWarning, match="2 of 6 near fields are not valid"):
        near = antenna.near_field(1, points)
    assert near.valid[0].tolist() == [True] * 4 + [False] * 2
    for got, exact in zip((near.e, near.h), oracles.near_field(MIXED, 1, points), strict=True):
        assert oracles.relative_error(got[0, :4], exact[0, :4]).max() < 1e-3
    with pytest.raises(tdnf.TdnfError, match="inside the minimum cylinder"):
        antenna.near_field(1, (0.3, 0, 5))


def test_fine_steps_are_filtered_to_fewer_rows_and_high_orders_do_not_overflow():
    antenna = quietly(scan_of(radius=30, count=400, height=8))
    assert np.isfinite(antenna.pattern(1, [0, 1e-9, 1e-3, 0.02, np.pi], PHI).field).all()
    fine = tdnf.transform(scan_of(radius=3, count=24, height=24, step=0.04))
    assert fine._waves(1.0).rows.step > 0.08 and valid_error(fine) < -45
    assert error_db(fine.pattern(1, THETA[10:27], PHI).field, EXACT[:, 10:27]) < -65


def test_cartesian_positions_and_channels_about_another_axis():
    points = scan_of().positions + np.array([0.3, -0.1, 1])
    scan = tdnf.Scan(
        points, freqs=1, medium=NATURAL, **dict(zip(("ex", "ey", "ez"), FIELDS(points)[0].T, strict=True))
    )
    antenna = tdnf.transform(scan)
    assert (
        recognise(scan) == "cylindrical"
        and error_db(antenna.pattern(1, THETA[8:29], PHI).field, EXACT[:, 8:29]) < -70
    )
    assert error_db(antenna.near_field(1, (3, 1, 0)).e, oracles.near_field(MIXED, 1, [(3.0, 1, 0)])[0]) < -60


@pytest.mark.parametrize("facing", [(0, 1, 2), (2, 0, 1)])
def test_a_plane_is_neither_cylinder_nor_sphere(facing):
    lines = [(np.arange(5.0), np.arange(6.0), 2.0)[i] for i in facing]
    assert recognise(tdnf.Scan.on_grid(*lines, freqs=1, ex=np.full((5, 6), 1j), medium=NATURAL)) == "planar"


@pytest.mark.parametrize("probe", [ENDFIRE, LOPSIDED])
def test_probes_are_corrected_for_from_a_whole_pattern(probe):
    scan = scan_of(radius=3, probe=probe)
    corrected = tdnf.transform(scan, probe=probes.radiator(probe, 1, NATURAL))
    assert error_db(corrected.pattern(1, THETA[10:27], PHI).field, EXACT[:, 10:27]) < -75
    assert valid_error(corrected) < -42 and valid_error(tdnf.transform(scan)) > -20


@pytest.mark.parametrize("noise, limit", [(0, -75), (0.01, -45)])
def test_probes_are_corrected_for_from_a_table_of_a_sector(noise, limit, tmp_path):
    sector = rounded.sector_pattern(LOPSIDED, tdnf.Medium().speed, tdnf.Medium(), tmp_path, noise, angle=60)
    scan = scan_of(radius=3, probe=LOPSIDED).replace(medium=tdnf.Medium(), freqs=tdnf.Medium().speed)
    pattern = tdnf.transform(scan, probe=sector).pattern(scan.freqs, THETA, PHI)
    assert error_db(pattern.field[:, 10:27], EXACT[:, 10:27]) < limit
    assert pattern.valid[:, 10:27].all() and not pattern.valid[:, :6].any()


def test_a_named_waveguide_on_both_surfaces():
    """The signals are those of currents in the guide's mouth that have its model's pattern."""
    probe, freq, medium = tdnf.Probe("wr90"), slot_array.FREQ, slot_array.MEDIUM
    places = [(0.011 * x, 0.005 * y, 0) for x in (-1, -0.5, 0, 0.5, 1) for y in (-1, 0, 1)]
    kinds = [(np.eye(3)[axis] * (377 if magnetic else 1), magnetic) for axis in (0, 1) for magnetic in (0, 1)]
    basis, theta = [Dipole(place, *kind) for place in places for kind in kinds], THETA[:17]
    unit, tangents = oracles.frame(theta, PHI)
    wanted = tangents.reshape(-1, 2, 3) @ probe._response(freq, medium, unit.reshape(-1, 3))[0][..., None]
    fields = [oracles.far_field([d], freq, theta, PHI, medium.speed, medium.impedance).ravel() for d in basis]
    weights = np.linalg.lstsq(np.transpose(fields), wanted.ravel(), rcond=1e-4)[0]
    currents = [Dipole(d.position, w * d.moment, d.magnetic) for d, w in zip(basis, weights, strict=True)]
    errors = rounded.probe_errors(currents, probe, slot_array.WAVELENGTH)
    assert all(corrected < -55 and plain > -30 for corrected, plain in errors.values())


def test_the_papers_array_on_its_cylinder_and_on_one_circle():
    for upright, limit in ((True, 0.05), (False, 0.25)):
        _, fields = slot_array.cuts("waveguide", upright)
        levels = {how: slot_array.levels(field) for how, field in fields.items()}
        assert slot_array.side_lobe_error(levels["corrected"], levels["exact"]) < limit
        assert slot_array.side_lobe_error(levels["uncorrected"], levels["exact"]) > 1


def test_a_single_circle_gives_its_cut_only():
    dipoles = [Dipole((0.2, 0.1, 1.5), (0, 0.4j, 1))]
    scan = rounded.cylinder_scan(probes.fields_of(dipoles, 1, NATURAL), 10, circle(24), 1.5)
    with pytest.warns(tdnf.AccuracyWarning, match="single circle"):
        antenna = tdnf.transform(scan)
    pattern = antenna.pattern(1, [np.pi / 2, 1], PHI)
    assert error_db(pattern.field[:, :1], oracles.far_field(dipoles, 1, [np.pi / 2], PHI)) < -32
    assert pattern.valid[0, 0].all() and not pattern.valid[0, 1].any()
    with pytest.raises(tdnf.TdnfError, match="no radiated power"):
        antenna.radiated_power(1)


@settings(max_examples=15)
@given(st.integers(0, 9999), st.floats(1.5, 8), st.floats(6, 30), st.floats(0, 0.6), st.floats(0.3, 0.6))
def test_what_is_valid_is_right(seed, radius, height, tall, step):
    rng = np.random.default_rng(seed)
    places = rng.uniform(-1, 1, (4, 3)) * (0.25 * radius, 0.25 * radius, tall * height / 2)
    dipoles = [Dipole(place, rng.normal(size=(3, 2)) @ [1, 1j], i % 2) for i, place in enumerate(places)]
    count = sampling.azimuth_count(1, 0.36 * radius, radius)
    antenna = quietly(scan_of(radius, count, height, step, probes.fields_of(dipoles, 1, NATURAL)))
    assert antenna.valid(1).all()
    if antenna.pattern(1, THETA, 0).valid.any():
        assert valid_error(antenna, oracles.far_field(dipoles, 1, THETA, PHI)) < -36


def test_the_antennas_height_narrows_the_valid_range():
    low, high = tdnf.transform(scan_of(), aperture=(1, 20, 2)).valid_span(1)[0]
    assert np.degrees(np.arctan2(2.5, 2.8)) <= np.degrees(low) < 47 and high > 2.6


@pytest.mark.parametrize(
    "make, doubt",
    [
        (lambda: scan_of(count=8), "undersampled in φ"),
        (lambda: scan_of(step=0.7), "undersampled in z"),
        (lambda: scan_of().conjugated(), "--conjugate"),
        (lambda: scan_of(height=2), "no direction is valid"),
    ],
)
def test_doubts(make, doubt):
    with pytest.warns(tdnf.AccuracyWarning, match=doubt):
        tdnf.transform(make())


def with_noise(scan, share):
    rng, peak = np.random.default_rng(0), max(abs(values).max() for values in scan.channels.values())
    return scan.replace(
        **{
            name: values + rng.normal(0, share * peak / 2**0.5, (*values.shape, 2)) @ [1, 1j]
            for name, values in scan.channels.items()
        }
    )


def test_noise_on_a_broad_beam_is_filtered_and_told_and_leaves_directions_valid():
    scan = with_noise(scan_of(radius=3, count=60, step=0.25), 0.01)
    with pytest.warns(tdnf.AccuracyWarning, match="noise may reach") as caught:
        antenna = tdnf.transform(scan)
    told = float(re.search(r"reach (\S+) dB", str(caught[0].message))[1])
    low, high = np.degrees(antenna.valid_span(1)[0])
    assert low < 40 and high > 140 and valid_error(antenna) == pytest.approx(told, abs=2)
    unfiltered = antenna._waves_of([scan.spectrum(name, 1)[0] for name in ("ez", "ephi")], 1, continued=False)
    middle = (
        antenna.pattern(1, THETA[12:25], PHI).field,
        antenna._on_grid(unfiltered, THETA[12:25], PHI)[None],
    )
    filtered, plain = (error_db(field, EXACT[:, 12:25]) for field in middle)
    assert filtered < plain - 5
    with pytest.warns(tdnf.AccuracyWarning, match="too noisy"):
        assert not antenna.near_field(1, (1.5, 0, 0)).valid.any()


@pytest.mark.parametrize("probe", [rounded.IDEAL, LOPSIDED[:2]])
@pytest.mark.parametrize("magnetic", [False, True])
def test_one_channel_gives_an_antenna_of_that_polarisation(magnetic, probe):
    dipole = [Dipole((0.5, 0.2, 0.3), (0, 0, 1), magnetic)]
    scan = scan_of(radius=3, fields=probes.fields_of(dipole, 1, NATURAL), probe=probe)
    name = "ephi" if magnetic else "ez"
    scan = tdnf.Scan(
        scan.coordinates, freqs=1, system=scan.system, medium=NATURAL, **{name: scan.channels[name]}
    )
    known = None if probe is rounded.IDEAL else tdnf.Probe(probes.radiator(probe, 1, NATURAL))
    with pytest.warns(tdnf.AccuracyWarning, match="one polarisation"):
        antenna = tdnf.transform(scan, probe=known)
    exact = oracles.far_field(dipole, 1, THETA[9:28], PHI)
    assert error_db(antenna.pattern(1, THETA[9:28], PHI).field, exact) < -75


def test_reversed_phases_are_not_valid():
    with pytest.warns(tdnf.AccuracyWarning, match="--conjugate"):
        antenna = tdnf.transform(scan_of().conjugated())
    assert antenna.description.endswith("no direction")


@pytest.mark.parametrize("height, holds", [(1, True), (3, False)])
def test_one_circle_does_not_hold_for_a_tall_aperture(height, holds):
    scan = rounded.cylinder_scan(FIELDS, 5, circle(30), [0.0])
    antenna = quietly(scan, aperture=(1, height))
    assert (np.diff(antenna.valid_span(1)) == 0) == holds
    assert any("too far from the circle's plane" in note for note in antenna.notes) != holds


@pytest.mark.parametrize("radius, distance", [(0.05, 5), (0.7, 1.2), (2, 3)])
def test_a_planned_scan_is_not_warned_of(radius, distance):
    dipole = [Dipole((0.8 * radius, 0.6 * radius, 0), (0.8, 0.6, 0.5))]
    count, step = sampling.azimuth_count(1, radius, distance), sampling.axial_step(1, radius, distance, 1.05)
    antenna = tdnf.transform(
        scan_of(distance, count, 10 * distance, step, probes.fields_of(dipole, 1, NATURAL))
    )
    low, high = np.degrees(antenna.valid_span(1)[0])
    assert low < 35 and high > 145 and valid_error(antenna, oracles.far_field(dipole, 1, THETA, PHI)) < -45
