"""Between the harmonics and evenly spaced or scattered directions.

Carried on through the poles, a field of order N is a double Fourier series of degree N in θ and φ.
"""

import numpy as np
from scipy import fft

from . import spin
from .arrays import ComplexArray, FloatArray, batches
from .planar_sums import phased_sum


def highest_order(rings: int, points: int) -> int:
    """The order that so many rings from pole to pole, of so many points each, determine."""
    return min(rings - 2, (points - 1) // 2)


def project_grid(field: ComplexArray, first_phi: float = 0.0) -> ComplexArray:
    """The coefficients (B, 2, L) of fields (B, T, P, 2).

    θ runs evenly from pole to pole, both included, and φ round the circle from `first_phi`, which is not
    repeated. The order is T − 2. Degrees m that the P points cannot hold are zero.
    """
    rings = spin.rings_of(field.transpose(2, 1, 3, 0).astype(complex), field.shape[1] - 2, first_phi)
    return spin.to_real_basis(spin.project_even(rings))


def double_series(coefficients: ComplexArray) -> ComplexArray:
    """The double Fourier series (B, C, K, 2N+1) in θ and φ of coefficients (B, C, L), each centred."""
    modes = spin.from_real_basis(coefficients)
    order, components = modes.shape[1] - 1, modes.shape[2]
    theta = np.linspace(0, np.pi, fft.next_fast_len(order + 1) + 1)
    rings = spin.to_components(spin.synthesize(modes, np.cos(theta)))
    sign = (-1.0) ** (spin.degrees(order) + components - 1)[:, None, None, None]
    series = fft.fft(np.concatenate([rings, sign * rings[:, -2:0:-1]], axis=1), axis=1, norm="forward")
    return np.ascontiguousarray(fft.fftshift(series, axes=(0, 1)).transpose(3, 2, 1, 0))


def series_toward(series: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, D, C) of a `double_series` toward D pairs of θ and φ."""
    flat = phased_sum(series.reshape(-1, *series.shape[2:]), theta, phi)
    return flat.reshape(*series.shape[:2], len(theta)).swapaxes(1, 2)


def series_on_grid(series: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The same on the θ × φ grid, (B, T, P, C)."""
    rows, columns = (np.arange(count) - count // 2 for count in series.shape[2:])
    field = np.empty((len(series), len(theta), len(phi), series.shape[1]), np.complex128)
    for down in batches(len(theta), 2 * len(rows) * len(series)):
        rings = np.exp(1j * np.outer(theta[down], rows)) @ series
        for across in batches(len(phi), 2 * len(columns)):
            field[:, down, across] = np.moveaxis(rings @ np.exp(1j * np.outer(columns, phi[across])), 1, -1)
    return field


def synthesize_toward(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, D, C) of the coefficients (B, C, L) toward D pairs of θ and φ."""
    count, components, modes = coefficients.shape
    field = np.empty((count, len(theta), components), np.complex128)
    for part in batches(count, 128 * modes):
        field[part] = series_toward(double_series(coefficients[part]), theta, phi)
    return field
