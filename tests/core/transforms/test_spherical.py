import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.transforms.dispatch import quietly, recognise
from tdnf.transforms.round_scans import sampling
from validation import oracles, probes
from validation.cases import rounded
from validation.cases.rounded import ENDFIRE, LOPSIDED, MIXED, NATURAL, PHI, THETA, circle, error_db
from validation.oracles import Dipole

FIELDS, EXACT = probes.fields_of(MIXED, 1, NATURAL), oracles.far_field(MIXED, 1, THETA, PHI)
LAYOUTS = {
    "θ to 180°": (np.arange(0, 181, 10), np.arange(0, 360, 10)),
    "a repeated seam": (np.arange(180, -1, -10), np.arange(-180, 181, 10)),
    "θ round the circle": (np.arange(-180, 181, 10), np.arange(0, 181, 10)),
    "θ to 360°": (np.arange(0, 360, 10), np.arange(5, 180, 10)),
    "no poles": (np.arange(5, 180, 10), np.arange(0, 360, 8)),
    "steps that miss the far pole": (np.arange(0, 180, 7), np.arange(0, 360, 10)),
    "Gauss's rings": (np.degrees(oracles.sphere(20)[0]), np.arange(0, 360, 9)),
}


def scan_of(layout="θ to 180°", radius=2, probe=rounded.IDEAL, fields=FIELDS):
    return rounded.sphere_scan(
        fields, radius, *map(np.radians, LAYOUTS.get(layout) if isinstance(layout, str) else layout), probe
    )


def error(antenna):
    pattern = antenna.pattern(1, THETA, PHI)
    assert pattern.valid.all()
    return error_db(pattern.field, EXACT)


