import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from validation import oracles


def assert_right(scan, antenna, conjugate=False):
    exact = antenna.near(scan.positions, scan.freqs[0])
    for name, values in scan.channels.items():
        along = (exact * scan.direction(name)).sum(axis=1)
        assert values[:, 0] == pytest.approx(
            along.conj() if conjugate else along, abs=1e-7 * abs(exact).max()
        )


def plane_table(antenna, freqs=(1e9, 1.5e9)):
    """Rows of x, y, z, frequency and the parts of ex and ey."""
    points = antenna.plane[0].reshape(-1, 3)
    return np.vstack(
        [np.c_[points, np.full(54, f), antenna.near(points, f)[:, :2].copy().view(float)] for f in freqs]
    )


def text(antenna, rows, heading="x,y,z,frequency,ex_re,ex_im,ey_re,ey_im"):
    return heading + "\n" + antenna.rows(*rows.T, form="%.12g", mark=",")


def test_every_format_gives_the_closed_form(scan_file, antenna, written):
    scan = tdnf.read_scan(written(*scan_file[:2]), **scan_file[2])
    assert scan.positions == pytest.approx(antenna.plane[0].reshape(-1, 3), abs=1e-12)
    assert scan.freqs.tolist() == [1e9] and "ey" in scan.channels and not scan.notes
    assert_right(scan, antenna)


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("X (mm),Y (mm),Z (mm),Freq (GHz),Re(Ex),Im(Ex)", lambda e: [e]),
        ("x_mm,y_mm,z_mm,f_GHz,Ex Real [mV/m],Ex Imag [mV/m]", lambda e: [1000 * e]),
        ("x/mm,y/mm,z/mm,Frequency/GHz,|Ex|,Phase(Ex) [rad]", lambda e: [abs(e), np.angle(e)]),
        ("x [mm],y [mm],z [mm],FREQ [GHZ],Ex Mag,Ex Phase", lambda e: [abs(e), np.angle(e, deg=True)]),
        (
            "x,y,z,freq,Ex,Ex\nmm,mm,mm,GHz,dBµV/m,°",
            lambda e: [20 * np.log10(abs(e)) + 120, np.angle(e, deg=True)],
        ),
        (
            "Pos X [mm],Pos Y [mm],Pos Z [mm],f [GHz],dB(Ex),ang_deg(Ex)",
            lambda e: [20 * np.log10(abs(e)), np.angle(e, deg=True)],
        ),
        (
            "x (mm),y (mm),z (mm),f (GHz),Ex Amplitude (dB),Phase (degrees)",
            lambda e: [20 * np.log10(abs(e)), np.angle(e, deg=True)],
        ),
    ],
    ids=lambda value: value[-22:] if isinstance(value, str) else "",
)
def test_the_usual_names_and_units(antenna, written, heading, parts):
    points, e = antenna.plane
    body = antenna.rows(*(1000 * points).T, 1, *parts(e[..., 0].T), mark=",")
    scan = tdnf.read_scan(written("a.csv", f"{heading}\n{body}"))
    assert list(scan.channels) == ["ex"] and scan.freqs.tolist() == [1e9]
    assert_right(scan, antenna)


def test_cylinders_and_spheres_keep_their_own_angles(antenna, written):
    theta, phi = np.arange(-180, 180, 45.0), np.arange(0, 180, 45.0)
    radial, tangents = oracles.frame(np.radians(theta), np.radians(phi))
    e = np.einsum("tpci,tpi->ctp", tangents, antenna.near(0.4 * radial))
    body = antenna.rows(theta[:, None], phi, *e, mark=",")
    path = written("a.csv", "theta,phi,etheta_re,etheta_im,ephi_re,ephi_im\n" + body)
    sphere = tdnf.read_scan(path, freq=1e9, distance=0.4)
    assert sphere.system == "spherical" and sphere.coordinates[:, 1].min() == -np.pi
    assert_right(sphere, antenna)
    z, angle = np.meshgrid([-0.2, 0, 0.2], np.radians(theta))
    e = antenna.near(np.stack([0.4 * np.cos(angle), 0.4 * np.sin(angle), z], axis=-1))
    body = antenna.rows(
        40, angle, 100 * z, (e[..., 1] * np.cos(angle) - e[..., 0] * np.sin(angle)).conj(), mark=";"
    )
    path = written("b.csv", "rho [cm];phi [rad];z [cm];ephi_re;ephi_im\n" + body)
    cylinder = tdnf.read_scan(path, freq=1e9, conjugate=True)
    assert cylinder.system == "cylindrical"
    assert_right(cylinder, antenna)


