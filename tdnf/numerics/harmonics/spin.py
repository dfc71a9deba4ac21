"""Spin-weighted harmonics, on which a scanned sphere's equations fall apart.

A field of spin s is Σ a_nm D_nms(θ) e^{jmφ}, with the D of `wigner`. Sound has spin 0. A tangential field is the
pair v_s = −s (F_θ − j s F_φ) / √2, s = +1 and −1, whose coefficients are (e − j s g) / √2 if e and g are those of the
complex n_nm and m_nm.

Coefficients have the shape (2N+1, N+1, S, B): m in an FFT's order, n, the spins and a batch. Rings have
(2N+1, T, S, B): the coefficient of e^{jmφ} at each θ.
"""

import math

import numpy as np

from ..arrays import Array, ComplexArray, FloatArray, IntArray
from . import basis
from .wigner import Tables, gauss


def spins(count: int) -> tuple[int, ...]:
    """Those of a field with so many components."""
    return (1, -1) if count == 2 else (0,)


def degrees(order: int) -> IntArray:
    """m, in the order in which it is stored."""
    return np.r_[: order + 1, -order:0]


def resized(values: Array, order: int) -> Array:
    """Rings, or anything else whose first axis is in an FFT's order, with 2·order + 1 degrees."""
    m = degrees(min(order, (len(values) - 1) // 2))
    result = np.zeros((2 * order + 1, *values.shape[1:]), values.dtype)
    result[m] = values[m]
    return result


def truncated(coefficients: ComplexArray, order: int) -> ComplexArray:
    return coefficients if order >= coefficients.shape[1] - 1 else coefficients[degrees(order), : order + 1]


def from_components(field: Array) -> ComplexArray:
    """v_s from F_θ and F_φ, which lie along the last axis but one."""
    return field if field.shape[-2] == 1 else _mixed(field[..., 1, :] * 1j, field[..., 0, :], -1)


def to_components(field: ComplexArray) -> ComplexArray:
    if field.shape[-2] == 1:
        return field
    plus, minus = field[..., 0, :], field[..., 1, :]
    return np.stack([minus - plus, -1j * (plus + minus)], axis=-2) * math.sqrt(0.5)


def _mixed(first: ComplexArray, second: Array, sign: int) -> ComplexArray:
    return np.stack([first + sign * second, first - sign * second], axis=-2) * math.sqrt(0.5)


def to_real_basis(coefficients: ComplexArray) -> ComplexArray:
    """(B, 2, L) on the real harmonics; for sound (B, 1, L + 1), with the monopole first."""
    n, m = basis.mode_numbers(coefficients.shape[1] - 1)
    if coefficients.shape[2] == 1:
        n, m = np.r_[0, n], np.r_[0, m]
    real = basis.from_complex_pairs(coefficients[abs(m), n].T, coefficients[-abs(m), n].T, m).T
    if real.shape[1] == 2:
        real = _mixed(real[:, 0], real[:, 1], 1) * np.array([[1], [1j]])
    return np.ascontiguousarray(real.transpose(2, 1, 0))


def real_product(matrix: Array, values: ComplexArray) -> ComplexArray:
    """matrix @ values along their first axis. A real matrix is not made complex."""
    if np.iscomplexobj(matrix):
        return np.tensordot(matrix, values, 1)
    parts = np.ascontiguousarray(values).reshape(len(values), -1).view(np.float64)
    return (matrix @ parts).view(np.complex128).reshape(len(matrix), *values.shape[1:])


def synthesize(coefficients: ComplexArray, cosine: Array, of: tuple[int, ...] = ()) -> ComplexArray:
    """The rings at each cos θ. `of` gives the spins, if they are not the usual ones."""
    width, orders, count, batch = coefficients.shape
    tables, rings = Tables(orders - 1, cosine), np.empty((width, len(cosine), count, batch), np.complex128)
    for i, s in enumerate(of or spins(count)):
        for m in degrees(orders - 1).tolist():
            rings[m, :, i] = real_product(tables(m, s)[abs(m) :].T, coefficients[m, abs(m) :, i])
    return rings


def toward(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The components (D, C, B) toward D pairs of θ, from 0 to π, and φ. It suits low orders or few directions."""
    phases = np.exp(1j * np.outer(degrees(coefficients.shape[1] - 1), phi))
    return to_components(np.einsum("md,mdsb->dsb", phases, synthesize(coefficients, np.cos(theta))))


def analyse(rings: ComplexArray) -> ComplexArray:
    """The coefficients of rings at the nodes of `gauss`. One table serves ±m and ±s, by their symmetries."""
    width, count, components, batch = rings.shape
    order, spin = width // 2, components - 1
    cosine, weights = gauss(count)
    tables, n = Tables(order, cosine), np.arange(order + 1)
    coefficients = np.zeros((width, order + 1, components, batch), np.complex128)
    columns, alternate = np.empty((count, 4, batch), np.complex128), (-1.0) ** n[:, None]
    for m in range(order + 1):
        columns[:, 0], columns[:, 1] = rings[m, :, 0], rings[-m, :, -1]
        columns[:, 2], columns[:, 3] = rings[m, ::-1, -1], rings[-m, ::-1, 0]
        columns *= weights[:, None, None]
        sums = real_product(tables(m, spin)[m:], columns)
        coefficients[m, m:, 0], coefficients[-m, m:, -1] = sums[:, 0], sums[:, 1] * (-1) ** (m + spin)
        if spin and m:
            coefficients[m, m:, 1] = sums[:, 2] * alternate[: order + 1 - m]
            coefficients[-m, m:, 0] = sums[:, 3] * -alternate[m:]
    return coefficients


def rings_of(field: Array, order: int, first_phi: float) -> ComplexArray:
    """The rings of components (P, T, C, B), whose φ runs round the circle from `first_phi`."""
    from scipy import fft  # twice as quick as NumPy's here, but slow to load

    series = resized(fft.fft(field, axis=0, norm="forward"), order)
    if first_phi:
        series *= np.exp(-1j * degrees(order) * first_phi)[:, None, None, None]
    return from_components(series)


def project_even(rings: ComplexArray) -> ComplexArray:
    """The coefficients of rings that run evenly from pole to pole. They are exact up to the order T − 2.

    Each degree is a series of cosines or of sines of θ, which the barycentric formula moves to Gauss's nodes.
    """
    width, count, components, _ = rings.shape
    theta, cosine = np.linspace(0, np.pi, count), gauss(count)[0]
    gaps = np.cos(theta) - cosine[:, None]
    cardinal = (
        np.sin((count - 1) * np.arccos(cosine))[:, None] * (-1.0) ** np.arange(count) / (count - 1) / gaps
    )
    even = cardinal * np.sqrt(1 - cosine**2)[:, None] * np.r_[0.5, np.ones(count - 2), 0.5]
    moved = np.empty((width, len(cosine), *rings.shape[2:]), np.complex128)
    for parity, matrix in enumerate((even, cardinal * np.sin(theta))):
        chosen = (degrees(width // 2) + components - 1) % 2 == parity
        if chosen.any():
            moved[chosen] = real_product(matrix, rings[chosen].swapaxes(0, 1)).swapaxes(0, 1)
    return analyse(moved)


def power_by_order(coefficients: ComplexArray) -> FloatArray:
    """(N+1, B)."""
    parts = np.ascontiguousarray(coefficients).view(np.float64).reshape(len(coefficients), -1)
    return np.einsum("mi,mi->i", parts, parts).reshape(*coefficients.shape[1:], 2).sum(axis=(1, 3))
