"""Every harmonic's value in the direction of each of some points, for kernels that sum over points."""

import math

import numpy as np

from ..arrays import FloatArray
from ..compiled import kernel
from .wigner import fill

#: So many points at a time share the recurrence's square roots, and their values still stay in the cache.
BLOCK = 32


@kernel()
def at_points(order: int, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """√(n(n+1)) Y_nm and the θ and φ parts of n_nm, (D, 3, L); and the rows r̂, θ̂ and φ̂, (D, 3, 3)."""
    count = len(points)
    bases, frames = np.empty((count, 3, order * (order + 2))), np.empty((count, 3, 3))
    cosine, halves, turns = np.empty(count), np.empty((2, count)), np.ones(count, np.complex128)
    for d in range(count):
        theta = math.atan2(math.hypot(points[d, 0], points[d, 1]), points[d, 2])
        phi = math.atan2(points[d, 1], points[d, 0])
        st, ct, sp, cp = math.sin(theta), math.cos(theta), math.sin(phi), math.cos(phi)
        frame = frames[d]
        frame[0, 0], frame[0, 1], frame[0, 2] = st * cp, st * sp, ct
        frame[1, 0], frame[1, 1], frame[1, 2] = ct * cp, ct * sp, -st
        frame[2, 0], frame[2, 1], frame[2, 2] = -sp, cp, 0.0
        cosine[d] = ct
        halves[0, d], halves[1, d] = math.log(math.sin(theta / 2) + 1e-150), math.log(math.cos(theta / 2))
    tables, roots = np.empty((3, order + 1, count)), np.sqrt(np.arange(order + 1) * np.arange(1, order + 2))
    for m in range(order + 1):
        for s in range(-1, 2):
            fill(m, s, cosine, halves, tables[s])
        weight = math.sqrt(0.5) if m else 0.5
        for d in range(count):
            basis, even, odd = bases[d], weight * turns[d].real, weight * turns[d].imag
            for n in range(max(m, 1), order + 1):
                middle, plus, minus = n * (n + 1) - 1, tables[1, n, d], tables[2, n, d]
                radial, tau, pi = 2 * roots[n] * tables[0, n, d], minus - plus, -(minus + plus)
                basis[0, middle - m], basis[0, middle + m] = radial * odd, radial * even
                basis[1, middle - m], basis[1, middle + m] = tau * odd, tau * even
                basis[2, middle - m], basis[2, middle + m] = pi * even, -pi * odd
            turns[d] *= complex(frames[d, 2, 1], -frames[d, 2, 0])
    return bases, frames
