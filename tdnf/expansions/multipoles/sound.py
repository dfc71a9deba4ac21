"""Sound as a sum of scalar spherical harmonics: the monopole, and then the real Y_nm in the multipoles' order."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import sweeps
from ...model.answers import Transient
from ...model.medium import Medium
from ...numerics import fourier
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import in_time
from .far_field import HarmonicFarField
from .scanned import Capped


@dataclass(eq=False, repr=False, kw_only=True)
class _SoundWaves(HarmonicFarField):
    spans: FloatArray
    center: FloatArray
    radius: float
    medium: Medium
    notes: tuple[str, ...]

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    def _power(self, freqs: FloatArray) -> FloatArray:
        return (abs(self._coefficients(freqs)) ** 2).sum(axis=(1, 2)) / (2 * self.medium.impedance)


@dataclass(eq=False, repr=False, kw_only=True)
class _Sweep(_SoundWaves):
    freqs: FloatArray
    coefficients: ComplexArray
    holds: BoolArray

    @property
    def description(self) -> str:
        order = math.isqrt(self.coefficients.shape[-1]) - 1
        return f"sound as multipoles to order {order}, {sweeps.described(self.freqs, self.medium)}"

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.coefficients[sweeps.nearest(self.freqs, freqs)]

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.holds[sweeps.nearest(self.freqs, freqs)]


@dataclass(eq=False, repr=False, kw_only=True)
class _Record(_SoundWaves):
    """The members are those of a `MultipoleRecord`."""

    series: FloatArray
    start: float
    step: float
    supported: int
    fmax: float
    noise: float

    @property
    def description(self) -> str:
        order = math.isqrt(self.series.shape[-1]) - 1
        return f"sound as multipoles to order {order}, fmax {self.medium.shown(self.fmax, 'Hz')}"

    @property
    def band(self) -> tuple[float, float]:
        return 0.0, self.fmax

    @property
    def end(self) -> float:
        return self.start + (self.supported - 1) * self.step

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self._spectra(freqs)

    @cached_property
    def _spectra(self) -> fourier.Spectra:
        return fourier.Spectra(self.series, self.start, self.step)

    @cached_property
    def _survey(self) -> tuple[FloatArray, FloatArray]:
        edges = [n**2 for n in range(math.isqrt(self.series.shape[-1]) + 1)]
        freqs, amplitudes = in_time.survey(self.series, self.step, self.fmax, edges)
        return freqs, np.linalg.norm(amplitudes, axis=1)

    def _amplitude(self, freqs: FloatArray) -> FloatArray:
        return np.linalg.norm(self._coefficients(freqs), axis=(1, 2))

    @property
    def _strongest(self) -> float:
        freqs, amplitude = self._survey
        return float(freqs[(freqs * amplitude).argmax()])

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self._amplitude(freqs) > self.noise * self._survey[1].max()

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        return in_time.transient(self, self.series, theta, phi, time_step)


class SoundSweep(Capped, _Sweep):
    """Sound from a sphere scanned against frequency."""


class SoundRecord(Capped, _Record):
    """Sound from a sphere scanned against time."""