def test_order_rounding_repeats_and_holes(antenna, written):
    rows, random = plane_table(antenna), np.random.default_rng(0)
    clean = tdnf.read_scan(written("a.csv", text(antenna, rows)))
    shaken = random.permutation(rows + np.pad(random.uniform(-1e-3, 1e-3, (108, 2)), ((0, 0), (0, 6))))
    scan = tdnf.read_scan(written("a.csv", text(antenna, shaken)))
    order = np.lexsort(scan.positions.round(1).T[::-1])
    assert np.array_equal(scan.channels["ey"][order], clean.channels["ey"]) and not scan.notes
    assert len(tdnf.read_scan(written("a.csv", text(antenna, np.r_[rows, rows[[7, 61]]]))).positions) == 55
    holed = tdnf.read_scan(written("a.csv", text(antenna, np.delete(rows, 70, axis=0))), freq=1.5e9)
    assert len(holed.positions) == 53 and "lacks the frequency 1.5 GHz" in holed.notes[0]
    assert_right(holed, antenna)


def test_files_join_by_channel_frequency_and_position(antenna, written):
    rows, paths = plane_table(antenna), []
    for name, columns in (("ex", [4, 5]), ("ey", [6, 7])):
        for index, part in enumerate((rows[:24], rows[24:54], rows[54:][::-1])):
            content = text(antenna, part[:, [0, 1, 2, 3, *columns]], f"x,y,z,f,{name}_re,{name}_im")
            paths.append(written(f"{name}{index}.csv", content))
    joined, whole = tdnf.read_scan(paths[::-1]), tdnf.read_scan(written("a.csv", text(antenna, rows)))
    assert all(np.array_equal(joined.channels[name], whole.channels[name]) for name in ("ex", "ey"))
    with pytest.raises(tdnf.TdnfError, match="not at the same frequencies"):
        tdnf.read_scan(paths[:5])


def test_matrices_of_amplitude_and_of_phase_in_serpentine_order(antenna, written, tmp_path, capsys):
    ey = antenna.plane[1][..., 1].T.copy()
    ey[1::2] = ey[1::2, ::-1]
    files = [
        written(name, antenna.rows(*part.T)) for name, part in (("a.txt", abs(ey)), ("p.txt", np.angle(ey)))
    ]
    options = {"grid": "x=9,y=-0.2:0.3:0.1", "step": 0.1, "distance": 0.25, "freq": 1e9}
    assert_right(tdnf.read_scan(files, columns=[["ey_mag"], ["ey_rad"]], serpentine=True, **options), antenna)
    with pytest.raises(tdnf.TdnfError, match=r"no file holds the other part of e._mag"):
        tdnf.read_scan(files, columns=[["ey_mag"], ["ex_rad"]], **options)


