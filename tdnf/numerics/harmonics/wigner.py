"""Wigner's functions made orthonormal, D_nms(θ) = √((2n+1)/4π) d^n_ms(θ), of which every harmonic is made.

For m > 0 the real harmonics' functions of θ are

    P_nm = √2 D_nm0,
    τ_nm = P'_nm / √(n(n+1)) = (D_nm,−1 − D_nm,1) / √2,
    π_nm = m P_nm / (sin θ √(n(n+1))) = −(D_nm,−1 + D_nm,1) / √2,

and for m = 0 they are smaller by √2. So the poles are no special case.
"""

import math
from functools import lru_cache
from inspect import unwrap

import numpy as np

from ..arrays import Array, FloatArray
from ..compiled import kernel

# A recurrence that starts below e to this power stays negligible up to order 1500, and would underflow.
_NEGLIGIBLE = -600.0


@kernel(fastmath={"contract"})
def fill(m: int, s: int, cosine: Array, halves: Array, table: Array) -> None:
    """Fill table[n, t] with D_nms. `halves` (2, T) holds the logarithms of sin θ/2 and cos θ/2."""
    first, a, b = max(abs(m), abs(s)), abs(m - s), abs(m + s)
    table[:first] = 0.0
    if first >= len(table):
        return
    scale = (math.lgamma(a + b + 1) - math.lgamma(a + 1) - math.lgamma(b + 1)) / 2
    sign = math.sqrt((2 * first + 1) / (4 * math.pi)) * (-1.0 if m > s and a % 2 else 1.0)
    for t in range(len(cosine)):
        power = scale + a * halves[0, t] + b * halves[1, t]
        counts = power.real > _NEGLIGIBLE
        table[first, t] = sign * counts * np.exp(power * counts)
    last = 0.0
    for n in range(first + 1, len(table)):
        ratio = math.sqrt((n * n - m * m) * (n * n - s * s) / (4.0 * n * n - 1)) / n
        slope, shift, back = 1 / ratio, m * s / (max(n * (n - 1), 1) * ratio), last / ratio
        new, old, older = table[n], table[n - 1], table[max(n - 2, first)]
        for t in range(len(cosine)):
            new[t] = (slope * cosine[t] - shift) * old[t] - back * older[t]
        last = ratio


class Tables:
    """D_nms at a set of cos θ, which is complex for evanescent waves.

    Give `theta` too where it is known, for near a pole its cosine has lost half its digits. Tables that are not
    `compiled` take a few microseconds for each n, but need no Numba, which takes half a second to load.
    """

    def __init__(self, order: int, cosine: Array, theta: Array | None = None, compiled: bool = True) -> None:
        self._cosine, self._compiled = np.ascontiguousarray(cosine), compiled
        if theta is None:
            squares = np.array([1 - cosine, 1 + cosine]) / 2
        else:
            squares = np.array([np.sin(theta / 2), np.cos(theta / 2)]) ** 2
        self._halves = np.log(squares + 1e-300) / 2
        self._table = np.empty((order + 1, len(cosine)), cosine.dtype)

    def __call__(self, m: int, s: int) -> Array:
        """(N+1, T), which the next call overwrites."""
        if self._compiled:
            fill(m, s, self._cosine, self._halves, self._table)
        else:  # the loops over θ make one pass, in which each value is a whole row
            unwrap(fill)(m, s, self._cosine[None], self._halves[:, None], self._table[:, None])
        return self._table


@lru_cache(maxsize=8)
def gauss(count: int) -> tuple[FloatArray, FloatArray]:
    """cos θ and the weights, 2π included, of an even number of rings that is at least `count`."""
    from scipy import special  # slow to load, and a stored result's queries do not come here

    cosine, weights = special.roots_legendre(count + count % 2)
    return cosine, 2 * np.pi * weights
