"""Between the harmonics and evenly spaced or scattered directions.

Carried on through the poles, a field of order N is a double Fourier series of degree N in θ and φ.
"""

import numpy as np
from scipy import fft

from . import harmonics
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
    count, rings, points, _ = field.shape
    order = rings - 2
    grid = harmonics.Quadrature(order)
    m = np.arange(-min(order, (points - 1) // 2), min(order, (points - 1) // 2) + 1)
    series = fft.fft(field, axis=2)[:, :, m] / points
    circle = np.concatenate([series, series[:, -2:0:-1] * -((-1.0) ** m)[:, None]], axis=1)
    k = np.arange(-order, order + 1)
    torus = fft.fft(circle, axis=1)[:, k] / (2 * rings - 2)
    along = np.exp(1j * np.outer(grid.theta, k)) @ torus.reshape(count, len(k), -1)
    values = np.exp(1j * np.outer(grid.phi - first_phi, m)) @ along.reshape(count, len(grid.theta), len(m), 2)
    return grid.project(np.ascontiguousarray(values.transpose(1, 2, 3, 0)))


def synthesize_toward(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, D, 2) of the coefficients (B, 2, L) toward D pairs of θ and φ."""
    size = fft.next_fast_len(2 * harmonics.order_of(coefficients.shape[-1]) + 1)
    circle = 2 * np.pi * np.arange(size) / size
    field = np.empty((len(coefficients), len(theta), 2), np.complex128)
    for part in batches(len(coefficients), 32 * size**2):
        torus = harmonics.synthesize(coefficients[part], circle, circle).transpose(0, 3, 1, 2)
        series = fft.fftshift(fft.fft2(torus, norm="forward"), axes=(2, 3)).reshape(-1, size, size)
        field[part] = phased_sum(series, theta, phi).reshape(-1, 2, len(theta)).swapaxes(1, 2)
    return field
