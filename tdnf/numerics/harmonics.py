"""Real, orthonormal vector spherical harmonics.

With Y_nm = P_nm(θ) Φ_m(φ), where Φ_m is cos mφ for m ≥ 0 and sin |m|φ for m < 0, the two families are

    n_nm = ∇Y_nm / √(n(n+1))   (electric),      m_nm = r̂ × n_nm   (magnetic).

A tangential field is an array of coefficients (..., 2, L): electric then magnetic, and mode (n, m) at
index n(n+1) + m − 1. A real basis keeps a real waveform's coefficients real.
"""

import math

import numpy as np
from scipy import special

from .arrays import Array, ComplexArray, FloatArray, IntArray, batches
from .compiled import kernel


def mode_count(order: int) -> int:
    return order * (order + 2)


def order_of(count: int) -> int:
    """The inverse of `mode_count`."""
    return math.isqrt(count + 1) - 1


def mode_numbers(order: int) -> tuple[IntArray, IntArray]:
    """n and m of each mode."""
    orders = np.arange(1, order + 1)
    n = np.repeat(orders, 2 * orders + 1)
    return n, np.arange(1, len(n) + 1) - n * (n + 1)


def squares_by_order(coefficients: Array) -> FloatArray:
    """Σ_m |c_nm|² along the last axis, for n = 1, 2, …"""
    starts = np.arange(1, order_of(coefficients.shape[-1]) + 1) ** 2 - 1
    return np.add.reduceat(np.abs(coefficients) ** 2, starts, axis=-1)


def order_needed(size: float, tol: float) -> int:
    """The order beyond which a point at kr = `size` radiates less than `tol` of its field."""
    n = np.arange(int(size), int(size + 12 * size ** (1 / 3)) + 20)
    beyond = np.cumsum(((2 * n + 1) * special.spherical_jn(n, size) ** 2)[::-1])[::-1]
    return max(1, int(n[np.argmax(beyond < tol**2)]))


def to_complex_basis(coefficients: Array) -> ComplexArray:
    """The same field on the harmonics that vary as e^{jmφ}, with the Condon–Shortley phase."""
    n, m = mode_numbers(order_of(coefficients.shape[-1]))
    cosine, sine = (coefficients[..., n * (n + 1) + sign * abs(m) - 1] for sign in (1, -1))
    scale = np.where(m == 0, 1.0, np.where(m > 0, 1.0, (-1.0) ** m) / math.sqrt(2))
    return scale * (cosine - 1j * np.sign(m) * sine)


def unit_vectors(theta: Array, phi: Array) -> FloatArray:
    """r̂ on the θ × φ grid, (T, P, 3)."""
    sine, cosine = np.sin(theta)[:, None], np.cos(theta)[:, None]
    return np.stack(np.broadcast_arrays(sine * np.cos(phi), sine * np.sin(phi), cosine), axis=-1)


def frames(theta: Array, phi: Array) -> FloatArray:
    """r̂, θ̂ and φ̂ at D pairs of θ and φ, (3, D, 3)."""
    st, ct, sp, cp = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    return np.array([[st * cp, st * sp, ct], [ct * cp, ct * sp, -st], [-sp, cp, 0 * sp]]).transpose(0, 2, 1)


