import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.formats.text import cells
from tdnf.formats.text import lines as text
from tdnf.model import progress

X, Y, TIME = np.meshgrid([-7.5, 0, 7.5, 15], [0, 10.25], [0, 0.25, 0.5], indexing="ij")
TIME = TIME + X / 100
EX = np.random.default_rng(0).normal(size=X.shape).round(4)
ROWS = [
    f"{x:g},{y:g},50,{t:g},{e:g}" for x, y, t, e in zip(*(a.ravel() for a in (X, Y, TIME, EX)), strict=True)
]
HEADING, BODY = "x [mm],y [mm],z [mm],time [µs],ex [mV/m]", "\n".join(ROWS) + "\n"
CLEAN = f"{HEADING}\n{BODY}"


def read(folder, content, **options):
    path = folder / "scan.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return tdnf.read_scan(path, **options)


def assert_right(scan):
    assert scan.positions == pytest.approx(np.stack([X, Y, 50 + 0 * X], -1)[:, :, 0].reshape(-1, 3) / 1000)
    assert scan.start[:, None] + scan.time == pytest.approx(TIME.reshape(8, 3) * 1e-6, abs=1e-15)
    assert scan.channels["ex"] == pytest.approx(EX.reshape(8, 3) / 1000)


SAVED_AS = {
    "clean": CLEAN,
    "with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "a code page, on Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", "  ").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "titles and comments": f"Horn 3, 2 May\n\n# {HEADING}\n{BODY}# end\n",
    "empty rows and trailing separators": CLEAN.replace("\n", ",\n,,,,\n"),
    "capitals and round brackets": f"X (MM),Y (MM),Z (MM),Time (us),E_x (mV/m)\n{BODY}",
    "in another order": HEADING + "\n" + "\n".join(np.random.default_rng(0).permutation(ROWS)),
    "with remarks": f"{HEADING},remarks\n" + BODY.replace("\n", ",good\n"),
    "with dates and times": f"stamp,{HEADING}\n" + "".join(f"2024-05-02 10:00:07,{row}\n" for row in ROWS),
    "two files end to end": CLEAN.replace(ROWS[12], f"{HEADING}\n{ROWS[12]}"),
    "units in words": f"x in mm,y (millimetres),z [Millimeters],time in microseconds,ex [mV/m]\n{BODY}",
    "Fortran exponents": CLEAN.replace(",50,", ",5.0D+01,"),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_however_it_was_saved_it_reads_the_same(tmp_path, name):
    assert_right(read(tmp_path, SAVED_AS[name]))


def test_options_supply_what_a_table_leaves_out(tmp_path):
    assert_right(read(tmp_path, BODY, columns="x,y,-,time [us],ex [mV/m]", length_unit="mm", distance=0.05))
    titled = f"Horn\nPoints 4 2\n24 3\n{BODY}"
    assert_right(read(tmp_path, titled, columns="x,y,z,time [us],ex [mV/m]", length_unit="mm"))
    assert_right(read(tmp_path, CLEAN.replace(",50,", ",0,"), distance=0.05))
    sound = read(tmp_path, CLEAN.replace("ex [mV/m]", "p [Pa/s]"), speed=343)
    assert sound.derivative and (sound.medium.speed, round(sound.medium.impedance)) == (343, 413)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (BODY, {}, "--columns"),
        (HEADING, {}, "no rows"),
        (CLEAN.replace("ex [mV/m]", "p"), {}, "--speed"),
        (CLEAN.replace("z [mm]", "w"), {}, "--distance"),
        (CLEAN.replace("z [mm]", "z"), {}, "z has no unit"),
        (CLEAN.replace("z [mm]", "x [mm]"), {}, "two columns"),
        (CLEAN.replace("[mm]", "[ns]"), {}, "not a unit of length"),
        (CLEAN.replace("mV/m", "dB"), {}, "linear unit"),
        (CLEAN.replace("mV/m", "MV/M"), {}, "sure of"),
        (CLEAN.replace("time [µs]", "frequency"), {}, "no phase"),
        (CLEAN, {"length_unit": "cm"}, "contradicts --length-unit"),
        (CLEAN, {"distance": 1}, "contradicts --distance"),
        (CLEAN + "1,2,3,4,n/a\n", {}, "line 26 has 'n/a'"),
        (CLEAN + "1,2,3,4,nan\n", {}, "line 26 has 'nan'"),
        (CLEAN + "1,2,3,4,5,5\n", {}, "line 26 has 6 values"),
        (CLEAN.replace(",", ";") + "1;2;3;4;1,234\n", {}, "both points and commas"),
        (CLEAN.replace(ROWS[-1], ""), {}, "2 samples where the others have 3"),
        (CLEAN.replace("0,0,50,0.25,", "0,0,50,0.3,"), {}, "uneven"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), {}, "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_what_is_broken_or_ambiguous_is_named(tmp_path, content, options, cause):
    with pytest.raises(tdnf.TdnfError, match=rf"scan\.csv: .*{cause}"):
        read(tmp_path, content, **options)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("x (mm) y (mm) Ex Mag (dB) Ex Phase (deg)", "{} {} 20 -90"),
        ("x_mm y_mm Re Ex Im Ex", "{} {} 0 -10"),
        ("x_mm;y_mm;Ex (mag, dB);Ex (phase, deg)", "{};{};20;-90"),
        ("x_mm,y_mm,Ex Level in dB,Ex Phase in degrees", "{},{},20,-90"),
        ("x_mm,y_mm,ex", "{},{},(0-10j)"),
        ("x_mm\ty_mm\tEx [mV/m]", "{}\t{}\t0.0 - 1e4i"),
    ],
)
def test_the_ways_of_writing_a_complex_channel(tmp_path, heading, cells):
    content = "\n".join([heading, *(cells.format(x, y) for x in (0, 5) for y in (0, 7))])
    scan = read(tmp_path, content, freq=1e10, distance=0.1)
    assert scan.positions[-1] == pytest.approx([0.005, 0.007, 0.1])
    assert scan.channels["ex"] == pytest.approx(np.full((4, 1), -10j))


