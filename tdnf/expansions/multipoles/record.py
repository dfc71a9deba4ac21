"""The record of a run: multipole amplitudes against time (Adam and Klinkenbusch, 2009)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics import fourier, harmonics
from ...numerics.arrays import ComplexArray, FloatArray, IntArray
from ..unit_response import CircularPerUnit, MultipolesPerUnit
from .circular import CircularWaves
from .series import Record
from .spherical import SphericalWaves


@dataclass(frozen=True, eq=False)
class MultipoleWaveforms:
    """Electric and magnetic amplitudes a_nm(t) and b_nm(t), each (N, L), with each mode's n and m."""

    time: FloatArray
    n: IntArray
    m: IntArray
    a: ComplexArray
    b: ComplexArray


class MultipoleRecord(Record, SphericalWaves):
    """Everything radiated in one run, up to `fmax`. Accumulators and `tdnf.load` make these."""

    def multipole_waveforms(self) -> MultipoleWaveforms:
        """The amplitudes in f = −Σ (a_nm n_nm − Z b_nm m_nm), about `center`.

        The harmonics are orthonormal: divide by √(n(n+1)) for Adam and Klinkenbusch's amplitudes.
        """
        electric, magnetic = harmonics.to_complex_basis(self.series[: self.supported]).swapaxes(0, 1)
        time = self.start + self.step * np.arange(self.supported)
        n, m = harmonics.mode_numbers(self.order)
        return MultipoleWaveforms(time, n, m, -electric, magnetic / self.medium.impedance)

    def per_unit_excitation(self, source: int | None = None) -> MultipolesPerUnit:
        """The response to a sinusoidal source of amplitude one, at each frequency.

        The reference is the first source's current, amplitude included; other sources keep their ratio to
        it. Where their waveforms differ, `source` must pick the reference from `excitations`.
        """
        return MultipolesPerUnit(self, self._reference(source))


class CircularRecord(Record, CircularWaves):
    """The same for a 2-D run.

    Its `series` is what a unit length would radiate in three dimensions. That ends when the pulse does, where
    the true waveform, its half integral, has a long wake.
    """

    def per_unit_excitation(self, source: int | None = None) -> CircularPerUnit:
        """As for a `MultipoleRecord`."""
        return CircularPerUnit(self, self._reference(source))

    def _gain(self, freqs: FloatArray) -> ComplexArray:
        return np.sqrt(self.medium.speed / (1j * freqs))

    @cached_property
    def _far_series(self) -> FloatArray:
        """Damped while it is transformed, so that the wake does not wrap round; then faded out after the end."""
        count = len(self.series)
        damping, length = 4 / (count * self.step), fourier.fast_length(6 * count)
        decay = np.exp(-damping * self.step * np.arange(2 * count))[:, None, None]
        gain = self._gain(np.fft.rfftfreq(length, self.step) - 1j * damping / (2 * np.pi))
        spectra = np.fft.rfft(self.series * decay[:count], length, axis=0) * gain[:, None, None]
        fade = np.cos(np.pi / 2 * np.maximum(np.arange(2 * count) / count - 1, 0))[:, None, None] ** 4
        return np.fft.irfft(spectra, length, axis=0)[: 2 * count] / decay * fade


def record_type(dimensions: int) -> type[MultipoleRecord] | type[CircularRecord]:
    return MultipoleRecord if dimensions == 3 else CircularRecord
