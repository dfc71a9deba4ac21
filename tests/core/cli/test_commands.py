import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from validation import oracles
from validation.cases import planar

LENGTH = 0.03  # metres to the pulse's length
SECONDS = LENGTH / 299792458
DIPOLES = [oracles.Dipole((0.2, 0, 0), (1, 0.5, 0))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, time, points = tmp_path_factory.mktemp("cli"), np.arange(-1, 10, 0.2), planar.square(5, z=1)[1]
    ex, ey, _ = oracles.pulsed_field(DIPOLES, planar.PULSE, points, time).reshape(3, -1)
    rows = np.column_stack(
        [np.repeat(points.reshape(-1, 3), len(time), 0) * 30, np.tile(time, 41 * 41) * SECONDS * 1e9, ex, ey]
    )
    names = np.array(["x [mm]", "y [mm]", "z [mm]", "time [ns]", "ex", "ey"])
    random = np.random.default_rng(0)
    for name, columns in {"both": range(6), "ex": [0, 1, 2, 3, 4], "ey": [0, 1, 2, 3, 5]}.items():
        rows[:, :2] += np.repeat(random.normal(0, 1e-4, (41 * 41, 2)), len(time), 0)  # a scanner's jitter
        np.savetxt(
            folder / f"{name}.csv",
            rows[:, columns],
            "%.7g",
            ",",
            header=",".join(names[columns]),
            comments="",
        )
    (folder / "probe.csv").write_text("time [ps],response [1/ps]\n0,0\n1,2\n2,0\n")
    return folder


@pytest.mark.parametrize(
    ("arguments", "gain"),
    [("both.csv", 1), ("ey.csv ex.csv --method direct", 1), ("both.csv --probe-response probe.csv", 0.5)],
)
def test_transform_gives_the_closed_form_in_si(folder, monkeypatch, capsys, arguments, gain):
    monkeypatch.chdir(folder)
    assert main(["transform", *arguments.split(), "-o", "out.h5"]) == 0
    assert capsys.readouterr().err == ""
    exact = (
        oracles.far_field(DIPOLES, 0.6, [0.05], [2])
        * 1.2j
        * np.pi
        * planar.PULSE.spectrum(0.6)
        * LENGTH
        * SECONDS
    )
    exact *= gain * np.exp(2j * np.pi * 0.6e-12 / SECONDS * (gain != 1))
    assert oracles.relative_error(tdnf.load("out.h5").pattern(0.6 / SECONDS, 0.05, 2).field, exact) < 1e-4


def test_info_on_a_scan_and_on_a_result(folder, record, capsys):
    assert main(["info", str(folder / "ex.csv")]) == 0
    text = capsys.readouterr().out
    assert "-150 mm to 150 mm" in text and "20.01 ps" in text and "ex alone" in text
    tdnf.save(record.with_length_unit(0.299792458), folder / "record.h5")
    assert main(["info", str(folder / "record.h5"), "--freq", "800MHz", "--json"]) == 0
    facts, expected = json.loads(capsys.readouterr().out), tdnf.metrics(record, 0.8)
    assert facts["directivity_dbi"] == pytest.approx(expected.directivity_dbi)
    assert (facts["peak_theta_deg"], facts["peak_phi_deg"]) == pytest.approx(
        np.degrees([expected.peak_theta, expected.peak_phi]), abs=1e-3
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("transform none.csv -o old.h5", "none.csv: there is no such file"),
        ("transform probe.csv -o old.h5", "probe.csv: "),
        ("transform ex.csv ex.csv -o old.h5", "ex.csv, ex.csv: the scan repeats"),
        ("transform both.csv -o no/where.h5", "does not exist"),
        ("transform both.csv -o old.h5 --distance 3parsec", "not a unit of length"),
        ("transform both.csv -o old.h5 --distance -3cm", "contradicts"),
        ("transform old.h5 -o old.h5", "overwrite an input"),
        ("transform both.csv", "--output"),
    ],
)
def test_bad_input_is_one_line_and_status_two_and_touches_nothing(folder, arguments, cause):
    (folder / "old.h5").write_text("precious")
    command = [Path(sys.executable).with_name("tdnf"), *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert (folder / "old.h5").read_text() == "precious"
