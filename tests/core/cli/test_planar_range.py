"""A planar range's day on the command line: plan, measure, transform, and read off the gain."""

import json

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from validation import oracles, probes
from validation.oracles import Dipole

FREQ, SI = 10e9, tdnf.Medium()
STEP = SI.speed / FREQ / 2
ARRAY = [
    Dipole(
        (i * STEP + 0.004, j * STEP, 0),
        np.cos(0.5 * i) ** 2 * np.cos(0.5 * j) ** 2 * np.array(moment),
        magnetic,
    )
    for i in range(-2, 3)
    for j in range(-2, 3)
    for moment, magnetic in (((0, 1e-3, 0), False), ((-1e-3 * SI.impedance, 0, 0), True))
]
PROBE = [Dipole((x, y, 0), (0, 1, 0)) for x, y in ((-0.004, 0), (0.005, 0.003))]


def run(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def measure(plan, path, conjugate=False):
    points = np.loadtxt(plan, delimiter=",", skiprows=1).round(1)
    fields = probes.fields_of(ARRAY, FREQ, SI)
    signals = np.array(
        [probes.signal(PROBE, fields, points / 1e3, along, (0, 0, -1), FREQ, SI) for along in np.eye(3)[:2]]
    )
    values = np.ascontiguousarray((signals.conj() if conjugate else signals).T).view(float)
    np.savetxt(
        path,
        np.c_[points, values],
        delimiter=",",
        header="x [mm],y [mm],z [mm],ex_re,ex_im,ey_re,ey_im",
        comments="",
    )


@pytest.mark.parametrize("antenna", [("--aperture", "8cm,7cm"), ("--ellipsoid", "6cm,1.5cm")])
def test_from_the_plan_to_the_gain(tmp_path, capsys, antenna):
    plan, scan, probe, result = (tmp_path / name for name in ("plan.csv", "scan.csv", "probe.csv", "a.h5"))
    status, out, _ = run(
        capsys,
        "plan",
        *antenna,
        "--freq",
        "10GHz",
        "--distance",
        "9cm",
        "--plane",
        "70cm",
        "--length-unit",
        "mm",
        "-o",
        plan,
    )
    assert status == 0 and ("saves" in out) == (antenna[0] == "--ellipsoid")
    measure(plan, scan, conjugate=True)
    tdnf.save(probes.radiator(PROBE, FREQ, SI), probe)
    words = "transform", scan, "-o", result, "--freq", "10GHz", "--probe", probe, *antenna
    assert "--conjugate" in run(capsys, *words)[2]
    assert run(capsys, *words, "--conjugate")[::2] == (0, "")
    theta, phi = np.radians([0, 15, 35]), [0.5, 4]
    exact = oracles.far_field(ARRAY, FREQ, theta, phi, SI.speed, SI.impedance)
    assert abs(tdnf.load(result).pattern(FREQ, theta, phi).field - exact).max() < 2.2e-3 * abs(exact).max()

    facts = json.loads(run(capsys, "info", result, "--json", "--thru", "100dB", "--probe-gain", "6dBi")[1])
    friis = 20 * np.log10(2 * np.pi / STEP * np.linalg.norm(exact[0, 0, 0]) / 1e5) - 6
    assert facts["gain_dbi"] == pytest.approx(friis, abs=0.015)
    assert facts["phase_center"] == pytest.approx([0.004, 0, 0], abs=3e-4)
    assert "front_to_back_db" not in facts and "half space" in facts["warnings"][0]
    assert "12.50 dBi" in run(capsys, "info", result, "--standard", result, "--standard-gain", "12.5")[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--thru -3 --probe-gain 6", "write -3dB"),
        ("--thru -3dB", "go together"),
        ("--reflection -20dB", "needs --thru"),
        ("--freq 11GHz", "not among those held"),
    ],
)
def test_a_calibration_that_makes_no_sense(tmp_path, capsys, words, cause):
    tdnf.save(probes.radiator(PROBE, FREQ, SI), tmp_path / "a.h5")
    status, _, err = run(capsys, "info", tmp_path / "a.h5", *words.split())
    assert status == 2 and cause in err and err.count("\n") == 1
