"""The cylindrical waves of one frequency: Leach and Paris's (24) to (31).

The far field is Σ F_n(θ) e^{jnφ}. Their amplitudes are a_n = −F_φn / (2k jⁿ sin θ) and b_n = −F_θn / (2k jⁿ⁺¹ sin θ),
at h = k cos θ. F_n is used in their place, because it stays finite on the axis.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import fft

from ...numerics import cylinder_sums
from ...numerics.arrays import Array, ComplexArray, FloatArray, batches
from ...numerics.harmonics import spin
from .. import modes
from .noise import Noise
from .rows import Rows, Source

#: The axis itself is taken at this sine of θ, where the waves' two equations can still be told apart.
NEAREST = 1e-3


def frame_axes(signs: Sequence[float]) -> FloatArray:
    """Each channel's direction at φ = 0, along z and along φ."""
    return np.array([[0, 0, signs[0]], [0, signs[-1], 0]], float)[: len(signs)]


def sines(cosine: Array) -> ComplexArray:
    """Λ / k. For evanescent waves, cos θ must lie above the real axis beyond +1, and below it beyond −1."""
    return np.sqrt(1 - cosine + 0j) * np.sqrt(1 + cosine + 0j)


def probe_series(seen: ComplexArray, cosine: Array) -> ComplexArray:
    """The Fourier series in φ (H, K · C, 2V+1) of K probes' patterns, whose coefficients are `seen`.

    They are Leach and Paris's c_m(−h) and d_m(−h), but for a factor.
    """
    series = spin.to_components(spin.synthesize(seen, cosine))
    return np.ascontiguousarray(series.transpose(1, 3, 2, 0)).reshape(len(cosine), -1, len(seen))


