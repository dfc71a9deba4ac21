"""The record of a run: multipole amplitudes against time (Adam and Klinkenbusch, 2009)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..model import checks
from ..model.answers import Transient
from ..model.errors import TdnfError, decibels, warn
from ..model.medium import Medium
from ..model.units import NaturalUnits
from ..model.waveform import Waveform
from ..numerics import fourier, harmonics
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray, batches
from . import excitation
from .spherical import SphericalWaves
from .unit_response import MultipolesPerUnit

# A waveform counts as distorted when this share of it lies where the record cannot follow.
DISTORTED = 3e-3


@dataclass(frozen=True, eq=False)
class MultipoleWaveforms:
    """Electric and magnetic amplitudes a_nm(t) and b_nm(t), each (N, L), with each mode's n and m."""

    time: FloatArray
    n: IntArray
    m: IntArray
    a: ComplexArray
    b: ComplexArray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultipoleRecord(SphericalWaves):
    """Everything radiated in one run, up to `fmax`. Accumulators and `tdnf.load` make these."""

    #: The transient far field about `center` on the real harmonics, (N, 2, L), at start, start + step, …
    series: FloatArray
    start: float
    step: float
    #: How many samples the data support. The rest lack contributions; they only let the series fade out
    #: smoothly, so that it can be interpolated up to the last supported one.
    supported: int
    center: FloatArray
    radius: float
    fmax: float
    #: The share of the peak below which the record holds only numerical error.
    noise: float
    medium: Medium
    #: The sources' waveforms, one for each different function of time.
    excitations: tuple[Waveform, ...] = ()
    #: For a record made by `driven_by`, the waveforms that were divided out. They limit where it holds.
    replaced: tuple[Waveform, ...] = ()
    linear: bool = True
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.series.flags.writeable = self.center.flags.writeable = False

    @property
    def description(self) -> str:
        units = "SI" if self.medium.si else "natural units"
        return f"multipoles to order {self.order}, fmax {self.fmax:.4g}, until t = {self.end:.4g}, in {units}"

    @property
    def band(self) -> tuple[float, float]:
        return 0.0, self.fmax

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    @property
    def order(self) -> int:
        return harmonics.order_of(self.series.shape[-1])

    @property
    def end(self) -> float:
        """The last time, retarded from `center`, that the data support."""
        return self.start + (self.supported - 1) * self.step

    @cached_property
    def residual(self) -> float:
        """The radiated field in the record's last period, as a share of its peak."""
        period = math.ceil(1 / (max(self._strongest, self.fmax / 8) * self.step))
        peak = self._envelope.max()
        return float(self._envelope[-period:].max() / peak) if peak else 0.0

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

    def driven_by(self, time: ArrayLike, current: ArrayLike, source: int | None = None) -> "MultipoleRecord":
        """The record that the run would have given with this current, at evenly spaced times, instead.

        `source` is as in `per_unit_excitation`.
        """
        old = self._reference(source)
        new = Waveform.from_samples(time, current, old.unit)
        if not new.values.any():
            raise TdnfError("the new current is zero throughout")
        # The response to an impulse lasts no longer than the record, less the old pulse's delay.
        delay = old.time[abs(old.values).argmax()]
        offset = new.start - delay
        count = len(self.series) + math.ceil(len(new.values) * new.step / self.step)
        checks.fits((2 * count, *self.series.shape[1:]), 8, "a record as long as the new current")
        length = fft.next_fast_len(2 * count, real=True)
        freqs = fft.rfftfreq(length, self.step)
        before = old.spectrum(freqs)
        gain = (
            new.spectrum(freqs) * before.conj() / (abs(before) ** 2 + (self.noise * old.spectral_peak) ** 2)
        )
        gain *= np.exp(2j * np.pi * freqs * offset)
        spectra = fft.rfft(self.series[: self.supported], length, axis=0) * gain[:, None, None]

        notes = self.notes
        if (lost := self._share_lost(old, new)) > DISTORTED:
            notes += (
                f"the new current reaches frequencies that the run did not excite or record, so its "
                f"waveform may be wrong by {lost:.1%}",
            )
            warn(notes[-1])
        # A run cut short supports the new waveform only as far past the pulse as it did the old one.
        ringing = self.supported + round(abs(new.values).argmax() * new.step / self.step)
        return replace(
            self,
            series=fft.irfft(spectra, length, axis=0)[:count].copy(),
            start=self.start + offset,
            supported=count if self.residual <= DISTORTED else ringing,
            excitations=(new,),
            replaced=(*self.replaced, old),
            notes=notes,
        )

    def with_length_unit(self, length_unit: float) -> "MultipoleRecord":
        """A record in natural units, such as Meep's, put in SI. The unit of current becomes the ampere."""
        unit = NaturalUnits(checks.positive(length_unit, "length_unit"))
        return replace(
            self,
            medium=unit.medium(self.medium),
            series=self.series * unit.electric_field * unit.length,
            start=self.start * unit.time,
            step=self.step * unit.time,
            center=self.center * unit.length,
            radius=self.radius * unit.length,
            fmax=self.fmax / unit.time,
            excitations=unit.currents(self.excitations),
            replaced=unit.currents(self.replaced),
        )

    def _reference(self, source: int | None) -> Waveform:
        if not self.linear:
            raise TdnfError("the run had nonlinear media, so its response to another current is unknown")
        return excitation.reference(self.excitations, source)

    def _share_lost(self, old: Waveform, new: Waveform) -> float:
        """The share of the new current that lies above the band, or that the record's noise would hide."""
        freqs, size = new.amplitude_spectrum()
        inside = freqs <= self.fmax
        error = np.ones(len(freqs))
        floor = self.noise * old.spectral_peak
        error[inside] = floor / np.hypot(np.interp(freqs[inside], *old.amplitude_spectrum(), right=0), floor)
        return float(np.linalg.norm(error * size) / np.linalg.norm(size))

    @cached_property
    def _envelope(self) -> FloatArray:
        """√∮|f|² dΩ at each supported time."""
        held = self.series[: self.supported]
        return np.sqrt(np.einsum("tcl,tcl->t", held, held))

    @cached_property
    def _survey(self) -> tuple[FloatArray, FloatArray]:
        """Frequencies across the band, close enough to show every peak, and each order's amplitude there."""
        length = fft.next_fast_len(
            max(2 * self.supported, math.ceil(16 / (self.fmax * self.step))), real=True
        )
        freqs = fft.rfftfreq(length, self.step)
        rows = np.flatnonzero((freqs > 0) & (freqs <= self.fmax))
        amplitudes = np.empty((len(rows), self.order))
        for n in range(1, self.order + 1):
            spectra = fft.rfft(self.series[: self.supported, :, n * n - 1 : n * (n + 2)], length, axis=0)
            amplitudes[:, n - 1] = np.sqrt((abs(spectra[rows]) ** 2).sum(axis=(1, 2))) * self.step
        return freqs[rows], amplitudes

    @property
    def _strongest(self) -> float:
        freqs, amplitudes = self._survey
        return float(freqs[(amplitudes**2).sum(axis=1).argmax()])

    @cached_property
    def _spectral_peak(self) -> float:
        return float(np.linalg.norm(self._survey[1], axis=1).max())

    def _amplitude(self, freqs: FloatArray) -> FloatArray:
        return np.sqrt(self._squares(freqs).sum(axis=(1, 2)))

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return fourier.spectrum(self.series[: self.supported], self.start, self.step, freqs)

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return np.full(len(freqs), max(self.noise, self.residual) * self._spectral_peak)

    def _valid(self, freqs: FloatArray) -> BoolArray:
        valid = self._amplitude(freqs) > self.noise * self._spectral_peak
        for waveforms in (self.excitations, *([waveform] for waveform in self.replaced)):
            valid &= excitation.strong(waveforms, freqs)
        return valid

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        lead = self._lead(theta, phi)
        valid_until = self.end - lead
        finer = math.ceil(self.step / time_step * (1 - 1e-12))
        early = math.ceil(lead.max() / self.step)
        first = self.start - early * self.step
        count = math.floor((valid_until.max() - first) / self.step * finer + 1e-9) + 1
        checks.fits((count, len(theta), len(phi), 2), 8, "a transient")
        self._warn_if_band_is_cut()
        time = first + np.arange(count) * self.step / finer
        length = fft.next_fast_len(len(self.series) + math.ceil(np.ptp(lead) / self.step) + 2, real=True)
        freqs = fft.rfftfreq(length, self.step)[: (length + 1) // 2]
        spectra = fft.rfft(self.series, length, axis=0)[: len(freqs)]
        spectra *= finer * np.exp(-2j * np.pi * freqs * early * self.step)[:, None, None]
        field = np.empty((count, len(theta), len(phi), 2))
        for rows in batches(len(theta), 4 * length * finer * len(phi)):
            far = self._synthesize(spectra, freqs, theta[rows], phi)
            field[:, rows] = fft.irfft(far, length * finer, axis=0)[:count]
        field[time[:, None, None] > valid_until + 1e-9 * self.step] = 0.0
        return Transient(time, theta, phi, field, valid_until, self.medium)

    def _warn_if_band_is_cut(self) -> None:
        beyond = self._amplitude(np.linspace(self.fmax, min(2 * self.fmax, 0.5 / self.step), 24)).max()
        if beyond > max(DISTORTED, self.noise, self.residual) * self._spectral_peak:
            level = decibels(beyond / (self._spectral_peak or beyond))
            warn(
                f"the radiated spectrum is still at {level} of its peak beyond fmax = {self.fmax:g}, so this "
                "waveform may lack its sharpest features; raise fmax or use a smoother pulse"
            )
