"""The two accumulators, fed the same fields."""

import numpy as np

import tdnf

from . import oracles
from .yee_solver import YeeSolver


def scheme_difference(courant: float) -> float:
    """The paper's scheme against the fast one with the plain wave vector, at 20 cells a wavelength."""
    solver = YeeSolver((14, 14, 14), np.full(3, 0.05), 0.05 * courant)
    dipoles = [solver.dipole((6, 7, 5), 2), solver.dipole((7, 6, 7), 0, 0.8, magnetic=True)]
    box, medium = tdnf.YeeBox((3, 4, 3), (9, 9, 10), solver.spacing), tdnf.Medium(1, 1, si=False)
    fast = tdnf.BoxAccumulator(box, solver.time_step, 2.5, medium, grid_dispersion=False)
    paper = tdnf.DipoleAccumulator(*box.dipole_positions(), solver.time_step, 2.5, medium, electric_lag=0.5)
    for step, e, h in solver.run(dipoles, oracles.Burst(1, 0.8, 3, np.pi / 2), round(11 / solver.time_step)):
        fast.add(step, e, h)
        paper.add(step, *box.dipole_moments(box.gather(e, h)))
    theta, phi, weight = oracles.sphere(8)
    patterns = (accumulator.result().pattern(1.0, theta, phi).field for accumulator in (paper, fast))
    return float(oracles.relative_error(next(patterns), next(patterns), weight)[0])