@settings(max_examples=300)
@given(st.integers(0, len(CLEAN)), st.integers(0, 40), st.text('0123456789,;.-e"[] \t\n#x', max_size=4))
def test_a_mangled_table_gives_a_scan_or_an_error(tmp_path_factory, start, length, insert):
    try:
        scan = read(tmp_path_factory.getbasetemp(), CLEAN[:start] + insert + CLEAN[start + length :])
    except tdnf.TdnfError as error:
        assert "scan.csv: " in str(error)
    else:
        assert np.isfinite(scan.channels["ex"]).all()


@pytest.mark.parametrize("form", ["{:.6e},{!r}", "{:.17e} \t {:.3f}", "{:.9E};{:.5f};", "{:.6e},{:.18e}"])
def test_the_compiled_parser_gives_python_s_own_values(tmp_path, monkeypatch, form):
    random = np.random.default_rng(0)
    pairs = np.c_[random.normal(size=400) * 10.0 ** random.integers(-200, 200, 400), random.normal(size=400)]
    lines = [form.format(*pair) for pair in pairs.tolist()]
    exact = np.array([re.split(r"[\s,;]+", line.strip(";")) for line in lines], float)
    content = "\n".join(lines).replace(".", "," if ";" in form else ".") + "\n"
    monkeypatch.setattr(text, "BULK_BYTES", 0)
    monkeypatch.setattr(text, "_CHARACTERS_AT_ONCE", 2000)

    def columns(content):
        (tmp_path / "a.csv").write_text(content)
        with text.opened(tmp_path / "a.csv") as file:
            return np.stack(file.columns(cells.Parser(cells.delimiter_of(file.peek()), 2)), axis=1)

    assert np.array_equal(columns(content), exact)
    for fault in ("1e", "--1", "1e999", "1.2.3"):
        with pytest.raises(tdnf.TdnfError, match="line 401 has"):
            columns(content + fault + re.search(r"[ ,;]+(?!.*[eE].*;)|;", lines[0])[0] + "1\n")


def test_a_long_read_shows_its_progress(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(text, "_CHARACTERS_AT_ONCE", 100)
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert_right(read(tmp_path, CLEAN))
    assert "reading scan.csv" in capsys.readouterr().err


@pytest.mark.parametrize(("row", "error"), [(1, "#N/A"), (7, "#DIV/0!"), (7, "#####")])
def test_a_spreadsheet_s_error_in_the_first_column_is_no_comment(samples, written, row, error):
    lines = samples["own.csv"][0].splitlines()
    lines[row] = ",".join([error, *lines[row].split(",")[1:]])
    with pytest.raises(tdnf.TdnfError, match=f"line {row + 1} has '{error}'"):
        tdnf.load(written("a.csv", "\n".join([*lines, ""])))