def angles_of(vectors: Array) -> tuple[FloatArray, FloatArray]:
    """θ and φ of vectors (..., 3)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)


@kernel()
def fill_legendre(theta: float, table: FloatArray) -> None:
    """Fill table[:, n, m] with P_nm, P'_nm / √(n(n+1)) and m P_nm / (sin θ √(n(n+1))), for m ≥ 0.

    The recurrence runs on P_nm / sin θ for m > 0, so the poles are no special case.
    """
    order = table.shape[1] - 1
    sine, cosine = math.sin(theta), math.cos(theta)
    diagonal = math.sqrt(1 / (4 * math.pi))
    for m in range(order + 1):
        if m == 1:
            diagonal *= -math.sqrt(3.0)  # includes the √2 of a real harmonic
        elif m > 1:
            diagonal *= -math.sqrt((2 * m + 1) / (2 * m)) * sine
        below, value, last_ratio = 0.0, diagonal, 0.0
        for n in range(m, order + 1):
            if m == 0:
                table[0, n, 0], table[2, n, 0] = value, 0.0
            else:
                norm = 1 / math.sqrt(n * (n + 1))
                table[0, n, m] = value * sine
                table[1, n, m] = (n * cosine * value - (2 * n + 1) * last_ratio * below) * norm
                table[2, n, m] = m * value * norm
                if m == 1:
                    table[1, n, 0] = value * sine / math.sqrt(2.0)
            ratio = math.sqrt(((n + 1) ** 2 - m * m) / (4 * (n + 1) ** 2 - 1))
            below, value, last_ratio = value, (cosine * value - last_ratio * below) / ratio, ratio


@kernel()
def fill_basis(point: FloatArray, table: FloatArray, basis: FloatArray, frame: FloatArray) -> None:
    """The harmonics in the direction of `point`.

    basis[:, mode] becomes √(n(n+1)) Y_nm and the θ and φ parts of n_nm; the rows of `frame` become
    r̂, θ̂ and φ̂. `table` is workspace for `fill_legendre`.
    """
    theta = math.atan2(math.hypot(point[0], point[1]), point[2])
    phi = math.atan2(point[1], point[0])
    st, ct, sp, cp = math.sin(theta), math.cos(theta), math.sin(phi), math.cos(phi)
    frame[0, 0], frame[0, 1], frame[0, 2] = st * cp, st * sp, ct
    frame[1, 0], frame[1, 1], frame[1, 2] = ct * cp, ct * sp, -st
    frame[2, 0], frame[2, 1], frame[2, 2] = -sp, cp, 0.0
    fill_legendre(theta, table)
    cosine, sine = 1.0, 0.0
    for m in range(table.shape[1]):
        for n in range(max(m, 1), table.shape[1]):
            middle = n * (n + 1) - 1
            radial, tau, pi = table[0, n, m] * math.sqrt(n * (n + 1)), table[1, n, m], table[2, n, m]
            basis[0, middle - m], basis[1, middle - m] = radial * sine, tau * sine
            basis[2, middle - m] = pi * cosine
            basis[0, middle + m], basis[1, middle + m] = radial * cosine, tau * cosine
            basis[2, middle + m] = -pi * sine
        cosine, sine = cosine * cp - sine * sp, sine * cp + cosine * sp


@kernel(fastmath=True)
def _couple_rings(theta: FloatArray, modes: FloatArray, rings: FloatArray, to_rings: bool) -> None:
    """Add the sum over n, from modes (2, L, B) to rings (T, 2N+1, 2, B); or its transpose.

    A ring holds the θ and φ components' coefficients of Φ_m at one θ. B is a batch.
    """
    order = rings.shape[1] // 2
    table = np.zeros((3, order + 1, order + 1))
    for t in range(len(theta)):
        fill_legendre(theta[t], table)
        for m in range(-order, order + 1):
            for n in range(max(abs(m), 1), order + 1):
                middle = n * (n + 1) - 1
                tau = table[1, n, abs(m)]
                for c in range(2):
                    pi = table[2, n, abs(m)] * (1.0 if (m > 0) == (c == 1) else -1.0)
                    ring, own, other = rings[t, order + m, c], modes[c, middle + m], modes[1 - c, middle - m]
                    if to_rings:
                        for b in range(len(ring)):
                            ring[b] += tau * own[b] + pi * other[b]
                    else:
                        for b in range(len(ring)):
                            own[b] += tau * ring[b]
                            other[b] += pi * ring[b]


def _azimuthal(order: int, phi: FloatArray) -> FloatArray:
    """Φ_m(φ), (P, 2N+1)."""
    m = np.arange(-order, order + 1)
    angle = np.outer(phi, abs(m))
    return np.where(m < 0, np.sin(angle), np.cos(angle))


def synthesize(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, T, P, 2) that the coefficients (B, 2, L) describe."""
    count, order = len(coefficients), order_of(coefficients.shape[-1])
    width = 2 * order + 1
    modes = np.ascontiguousarray(coefficients.transpose(1, 2, 0)).view(np.float64)
    field = np.empty((count, len(theta), len(phi), 2), np.complex128)
    for columns in batches(len(phi), width):
        azimuthal = _azimuthal(order, phi[columns])
        for rows in batches(len(theta), 32 * width * count):
            rings = np.zeros((rows.stop - rows.start, width, 2, count), np.complex128)
            _couple_rings(theta[rows], modes, rings.view(np.float64), True)
            by_item = np.ascontiguousarray(rings.transpose(3, 0, 1, 2)).view(np.float64)
            np.matmul(azimuthal, by_item, out=field.view(np.float64)[:, rows, columns])
    return field


class Quadrature:
    """A Gauss–Legendre × uniform grid that projects a field of the given order exactly.

    No direction lies in a coordinate plane, so the grid is eight mirror images of its first octant.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        half = order // 2 + 1
        cosine, weight = np.polynomial.legendre.leggauss(2 * half)
        self.theta: FloatArray = np.arccos(-cosine)
        self.phi: FloatArray = (np.arange(4 * half) + 0.5) * np.pi / (2 * half)
        self.weight: FloatArray = weight * np.pi / (2 * half)

    def project(self, field: ComplexArray) -> ComplexArray:
        """The coefficients (B, 2, L) of fields given as (T, P, 2, B)."""
        count, parts = field.shape[-1], field.view(np.float64)
        rings = _azimuthal(self.order, self.phi).T @ parts.reshape(len(self.theta), len(self.phi), -1)
        rings *= self.weight[:, None, None]
        modes = np.zeros((2, mode_count(self.order), 2 * count))
        _couple_rings(self.theta, modes, rings.reshape(len(self.theta), -1, 2, 2 * count), False)
        return modes.view(np.complex128).transpose(2, 0, 1)
