"""Radiating a stream of surface samples in blocks of time that overlap and add."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np
from scipy import fft

from ..numerics import filters
from ..numerics.arrays import ComplexArray, FloatArray, batches
from .sampling import Sampler
from .state import Names


class Blocks:
    """Gives the time derivative of a sum of delayed samples, up to the sampler's fmax.

    radiate(spectra, freqs): the sums (F, *shape), from the samples' real and imaginary spectra (F, 2, size).
    phases(freqs): bounds (F, D) on the phase by which it delays or advances any value.
    crossing: about the largest of those delays.
    """

    STATE: ClassVar[Names] = {
        "open_differences": "_open",
        "last_sample": "_previous",
        "finished_series": "_finished",
        "overlap": "_overlap",
    }

    def __init__(
        self,
        sampler: Sampler,
        shape: tuple[int, ...],
        radiate: Callable[[FloatArray, FloatArray], ComplexArray],
        phases: Callable[[FloatArray], FloatArray],
        crossing: float,
    ) -> None:
        self._sampler, self._radiate, self._interval = sampler, radiate, sampler.interval
        #: How many samples either way one sample reaches: above tol, and above a thirtieth of it.
        self.reach, self.lead = self._kernel_lengths(phases, crossing)
        self._block = np.zeros((4 * self.lead, sampler.size))
        self._filled = 0
        self._previous = np.zeros(sampler.size)
        self._finished: list[FloatArray] = []
        self._shape = shape
        # A share with no nodes only counts its samples.
        self._overlap = np.zeros((2 * self.lead, *(shape if sampler.size else (0,))))

    @property
    def _open(self) -> FloatArray:
        """The differences that have not been radiated yet."""
        return self._block[: self._filled]

    @_open.setter
    def _open(self, rows: FloatArray) -> None:
        self._block[: len(rows)], self._filled = rows, len(rows)

    def push(self, sample: FloatArray) -> None:
        """Blocks hold differences in time, so that a static field is never cut off at their ends."""
        np.subtract(sample, self._previous, out=self._block[self._filled])
        self._previous = sample
        self._filled += 1
        if self._filled == len(self._block):
            series = self._open_series()
            self._finished.append(series[: self._filled].copy())
            self._overlap = series[self._filled :].copy()
            self._filled = 0

    def series(self, more: Sequence[FloatArray] = ()) -> FloatArray:
        """From `lead` samples before the first one pushed to as many after the last, or after `more`."""
        blocks = copy.copy(self)
        if more:
            blocks._block, blocks._finished = self._block.copy(), list(self._finished)
        for sample in more:
            blocks.push(sample)
        series = np.concatenate([*blocks._finished, blocks._open_series()])
        return series if self._sampler.size else np.zeros((len(series), *self._shape))

    def _transfer(self, freqs: FloatArray) -> ComplexArray:
        taper = filters.guard_taper(freqs, self._sampler.fmax, self._sampler.stop, self._sampler.tol)
        return taper * filters.difference_to_slope(freqs, self._interval)

    def _kernel_lengths(self, phases: Callable[[FloatArray], FloatArray], crossing: float) -> tuple[int, int]:
        sampler = self._sampler
        length = 16 * math.ceil((crossing + 10 / (sampler.stop - sampler.fmax)) / self._interval)
        freqs = fft.rfftfreq(length, self._interval)
        freqs = freqs[freqs < sampler.stop]
        spectra = self._transfer(freqs)[:, None] * np.exp(-1j * phases(freqs))
        kernel = abs(fft.irfft(spectra, length, axis=0))[: length // 2].max(axis=1)
        near, far = (int(np.flatnonzero(kernel > sampler.tol / by * kernel.max())[-1]) for by in (1, 30))
        return near + 1, far + 2

    def _open_series(self) -> FloatArray:
        """The open block's series, from `lead` samples before it to as many after, with the last overlap."""
        count = self._filled + 2 * self.lead
        length = fft.next_fast_len(count, real=True)
        freqs = fft.rfftfreq(length, self._interval)
        spectra = np.zeros((len(freqs), *self._overlap.shape[1:]), np.complex128)
        block = self._open
        if any(row.any() for row in block[::-1]):
            freqs = freqs[freqs < self._sampler.stop]
            time = (self.lead + np.arange(self._filled)) * self._interval
            factors = self._transfer(freqs)[:, None] * np.exp(-2j * np.pi * np.outer(freqs, time))
            # A product for a few frequencies at a time takes far less memory than an FFT of the block.
            # A small share of a large box has more modes than values.
            for part in batches(len(freqs), max(8 * block.shape[1], spectra[0].size)):
                rows = np.stack([factors[part].real, factors[part].imag], axis=1).reshape(-1, len(block))
                spectra[part] = self._radiate((rows @ block).reshape(-1, 2, block.shape[1]), freqs[part])
        series = fft.irfft(spectra, length, axis=0)[:count]
        series[: len(self._overlap)] += self._overlap
        return series