class Waves:
    """From `rows` on a cylinder round `source`, whose channels were received by the probes `seen`.

    `change` stands for the error that the cylinder's ends leave in them, `noise` is what they hold of it, and
    `edge` is about the sine of the θ at which the farther end is seen.
    """

    def __init__(
        self,
        rows: Rows,
        change: Rows | None,
        noise: Noise | None,
        source: Source,
        seen: ComplexArray,
        edge: float,
    ) -> None:
        self.noise = noise
        self.rows, self.change, self.source, self.seen, self.edge = rows, change, source, seen, edge
        self.k, self.radius = source.k, source.radius
        self.components, width = rows.values.shape[:2]
        self.order, self.degrees = width // 2, spin.degrees(width // 2)

    def parts(self, count: int) -> list[slice]:
        """Of so many values of h. Each part takes an FFT of all the rows, so none is much smaller than they."""
        each = 16 * len(self.degrees)
        return list(batches(count, min(each, (1 << 23) // self.rows.count)))

    def gains(self, cosine: Array) -> tuple[ComplexArray, ComplexArray]:
        """The matrices (H, C, C, 2N+1) from the channels' spectra to F_n e^{-jΛρ}, by (25) and (26); and Ĥ_n."""
        own, sine = len(self.seen) // 2, sines(cosine)
        table = cylinder_sums.hankel(self.order + own, self.k * self.radius * sine)
        sums = cylinder_sums.couple(probe_series(self.seen, cosine), table, self.order)
        if self.components == 1:
            adjugate, determinant = np.ones_like(sums), sums[:, 0]
        elif (own_part := self._alone(sums)) is not None:
            adjugate, determinant = np.zeros_like(sums), sums[:, own_part]
            adjugate[:, own_part] = 1
        else:
            adjugate = sums[:, [3, 1, 2, 0]] * np.array([1, -1, -1, 1])[:, None]
            determinant = sums[:, 0] * sums[:, 3] - sums[:, 1] * sums[:, 2]
        usable = (abs(table[:, own:]) < cylinder_sums.CEILING)[:, abs(self.degrees)] & (determinant != 0)
        factor = usable / np.where(usable, determinant, 1)
        if self.components == 2 and np.isrealobj(cosine):
            # A true field's n = 0 vanishes on the axis, but what the ends leave in it would grow without bound.
            factor[:, 0] *= np.minimum(abs(sine) / self.edge, 1) ** 2
        adjugate *= factor[:, None]
        return adjugate.reshape(len(cosine), self.components, self.components, -1), table

    def _alone(self, sums: ComplexArray) -> int | None:
        """If one channel was scanned, which of the `sums` couples it to its own polarisation.

        The other polarisation is then taken to be absent. The other channel is not zero for all that: waves
        with no φ component in the far field have one near by.
        """
        if self.rows.measured.all():
            return None
        own, cross = (0, 1) if self.rows.measured[0] else (3, 2)
        return own if abs(sums[:, own, 0]).sum() > abs(sums[:, cross, 0]).sum() else None

    def amplitudes(self, theta: FloatArray) -> ComplexArray:
        """F_n (T, C, 2N+1), for θ from 0 to π."""
        cosine = off_axis(theta)
        gains, table = self.gains(cosine)
        if self.rows.count > 1:
            spectrum = self.rows.spectrum(self.k * cosine)
        else:
            spectrum = self.rows.values[None, ..., 0] * self._of_circle(table[0])
        phase = np.exp(1j * self.k * self.radius * sines(cosine))[:, None, None]
        return apply(gains, spectrum) * phase

    def _of_circle(self, table: ComplexArray) -> ComplexArray:
        """From the field on one circle to its spectrum at h = 0, by stationary phase about that h."""
        n = np.arange(self.order + 1)
        slope = n / (self.k * self.radius) - 1j * table[n + 1] / table[n]  # H'_n / H_n
        return np.sqrt(self.radius * slope / (2 * np.pi * self.k))[abs(self.degrees)]

    def survey(self, theta: FloatArray) -> FloatArray:
        """On each ring, the peaks of the far field, of the error from the cylinder's ends, and of noise; (3, T)."""
        assert self.change is not None and self.noise is not None
        peaks = np.empty((3, len(theta)))
        for part in self.parts(len(theta)):
            cosine = off_axis(theta[part])
            gains = self.gains(cosine)[0]
            for i, (rows, margin) in enumerate(((self.rows, 1), (self.change, 1.5))):
                peaks[i, part] = margin * _peak(apply(gains, rows.spectrum(self.k * cosine)))
            variance = (abs(gains) ** 2).sum(axis=1) * self.noise.in_spectrum(cosine)
            peaks[2, part] = modes.CREST * np.sqrt(variance.sum(axis=(1, 2)))
        return peaks

    @cached_property
    def beam(self) -> float:
        """About the θ of the main beam."""
        power = (abs(fft.fft(self.rows.values, fft.next_fast_len(self.rows.count))) ** 2).sum(axis=(0, 1))
        cosine = -2 * np.pi * fft.fftfreq(len(power), self.rows.step) / self.k
        return float(np.arccos(cosine[np.argmax(power * np.sqrt(np.maximum(1 - cosine**2, 0)))]))

    @cached_property
    def noise_share(self) -> float:
        """The noise's peak against the far field's, toward the main beam."""
        size, _, noise = self.survey(np.array([self.beam]))[:, 0]
        return float(noise / size) if size else 0.0


def apply(gains: ComplexArray, spectrum: ComplexArray) -> ComplexArray:
    result: ComplexArray = gains[:, :, 0] * spectrum[:, :1]
    if gains.shape[2] == 2:
        result += gains[:, :, 1] * spectrum[:, 1:]
    return result


def off_axis(theta: FloatArray) -> FloatArray:
    return np.cos(np.clip(theta, NEAREST, np.pi - NEAREST))


def _peak(amplitudes: ComplexArray) -> FloatArray:
    count = fft.next_fast_len(max(amplitudes.shape[-1], 32))
    field = fft.ifft(fft.fftshift(amplitudes, -1), count, norm="forward")
    return np.sqrt((abs(field) ** 2).sum(axis=1).max(axis=1))
