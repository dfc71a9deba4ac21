"""Sound as a sum of scalar spherical harmonics: the monopole, and then the real Y_nm in the multipoles' order."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ...model import checks, sweeps
from ...model.answers import Transient
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...numerics import fourier, harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from .scanned import Capped


@dataclass(eq=False, repr=False, kw_only=True)
class _SoundWaves(Radiator):
    spans: FloatArray
    center: FloatArray
    radius: float
    medium: Medium
    notes: tuple[str, ...]

    @abstractmethod
    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        """The far field about the centre, (F, 1, (N+1)²)."""

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    def _synthesize(
        self, coefficients: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> ComplexArray:
        field = harmonics.synthesize(coefficients, theta, phi)
        fourier.advance(field, freqs, harmonics.unit_vectors(theta, phi) @ self.center / self.medium.speed)
        return field

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        return self._marked(self._synthesize(self._coefficients(freqs), freqs, theta, phi), freqs)

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field = harmonics.synthesize_toward(self._coefficients(freqs), theta, phi)
        lead = harmonics.frames(theta, phi)[0] @ self.center / self.medium.speed
        fourier.advance(field[:, None], freqs, lead[None])
        return field, np.repeat(self._valid(freqs)[:, None], len(theta), axis=1)

    def _power(self, freqs: FloatArray) -> FloatArray:
        return (abs(self._coefficients(freqs)) ** 2).sum(axis=(1, 2)) / (2 * self.medium.impedance)


@dataclass(eq=False, repr=False, kw_only=True)
class _Sweep(_SoundWaves):
    frequencies: FloatArray
    coefficients: ComplexArray
    holds: BoolArray

    @property
    def description(self) -> str:
        order = math.isqrt(self.coefficients.shape[-1]) - 1
        return f"sound as multipoles to order {order}, {sweeps.described(self.frequencies, self.medium)}"

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.coefficients[sweeps.nearest(self.frequencies, freqs)]

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.holds[sweeps.nearest(self.frequencies, freqs)]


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

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return fourier.spectrum(self.series, self.start, self.step, freqs)

    @cached_property
    def _survey(self) -> tuple[FloatArray, FloatArray]:
        freqs = np.linspace(0, self.fmax, len(self.series) + 1)[1:]
        return freqs, self._amplitude(freqs)

    def _amplitude(self, freqs: FloatArray) -> FloatArray:
        return np.sqrt(_SoundWaves._power(self, freqs))

    @property
    def _strongest(self) -> float:
        freqs, amplitude = self._survey
        return float(freqs[(freqs * amplitude).argmax()])

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self._amplitude(freqs) > self.noise * self._survey[1].max()

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        lead = harmonics.unit_vectors(theta, phi) @ self.center / self.medium.speed
        finer, early = math.ceil(self.step / time_step * (1 - 1e-12)), math.ceil(abs(lead).max() / self.step)
        length = fft.next_fast_len(len(self.series) + 2 * early, real=True)
        checks.fits((length * finer, len(theta), len(phi)), 16, "a transient")
        freqs = fft.rfftfreq(length, self.step)
        spectra = fft.rfft(self.series, length, axis=0)
        spectra *= finer * np.exp(-2j * np.pi * freqs * early * self.step)[:, None, None]
        field = fft.irfft(self._synthesize(spectra, freqs, theta, phi), length * finer, axis=0)
        time = self.start + self.step * (np.arange(length * finer) / finer - early)
        return Transient(
            time, theta, phi, field, self.start + (self.supported - 1) * self.step - lead, self.medium
        )


class SoundSweep(Capped, _Sweep):
    """Sound from a sphere scanned against frequency."""


class SoundRecord(Capped, _Record):
    """Sound from a sphere scanned against time."""
