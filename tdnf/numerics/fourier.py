"""Spectra of sampled waveforms, in the project's convention ∫ f(t) e^{-jωt} dt."""

import math

import numpy as np

from .arrays import ComplexArray, FloatArray, batches
from .compiled import kernel


def spectrum(samples: FloatArray, start: float, step: float, freqs: FloatArray) -> ComplexArray:
    """The spectrum (F, ...) of real samples (N, ...) taken at start, start + step, …"""
    flat = samples.reshape(len(samples), -1)
    time = start + step * np.arange(len(samples))
    result = np.empty((len(freqs), flat.shape[1]), np.complex128)
    for rows in batches(len(freqs), 8 * len(time)):
        angle = np.outer(-2 * np.pi * freqs[rows], time)
        result.real[rows] = np.cos(angle) @ flat
        result.imag[rows] = np.sin(angle) @ flat
    result *= step
    return result.reshape(len(freqs), *samples.shape[1:])


@kernel()
def advance(field: ComplexArray, freqs: FloatArray, lead: FloatArray) -> None:
    """Bring spectra (F, T, P, C) forward in time by lead (T, P), in place."""
    for f in range(field.shape[0]):
        for t in range(field.shape[1]):
            for p in range(field.shape[2]):
                angle = 2 * math.pi * freqs[f] * lead[t, p]
                phase = complex(math.cos(angle), math.sin(angle))
                for c in range(field.shape[3]):
                    field[f, t, p, c] *= phase
