"""Real, orthonormal circular harmonics: what `harmonics` is to a sphere, for a field that does not vary along z.

A field on the ring θ = π/2 is an array of coefficients (..., 2, L): of its θ and then its φ component. The modes
are 1/√(2π), and then sin mφ/√π and cos mφ/√π for m = 1, 2, …
"""

import math

import numpy as np

from .arrays import Array, ComplexArray, FloatArray, IntArray


def mode_count(order: int) -> int:
    return 2 * order + 1


def order_of(count: int) -> int:
    """The inverse of `mode_count`."""
    return (count - 1) // 2


def mode_numbers(order: int) -> tuple[IntArray, IntArray]:
    """|m| and m of each mode. The sines have m < 0."""
    index = np.arange(mode_count(order))
    return (index + 1) // 2, np.where(index % 2, -1, 1) * ((index + 1) // 2)


def squares_by_order(coefficients: Array) -> FloatArray:
    """|c_m|² + |c_−m|² along the last axis, for m = 0, 1, …"""
    return np.add.reduceat(np.abs(coefficients) ** 2, [0, *range(1, coefficients.shape[-1], 2)], axis=-1)


def to_complex_basis(coefficients: Array) -> ComplexArray:
    """The same field on the harmonics e^{jmφ}/√(2π)."""
    n, m = mode_numbers(order_of(coefficients.shape[-1]))
    cosine, sine = coefficients[..., 2 * n], coefficients[..., 2 * n - 1]
    return np.where(n, 1 / math.sqrt(2), 1.0) * (cosine - 1j * np.sign(m) * sine)


def modes(order: int, phi: FloatArray) -> FloatArray:
    """(P, L)"""
    n, m = mode_numbers(order)
    angle = np.outer(phi, n)
    return np.where(m < 0, np.sin(angle), np.cos(angle)) / np.sqrt(np.where(n, 1, 2) * np.pi)


def synthesize(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, T, P, 2) that the coefficients (B, 2, L) describe. Every θ must be π/2."""
    ring = modes(order_of(coefficients.shape[-1]), phi) @ coefficients.swapaxes(1, 2)
    return np.repeat(ring[:, None], len(theta), axis=1)


class Quadrature:
    """A ring of directions that projects a field of the given order exactly."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.theta: FloatArray = np.array([np.pi / 2])
        self.phi: FloatArray = (np.arange(2 * order + 2) + 0.5) * np.pi / (order + 1)

    def project(self, field: ComplexArray) -> ComplexArray:
        """The coefficients (B, 2, L) of fields given as (1, P, 2, B)."""
        return field[0].T @ modes(self.order, self.phi) * (2 * np.pi / len(self.phi))
