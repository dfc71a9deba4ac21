"""Dipoles over ground, in two dimensions, driven continuously, and in open boxes, against closed forms."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from .. import line_oracles, oracles, scenes
from ..oracles import Dipole, relative_error
from ..report import Figure, expecting
from . import multipoles
from .multipoles import FREQS, PHI, THETA, WEIGHT, pattern


def open_but(*walls: tuple[int, int]) -> list[Any]:
    """PML on every side but those, each given as Meep's direction and side."""
    return [mp.PML(0.5, d, s) for d in (mp.X, mp.Y, mp.Z) for s in (mp.Low, mp.High) if (d, s) not in walls]


def finished(sim: Any, center: Any, size: Any, **options: Any) -> Any:
    box = fdtd_hooks.add_huygens_box(sim, center, size, **options)
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box, 1e-8))
    return box.result()


def over_ground(magnetic: bool, resolution: int = 20) -> dict[str, float]:
    """The three dipoles of the free case, over the cell's floor: in a box that stands on it, and in one above it."""
    dipoles, floor = scenes.three_dipoles(resolution), -0.7 + magnetic / (2 * resolution)
    sim = scenes.simulation(
        dipoles,
        cell=(2.2, 2.2, 1.8),
        geometry_center=(0, 0, 0.2),
        resolution=resolution,
        boundary_layers=open_but((mp.Z, mp.Low)),
    )
    if magnetic:
        sim.set_boundary(mp.Low, mp.Z, mp.Magnetic)
    with expecting("magnetic walls"):
        boxes = [
            fdtd_hooks.add_huygens_box(sim, (0, 0, z), (1, 1, height))
            for z, height in ((-0.15, 1.1), (-0.05, 0.9))
        ]
        sim.run(*(box.step for box in boxes), until_after_sources=7)
        standing, raised = (box.result().per_unit_excitation() for box in boxes)
    exact = oracles.far_field(line_oracles.with_images(dipoles, 2, floor, magnetic), FREQS, THETA, PHI)
    power = ((abs(exact) ** 2).sum(axis=-1) * WEIGHT).sum(axis=(1, 2)) / 4
    exact[:, np.pi / 2 < THETA] = 0
    return {
        "pattern": relative_error(pattern(standing), exact, WEIGHT).max(),
        "power": abs(standing.radiated_power(FREQS) / power - 1).max(),
        "boxes": relative_error(pattern(standing), pattern(raised), WEIGHT).max(),
    }


def line(near: Sequence[float], axis: int, size: float = 1, magnetic: bool = False) -> Dipole:
    """A row of dipoles along z, on a node of a 2-D grid at resolution 20."""
    dipole = scenes.on_node((*near, 0), axis, size, magnetic=magnetic)
    return Dipole((*dipole.position[:2], 0), dipole.moment, magnetic)


def three_lines(magnetic: bool) -> list[Dipole]:
    """All radiate E along z, or all H."""
    return [
        line((0.3, -0.2), 2, 1.0, magnetic),
        line((-0.2, 0.1), 0, 0.7, not magnetic),
        line((0.1, 0.2), 1, -1.2, not magnetic),
    ]


def line_errors(lines: Sequence[Dipole], **options: Any) -> dict[str, float]:
    antenna = finished(scenes.simulation(lines, cell=(2.6, 2.6, 0), **options), (0.05, 0), (1.2, 1.3))
    unit, exact = antenna.per_unit_excitation(), line_oracles.far_field(lines, FREQS, PHI)
    near = unit.near_field(FREQS, [(1.2, 0.3, 0), (-0.5, -1, 7), (30, 1, 0)])
    e, h = line_oracles.near_field(lines, FREQS, near.points)
    return {
        "pattern": relative_error(unit.pattern(FREQS, np.pi / 2, PHI).field, exact).max(),
        "power": abs(
            unit.radiated_power(FREQS) / (np.pi * (abs(exact) ** 2).sum(axis=-1).mean(axis=(1, 2))) - 1
        ).max(),
        "near field": max(relative_error(near.e, e).max(), relative_error(near.h, h).max()),
    }


