"""Low-pass filters with an exactly stated pass band."""

import math

import numpy as np

from .arrays import ComplexArray, FloatArray


def guard_taper(freqs: FloatArray, edge: float, stop: float, tol: float) -> FloatArray:
    """One up to `edge`, zero from `stop`, and between them the fall whose impulse response is shortest.

    The slope is the bump exp(β √(1 − x²)), a close match to the prolate window. Outside its main lobe,
    |t| < β / (π (stop − edge)), the response is about e^{-β} of its peak, which is set well below `tol`.
    """
    beta = math.log(1 / tol) + 2
    nodes, weights = np.polynomial.legendre.leggauss(48)

    def area(upper: FloatArray) -> FloatArray:  # x = −cos(angle) takes the root out of the integrand
        angle = upper[:, None] * (nodes + 1) / 2
        return upper * ((np.exp(beta * (np.sin(angle) - 1)) * np.sin(angle)) @ weights)

    position = np.clip((edge + stop - 2 * freqs) / (stop - edge), -1, 1)
    return area(np.arccos(-position)) / area(np.array([np.pi]))


def decimation_taps(every: int, edge: float, ripple: float) -> FloatArray:
    """Kaiser's filter for keeping one sample in `every`; `edge` is in cycles per input sample.

    It stops only what would alias below `edge`, which makes it half as long as a filter that stops at the
    new Nyquist frequency. Its length is 2·k·every + 1.
    """
    decibels = -20 * math.log10(ripple)
    half = (decibels - 7.95) / (2 * 14.36 * (1 / every - 2 * edge))
    reach = math.ceil(half / every) * every
    taps = np.sinc(np.arange(-reach, reach + 1) / every) * np.kaiser(2 * reach + 1, 0.1102 * (decibels - 8.7))
    return taps / taps.sum()


def difference_to_slope(freqs: FloatArray, step: float) -> ComplexArray:
    """jω / (1 − e^{-jωΔt}): from the spectrum of x[n] − x[n − 1] to that of dx/dt."""
    return np.exp(1j * np.pi * freqs * step) / (step * np.sinc(freqs * step))


def resampling_weights(nodes: FloatArray, targets: FloatArray, wavenumber: float) -> FloatArray:
    """W (targets, nodes), from an even fine grid to an even coarse one, exact for waves up to `wavenumber`.

    Each row is a least-squares filter that stops what would alias into that band. Toward the ends, where it
    runs short of nodes, it gives up stopping before it gives up the band.
    """
    fine, coarse = nodes[1] - nodes[0], targets[1] - targets[0]
    k = np.linspace(0, np.pi / fine, 24 * math.ceil(coarse / fine) + 40)
    k = np.concatenate([np.linspace(0, wavenumber, 32), k[k > wavenumber]])
    stopped = k >= 2 * np.pi / coarse - wavenumber
    weight = np.where(k <= wavenumber, 1.0, np.where(stopped, 1e-3, 1e-6))
    wanted = np.concatenate([weight * ~stopped, 0 * k])
    weights = np.zeros((len(targets), len(nodes)))
    for row, target in zip(weights, targets, strict=True):
        near = abs(nodes - target) <= 6 * coarse
        angle = np.outer(k, nodes[near] - target)
        system = np.concatenate([np.cos(angle), np.sin(angle)]) * np.tile(weight, 2)[:, None]
        row[near] = np.linalg.lstsq(system, wanted, rcond=None)[0]
    return weights
