"""The two accumulators, fed the same fields from Meep."""

from typing import Any

import numpy as np

import fdtd_hooks
import tdnf
from fdtd_hooks.gather import Gatherer
from fdtd_hooks.grid import Grid
from fdtd_hooks.ranks import Ranks

from . import oracles, scenes


def scheme_difference(courant: float) -> float:
    """The paper's scheme against the fast one with the plain wave vector, at 20 cells a wavelength."""
    dipoles = [scenes.on_node((0.05, 0, -0.1), 2), scenes.on_node((0, -0.05, 0), 0, 0.8, magnetic=True)]
    sim = scenes.simulation(dipoles, cell=1.5, Courant=courant)
    center, size = np.array([0.025, 0, -0.025]), np.array([0.25, 0.3, 0.35])
    fast = fdtd_hooks.add_huygens_box(sim, center, size, grid_dispersion=False)
    grid = Grid(sim, Ranks())
    region = grid.snap(center, size)
    box = tdnf.YeeBox(region.lower, region.upper, grid.spacing, grid.origin)
    gatherer = Gatherer(grid, box.sheets, direct=True)
    paper = tdnf.DipoleAccumulator(
        *box.dipole_positions(), sim.fields.dt, fast.fmax, tdnf.Medium(1, 1, si=False), electric_lag=0.5
    )

    def feed(sim: Any) -> None:
        paper.add(sim.fields.t, *box.dipole_moments(gatherer.read()))

    sim.run(fast.step, feed, until_after_sources=6)
    theta, phi, weight = oracles.sphere(8)
    theirs, ours = (each.result().pattern(1.0, theta, phi).field for each in (paper, fast))
    return float(oracles.relative_error(theirs, ours, weight)[0])
