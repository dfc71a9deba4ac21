"""A probe as a few dipoles that have its pattern, so that its output is right at any distance: the paper's (8)."""

import itertools

import numpy as np

from ...model.medium import Medium
from ...model.probe import Probe
from ...numerics import harmonics
from ...numerics.arrays import ComplexArray, FloatArray

#: One unit electric dipole along y, whose output is the field itself.
IDEAL = np.zeros((1, 3)), np.eye(6, dtype=np.complex128)[1:2]

_TOLERANCE = 2e-3
_SPACING = 0.3 * 2 * np.pi
_MOST = 12


def as_dipoles(
    probe: Probe, freq: float, medium: Medium, widest: float
) -> tuple[FloatArray, ComplexArray, float]:
    """Sites (Q, 3) in radians, moments (Q, 6), and their pattern's largest error out to the angle `widest`.

    The smallest grid in the probe's mouth that matches is taken, because each site costs as much as a whole scan.
    """
    if probe.ideal:
        return *IDEAL, 0.0
    unit = harmonics.unit_vectors(np.linspace(0.02, 1, 25) * widest, np.arange(36) * np.pi / 18).reshape(
        -1, 3
    )
    wanted, known = probe._response(freq, medium, unit)
    if not known.any():
        return *IDEAL, np.inf
    unit, wanted = unit[known], wanted[known]
    # What each of the six unit moments receives from a plane wave, (D, 3, 6).
    across = np.eye(3) - unit[:, :, None] * unit[:, None, :]
    single = np.concatenate([across, -np.cross(unit[:, None, :], np.eye(3)).swapaxes(1, 2)], axis=2)
    best = None
    for wide, high in itertools.chain.from_iterable(((n, n), (n + 1, n)) for n in range(1, _MOST)):
        lines = (_SPACING * (np.arange(n) - (n - 1) / 2) for n in (wide, high, 1))
        sites = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
        matrix = (single[:, :, None] * np.exp(1j * unit @ sites.T)[:, None, :, None]).reshape(wanted.size, -1)
        gram = matrix.conj().T @ matrix
        # The ridge keeps the dipoles from being superdirective, which would show in their near field.
        moments = np.linalg.solve(
            gram + 1e-6 * len(unit) * np.eye(len(gram)), matrix.conj().T @ wanted.ravel()
        )
        error = float(np.linalg.norm((matrix @ moments).reshape(-1, 3) - wanted, axis=1).max())
        if best is None or error < 0.8 * best[2]:
            best = sites, moments.reshape(-1, 6), error
        if error < _TOLERANCE or (best[2] < 0.05 and len(sites) > 2 * len(best[0]) + 4):
            break
    assert best is not None
    return best
