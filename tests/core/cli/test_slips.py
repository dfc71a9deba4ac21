"""The slips of a first day on a range. None may pass quietly, and each message names its remedy."""

import numpy as np
import pytest

import tdnf
from tdnf.cli import main

FREQS = np.array([9e9, 10e9, 11e9])
X, Y, F = (line.ravel() for line in np.meshgrid(*[np.arange(-12, 13) * 0.012] * 2, FREQS))
R = np.sqrt(X**2 + Y**2 + (0.06 + 0.1j) ** 2)  # a beam from the origin
FIELD = np.exp(-2j * np.pi * F / tdnf.Medium().speed * (R - 0.1j)) / R


def write(name, heading, phase):
    columns = X, Y, 0 * X, F, 0 * X, 0 * X, abs(FIELD), phase
    header = f"x,y,z,frequency,ex_re,ex_im,ey_mag,{heading}"
    np.savetxt(name, np.transpose(columns), delimiter=",", header=header, comments="")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder that holds scan.csv, whose z is all zeros, and its result a.h5."""

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    write("scan.csv", "ey_rad", np.angle(FIELD))
    assert run("transform scan.csv --distance 6cm -o a.h5")[::2] == (0, "")
    return run


@pytest.mark.parametrize(
    ("heading", "phase", "remedy"),
    [
        ("ey_deg", np.angle(FIELD), "ey_rad"),
        ("ey_deg", np.angle(FIELD) % (2 * np.pi), "ey_rad"),
        ("ey_rad", np.angle(FIELD, deg=True), "ey_deg"),
        ("ey_deg", np.angle(FIELD, deg=True), None),
        ("ey_deg", np.angle(FIELD) / 10, None),
        ("ey_rad", -2 * np.pi * F / tdnf.Medium().speed * R.real, None),
    ],
)
def test_phases_in_the_other_unit(run, heading, phase, remedy):
    write("other.csv", heading, phase)
    assert run("transform other.csv --distance 6cm -o b.h5")[0] == 0
    out = run("info b.h5")[1]
    assert f"name it {remedy}" in out if remedy else "the phase of" not in out


@pytest.mark.parametrize("command", ["info a.h5", "compare a.h5 a.h5", "report a.h5 -o a.html"])
def test_figures_are_not_given_at_a_frequency_that_was_not_asked_for(run, command):
    status, _, err = run(f"{command} --freq 9GHz,11GHz")
    assert status == 2 and "--freq must name one" in err


def test_several_frequencies_may_name_those_of_either_file(run):
    assert run("export a.h5 b.csv --freq 9GHz,11GHz")[0] == 0
    assert run("compare a.h5 b.csv --freq 9GHz,11GHz")[0] == 0
    assert run("info b.csv --freq 11GHz,9GHz")[0] == 0


def test_the_thru_and_the_reflection_mixed_up(run, tmp_path):
    (tmp_path / "match.s1p").write_text("# GHz S RI R 50\n9 0.5 0\n11 0.5 0\n")
    (tmp_path / "thru.cti").write_text(
        "CITIFILE A.01.01\nVAR Freq MAG 2\nDATA S[2,1] RI\nVAR_LIST_BEGIN\n9e9\n11e9\nVAR_LIST_END\n"
        "BEGIN\n0.5,0\n0.5,0\nEND\n"
    )
    info = "info a.h5 --probe-gain 6 --thru"
    assert run(f"{info} thru.cti --reflection match.s1p")[::2] == (0, "")
    status, _, err = run(f"{info} match.s1p")
    assert status == 0 and "match.s1p: it holds S11 alone" in err
    status, _, err = run(f"{info} thru.cti --reflection thru.cti")
    assert status == 2 and "thru.cti: it holds S21 alone" in err
    status, _, err = run(f"{info} thru.cti --reflection 15dB")
    assert status == 2 and "write -15dB" in err


@pytest.mark.parametrize(
    ("words", "status", "remedy"),
    [
        ("--distance 60", 0, "60 m from the antenna and only 288 mm wide"),
        ("--distance 6cm --aperture 80,80", 0, "check the unit of its size"),
        ("--distance 6cm --probe 22.86,10.16", 2, "would be in metres"),
        ("--distance 6cm --probe wg16", 2, "such as wr90"),
    ],
)
def test_a_length_without_its_unit(run, words, status, remedy):
    found, _, err = run(f"transform scan.csv -o b.h5 {words}")
    assert found == status and remedy in err


def test_a_step_without_its_unit(run):
    np.savetxt("bare.dat", FIELD[F == 10e9].view(float).reshape(-1, 2))
    words = "--columns ey_re,ey_im --grid x=25,y=25 --freq 10GHz --distance 6cm"
    assert "or --step" in run(f"transform bare.dat {words} --step 12 -o b.h5")[2]
    assert "--step" not in run(f"transform bare.dat {words} --step 20mm -o b.h5")[2]


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("compare scan.csv a.h5", "run tdnf transform first (in Python, read_scan and transform)"),
        ("transform a.h5 -o b.h5", "it holds a result, not a scan"),
        ("info scan.csv --probe wr90", "--probe wr90 (see tdnf info --help)"),
    ],
)
def test_the_wrong_command_for_a_file_or_a_flag(run, line, ending):
    status, _, err = run(line)
    assert status == 2 and err.endswith(f"{ending}\n")


def test_a_diagnosis_gives_its_positions_unit(run, tmp_path):
    (tmp_path / "elements.csv").write_text("x [mm],y [mm]\n-20,0\n0,0\n20,0\n0,20\n80,0\n")
    assert "x [m]" in run("diagnose a.h5 elements.csv --freq 10GHz")[1]


def test_phases_that_were_reversed_needlessly(run):
    assert "its removal" in run("transform scan.csv --distance 6cm --conjugate -o b.h5")[2]


def test_a_frequency_without_its_unit(run):
    status, _, error = run("info a.h5 --freq 10")
    assert status == 2 and "a bare number is in hertz" in error


def test_a_comparison_names_the_result_that_is_valid_nowhere(run):
    run("transform scan.csv --distance 6cm --aperture 2m,2m -o far.h5")
    status, _, error = run("compare a.h5 far.h5 --freq 10GHz")
    assert status == 2 and "at 10 GHz the second result is valid in no direction" in error
    assert "reaches beyond the scanned area" in error
