"""A box and a plane in one Meep run."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from .. import scenes
from ..report import Figure, expecting

THETA, PHI = np.radians([0, 5, 10, 15, 20, 30, 50, 70]), np.array([0.3, 2.5, 4.4])
FREQS = np.linspace(0.25, 1.1, 18)


def box_against_plane() -> dict[str, float]:
    """Two dipoles: differences, over each frequency's peak, where the plane is valid."""
    dipoles = [
        scenes.on_node((0.2, -0.1, -0.2), 0, resolution=10),
        scenes.on_node((-0.1, 0.1, -0.2), 2, 0.5, 10),
    ]
    sim = scenes.simulation(dipoles, mp.GaussianSource(0.5, fwidth=2.0), cell=(16, 16, 2.8), resolution=10)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, -0.2), (1, 1, 0.8))
    planes = [
        fdtd_hooks.add_scan_plane(sim, (0, 0, 0.3), (15, 15, 0)),
        fdtd_hooks.add_scan_plane(sim, (0, 0, 0.3), (15, 15, 0), theta=THETA, phi=PHI),
    ]
    sim.run(box.step, *(plane.step for plane in planes), until_after_sources=15)
    exact, pulse = (
        box.result().pattern(FREQS, THETA, PHI).field,
        box.result().transient(THETA, PHI),
    )
    figures = {}
    for name, plane in zip(("scan", "named directions"), planes, strict=True):
        with expecting("not gated"):
            pattern = plane.result().pattern(FREQS, THETA, PHI)
        error = np.linalg.norm(pattern.field - exact, axis=-1) / np.linalg.norm(exact, axis=-1).max(
            (1, 2), keepdims=True
        )
        transient = plane.result().transient(THETA, PHI)
        expected = make_interp_spline(pulse.time, pulse.field)(np.clip(transient.time, *pulse.time[[0, -1]]))
        held = transient.time[:, None, None] <= transient.valid_until
        figures[f"{name}: spectra"] = error[pattern.valid].max()
        figures[f"{name}: waveforms"] = abs(transient.field - expected)[held].max() / abs(expected).max()
        figures[f"{name}: valid out to"] = np.degrees(THETA[pattern.valid.all(axis=(0, 2))].max())
    return figures


def figures(_: Path) -> Iterator[Figure]:
    for name, value in box_against_plane().items():
        if name.endswith("out to"):
            yield Figure(f"plane, {name}, degrees", value, at_least=5)
        else:
            yield Figure(f"plane against box, {name}", value, at_most=0.01)
