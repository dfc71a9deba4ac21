"""The noise in a cylinder's rows, and a filter for it.

Every row adds its noise to every direction, but its signal to few. With a spherical wave's phase taken out, the
signal varies slowly along z and the noise does not, so most of the noise can be left out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage, special

from ...numerics.arrays import ComplexArray, FloatArray
from .rows import Rows, Source

# The degrees and the wavenumbers over which power is averaged, and the chance that noise then passes for signal.
_PATCH, _CHANCE = (3, 5), 1e-5


@dataclass(frozen=True, eq=False)
class Noise:
    """White noise of this `variance` in each of the `rows`' values, of which each degree keeps a share, `bands`."""

    rows: Rows
    source: Source
    variance: float
    bands: FloatArray

    @classmethod
    def of(cls, rows: Rows, source: Source) -> "Noise":
        """From the emptiest tenth of the spectrum: that of the rows, or of the rows less a spherical wave."""
        some = replace(rows, values=rows.values[rows.measured])
        spectra = _cells(some, source), fft.fft(some.values, norm="ortho")
        tenth = min(np.quantile(abs(s.ravel()[:: 1 + 2 * (s.size // 40_000)]), 0.1) for s in spectra)
        return cls(rows, source, float(tenth**2 / -np.log(0.9)), np.ones(rows.values.shape[1]))

    def filtered(self) -> "Noise":
        """Each degree keeps the wavenumbers up to a little beyond the last that stands clear of the noise."""
        cells, count, measured = _cells(self.rows, self.source), self.rows.count, self.rows.measured
        power = (abs(cells[measured]) ** 2).mean(axis=0)
        mean = ndimage.uniform_filter(power, _PATCH, mode=("wrap", "reflect"))
        averaged = measured.sum() * np.prod(_PATCH)
        clear = mean > self.variance * special.gammainccinv(averaged, _CHANCE) / averaged
        kept = np.minimum(1.25 * (clear * np.arange(1, count + 1)).max(axis=1), count)
        passed = np.arange(count) < kept[:, None]
        if passed.mean() > 0.8:
            return self
        values = fft.idct(cells * passed, norm="ortho") * _wave(self.rows, self.source)
        return Noise(replace(self.rows, values=values), self.source, power[~passed].mean(), kept / count)

    def in_spectrum(self, cosine: FloatArray) -> FloatArray:
        """Its variance in the rows' spectrum at h = k cos θ, (H, C, 2N+1). A row counts if its band holds that h."""
        rows, source = self.rows, self.source
        turn = source.k * rows.step / np.pi
        own = turn * (rows.z - source.z) / source.distance(rows.z)
        heard = sum(
            np.searchsorted(own, middle + self.bands) - np.searchsorted(own, middle - self.bands)
            for middle in (turn * cosine[:, None] + alias for alias in (-2, 0, 2))
        )
        each = self.variance * (rows.step / (2 * np.pi)) ** 2 * rows.measured[:, None]
        return each * np.asarray(heard)[:, None]


def _wave(rows: Rows, source: Source) -> ComplexArray:
    return np.exp(-1j * source.k * source.distance(rows.z))


def _cells(rows: Rows, source: Source) -> ComplexArray:
    return fft.dct(rows.values / _wave(rows, source), norm="ortho")
