"""One time step of Adam and Klinkenbusch's sums (3) and (4), on orthonormal harmonics.

A dipole of moment c(t) at radius r reaches order n through

    ν_n(t) = ½ ∫ P_n(u) ċ(t + u r / v) du   over |u| < 1.

The projections of ċ(t + r̂·r / v) / 4π on the harmonics are then, with those taken at the dipole,

    on m_nm:  ν_n · m_nm,
    on n_nm:  [(n ν_{n+1} + (n+1) ν_{n-1}) · n_nm + (ν_{n-1} − ν_{n+1}) · r̂ √(n(n+1)) Y_nm] / (2n + 1).

With c linear between time steps, ċ is piecewise constant and ν_n is exact: the antiderivative of P_n,
(P_{n+1} − P_{n-1}) / (2n + 1), summed over the jumps of ċ.
"""

import math

import numpy as np

from .arrays import FloatArray
from .compiled import kernel
from .harmonics.points import BLOCK, at_points


@kernel(fastmath=True)
def add_projections(
    points: FloatArray,
    slopes: FloatArray,
    oldest: int,
    now: float,
    order: int,
    on_n: FloatArray,
    on_m: FloatArray,
) -> None:
    """Add every dipole's projections at one instant to `on_n` and `on_m`, each (L,).

    points (D, 3) are in light-steps from the centre. slopes (D, K, 3) is a ring of ċ over K successive
    steps, the first in column `oldest`; the instant is `now` steps after that one began.
    """
    span = slopes.shape[1]
    u, jumps = np.zeros(span + 1), np.zeros((3, span + 1))
    legendre, below = np.zeros(span + 1), np.zeros(span + 1)
    sums, nu = np.zeros((order + 3, 3)), np.zeros((order + 2, 3))
    for d in range(len(points)):
        radius = math.sqrt(points[d, 0] ** 2 + points[d, 1] ** 2 + points[d, 2] ** 2)
        first = math.floor(now - radius)
        knots = math.ceil(now + radius) - first + 1
        if d % BLOCK == 0:
            bases, frames = at_points(order, points[d : d + BLOCK])
        basis, frame = bases[d % BLOCK], frames[d % BLOCK]
        jumps[:, :knots] = 0.0
        for i in range(knots):
            u[i] = min(max((first + i - now) / radius, -1.0), 1.0)
            legendre[i], below[i] = 1.0, 0.0
        for i in range(knots - 1):
            slope = slopes[d, (oldest + first + i) % span]
            for c in range(3):
                part = slope[0] * frame[c, 0] + slope[1] * frame[c, 1] + slope[2] * frame[c, 2]
                jumps[c, i] -= part
                jumps[c, i + 1] += part
        for n in range(order + 3):
            rise, fall = (2 * n + 1) / (n + 1), n / (n + 1)
            radial = polar = azimuthal = 0.0
            for i in range(knots):
                value = legendre[i]
                radial += value * jumps[0, i]
                polar += value * jumps[1, i]
                azimuthal += value * jumps[2, i]
                legendre[i], below[i] = rise * u[i] * value - fall * below[i], value
            sums[n, 0], sums[n, 1], sums[n, 2] = radial, polar, azimuthal
        for n in range(order + 2):
            for c in range(3):
                nu[n, c] = (sums[n + 1, c] - (sums[n - 1, c] if n else 0.0)) / (4 * n + 2)
        for n in range(1, order + 1):
            radial = (nu[n - 1, 0] - nu[n + 1, 0]) / (2 * n + 1)
            polar = (n * nu[n + 1, 1] + (n + 1) * nu[n - 1, 1]) / (2 * n + 1)
            azimuthal = (n * nu[n + 1, 2] + (n + 1) * nu[n - 1, 2]) / (2 * n + 1)
            for mode in range(n * n - 1, n * (n + 2)):
                on_n[mode] += radial * basis[0, mode] + polar * basis[1, mode] + azimuthal * basis[2, mode]
                on_m[mode] += nu[n, 2] * basis[1, mode] - nu[n, 1] * basis[2, mode]
