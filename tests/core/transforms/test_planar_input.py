"""What a scan of pulses on a plane refuses, and what it keeps to itself."""

import numpy as np
import pytest

import tdnf
from validation.cases.planar import sound_scan


def test_a_scan_keeps_its_own_copy():
    pressure = np.array(sound_scan().channels["p"])
    scan = sound_scan().replace(p=pressure)
    pressure[:] = 0
    assert scan.channels["p"].any()


def moved(index, by):
    positions = np.array(sound_scan().positions)
    positions[index] += by
    return sound_scan().replace(positions=positions)


def without(index):
    scan = sound_scan()
    return scan.replace(
        positions=np.delete(scan.positions, index, 0), p=np.delete(scan.channels["p"], index, 0), start=0
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: tdnf.Scan([(0, 0, 0)], [0, 1], p=[[0, 1]]), "needs its medium"),
        (lambda: tdnf.Scan([(0, 0, 0)], [0, 1], hx=[[0, 1]]), "not hx"),
        (lambda: tdnf.Scan([(0, 0, 0)], [0, 1], ex=[[0, 1j]]), "real"),
        (lambda: tdnf.Scan([(0, 0, 0)], [0, 1], ex=[[0, np.nan]]), "finite"),
        (lambda: tdnf.Scan([(0, 0, 0)], [0, 1, 3], ex=[[0, 1, 1]]), "even steps"),
        (
            lambda: tdnf.Scan.on_grid([0, 1], [0, 1, 2], 0, [0, 1], ex=np.zeros((3, 2, 2))),
            r"shape \(2, 3, 2\)",
        ),
        (lambda: tdnf.transform(without(42)), r"lacks 1 of its 41 × 41 positions, first \(-4.75, -4.75, 0\)"),
        (lambda: tdnf.transform(without(slice(41, 82))), "lacks 41"),
        (lambda: tdnf.transform(moved(1, (0, 0.25, 0))), "repeats 1"),
        (lambda: tdnf.transform(moved(1, (0, 0.05, 0))), "not evenly spaced in y"),
        (lambda: tdnf.transform(moved(1, (0, 0, 0.1))), "not a plane of constant z"),
        (lambda: tdnf.transform(sound_scan().replace(p=np.ones((1681, 54)))), "no signal"),
        (lambda: tdnf.transform(sound_scan().replace(medium=tdnf.Medium(1e-7, 1))), "same units"),
        (lambda: tdnf.transform(sound_scan().replace(medium=tdnf.Medium())), "right units"),
        (lambda: tdnf.transform(sound_scan(), "holographic"), "must be one of auto"),
        (lambda: tdnf.transform(sound_scan(), interpolation="linear"), "direct method"),
        (
            lambda: tdnf.transform(sound_scan(), probe_response=tdnf.Waveform(0, 1e-9, [0, 1, 0])),
            "do not suit",
        ),
        (lambda: tdnf.transform(sound_scan()).pattern(1.9, 0, 0), "above"),
        (lambda: tdnf.transform(sound_scan()).near_field(1, (0, 0, 9)), "far fields only"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        make()
