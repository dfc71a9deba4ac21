import numpy as np
import pytest

import tdnf
from validation import line_oracles
from validation.oracles import Burst, Dipole, relative_error
from validation.yee_solver import YeeSolver

# One periodic cell along z, in SI, with cells that are not square, in a medium that is not vacuum.
MEDIUM, DEPTH = tdnf.Medium(2e8, 250.0), 0.1
SOLVER = YeeSolver((14, 13, 1), np.array([5e-3, 6e-3, DEPTH]), 1.3e-11, MEDIUM.speed, MEDIUM.impedance)
BURST, FREQS, PHI = Burst(1.6e9, 4e-10, 1.6e-9, np.pi / 2), np.array([0.8e9, 1.6e9, 2.4e9]), np.arange(7.0)


@pytest.mark.parametrize("magnetic", [False, True])
@pytest.mark.parametrize("axis", range(3))
def test_a_line_at_the_anchor_is_exact(axis, magnetic):
    dipole = SOLVER.dipole((5, 7, 0), axis, DEPTH, magnetic)
    line = Dipole((*dipole.position[:2], 0), np.eye(3)[axis], magnetic)
    box = tdnf.YeeBox((3, 2), (10, 10), SOLVER.spacing[:2])
    accumulator = tdnf.BoxAccumulator(box, SOLVER.time_step, 4.5e9, MEDIUM, anchor=line.position)
    for step, e, h in SOLVER.run([dipole], BURST, 430):
        accumulator.add(step, e[..., 0], h[..., 0])
    exact = line_oracles.far_field([line], FREQS, PHI, MEDIUM.speed, MEDIUM.impedance)
    got = accumulator.result().pattern(FREQS, np.pi / 2, PHI).field
    assert relative_error(got, exact * BURST.spectrum(FREQS)[:, None, None, None]).max() < 1.5e-5
