"""Spectra of sampled waveforms, in the project's convention ∫ f(t) e^{-jωt} dt."""

import math

import numpy as np

from .arrays import WORKSPACE_BYTES, ComplexArray, FloatArray, batches

# So many phases at a time hide Python's overhead.
_PHASES = 4096


def spectrum(samples: FloatArray, start: float, step: float, freqs: FloatArray) -> ComplexArray:
    """The spectrum (F, ...) of real samples (N, ...) taken at start, start + step, …"""
    flat = samples.reshape(len(samples), -1)
    # Each phase is that of a coarse time and a fine one, which spares all but a few exponentials.
    side = math.isqrt(len(samples)) + 1
    times = np.array([start + step * side * np.arange(side), step * np.arange(side)])
    result = np.empty((len(freqs), flat.shape[1]), np.complex128)
    for rows in batches(len(freqs), 8 * len(samples)):
        coarse, fine = np.exp(-2j * np.pi * freqs[rows, None] * times[:, None])
        phases = (step * coarse[:, :, None] * fine[:, None]).reshape(len(fine), -1)[:, : len(samples)]
        result.real[rows] = phases.real.copy() @ flat
        result.imag[rows] = phases.imag.copy() @ flat
    return result.reshape(len(freqs), *samples.shape[1:])


class Spectra:
    """The `spectrum` of fixed samples. The last is kept unless it is large, for a query and its marks both need it."""

    def __init__(self, samples: FloatArray, start: float, step: float) -> None:
        self._arguments = samples, start, step
        self._last: tuple[bytes, ComplexArray] | None = None

    def __call__(self, freqs: FloatArray) -> ComplexArray:
        last = self._last
        if last is None or last[0] != freqs.tobytes():
            last = freqs.tobytes(), spectrum(*self._arguments, freqs)
            last[1].flags.writeable = False
            self._last = last if len(freqs) == 1 or last[1].nbytes <= WORKSPACE_BYTES else None
        return last[1]


def advance(field: ComplexArray, freqs: FloatArray, lead: FloatArray) -> None:
    """Bring spectra (F, T, P, C) forward in time by lead (T, P), in place."""
    if not lead.any():
        return
    rows, spacing = max(1, _PHASES // lead.size), (freqs[-1] - freqs[0]) / max(len(freqs) - 1, 1)
    uneven = abs(freqs - freqs[0] - spacing * np.arange(len(freqs))).max() > 1e-15 * abs(freqs).max()
    turn = 2j * np.pi * lead
    # At evenly spaced frequencies the phases follow from the last ones, for a tenth of an exponential's cost.
    step = None if uneven or len(freqs) <= rows else np.exp(rows * spacing * turn)
    for first in range(0, len(freqs), rows):
        part = field[first : first + rows]
        if step is None or not first:
            phases = np.exp(np.multiply.outer(freqs[first : first + rows], turn))
        else:
            phases *= step
        for component in np.moveaxis(part, -1, 0):
            component *= phases[: len(part)]


def fast_length(count: int) -> int:
    """The least length from `count` up that has no prime factor above 5, which suits an FFT."""
    powers = range(count.bit_length() + 1)
    odd = (3**i * 5**j for i in powers for j in powers[: len(powers) - i])
    return min(factor << (-(-count // factor) - 1).bit_length() for factor in odd)
