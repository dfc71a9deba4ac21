"""What the formats' own documents allow and their tools write, beyond the usual file."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest

import tdnf
from tdnf.formats import files
from validation import oracles

ROWS = "1 .11 0 0 .21 .12 0 .22 0\n2 .11 0 0 .42 .12 0 .22 0\n"
BY_ROW = "1 .11 0 .12 0 0 .21 .22 0\n2 .11 0 .12 0\n0 .42 .22 0\n"
HALF = "1 .11 0 0 .21 .22 0\n2 .11 0 0 .42 .22 0\n"
OPTIONS = "# GHz S RI R 50\n"


def version_2(order, keys, rows):
    return (
        f"[Version] 2.1\n{OPTIONS}[Number of Ports] 2\n[Two-Port Data Order] {order}\n"
        f"[Number of Frequencies] 2\n{keys}[Network Data]\n{rows}[End]\n"
    )


TOUCHSTONE = {
    "defaults": "#\n1 0 0 .21 90 0 0 0 0\n2 0 0 .42 90 0 0 0 0\n",
    "any order": "# S R 75 ri GHz ! options\n# Hz DB\n" + ROWS,
    "decibels": "#mhz db\n1000 0 0 -13.555614 90 0 0 0 0\n2000 0 0 -7.535014 90 0 0 0 0\n",
    "comments": "! Gamma on\n! Port impedance is 50\n" + OPTIONS + ROWS.replace("\n", " ! a, b\n"),
    "decimal commas": OPTIONS + ROWS.replace(".", "0,"),
    "noise": OPTIONS + ROWS + "2 2.7 .5 30 .4\n",
    "falling": OPTIONS + "".join(ROWS.splitlines(True)[::-1]),
    "by column": version_2("21_12", "[Begin Information]\n1 2\n[End Information]\n", ROWS),
    "by row": version_2("12_21", "[Reference]\n50\n75\n", BY_ROW + "[Noise Data]\n1 2.7 .5 30 .4\n"),
    "lower": version_2("21_12", "[Matrix Format] Lower\n", HALF),
    "upper": version_2("12_21", "[Matrix Format] Upper\n", HALF),
}


@pytest.mark.parametrize("case", TOUCHSTONE)
def test_touchstone_s_forms(written, case):
    freqs, s21 = files.read_network(written("a.s2p", TOUCHSTONE[case]), "s21")
    assert freqs.tolist() == [1e9, 2e9] and s21 == pytest.approx([0.21j, 0.42j])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (version_2("21_12", "", ROWS[:26]), "cut short"),
        (OPTIONS + "".join(f"{f} .1 .2\n" for f in range(4)), "9 numbers a frequency"),
        (OPTIONS + "1 0 0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0 0\n", "9 numbers a frequency"),
        (version_2("21_12", "[Mixed-Mode Order] D1,2 C1,2\n", ROWS), "mixed-mode"),
        ("# GHz Z RI\n" + ROWS, "Z-parameters"),
        ("# THz S RI\n" + ROWS, "'thz'"),
        (OPTIONS + ROWS.replace(".42", "x"), "line 3"),
    ],
    ids=lambda value: value[:9],
)
def test_touchstone_that_cannot_be_read_says_why(written, content, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        files.read_network(written("a.s2p", content), "s21")


@pytest.mark.parametrize(("ports", "version", "form"), [(2, "1.0", "db"), (5, "1.0", "ma"), (2, "2.0", "ri")])
def test_touchstone_as_scikit_rf_writes_it(written, ports, version, form):
    skrf = pytest.importorskip("skrf", "1.9")
    s = np.random.default_rng(0).normal(size=(3, ports, ports, 2)) @ [1, 1j]
    network = skrf.Network(frequency=skrf.Frequency(1, 3, 3, "MHz"), s=s, name="a")
    path = written(f"a.s{ports}p", network.write_touchstone(return_string=True, form=form, version=version))
    for i, j in np.ndindex(ports, ports):
        freqs, values = files.read_network(path, f"s{i + 1}{j + 1}")
        assert freqs.tolist() == [1e6, 2e6, 3e6] and values == pytest.approx(s[:, i, j])


LISTED = b"FREQUENCIES [GHz]:\n 0.1E+01\n"


@pytest.mark.parametrize(
    "header",
    [
        b"WAVELENGTH_RANGE_NAME: range\nWAVELENGTHS [m]:\n  0.2997924580E+00\n",
        b"FREQUENCIES [GHz]:\n  0.1000000000E+01POLARIZATION_COOR_SYS_NAME: horn\n",
        b"SOURCE_FIELD_NAME: feed\n" + LISTED + b"SOURCE_FIELD_NAME: dish\n" + LISTED,
    ],
    ids=["wavelengths", "touching", "two sources"],
)
def test_grasp_s_ways_to_list_frequencies(samples, written, header):
    path = written("a.grd", samples["polar.grd"][0].encode().replace(LISTED, header))
    assert tdnf.load(path).freqs == pytest.approx([1e9])


def test_hfss_s_grid_in_its_own_unit_from_the_origin(antenna, written):
    """Its first row is the same in any unit."""
    x, y = np.arange(5)[:, None] * 10.0, np.arange(6) * 10.0
    header = "Grid Output Min: [0mm 0mm 0mm] Max: [40mm 50mm 0mm] Grid Size: [10mm 10mm 0mm]%s\n"
    header += 'X, Y, Z, Complex Vector data "%s"\n'

    def read(more, per_millimetre, quantity="Smooth(<Ex,Ey,Ez>)"):
        body = antenna.rows(x * per_millimetre, y * per_millimetre, 0, 1j + x, 2j + y, 0j)
        return tdnf.read_scan(written("a.fld", header % (more, quantity) + body), freq=1e10)

    for scan in (read("", 1e-3), read("", 1), read(' CS: "Global" Unit: "cm"', 0.1)):
        assert scan.positions[-1] == pytest.approx([0.04, 0.05, 0]) and not scan.notes
    assert "coordinate system Feed" in read(' CS: "Feed"', 1).notes[0]
    assert "taken to be the electric field" in read("", 1, "Conj(<Ex,Ey,Ez>)").notes[0]
    for quantity in ("Poynting", "<Jsurfx,Jsurfy,Jsurfz>"):
        with pytest.raises(tdnf.TdnfError, match="not the complex vector E"):
            read("", 1, quantity)


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        ("hfss.ffd", {" ": ",", "Frequencies,": "frequencies ", "Frequency,": "frequency "}),
        ("cst.ffs", {"0 0 1\n": "0 0 1   // the z axis\n", "e-0": "e-00"}),
        ("feko.ffe", {"Header Lines: 1": "Header Lines: 2", '(Total)"\n': '(Total)"\n# "[deg]" "[deg]"\n'}),
    ],
    ids=lambda value: "",
)
def test_other_spellings_of_a_far_field(antenna, samples, written, name, edits):
    text = samples[name][0]
    for old, new in edits.items():
        text = text.replace(old, new)
    field = tdnf.load(written(name, text)).pattern(1e9, *np.radians([30, 45])).field
    assert field[0] == pytest.approx(antenna.far([30], [45]))


def test_cst_s_table_with_semicolons_may_lie_below_the_antenna(antenna, written):
    points, e = antenna.plane
    names = ["#x [m]", "y [m]", "z [m]", *(f"E{a}{p} [V/m]" for a in "xyz" for p in ("Re", "Im"))]
    path = written("a.csv", ";".join(names) + "\n" + antenna.rows(*-points.T, *e.T, mark=";"))
    assert tdnf.read_scan(path, freq=1e9).facing == "-z"


def test_cst_s_field_at_a_distance(antenna, samples, written):
    path = written(
        "a.txt", samples["spherical.txt"][0].replace("[V     ]", "[V/m   ]").replace("(V  ", "(E  ")
    )
    field = tdnf.load(path, freq=1e9, distance=3).pattern(1e9, *np.radians([30, 45])).field
    assert field[0] == pytest.approx(3 * antenna.far([30], [45]))


def test_matlab_s_text_and_empty_arrays_are_not_numbers(samples, written):
    content, options = samples["new.mat"]
    with h5py.File(path := written("a.mat", content), "r+") as file:
        file.create_dataset("f", data=np.frombuffer("a.dat".encode("utf-16-le"), "u2")[:, None])
        file["f"].attrs["MATLAB_class"] = np.bytes_("char")
        file.create_dataset("t", data=np.zeros(2, "u8")).attrs.update(
            MATLAB_class=np.bytes_("double"), MATLAB_empty=1
        )
    assert tdnf.read_scan(path, **options).freqs.tolist() == [1e9]


@pytest.mark.skipif(not shutil.which("nf2ff"), reason="openEMS is not installed")
def test_what_openems_itself_makes_of_exact_near_fields(antenna, tmp_path):
    """Its phase, its scale and the order of its axes, at a radius other than one."""
    faces = []
    for face, (axis, side) in enumerate(np.ndindex(3, 2)):
        lines = [
            np.array([0.3 * side - 0.15]) if i == axis else np.linspace(-0.15, 0.15, 41) for i in range(3)
        ]
        points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        fields = oracles.near_field(
            antenna.dipoles, 1e9, points.reshape(-1, 3), antenna.speed, antenna.impedance
        )
        for name, values in zip("EH", fields, strict=True):
            values = values.reshape(points.shape).T.astype(np.complex64)
            with h5py.File(tmp_path / f"{name}{face}.h5", "w") as file:
                file.update({f"Mesh/{a}": line.astype("f4") for a, line in zip("xyz", lines, strict=True)})
                file.update({"FieldData/FD/f0_real": values.real, "FieldData/FD/f0_imag": values.imag})
                file["FieldData/FD"].attrs["frequency"] = [1e9]
        faces.append(f'<Planes E_Field="E{face}.h5" H_Field="H{face}.h5"/>')
    theta, phi = (",".join(map(str, np.radians(line))) for line in (antenna.theta, antenna.phi))
    job = f"<theta>{theta}</theta><phi>{phi}</phi>{''.join(faces)}"
    (tmp_path / "job.xml").write_text(f'<nf2ff Outfile="far.h5" freq="1e9" Radius="2.1">{job}</nf2ff>')
    subprocess.run(["nf2ff", "job.xml"], cwd=tmp_path, check=True, capture_output=True)
    field = tdnf.load(tmp_path / "far.h5").pattern(1e9, np.radians([20, 100]), np.radians([50, 200])).field
    assert oracles.relative_error(field, antenna.far([20, 100], [50, 200])[None]) < 1e-3
