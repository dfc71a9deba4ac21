"""Real files from ranges and solvers, against the figures published with them."""

import json
import shutil

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from tdnf.formats import files

pytestmark = pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")

GRASP, THREE = "graspfile/example_GRASP_10-0-1_", [10e9, 12e9, 14e9]


def info(capsys, path, *options):
    assert main(["info", str(path), "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


def tokens(path):
    """Each line's words, with numbers apart from the rest."""
    lines = [line.split() for line in path.read_text().strip().splitlines()]
    numeric = [bool(line) and all(word.lstrip("-+")[0].isdigit() for word in line) for line in lines]
    shapes = [len(line) if number else line for line, number in zip(lines, numeric, strict=True)]
    return shapes, np.array(
        [word for line, number in zip(lines, numeric, strict=True) if number for word in line], float
    )


def test_ticra_s_waves_reproduce_its_cuts(shared_data, tmp_path):
    stem = shared_data / "ticrautilities/center_element_rhcp_excited_q"
    waves, cuts = tdnf.load(stem.with_suffix(".sph")), tdnf.load(stem.with_suffix(".cut"), freq=1e9)
    theta, phi = np.radians(np.arange(181)), np.radians(np.arange(0, 360, 5))
    rows = [line.split() for line in stem.with_suffix(".cut").read_text().splitlines()]
    right, left = (
        np.array([row for row in rows if len(row) == 4 and row[0] != "Field"], float)
        .view(complex)
        .T.reshape(2, 72, 181)
    )
    turn = np.exp(1j * phi)[:, None]
    listed = np.stack([right / turn + left * turn, 1j * (left * turn - right / turn)], -1).swapaxes(
        0, 1
    ) * np.sqrt(376.730313412)
    for result in (waves, cuts):
        assert abs(result.pattern(1e9, theta, phi).field[0] - listed).max() < 1e-8 * abs(listed).max()
    tdnf.save(waves, tmp_path / "a.cut", theta=theta[:3], phi=0)
    assert tokens(tmp_path / "a.cut")[1][7:].view(complex)[::2] == pytest.approx(
        (right + left)[0, :3] / np.sqrt(2), 1e-8
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("LinEd_X", [1.5, 0, 1.5, 1.5]),
        ("DipTM_0", [0, 1.5, 1.5, 0]),
        ("DipTE_0", [0, 1.5, 1.5, 0]),
        ("HuygenSrc", [3, 0.75, 0.75, 0]),
        ("CircEdSrc_LHCup", [1.5, 0.75, 0.75, 1.5]),
    ],
)
def test_feko_s_ideal_sources(shared_data, name, expected):
    source = tdnf.load(shared_data / f"antpat-feko-sph/Ideal_{name}.sph")
    grid = source.directivity(5e7, [0, np.pi / 2, np.pi], [0, np.pi / 2])[0]
    assert grid[[0, 1, 1, 2], [0, 0, 1, 0]] == pytest.approx(expected, abs=1e-7)
    if "LHC" in name:
        assert tdnf.metrics(source, 5e7).axial_ratio_db < 1e-3
        etheta, ephi = source.pattern(5e7, 0, 0).field.ravel()
        assert ephi == pytest.approx(1j * etheta)


def test_grasp_s_reflector_in_three_bases_and_two_kinds_of_cut(shared_data):
    names = ("polar_thetaphi", "polar_linear", "polar_circular", "conical_thetaphi")
    results = [tdnf.load(shared_data / f"{GRASP}spherical_{name}_farfield.cut", freq=THREE) for name in names]
    fields = [
        result.pattern(THREE, np.radians([0, 3.5785089]), np.radians([0, 90, 180])) for result in results
    ]
    for result, pattern in zip(results, fields, strict=True):
        assert (
            pattern.valid.all()
            and abs(pattern.field - fields[0].field).max() < 1e-8 * abs(pattern.field).max()
        )
        peaks = 10 * np.log10(result.directivity(THREE, 0, 0).ravel())
        assert peaks == pytest.approx([39.28, 40.86, 42.20], abs=0.006)
        assert not result.pattern(10e9, 0.03, 0.3).valid.any()
    assert tdnf.metrics(results[3], 10e9).directivity_dbi == pytest.approx(39.28, abs=0.006)


def test_cst_s_three_exports_agree(shared_data):
    source = tdnf.load(shared_data / "memacs/FF.ffs")
    boresight = source.pattern(1e9, 0, 0).field.ravel()[0]
    assert (abs(boresight), np.angle(boresight, deg=True)) == pytest.approx((11.745, -15.22), abs=6e-4)
    assert source.radiated_power(1e9) == pytest.approx(0.4810441, rel=0.013)  # CST's own, from the flux
    exact = source.pattern(1e9, [0, 0.5, 2], [0.3, 4]).field
    for name in ("L3", "spherical"):
        text = tdnf.load(shared_data / f"memacs/FF_{name}_lin_pos180.txt", freq=1e9)
        assert text.pattern(1e9, [0, 0.5, 2], [0.3, 4]).field == pytest.approx(exact, abs=0.006)


def test_grasp_s_two_grids_agree(shared_data):
    polar, sines = (
        tdnf.load(shared_data / f"memacs/FF_{name}.grd") for name in ("phth_spherical_pos180", "uv_spherical")
    )
    assert len(polar.freqs) == 11 and polar.radiated_power(1e9) == pytest.approx(4 * np.pi, rel=1e-3)
    one, other = (result.pattern(1.2e9, [0, 0.03, 0.4, 0.7], [0.3, 2, 4]) for result in (polar, sines))
    assert other.valid.all() and abs(one.field - other.field).max() < 1e-6 * abs(one.field).max()


def test_nsi_s_listing(shared_data):
    horn = tdnf.load(shared_data / "memacs/NFSscan_th180ph360.txt")
    peak = tdnf.metrics(horn, 18e9)
    assert not horn.notes and peak.directivity_dbi == pytest.approx(18.574, abs=1e-3)
    assert np.degrees([peak.peak_theta, peak.peak_phi]) == pytest.approx([1.976, 179.1], abs=1.1)
    assert peak.phase_center[2] == pytest.approx(
        0.142, abs=0.01
    )  # the report's reference, so the sign is right
    # The same measurement, as NSI2000 lists it toward azimuth 12° and elevation 30°.
    az, el = np.radians([12, 30])
    theta, phi = np.arccos(np.cos(az) * np.cos(el)), np.arctan2(np.sin(el), np.sin(az) * np.cos(el))
    size = np.linalg.norm(horn.pattern(18e9, theta, phi).field)
    assert size == pytest.approx(np.hypot(10 ** (-19.605 / 20), 10 ** (-42.259 / 20)), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("ticrautilities/dipole_fdep_1freq.ffd", [], 2.22),
        ("memacs/Dip0.ffe", [], 2.171),  # its own column
        ("openems/nf2ff.h5", [], 10 * np.log10(4.7363)),  # its own Dmax
        ("ticrautilities/ticra_hpol_horn.cut", ["--freq", "10GHz"], 24.961),  # its first row
        (f"{GRASP}spherical_polar_linear_farfield.cut", ["--freq", "14GHz", "--block", "3"], 42.20),
    ],
)
def test_directivity_on_the_command_line(shared_data, capsys, name, options, expected):
    assert info(capsys, shared_data / name, *options)["directivity_dbi"] == pytest.approx(expected, abs=0.005)


