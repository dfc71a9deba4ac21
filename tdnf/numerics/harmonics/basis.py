"""How the modes are numbered, and how many of them a field needs."""

import math

import numpy as np

from ..arrays import Array, ComplexArray, FloatArray, IntArray

# Beyond this kr, the orders needed above kr are taken to grow as its cube root. They grow a little less.
_SCALED = 2000.0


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
    return np.add.reduceat(coefficients.real**2 + coefficients.imag**2, starts, axis=-1)


def order_needed(size: float, tol: float) -> int:
    """The order beyond which a point at kr = `size` radiates less than `tol` of its field."""
    if size > _SCALED:
        return math.ceil(size + (order_needed(_SCALED, tol) - _SCALED) * (size / _SCALED) ** (1 / 3))
    # The ratios j_n / j_{n−1} are stable from above, and Σ (2n+1) j_n² is one.
    n, ratios = np.arange(int(size + 12 * size ** (1 / 3)) + 20), [0.0]
    for odd in (2 * n[:0:-1] + 1).tolist():
        ratios.append(size / (odd - size * ratios[-1] or 1e-30))
    beyond = np.cumsum(((2 * n + 1) * np.cumprod([1.0, *ratios[:0:-1]]) ** 2)[::-1])[::-1]
    return max(1, int(size), int((beyond >= tol**2 * beyond[0]).sum()))


def to_complex_basis(coefficients: Array) -> ComplexArray:
    """The same field on the harmonics that vary as e^{jmφ}, with the Condon–Shortley phase."""
    n, m = mode_numbers(order_of(coefficients.shape[-1]))
    cosine, sine = (coefficients[..., n * (n + 1) + sign * abs(m) - 1] for sign in (1, -1))
    scale = np.where(m == 0, 1.0, np.where(m > 0, 1.0, (-1.0) ** m) / math.sqrt(2))
    return scale * (cosine - 1j * np.sign(m) * sine)


def from_complex_pairs(plus: ComplexArray, minus: ComplexArray, m: IntArray) -> ComplexArray:
    """The real modes' coefficients, from those of the complex harmonics of +|m| and of −|m|, along the last axis."""
    scale = np.where(m == 0, 0.5, np.where(m > 0, 1, 1j) * math.sqrt(0.5))
    return (plus + minus * (np.where(m < 0, -1, 1) * (1 - 2 * (m % 2)))) * scale


def from_complex_basis(coefficients: ComplexArray) -> ComplexArray:
    """The inverse of `to_complex_basis`."""
    n, m = mode_numbers(order_of(coefficients.shape[-1]))
    plus, minus = (coefficients[..., n * (n + 1) + sign * abs(m) - 1] for sign in (1, -1))
    return from_complex_pairs(plus, minus, m)
