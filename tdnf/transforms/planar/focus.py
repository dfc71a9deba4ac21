"""What a plane's field says of the antenna behind it."""

import numpy as np
from scipy import fft

from ...expansions.planar.geometry import Plane
from ...expansions.planar.sight import rectangle
from ...numerics.arrays import ComplexArray, FloatArray

# Waves nearer the horizon than this sine are mostly the edges' work, and would outweigh the beam.
_STEEPEST = 0.9
# The antenna ends where its image has fallen to this share of its highest power.
_FAINT = 0.01


class Beam:
    """The beam's mean square width is a parabola in z, whose terms follow from its spectrum.

    waist: how far behind the plane it is narrowest.
    spreading: the correlation of a ray's place with its slope; negative if the beam converges.
    """

    def __init__(self, plane: Plane, freq: float, values: ComplexArray) -> None:
        self._plane, self._wavenumber = plane, 2 * np.pi * freq / plane.medium.speed
        self._shape = [fft.next_fast_len(n + n // 4 + 8) for n in plane.shape]
        values = values / abs(values).max()
        self._spectrum = fft.fft2(values, self._shape)
        lines = [
            -2 * np.pi * fft.fftfreq(n, d) / self._wavenumber
            for n, d in zip(self._shape, plane.spacing, strict=True)
        ]
        sines = np.array(np.meshgrid(*lines, indexing="ij"))
        self._cosine = np.sqrt(np.maximum(1 - (sines**2).sum(axis=0), 0))
        kept = self._cosine**2 > 1 - _STEEPEST**2
        spectrum = self._spectrum[:, kept]
        power = (abs(spectrum) ** 2).sum(axis=0)
        self.waist = self.spreading = 0.0
        if not power.any():
            return
        widths = slopes = both = 0.0
        for offset, sine in zip(plane.offsets(), sines, strict=True):
            slope = sine[kept] / self._cosine[kept]
            slope -= slope @ power / power.sum()
            moment = fft.fft2(values * offset, self._shape)[:, kept]
            moment -= spectrum * np.vdot(spectrum, moment).real / power.sum()
            widths += np.vdot(moment, moment).real
            slopes += slope**2 @ power
            both += np.vdot(spectrum, moment * slope).real
        if widths and slopes:
            self.waist, self.spreading = float(both / slopes), float(both / np.sqrt(widths * slopes))

    def outline_at(self, depth: float) -> FloatArray:
        """The rectangle that holds the field, carried back so far."""
        plane, back = self._plane, np.exp(1j * self._wavenumber * self._cosine * depth) * (self._cosine > 0)
        image = (abs(fft.ifft2(self._spectrum * back)[:, : plane.shape[0], : plane.shape[1]]) ** 2).sum(
            axis=0
        )
        lit = [np.flatnonzero(line >= _FAINT * line.max()) for line in (image.sum(axis=1), image.sum(axis=0))]
        ends = np.array([line[[0, -1]] for line in lit]).T - np.array(plane.shape) // 2
        return rectangle(*(plane.center[plane.axes] + ends * plane.spacing))