def test_waves_hold_the_power_that_their_files_state(shared_data):
    for name, freq in (
        ("ticrautilities/tc4p506_champ3.sph", 1e9 + 1e8 * np.arange(10)),
        ("antpat-feko-sph/HBA_fr_1_ada_5.sph", 2e8),
    ):
        rows = [line.split() for line in (shared_data / name).read_text().splitlines()]
        stated = sum(float(row[1]) for row in rows if len(row) == 2 and row[0].isdigit())
        assert tdnf.load(shared_data / name, freq=freq).radiated_power(freq).sum() == pytest.approx(
            8 * np.pi * stated
        )


@pytest.mark.parametrize(
    ("name", "freq"),
    [
        ("memacs/FF.ffs", None),
        ("memacs/Dip0.ffe", None),
        ("ticrautilities/dipole_fdep_1freq.ffd", None),
        ("ticrautilities/tc4p506_champ3.sph", 1e9 + 1e8 * np.arange(10)),
        ("antpat-feko-sph/HBA_fr_1_ada_5.sph", None),
        ("ticrautilities/ticra_hpol_horn.cut", 1e9),
        (f"{GRASP}spherical_polar_circular_farfield.cut", THREE),
        (f"{GRASP}spherical_conical_thetaphi_farfield.cut", THREE),
    ],
    ids=lambda value: value[-14:] if isinstance(value, str) else "",
)
def test_a_vendor_s_file_written_again_keeps_its_numbers_and_layout(shared_data, tmp_path, name, freq):
    source = shared_data / name
    tdnf.save(tdnf.load(source, freq=freq), tmp_path / "between.h5")
    tdnf.save(tdnf.load(tmp_path / "between.h5"), copy := tmp_path / source.name)
    (shapes, numbers), (own_shapes, own_numbers) = tokens(copy), tokens(source)
    if source.suffix == ".cut":  # the free text gains the frequency
        shapes = [["Field", "data", "in", "cuts"] if isinstance(line, list) else line for line in shapes]
    assert shapes == own_shapes
    assert np.allclose(numbers, own_numbers, rtol=2e-8, atol=2e-8 if source.suffix == ".ffe" else 1e-12)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("feko-yagi/yagi_16x16_bad_frequency_line.efe", {}, "line 8 has '1Ex.00000000E.09'"),
        ("feko-yagi/testNearfieldPatternFile.efe", {}, "where the header announces"),
        ("sgh5ghz-planar/mes08062021.dat", {"columns": "x,y,z,-,-,-,ex_db", "freq": 5e9}, "amplitudes alone"),
        ("sgh5ghz-planar/SGH_FullPlanarScan.mat", {}, "--columns ex=NAME.*comp_x_measurement"),
        ("horn4ghz-planar/4GHz-p1-v.dat", {}, "--columns"),
        ("hfss-fld/nf_E.fld", {}, "--freq"),
        ("ticrautilities/tc4p506_champ3.sph", {}, "10 sets of values and no frequencies"),
        ("graspfile/square_aperture.grd", {}, "--length-unit and --distance"),
        (f"{GRASP}spherical_polar_linear_nearfield.cut", {}, "cuts of a near field"),
        (f"{GRASP}planar_radial_linear_nearfield.cut", {"freq": THREE, "distance": 1}, "no scan on a sphere"),
        ("kriss-qrh-planar/load_match.s1p", {}, "one position's S-parameters"),
        ("scope-keysight/scope_0.csv", {}, "one position's traces"),
    ],
    ids=lambda value: value[-14:] if isinstance(value, str) and "/" in value else "",
)
def test_right_refusals(shared_data, name, options, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        files.read(shared_data / name, **options)


def test_solvers_planes_and_the_analyser_s_files(shared_data):
    hfss = tdnf.read_scan(shared_data / "hfss-fld/nf_E.fld", freq=1e10)
    assert hfss.positions[1] == pytest.approx([-0.1, -0.048, 0.005]) and len(hfss.positions) == 51 * 51
    assert hfss.channels["ey"][1, 0] == pytest.approx(14.0632508 - 6.9598712j)
    grasp = tdnf.read_scan(shared_data / "graspfile/square_aperture.grd", length_unit="mm", distance=0)
    assert grasp.freqs == pytest.approx([82e9, 97e9, 112e9]) and grasp.positions.max() == pytest.approx(
        3.735e-3
    )
    for name, usual, value in (
        ("241209_4-6G_uncal_thru.cti", "s21", 2.0744436 + 1.8818767j),
        ("load_match.s1p", "s11", -0.05685696 - 0.093753241j),
    ):
        freqs, values = files.read_network(shared_data / "kriss-qrh-planar" / name, usual)
        assert (freqs[1], values[1]) == (5e9, value)


@pytest.mark.parametrize(
    ("name", "columns", "start", "step", "volts"),
    [
        ("scope-keysight/scope_0.csv", "ex=2", -1e-6, 1e-9, -201.00502e-6),
        ("scope-rigolwfm/DS1054Z-A.csv", "ex=CH3", -3e-7, 5e-10, -0.16),
        ("scope-rigolwfm/DS2072A-1.csv", "-,ex", -3.5e-3, 5e-6, 0.008),
        ("scope-rigolwfm/DS1102E-B.csv", "ex", -6e-6, 2e-8, 4.4),
        ("scope-rigolwfm/rs_rtp_02.Wfm.csv", "ex", None, 1e-9, -0.031620555),
        ("scope-tektronix/F0000CH1.CSV", "ex", 0, 4e-3, 1.84),
    ],
)
def test_oscilloscopes_files(shared_data, tmp_path, name, columns, start, step, volts):
    shutil.copy(shared_data / name, tmp_path / "x0_y0.csv")
    grid = (
        {"time": 1e-9 * np.arange(len((shared_data / name).read_text().split()))} if start is None else None
    )
    scan = tdnf.read_scan(tmp_path, columns=columns, distance=1, grid=grid)
    assert (scan.time[0], scan.step, scan.channels["ex"][0, 0]) == pytest.approx(
        (start or 0, step, volts), 1e-5, 1e-15
    )


def transformed(capsys, tmp_path, *arguments):
    assert main(["transform", *map(str, arguments), "-o", str(tmp_path / "a.h5")]) == 0
    return tdnf.load(tmp_path / "a.h5"), capsys.readouterr().err


def test_the_standard_gain_horn(shared_data, tmp_path, capsys):
    options = "--columns ex=comp_x_measurement,ey=comp_y_measurement --step 22mm --distance 88mm"
    options += " --freq 5.2GHz:5.3GHz:50MHz"
    horn, doubts = transformed(
        capsys, tmp_path, shared_data / "sgh5ghz-planar/SGH_FullPlanarScan.mat", *options.split()
    )
    figures = [tdnf.metrics(horn, freq) for freq in horn.freqs]
    assert "taken to be x, y, frequency" in doubts
    assert [each.directivity_dbi for each in figures] == pytest.approx([19.26, 19.31, 19.48], abs=0.03)
    assert np.degrees([figures[2].beamwidth_xz, figures[2].beamwidth_yz]) == pytest.approx(
        [18.4, 19.0], abs=0.15
    )


@pytest.mark.parametrize(("name", "expected"), [("p1-v", 18.87), ("p2-v-", 18.89), ("p3-v-", 18.98)])
def test_the_horn_on_three_planes(shared_data, tmp_path, capsys, name, expected):
    options = ["--step", "30mm", "--distance", "20cm", "--freq", "4GHz", "--columns", "ey_db,ey_deg"]
    path = shared_data / f"horn4ghz-planar/4GHz-{name}.dat"
    horn, doubts = transformed(capsys, tmp_path, path, *options, "--grid", "x=35,y=51")
    assert "scrambled" not in doubts
    assert tdnf.metrics(horn, 4e9).directivity_dbi == pytest.approx(expected, abs=0.03)
    if name == "p1-v":
        both = [path, path.with_name("4GHz-p1-h.dat"), *options, "--columns", "ex_db,ex_deg"]
        doubts = transformed(capsys, tmp_path, *both, "--grid", "x=51,y=35")[1]
        assert "counts in --grid swapped" in doubts and "alone" not in doubts


def test_the_quad_ridged_horn(shared_data, tmp_path, capsys):
    path = shared_data / "kriss-qrh-planar/BFT_QRH_P1_5GHz_241106.pnf"
    assert "--conjugate" in transformed(capsys, tmp_path, path)[1]
    horn, doubts = transformed(capsys, tmp_path, path, "--conjugate")
    assert "edge" in doubts and tdnf.metrics(horn, 5e9).directivity_dbi == pytest.approx(18.08, abs=0.05)


def test_the_reflector_on_a_sphere(shared_data):
    fine, coarse = (
        tdnf.read_scan(shared_data / f"mvg-sr40-spherical/SR40_SH4000_8d000GHz_theta{step}phi{step}.mat")
        for step in (2.25, 4.5)
    )
    figures = tdnf.metrics(tdnf.transform(fine), 8e9)
    assert figures.directivity_dbi == pytest.approx(27.75, abs=0.03)
    assert np.degrees(figures.beamwidth_narrowest) < 5.75 and np.degrees(figures.beamwidth_widest) > 5.65
    on_axis = tdnf.transform(fine.conjugated()).directivity(8e9, 0, 0)  # this beam peaks 0.8° off the axis
    assert 10 * np.log10(on_axis) == pytest.approx(23.2, abs=0.02)
    assert "sampl" in " ".join(tdnf.transform(coarse).notes)
