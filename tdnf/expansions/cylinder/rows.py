"""A cylinder's samples at one frequency, as a Fourier series in φ and a Fourier integral in z."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...numerics import filters, prediction
from ...numerics.arrays import Array, BoolArray, ComplexArray, FloatArray
from ...numerics.planar_sums import phased_sum

# The field is carried on beyond each end for at least this many wavelengths, while it fades.
_TAIL = 24.0


class Source(NamedTuple):
    """A point on the axis at the antenna's height, seen from the scan."""

    k: float
    radius: float
    z: float

    def distance(self, z: FloatArray) -> FloatArray:
        return np.hypot(self.radius, z - self.z)


@dataclass(frozen=True, eq=False)
class Rows:
    """`values` (C, 2N+1, Z): each channel's coefficient of e^{jnφ} at z = start, start + step, …"""

    values: ComplexArray
    start: float
    step: float

    @property
    def count(self) -> int:
        return self.values.shape[-1]

    @property
    def z(self) -> FloatArray:
        return self.start + self.step * np.arange(self.count)

    @cached_property
    def measured(self) -> BoolArray:
        """Which channels were scanned. One that was not is all zeros."""
        some = self.values.any(axis=(1, 2))
        return some | ~some.any()

    def spectrum(self, h: Array) -> ComplexArray:
        """∫ v e^{jhz} dz / 2π, (H, C, 2N+1): Leach and Paris's (27) and (28) over 4π², at any h."""
        if np.iscomplexobj(h):
            return np.tensordot(
                np.exp(1j * np.outer(h, self.z)) * self.step / (2 * np.pi), self.values, (1, 2)
            )
        sums = phased_sum(self.values.reshape(-1, self.count), h * self.step)
        phase = np.exp(1j * h * (self.start + self.count // 2 * self.step)) * self.step / (2 * np.pi)
        return (sums * phase).T.reshape(len(h), *self.values.shape[:2])

    def low_passed(self, band: float) -> "Rows":
        """Leach and Paris's filter in z, which leaves fewer rows that hold every |h| up to `band` as it was."""
        if band * self.step > np.pi / 3:
            return self
        margin = math.ceil(60 / (band * self.step))
        length = fft.next_fast_len(self.count + 2 * margin)
        count = 2 * math.ceil(1.5 * band * self.step * length / (2 * np.pi))
        if count > 0.8 * self.count:
            return self
        bins = np.r_[: count // 2, -(count // 2) : 0]
        gain = filters.guard_taper(abs(bins) * 2 * np.pi / (length * self.step), band, 1.5 * band, 1e-6)
        spectrum = (
            fft.fft(self.values, length)[..., bins] * gain * np.exp(-2j * np.pi * bins * margin / length)
        )
        values = fft.ifft(spectrum) * (count / length)
        return Rows(values, self.start - margin * self.step, self.step * length / count)

    def continued(self, source: Source) -> tuple["Rows", "Rows"]:
        """These rows run on past both ends, and how much that would change if they ended and faded sooner.

        A sudden end ripples the whole pattern. Toward directions whose rays cross the scan, the waves that were
        missed matter only where they join it. There they are a spherical wave times a slow function.
        """
        wavelength = 2 * np.pi / source.k
        zone = max(math.sqrt(wavelength * source.distance(self.z[[0, -1]]).max()), wavelength)
        tail = min(math.ceil(max(_TAIL * wavelength, 3 * zone) / self.step), 4 * self.count)
        cut = max(min(round(zone / (3 * self.step)), (self.count - 2) // 4), 1)
        stride = int(np.clip(wavelength / (2 * self.step) + 0.5, 1, max(self.count // 16, 1)))
        start = self.start - tail * self.step
        distance = source.distance(start + self.step * np.arange(self.count + 2 * tail))
        wave = np.exp(-1j * source.k * distance) * distance.min() / distance
        reduced = self.values / wave[tail:-tail]

        def longer(values: ComplexArray, extra: int, lasting: float) -> ComplexArray:
            fade = filters.guard_taper(np.arange(1.0, tail + extra + 1), 0, lasting * (tail + extra) + 1, 0.1)
            before, after = (
                prediction.run_on(end, stride, len(fade)) * fade for end in (values[..., ::-1], values)
            )
            return np.concatenate([before[..., ::-1], values, after], axis=-1) * wave

        whole = Rows(longer(reduced, 0, 1), start, self.step)
        return whole, replace(whole, values=whole.values - longer(reduced[..., cut:-cut], cut, 0.6))

    def doubled(self, source: Source, share: float) -> "Rows":
        """With a row between each two. The waves near the ends all but alias at half a wavelength, so a `share`
        of a spherical wave's phase is taken out meanwhile."""
        z = self.start + self.step / 2 * np.arange(2 * self.count)
        wave = np.exp(-1j * share * source.k * source.distance(z))
        spectrum = fft.fft(self.values / wave[::2])
        values = np.repeat(self.values, 2, axis=-1)
        values[..., 1::2] = fft.ifft(spectrum * np.exp(1j * np.pi * fft.fftfreq(self.count))) * wave[1::2]
        return Rows(values, self.start, self.step / 2)

    def outward(self) -> ComplexArray:
        """At the lower and the upper end, the field's correlation with that one row farther in."""
        ends = self.values[..., :4][..., ::-1], self.values[..., -4:]
        sizes = [np.linalg.norm(end[..., :-1]) * np.linalg.norm(end[..., 1:]) for end in ends]
        return np.array([np.vdot(end[..., :-1], end[..., 1:]) for end in ends]) / np.maximum(sizes, 1e-300)