@pytest.mark.parametrize(("axes", "facing"), [("y,z,x", "+x"), ("z,x,y", "-y")])
def test_a_plane_of_constant_x_or_y_keeps_the_file_s_axes(written, antenna, tmp_path, capsys, axes, facing):
    """A beam from a complex source point, tilted toward the plane's first axis."""
    u, v = np.meshgrid(*[np.arange(-1.5, 1.51, 0.1)] * 2)
    side, (first, second, _) = float(f"{facing[0]}1"), axes.split(",")
    field = np.exp(-(u**2 + v**2) / 0.25 - 2j * np.pi * 1e9 / antenna.speed * u * np.sin(0.2))
    body = antenna.rows(u, v, 0.3 * side, 1e9, 0 * field, field, mark=",")
    path = written("a.csv", f"{axes},frequency,e{first}_re,e{first}_im,e{second}_re,e{second}_im\n{body}")
    assert not tdnf.read_scan(path, facing=facing).notes
    assert main(["transform", str(path), "-o", str(tmp_path / "a.h5")]) == 0
    assert f"toward {facing}; --facing" in capsys.readouterr().err
    with pytest.warns(tdnf.AccuracyWarning):
        peak = tdnf.metrics(tdnf.load(tmp_path / "a.h5"), 1e9)
    unit = dict(zip("xyz", oracles.frame(peak.peak_theta, peak.peak_phi)[0][0, 0], strict=True))
    assert (unit[first], unit[facing[1]]) == pytest.approx((np.sin(0.2), side * np.cos(0.2)), abs=5e-3)


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (
            lambda rows: rows * [1000, 1000, 1000, 1, 1, 1, 1, 1],
            {},
            "millimetres read as metres.*--length-unit",
        ),
        (lambda rows: rows / [1, 1, 1, 1e9, 1, 1, 1, 1], {}, r"frequency \[GHz\]"),
        (lambda rows: rows[:54], {"columns": "x,y,z,-,ex_re,ex_im,-,-"}, "no frequency.*--freq"),
        (lambda rows: rows, {"columns": "x,y,z,f,ex_db,-,-,-"}, "no phase"),
        (lambda rows: rows, {"columns": "x,y,z,f,ex_re,-,-,-"}, "no ex_im"),
        (lambda rows: rows, {"columns": "x,y,z,f,ex_mag,ex_deg,-,-"}, "negative.*ex_db"),
        (
            lambda rows: abs(rows) / [1, 1, 1, 1, 1, 1e3, 1, 1],
            {"columns": "x,y,z,f,ex_mag,ex_phase,-,-"},
            "ex_rad",
        ),
        (lambda rows: rows[:-4], {}, "cut short"),
        (lambda rows: rows[:50], {}, "cut short"),
        (lambda rows: rows[:-6], {}, "cut short"),
        (
            lambda rows: rows * [1, 1, 0, 1, 1, 1, 1, 1],
            {"columns": "z,y,x,f,ez_re,ez_im,-,-"},
            "x = 0.*--facing",
        ),
        (lambda rows: rows, {"facing": "-x"}, "must be .z or -z"),
        (lambda rows: rows, {"freq": 2e9}, "not among those held"),
        (lambda rows: rows, {"step": 1}, "--step does not apply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_ambiguous_names_the_option_that_settles_it(antenna, written, change, options, cause):
    with pytest.raises(tdnf.TdnfError, match=rf"a\.csv: .*{cause}"):
        tdnf.read_scan(written("a.csv", text(antenna, change(plane_table(antenna)))), **options)


def test_a_last_line_that_skips_a_position_is_not_cut_short(antenna, written):
    rows = np.delete(plane_table(antenna)[:54], [-3, -1], axis=0)
    scan = tdnf.read_scan(written("a.csv", text(antenna, rows)))
    assert len(scan.positions) == 52
    assert scan.channels["ey"][:, 0] == pytest.approx(antenna.near(scan.positions)[:, 1])


def test_two_polarisations_under_one_name_are_not_averaged(antenna, written):
    points, e = antenna.plane
    x, y = (written(f"{i}.txt", antenna.rows(*points.T, e[..., i].T)) for i in (0, 1))
    with pytest.raises(tdnf.TdnfError, match="--columns once for each file"):
        tdnf.read_scan([x, y], columns="x,y,z,ex_re,ex_im", freq=1e9)
    assert len(tdnf.read_scan([x, x], columns="x,y,z,ex_re,ex_im", freq=1e9).positions) == 108


SWEEPS = {
    "named": (lambda i, j, x, y: f"horn_x{x:g}mm_y{y:g}mm_ey.s2p", {}),
    "spelled": (
        lambda i, j, x, y: f"X={x / 10:.1f} Y={y / 10:.1f}".replace("-", "m").replace(".", "p") + ".S2P",
        {"columns": "ey", "length_unit": "cm"},
    ),
    "pattern": (
        lambda i, j, x, y: f"run2_{y:g}_{x:g}.s2p",
        {"columns": "ey=s21", "names": "run2_{y}_{x}", "length_unit": "mm"},
    ),
    "in order": (
        lambda i, j, x, y: f"p{6 * i + j}.s2p",
        {"columns": "ey", "grid": "y=-0.2:0.3:0.1,x=9", "step": 0.1},
    ),
    "listed": (lambda i, j, x, y: f"{i}{j}.s2p", {"columns": "ey", "positions": "list.csv"}),
}


@pytest.mark.parametrize("way", SWEEPS)
def test_a_folder_of_touchstone_files(antenna, written, way):
    (name_of, options), (points, e), listed = SWEEPS[way], antenna.plane, "File;X (mm);Y (mm)\n"
    for i, j in np.ndindex(9, 6):
        x, y, _ = (1000 * points[i, j]).round() + 0
        s21 = f"{20 * np.log10(abs(e[i, j, 1]))} {np.angle(e[i, j, 1], deg=True)}"
        written(
            f"scan/{name_of(i, j, x, y)}",
            f"! VNA\n# MHz S DB R 50\n1000 -9 0 {s21} -50 0 -9 0\n2000 {'-9 0 ' * 4}\n",
        )
        listed += f"{name_of(i, j, x, y)};{x};{y}\n"
    scan = tdnf.read_scan(written("scan/list.csv", listed).parent, distance=0.25, **options)
    assert scan.positions == pytest.approx(points.reshape(-1, 3), abs=1e-12) and scan.freqs.tolist() == [
        1e9,
        2e9,
    ]
    assert_right(scan, antenna)


TIME = 2e-9 + 1e-10 * np.arange(20)
SCOPES = {
    "Keysight": lambda a, v: "x-axis,1,2\nsecond,Volt,Volt\n" + a.rows(TIME, 0, v, mark=","),
    "Rigol": lambda a, v: (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,2e-9,1e-10,\n"
        + a.rows(np.arange(20), 0, v, mark=",").replace("\n", ",\n")
    ),
    "Siglent": lambda a, v: (
        "Record Length,Analog:20\nHorizontal Units,us\nSource,CH1,CH2\nSecond,Volt,Volt\n"
        + a.rows(TIME, 0, v, mark=",")
    ),
    "LeCroy": lambda a, v: (
        "LECROYWP725Zi,1,Waveform\nSegments,1,SegmentSize,20\n#1,01-Jan-2020 1:00,0\nTime,Ampl,Ampl\n"
        + a.rows(TIME, 0, v, mark=",")[:-1]
    ),
    "plain": lambda a, v: (
        "Time (ns);A (V);B (mV)\n" + a.rows(TIME * 1e9, 0, 1000 * v, mark=";").replace(".", ",")
    ),
    "without times": lambda a, v: a.rows(0, v, mark=","),
}


@pytest.mark.parametrize("make", SCOPES)
def test_a_folder_of_oscilloscope_traces(antenna, written, make):
    volts = np.random.default_rng(0).normal(size=(3, 2, 20))
    for i, j in np.ndindex(3, 2):
        path = written(f"scan/x{i}_y{j}.csv", SCOPES[make](antenna, volts[i, j]))
    options = {"grid": "time=2ns:3.9ns:0.1ns"} if make == "without times" else {}
    scan = tdnf.read_scan(path.parent, columns="-,ex", step=0.01, distance=0.1, **options)
    assert scan.positions[1].tolist() == [-0.01, 0.005, 0.1] and scan.time == pytest.approx(TIME, abs=1e-18)
    assert scan.channels["ex"] == pytest.approx(volts.reshape(6, 20))
    path.write_text(path.read_text().rpartition("\n")[0].rpartition("\n")[0] + "\n")
    with pytest.raises(tdnf.TdnfError, match=r"scan: x2_y1\.csv: it has 1[89]"):
        tdnf.read_scan(path.parent, columns="-,ex", step=0.01, distance=0.1, **options)


@pytest.mark.parametrize("heading", ["Zeit;Kanal A\n(ns);(mV)\n", "Temps [ns];Voie 1 [mV]", "ns;mV"])
def test_an_oscilloscope_s_units_count_in_any_language(written, heading):
    for i, j in np.ndindex(2, 2):
        path = written(f"scan/x{i}_y{j}.csv", f"{heading}\n0,5;1\n1,0;-2\n1,5;4\n")
    scan = tdnf.read_scan(path.parent, columns="ex", step=0.01, distance=0.1)
    assert scan.time * 1e9 == pytest.approx([0.5, 1, 1.5])
    assert scan.channels["ex"][3] == pytest.approx([1e-3, -2e-3, 4e-3])


@pytest.mark.parametrize("rest", ["", ",fine"])
def test_a_null_in_decibels_may_be_minus_infinity(written, rest):
    content = f"x,y,z,f,ex_db,ex_deg,|E|{rest}\n0,0,1,1e9,-inf,0,0{rest}\n1,0,1,1e9,20,90,10{rest}\n"
    assert tdnf.read_scan(written("a.csv", content)).channels["ex"].ravel() == pytest.approx([0, 10j])
    with pytest.raises(tdnf.TdnfError, match="line 3 has '-inf'"):
        tdnf.read_scan(written("a.csv", content.replace("90", "-inf")))


def test_solvers_near_fields_on_a_sphere(antenna, written):
    theta, phi, feko, grasp = np.arange(0, 181, 45.0), np.arange(0, 360, 90.0), "", ""
    radial, tangents = oracles.frame(np.radians(theta), np.radians(phi))
    names = " ".join(f'"{part}(E{axis})"' for axis in ("r", "theta", "phi") for part in ("Re", "Im"))
    for freq in (2e9, 1e9):
        e = np.einsum("tpci,tpi->cpt", tangents, antenna.near(0.4 * radial, freq))
        feko += (
            f"#Frequency: {freq}\n#Coordinate System: Spherical\n#No. of Radius Samples: 1\n"
            f'#No. of Theta Samples: 5\n#No. of Phi Samples: 4\n# "Radius" "Theta" "Phi" {names}\n'
        ) + antenna.rows(0.4, theta, phi[:, None], 0j, *e)
        unit = 2 * np.pi * freq / antenna.speed * np.sqrt(2 * antenna.impedance)
        for index, angle in enumerate(phi):
            grasp += f"Field data in cuts\n0 45 5 {angle} 1 1 3\n" + antenna.rows(*e[:, index] / unit, 0j)
    for scan in (
        tdnf.read_scan(written("a.efe", "##File Type: Electric Near Field\n" + feko)),
        tdnf.read_scan(written("a.cut", grasp), freq=[2e9, 1e9], distance=0.4),
    ):
        assert (scan.system, list(scan.channels)) == ("spherical", ["etheta", "ephi"])
        assert_right(scan, antenna)
