"""What is done with harmonics against time, whether of a run or of a scan of sound."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Protocol

import numpy as np

from ...model import checks
from ...model.answers import Transient
from ...model.medium import Medium
from ...numerics import fourier
from ...numerics.arrays import ComplexArray, FloatArray, batches


class _Recorded(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def step(self) -> float: ...
    @property
    def end(self) -> float: ...
    @property
    def medium(self) -> Medium: ...
    def _lead(self, theta: FloatArray, phi: FloatArray) -> FloatArray: ...
    def _synthesize(
        self, coefficients: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> ComplexArray: ...


def survey(
    series: FloatArray, step: float, fmax: float, edges: Iterable[int]
) -> tuple[FloatArray, FloatArray]:
    """Frequencies up to `fmax`, close enough to show every peak; and the amplitude of the modes between `edges`."""
    length = fourier.fast_length(max(2 * len(series), math.ceil(16 / (fmax * step))))
    freqs = np.fft.rfftfreq(length, step)
    rows, squares = slice(1, int((freqs <= fmax).sum())), []
    for first, stop in pairwise(edges):
        spectra = np.fft.rfft(series[..., first:stop].T, length)[..., rows]
        squares.append((spectra.real**2 + spectra.imag**2).sum(axis=(0, 1)))
    return freqs[rows], np.sqrt(squares).T * step


def transient(
    record: _Recorded, series: FloatArray, theta: FloatArray, phi: FloatArray, time_step: float
) -> Transient:
    """Of the far field's `series` (N, C, L) about the record's centre. It is zero where it does not hold."""
    from scipy import fft  # twice as quick as NumPy's here, but slow to load

    lead, step = record._lead(theta, phi), record.step
    valid_until = record.end - lead
    finer, early = math.ceil(step / time_step * (1 - 1e-12)), math.ceil(lead.max() / step)
    first = record.start - early * step
    count = math.floor((valid_until.max() - first) / step * finer + 1e-9) + 1
    shape = (count, len(theta), len(phi), series.shape[1])
    checks.fits(shape, 8, "a transient")
    time = first + np.arange(count) * step / finer
    length = fourier.fast_length(len(series) + math.ceil(np.ptp(lead) / step) + 2)
    freqs = fft.rfftfreq(length, step)[: (length + 1) // 2]
    spectra = fft.rfft(series, length, axis=0)[: len(freqs)]
    spectra *= finer * np.exp(-2j * np.pi * freqs * early * step)[:, None, None]
    field = np.empty(shape)
    for rows in batches(len(theta), 2 * length * len(phi)):
        far = record._synthesize(spectra, freqs, theta[rows], phi)
        for ring, waves in zip(far.swapaxes(0, 1), field[:, rows].swapaxes(0, 1), strict=True):
            waves[:] = fft.irfft(ring, length * finer, axis=0)[:count]
    field[time[:, None, None] > valid_until + 1e-9 * step] = 0.0
    return Transient(time, theta, phi, field, valid_until, record.medium)