def steady_error(width: float) -> float:
    """One dipole, switched on over that time, after thirty periods."""
    dipoles = [scenes.on_node((0.1, -0.1, 0), 0, resolution=10)]
    sim = scenes.simulation(dipoles, mp.ContinuousSource(0.75, width=width), cell=2, resolution=10)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.6))
    sim.run(box.step, until=40)
    exact = oracles.far_field(dipoles, 0.75, THETA, PHI)
    return float(
        relative_error(pattern(box.result().per_unit_excitation(), np.array([0.75])), exact, WEIGHT)[0]
    )


def opening_error() -> float:
    """A dipole in a box a wavelength wide that lacks its −x face, over the opposite half space."""
    dipoles = [scenes.on_node((0, 0, 0), 2, resolution=10)]
    with expecting("open at -x"):
        antenna = finished(
            scenes.simulation(dipoles, cell=2.4, resolution=10), (0, 0, 0), (1, 1, 1), omit="-x"
        )
    got, exact = (
        pattern(antenna.per_unit_excitation(), np.ones(1)),
        oracles.far_field(dipoles, 1.0, THETA, PHI),
    )
    return float(relative_error(got, exact, WEIGHT * (np.cos(PHI) > 0))[0])


def guide_errors(length: float = 4) -> dict[str, float]:
    """The end of a 2-D glass guide, within 60° of its axis: a box two wavelengths wide, against a larger one."""
    guide = mp.Block((2 * length + 4, 0.22), center=(-length - 2, 0), material=mp.Medium(epsilon=4))
    # The guide's own mode at frequency 1, so that the source itself radiates little.
    inner = optimize.brentq(lambda q: q * np.tan(0.11 * q) - np.sqrt(12 * np.pi**2 - q**2), 0, 10.8)
    outer = inner * np.tan(0.11 * inner)

    def mode(point: Any) -> float:
        return float(np.cos(inner * min(abs(point.y), 0.11)) * np.exp(-outer * max(abs(point.y) - 0.11, 0)))

    source = mp.Source(mp.GaussianSource(1, fwidth=0.5), mp.Ez, (-length - 1, 0), size=(0, 2), amp_func=mode)
    sim = scenes.simulation([], cell=(2 * length + 4, 2 * length + 2, 0), geometry=[guide], sources=[source])
    boxes = {
        "large": fdtd_hooks.add_huygens_box(sim, (0, 0), (2 * length, 2 * length), omit="-x", anchor=(0, 0)),
        "omitted": fdtd_hooks.add_huygens_box(sim, (0, 0), (2, 2), omit="-x", anchor=(0, 0)),
        "cut": fdtd_hooks.add_huygens_box(sim, (0, 0), (2, 2), allow_cut="-x", anchor=(0, 0)),
    }
    sim.run(*(box.step for box in boxes.values()), until_after_sources=60)
    with expecting("-x"):
        fields = {
            name: box.result().pattern(1.0, np.pi / 2, np.radians(np.arange(-60, 61, 5))).field
            for name, box in boxes.items()
        }
    return {name: float(relative_error(fields[name], fields["large"])[0]) for name in ("omitted", "cut")}


def figures(plots: Path) -> Iterator[Figure]:
    yield Figure("three dipoles in free space, 20 cells: pattern", multipoles.three_dipoles()["pattern"])
    limits = {"pattern": 3.5e-3, "power": 2e-3, "boxes": 3e-4, "near field": 5e-3}
    for kind, magnetic in (("electric", False), ("magnetic", True)):
        for name, error in over_ground(magnetic).items():
            yield Figure(f"the same over {kind} ground: {name}", error, at_most=limits[name])
    for kind, magnetic in (("E", False), ("H", True)):
        for count, lines in (("one line", three_lines(magnetic)[:1]), ("three lines", three_lines(magnetic))):
            for name, error in line_errors(lines).items():
                yield Figure(f"2-D, {kind} along z, {count}: {name}", error, at_most=limits[name])
    for name, width in (("at once", 0), ("smoothly", 2)):
        yield Figure(f"a continuous dipole, switched on {name}", steady_error(width), at_most=1e-4)
    yield Figure("a dipole, with one face omitted", opening_error())
    for name, error in guide_errors().items():
        yield Figure(f"a guide's open end, with its face {name}", error)