def some(scan, rows):
    return scan.replace(
        positions=scan.coordinates[rows], **{name: v[rows] for name, v in scan.channels.items()}
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_far_field(layout):
    scan = scan_of(layout)
    assert error(tdnf.transform(some(scan, np.random.default_rng(0).permutation(len(scan.positions))))) < -105


def test_power_multipoles_and_near_fields_are_the_closed_forms():
    antenna, points = tdnf.transform(scan_of()), np.array([(0.3, -1.2, 0.9), (0, 0, -7)])
    theta, phi, solid = oracles.sphere(16)
    power = ((abs(oracles.far_field(MIXED, 1, theta, phi)) ** 2).sum(axis=-1) * solid).sum() / 2
    assert antenna.radiated_power(1) == pytest.approx(power, rel=1e-9)
    near, (e, h) = antenna.near_field(1, points), oracles.near_field(MIXED, 1, points)
    assert near.valid.all() and max(error_db(near.e, e), error_db(near.h, h)) < -90
    ours, simulated = antenna.multipole_spectra(1), probes.radiator(MIXED, 1, NATURAL).multipole_spectra(1)
    assert abs(ours.A[:, :99] - simulated.A[:, :99]).max() < 1e-7 * abs(ours.A).max()
    assert 0.65 < antenna.minimum_sphere[1] < 0.9  # the farthest dipole is at 0.648


def test_cartesian_positions_and_channels_about_another_centre():
    center, unit = np.array([0.2, 0, 0.1]), scan_of(radius=1).positions
    points = np.unique((center + 2 * unit).round(9), axis=0)  # so each pole is there once
    channels = dict(zip(("ex", "ey", "ez"), FIELDS(points)[0].T, strict=True))
    scan = tdnf.Scan(points.round(4), freqs=1, medium=NATURAL, **channels)
    assert recognise(scan) == "spherical" and error(tdnf.transform(scan)) < -75
    del channels["ez"]
    with pytest.raises(tdnf.TdnfError, match="do not fix the field"):
        tdnf.transform(tdnf.Scan(points, freqs=1, medium=NATURAL, **channels))
    with pytest.raises(tdnf.TdnfError, match="must lie along the surface"):
        tdnf.transform(scan, probe=probes.radiator(ENDFIRE, 1, NATURAL))


def test_one_channel_turned_to_any_two_angles():
    plain = scan_of()
    turn = np.random.default_rng(0).uniform(0, 6, (len(plain.positions), 1))
    along = np.concatenate(
        [
            np.cos(t) * plain.direction("etheta") + np.sin(t) * plain.direction("ephi")
            for t in (turn, turn + 1)
        ]
    )
    points = np.tile(plain.positions, (2, 1))
    signal = probes.signal(ENDFIRE, FIELDS, points, along, -points / 2, 1, NATURAL)
    scan = tdnf.Scan(points, freqs=1, e=signal, polarisation=along, medium=NATURAL)
    assert error(tdnf.transform(scan, probe=probes.radiator(ENDFIRE, 1, NATURAL))) < -120


@pytest.mark.parametrize(
    "probe, layout, limit",
    [(ENDFIRE, "θ to 180°", -130), (LOPSIDED, "θ round the circle", -110), (LOPSIDED, "no poles", -100)],
)
def test_probes_of_any_order_are_corrected_for(probe, layout, limit):
    scan = scan_of(layout, probe=probe)
    assert error(tdnf.transform(scan, probe=probes.radiator(probe, 1, NATURAL))) < limit
    assert error_db(quietly(scan).pattern(1, THETA, PHI).field, EXACT) > -22


def test_a_circular_probe_is_refused():
    with pytest.raises(tdnf.TdnfError, match="circularly polarised"):
        tdnf.transform(scan_of(), probe=probes.radiator([Dipole((0, 0, 0), (1j, 1, 0))], 1, NATURAL))


@pytest.mark.parametrize(
    "theta, least",
    [(np.arange(0, 141, 10), 110), (np.arange(-130, 131, 10), 100), (np.arange(30, 151, 10), 60)],
)
def test_a_missing_cap_is_marked(theta, least):
    with pytest.warns(tdnf.AccuracyWarning, match="is scanned for θ from"):
        antenna = tdnf.transform(scan_of((theta, np.arange(0, 360, 10)), radius=3))
    pattern = antenna.pattern(1, THETA, PHI)
    valid = np.degrees(THETA[pattern.valid[0, :, 0]])
    assert np.ptp(valid) >= least and valid.max() < theta.max()
    assert error_db(pattern.field[pattern.valid], EXACT[pattern.valid]) < -55
    assert np.array_equal(antenna.pattern(1, -THETA, PHI).valid, pattern.valid)
    with pytest.warns(tdnf.AccuracyWarning, match="of the radiated power comes from directions"):
        antenna.radiated_power(1)


@pytest.mark.parametrize(
    "steps, top, at_fault", [((30, 10), 180, "θ"), ((10, 45), 180, "φ"), ((30, 10), 120, "θ")]
)
def test_undersampling_is_warned_of_and_marked(steps, top, at_fault):
    antenna = quietly(scan_of((np.arange(0, top + 1, steps[0]), np.arange(0, 360, steps[1]))))
    assert f"undersampled in {at_fault}," in antenna.notes[0]
    assert not antenna.pattern(1, THETA, PHI).valid.any()


@settings(max_examples=12)
@given(st.floats(0.02, 2), st.floats(1.3, 8), st.floats(0, 3.1), st.booleans())
def test_the_planned_steps_are_enough(size, ratio, tilt, magnetic):
    dipoles = [Dipole((size * np.sin(tilt), 0, size * np.cos(tilt)), (1, 1j, 0.5), magnetic)]
    count = sampling.azimuth_count(1, size, size * ratio)
    scan = rounded.sphere_scan(
        probes.fields_of(dipoles, 1, NATURAL),
        size * ratio,
        np.linspace(0, np.pi, count // 2 + 1),
        circle(count),
    )
    assert (
        error_db(tdnf.transform(scan).pattern(1, THETA, PHI).field, oracles.far_field(dipoles, 1, THETA, PHI))
        < -50
    )


def test_the_antennas_radius_filters_noise_and_is_checked():
    scan, rng = scan_of((np.arange(0, 181, 4), np.arange(0, 360, 4)), radius=8), np.random.default_rng(0)
    noisy = scan.replace(
        **{n: v + 3e-4 * (rng.normal(size=(*v.shape, 2)) @ [1, 1j]) for n, v in scan.channels.items()}
    )
    assert error(tdnf.transform(noisy, antenna_radius=0.65)) < error(tdnf.transform(noisy)) - 7
    far = scan_of(
        radius=8,
        layout=(np.arange(0, 181, 4), np.arange(0, 360, 4)),
        fields=probes.fields_of([Dipole((3, 0, 0), (0, 0, 1))], 1, NATURAL),
    )
    with pytest.warns(tdnf.AccuracyWarning, match="antenna_radius may be too small"):
        assert not tdnf.transform(far, antenna_radius=0.65).valid(1).any()


def test_odd_scans_are_warned_of():
    scan = scan_of("a repeated seam")
    one = tdnf.Scan(
        scan.coordinates, system="spherical", freqs=1, medium=NATURAL, etheta=scan.channels["etheta"]
    )
    drifted = scan.replace(ephi=scan.channels["ephi"] * np.where(scan.coordinates[:, 2:] > 3.1, 1j, 1))
    for odd, doubt in (
        (one, "one polarisation, with no ephi"),
        (drifted, "repeated positions disagree"),
        (some(scan, np.arange(len(scan.positions)) != 300), "is missing 1 of"),
    ):
        assert any(doubt in note for note in quietly(odd).notes)


@pytest.mark.parametrize(
    "theta, phi, cause",
    [
        (np.arange(0, 181, 10), np.arange(0, 180, 10), "no φ between 170° and 360°"),
        (np.r_[0:61:10, 100:181:10], np.arange(0, 360, 10), "rings between θ = 60° and 100°"),
        (np.arange(0, 181, 10), np.r_[0:100:10, 103:360:10], "not evenly spaced in φ"),
        (np.array([0, 40]), np.arange(0, 360, 10), "2 rings"),
    ],
)
def test_grids_that_cannot_be_transformed_are_refused(theta, phi, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        tdnf.transform(scan_of((theta, phi)))


def test_reversed_phases_show_in_a_sweep():
    freqs, grid = [0.98, 1.0, 1.02], scan_of()
    e = oracles.near_field(MIXED, freqs, grid.positions)[0]
    scan = grid.replace(
        freqs=freqs, **{n: np.einsum("fni,ni->nf", e, grid.direction(n)) for n in grid.channels}
    )
    assert (
        error_db(
            tdnf.transform(scan).pattern(freqs, THETA, PHI).field, oracles.far_field(MIXED, freqs, THETA, PHI)
        )
        < -130
    )
    with pytest.warns(tdnf.AccuracyWarning, match="--conjugate"):
        tdnf.transform(scan.conjugated())


@pytest.mark.parametrize("layout", [*LAYOUTS, (np.arange(0, 141, 5), np.arange(0, 360, 5))])
def test_swapped_or_reversed_channels_show_at_a_pole(layout):
    scan = scan_of(layout)
    etheta, ephi = scan.channels["etheta"], scan.channels["ephi"]
    for wrong in (scan.replace(etheta=ephi, ephi=etheta), scan.replace(ephi=-ephi)):
        antenna = quietly(wrong)
        assert any("may be swapped" in note for note in antenna.notes) and not antenna.valid(1).any()


@pytest.mark.parametrize("layout", ["θ to 180°", "no poles"])
def test_a_null_at_a_pole_is_not_taken_for_swapped_channels(layout):
    """Round its null, a Huygens source's weak field does turn the other way."""
    huygens = [Dipole((0, 0, 0), (1, 0, 0)), Dipole((0, 0, 0), (0, 1, 0), magnetic=True)]
    theta, phi = LAYOUTS[layout]
    scan, rng = (
        scan_of((theta[theta > 50], phi), 40, fields=probes.fields_of(huygens, 1, NATURAL)),
        np.random.default_rng(0),
    )
    for noise in (0, 1e-5):
        noisy = scan.replace(**{n: v + noise * rng.normal(size=v.shape) for n, v in scan.channels.items()})
        assert not any("swapped" in note for note in quietly(noisy).notes)


def test_a_cap_is_bridged_at_an_order_whose_degrees_are_sampled():
    dipoles = [Dipole(10 * np.array(d.position), d.moment, d.magnetic) for d in MIXED]
    layout = (np.arange(0, 141, 2.5), np.arange(0, 360, 2.5))
    pattern = quietly(scan_of(layout, 20, fields=probes.fields_of(dipoles, 1, NATURAL))).pattern(
        1, THETA, PHI
    )
    exact = oracles.far_field(dipoles, 1, THETA, PHI)
    assert (
        pattern.valid[0, THETA < 2].all()
        and error_db(pattern.field[pattern.valid], exact[pattern.valid]) < -65
    )


def test_the_measured_reflector(shared_data):
    name = "mvg-sr40-spherical/SR40_SH4000_8d000GHz_theta{0}phi{0}.mat"
    scan = tdnf.read_scan(shared_data / name.format(2.25))
    antenna = tdnf.transform(scan)
    forward = antenna.directivity(8e9, np.radians(np.arange(0, 1, 0.1)), circle(24)).max()
    assert 10 * np.log10(forward) == pytest.approx(27.75, abs=0.03)
    with pytest.warns(tdnf.AccuracyWarning, match="--conjugate"):
        tdnf.transform(scan.conjugated())
    with pytest.warns(tdnf.AccuracyWarning, match="may be swapped"):
        tdnf.transform(scan.replace(ephi=-scan.channels["ephi"]))
    with pytest.warns(tdnf.AccuracyWarning, match="undersampled"):
        tdnf.transform(tdnf.read_scan(shared_data / name.format(4.5)))


def test_poles_whose_frames_the_positions_do_not_give_are_left_out():
    scan = scan_of()
    assert (
        error(tdnf.transform(tdnf.Scan(scan.positions.round(6), freqs=1, medium=NATURAL, **scan.channels)))
        < -75
    )


def test_what_spoils_a_result_is_named_and_marked():
    scan, rng = scan_of(radius=3), np.random.default_rng(0)
    size, deep = abs(scan.channels["ephi"]).max(), [Dipole((0, 0, -2.5), (0, 1, 0))]
    near = [Dipole((0, 0, -1.2), (0, 1, 0))]
    noisy = {
        n: v + 0.025 * size * (rng.normal(size=(*v.shape, 2)) @ [1, 1j]) for n, v in scan.channels.items()
    }
    for antenna, doubt in (
        (quietly(scan.replace(**noisy)), "noise may reach"),
        (quietly(scan_of(probe=near), probe=probes.radiator(near, 1, NATURAL)), "correction is uncertain"),
        (quietly(scan_of(probe=deep), probe=probes.radiator(deep, 1, NATURAL)), "probe is too large"),
    ):
        assert any(doubt in note for note in antenna.notes), antenna.notes
        assert not antenna.valid(1).any()
    with pytest.warns(tdnf.AccuracyWarning, match="undersampled in θ for an antenna of the size given"):
        tdnf.transform(scan_of(radius=8), aperture=(6, 6))
    with pytest.warns(tdnf.AccuracyWarning, match="are its units right"):
        tdnf.transform(scan.replace(positions=scan.coordinates * (1e-3, 1, 1)))


def test_multipoles_about_another_centre():
    """About its own place, a dipole is of the first order alone."""
    place, moment = np.array([0.45, -0.2, 0.3]), (0.2, -0.5j, 1.0)
    fields = probes.fields_of([Dipole(place, moment)], 1, NATURAL)
    antenna = tdnf.transform(rounded.sphere_scan(fields, 3, np.linspace(0, np.pi, 19), circle(36)))
    moved = antenna.multipole_spectra(1, center=place, order=40)
    centred = probes.radiator([Dipole((0, 0, 0), moment)], 1, NATURAL).multipole_spectra(1, order=40)
    assert moved.A.shape == (1, 40 * 42) and moved.n.max() == 40
    assert max(abs(moved.A - centred.A).max(), abs(moved.B).max()) < 1e-6 * abs(centred.A).max()
    assert pytest.approx(antenna.multipole_spectra(1).A[:, :8]) == antenna.multipole_spectra(1, order=2).A
    for wrong, cause in (({"order": 0}, "whole number"), ({"center": (1e3, 0, 0)}, "check its units")):
        with pytest.raises(tdnf.TdnfError, match=cause):
            antenna.multipole_spectra(1, **wrong)
