"""From the harmonics to scattered directions, or to many small grids.

Carried on through the poles, a field of order N is a double Fourier series of degree N in θ and φ.
"""

import numpy as np

from ..arrays import ComplexArray, FloatArray, batches
from .grids import LOW_ORDER, from_pole_to_pole, order_held

# At a low order, so many directions are summed in less time than a non-uniform FFT takes to load.
_FEW = 4096


def double_series(coefficients: ComplexArray) -> ComplexArray:
    """The double Fourier series (B, C, 2N+1, 2N+1) in θ and φ of coefficients (B, C, L), each centred."""
    order, components = order_held(coefficients), coefficients.shape[1]
    rings = from_pole_to_pole(order, components).rings(coefficients).transpose(2, 4, 3, 0, 1)
    sign = (-1.0) ** (np.arange(order + 1) + components - 1)[:, None]
    whole = np.concatenate([rings, sign * rings[..., -2:0:-1]], axis=-1)
    sine, cosine = np.fft.fft(whole)[..., np.arange(-order, order + 1)].swapaxes(-1, -2)
    sine *= 0.5j / whole.shape[-1]
    cosine *= 0.5 / whole.shape[-1]
    series = np.empty((*cosine.shape[:3], 2 * order + 1), np.complex128)
    np.add(cosine, sine, out=series[..., order::-1])
    np.subtract(cosine, sine, out=series[..., order:])
    series[..., order] *= 2
    return series


def _phases(order: int, angles: FloatArray) -> ComplexArray:
    """e^{jka} for k from −N to N, (2N+1, A)."""
    powers = np.cumprod(np.broadcast_to(np.exp(1j * angles), (order, len(angles))), axis=0)
    return np.concatenate([powers[::-1].conj(), np.ones((1, len(angles))), powers])


def series_toward(series: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, D, C) of a `double_series` toward D pairs of θ and φ."""
    order = series.shape[-1] // 2
    if order > LOW_ORDER or len(theta) * len(series) > _FEW:
        from ..planar_sums import phased_sum

        flat = phased_sum(series.reshape(-1, *series.shape[2:]), theta, phi)
        return flat.reshape(*series.shape[:2], len(theta)).swapaxes(1, 2)
    return np.einsum("bckd,kd->bdc", series @ _phases(order, phi), _phases(order, theta))


def series_on_grid(series: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The same on the θ × φ grid, (B, T, P, C)."""
    order = series.shape[-1] // 2
    field = np.empty((len(series), len(theta), len(phi), series.shape[1]), np.complex128)
    for down in batches(len(theta), 4 * order * len(series)):
        rings = _phases(order, theta[down]).T @ series
        for across in batches(len(phi), 4 * order):
            field[:, down, across] = np.moveaxis(rings @ _phases(order, phi[across]), 1, -1)
    return field


def synthesize_toward(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, D, C) of the coefficients (B, C, L) toward D pairs of θ and φ."""
    count, components, modes = coefficients.shape
    field = np.empty((count, len(theta), components), np.complex128)
    for part in batches(count, 128 * modes + 8 * len(theta)):
        field[part] = series_toward(double_series(coefficients[part]), theta, phi)
    return field
