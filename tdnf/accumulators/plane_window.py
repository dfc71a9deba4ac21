"""From a share of a plane's Yee nodes to the coarser grid of its scan."""

from collections.abc import Sequence

import numpy as np

from ..expansions.planar.geometry import Plane
from ..numerics import filters
from ..numerics.arrays import ComplexArray, FloatArray
from .yee import Sheet


class PlaneWindow:
    """The filters are short, so some `parts` of the plane's `sheets` reach only the part `index` of the scan.

    Along each of the plane's axes, `lines` are the scan's in cells, and `wavenumbers` the largest in radians a cell.
    """

    def __init__(
        self,
        plane: Plane,
        sheets: Sequence[Sheet],
        parts: Sequence[Sheet],
        lines: Sequence[FloatArray],
        wavenumbers: FloatArray,
        scale: float,
    ) -> None:
        self._plane, self._scale, self._parts = plane, scale, []
        reached = [np.zeros(count, bool) for count in plane.shape]
        for channel, sheet in enumerate(sheets):
            if not (own := [part for part in parts if part.component == sheet.component]):
                continue
            weights: list[list[FloatArray]] = [[] for _ in own]
            for axis, line, wavenumber, marks in zip(plane.axes, lines, wavenumbers, reached, strict=True):
                whole = filters.resampling_weights(sheet.half_cells(axis) / 2, line, wavenumber)
                for part, pair in zip(own, weights, strict=True):
                    pair.append(whole[:, part.first[axis] - sheet.first[axis] :][:, : part.shape[axis]])
                    marks |= pair[-1].any(axis=1)
            self._parts += [(channel, part.span, pair) for part, pair in zip(own, weights, strict=True)]
        self.index = tuple(slice(m.argmax(), m.any() * (len(m) - m[::-1].argmax())) for m in reached)
        self._shape = (2, *(int(part.stop - part.start) for part in self.index))
        for *_, pair in self._parts:
            pair[:] = (along[part].copy() for along, part in zip(pair, self.index, strict=True))

    def resample(self, values: FloatArray) -> FloatArray:
        sample = np.zeros(self._shape)
        for channel, span, (along_u, along_v) in self._parts:
            sample[channel] += along_u @ values[span].reshape(along_u.shape[1], -1) @ along_v.T
        return self._scale * sample.ravel()

    def sums(self, directions: FloatArray, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        """(F, D, 2), from the samples' real and imaginary spectra (F, 2, size)."""
        sums = np.empty((len(freqs), len(directions), 2), np.complex128)
        values = np.zeros((2, *self._plane.shape), np.complex128)
        for row, (real, imaginary), freq in zip(sums, spectra, freqs, strict=True):
            values[:, *self.index] = (real + 1j * imaginary).reshape(self._shape)
            row[:] = self._plane.sum_toward(values, freq, directions)
        return sums * self._plane.weight

    def latest_phases(self, freqs: FloatArray) -> FloatArray:
        delays = np.array([self._plane.reach(freq) for freq in freqs])
        return 2 * np.pi * np.cumsum(delays * np.diff(freqs, prepend=0))[:, None]
