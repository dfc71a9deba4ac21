"""A checkpoint that an earlier release wrote still resumes. The stored files must never be rewritten."""

import json
import shutil
from pathlib import Path

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation.cases.fed_dipole import wire
from validation.oracles import relative_error

STORED = Path(__file__).parent / "checkpoint-1"
HALF, WHOLE, FREQS = 40, 240, [0.05, 0.07]


def scene():
    arms = [wire((0, 0, -3), (0, 0, 0)), wire((0, 0, 1), (0, 0, 4))]
    sim = mp.Simulation(
        (16, 16, 22), 1, geometry=arms, boundary_layers=[mp.PML(4)], symmetries=[mp.Mirror(mp.Y)]
    )
    fdtd_hooks.add_lumped_feed(sim, mp.GaussianSource(0.06, fwidth=0.08), (0, 0, 0), (0, 0, 1))
    return sim


def monitors(sim):
    plane = (2, 0, 0), (0, 6, 12)
    return [
        fdtd_hooks.add_huygens_box(sim, (0, 0, 0.5), (2, 2, 9), tol=1e-2),
        fdtd_hooks.add_scan_plane(sim, *plane),
        fdtd_hooks.add_scan_plane(sim, *plane, theta=np.pi / 2, phi=0),
    ]


def answers(attached):
    box, *planes = attached
    results = [box.result(), *(plane.result(gate=False) for plane in planes)]
    fields = [result.pattern(FREQS, np.pi / 2, 0).field for result in results]
    return [*fields, results[0].feed.voltage.values[None]]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """Its folder holds Meep's half of the checkpoint, and today's form of ours."""
    folder, attached = tmp_path_factory.mktemp("half"), monitors(sim := scene())
    sim.run(*(monitor.step for monitor in attached), until=HALF)
    for part in (sim, *attached):
        part.dump(str(folder))
    sim.run(*(monitor.step for monitor in attached), until=WHOLE - HALF)
    return folder, answers(attached)


def test_a_stored_checkpoint_resumes_to_the_unbroken_run(unbroken):
    (sim := scene()).load(str(unbroken[0]))
    for monitor in (attached := monitors(sim)):
        monitor.load(STORED)
    sim.run(*(monitor.step for monitor in attached), until=WHOLE - HALF)
    for resumed, whole in zip(answers(attached), unbroken[1], strict=True):
        assert relative_error(resumed, whole).max() < 1e-6


def test_a_later_format_is_refused_by_name(unbroken, tmp_path):
    shutil.copytree(unbroken[0], tmp_path, dirs_exist_ok=True)
    for file in tmp_path.glob("*.npz"):
        np.savez(file, header=json.dumps({"format": 99}))
    with pytest.raises(tdnf.TdnfError, match=r"format 99.* upgrade"):
        monitors(scene())[0].load(tmp_path)
