"""Outgoing cylindrical waves, and what a probe receives of them.

The radial functions are Ĥ_n = j^{-n} e^{jx} H_n^(2)(x), which are even in n and do not underflow where x = Λρ is
imaginary. Degrees are in an FFT's order.
"""

import numpy as np
from scipy import special

from .arrays import ComplexArray
from .compiled import kernel

#: Where Ĥ_n stops growing. A wave of such an order is too weak to be told from zero.
CEILING = 1e60


def hankel(order: int, x: ComplexArray) -> ComplexArray:
    """Ĥ_n (X, order + 1), by the upward recurrence, which is stable. No x may be zero."""
    table = np.empty((len(x), max(order, 1) + 1), np.complex128)
    table[:, 0], table[:, 1] = special.hankel2e(0, x), -1j * special.hankel2e(1, x)
    _recur(-2j / x, table)
    return table


@kernel()
def _recur(factor: ComplexArray, table: ComplexArray) -> None:
    for i in range(len(table)):
        row = table[i]
        for n in range(1, len(row) - 1):
            large = abs(row[n].real) + abs(row[n].imag) > 2 * CEILING
            row[n + 1] = row[n] if large else row[n - 1] + n * factor[i] * row[n]


@kernel(fastmath=True)
def couple(probe: ComplexArray, table: ComplexArray, order: int) -> ComplexArray:
    """Σ_m probe[x, k, m] Ĥ_{n+m} / 2j, (X, K, 2·order + 1): the sums of Leach and Paris's (24)."""
    count, kinds, width = probe.shape
    sums = np.zeros((count, kinds, 2 * order + 1), np.complex128)
    for i in range(count):
        for kind in range(kinds):
            row = sums[i, kind]
            for m in range(-(width // 2), width // 2 + 1):
                weight = probe[i, kind, m] * -0.5j
                if weight != 0:
                    for n in range(order + 1):
                        row[n] += weight * table[i, abs(n + m)]
                    for n in range(1, order + 1):
                        row[len(row) - n] += weight * table[i, abs(m - n)]
    return sums


@kernel(fastmath=True)
def field_terms(
    far: ComplexArray, table: ComplexArray, cosine: ComplexArray, sine: ComplexArray
) -> ComplexArray:
    """E and ZH along ρ, φ and z, (X, B, 2, 3, 2N+1), of the waves whose F_θn and F_φn are `far` (B, X, 2, 2N+1).

    `table` is Ĥ_n / 2j at the radius, up to the order N + 1.
    """
    batch, count, _, width = far.shape
    terms = np.empty((count, batch, 2, 3, width), np.complex128)
    for i in range(count):
        for j in range(width):
            n = j if 2 * j < width else j - width
            up, down = table[i, abs(n + 1)], table[i, abs(n - 1)]
            even, odd, axial = (up + down) * 0.5, (up - down) * -0.5j, -sine[i] * table[i, abs(n)]
            for b in range(batch):
                polar, azimuthal = far[b, i, 0, j], far[b, i, 1, j]
                for kind in range(2):
                    terms[i, b, kind, 0, j] = polar * cosine[i] * even - azimuthal * odd
                    terms[i, b, kind, 1, j] = polar * cosine[i] * odd + azimuthal * even
                    terms[i, b, kind, 2, j] = polar * axial
                    polar, azimuthal = -azimuthal, polar
    return terms
