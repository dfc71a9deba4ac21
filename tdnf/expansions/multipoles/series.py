"""A far field's harmonics against time: what the records of 2-D and 3-D runs have in common."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...model import checks
from ...model.answers import Transient
from ...model.combination import check_alike, enclosing
from ...model.errors import TdnfError, decibels, warn
from ...model.feed import Feed
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...model.units import NaturalUnits
from ...model.waveform import Waveform
from ...numerics import bases, fourier
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from .. import excitation
from ..excitation import DISTORTED
from . import in_time, sums
from .scattering import Scatterer

# No spectrum holds if the noise, or the field at the record's end, is this share of the peak.
SPOILT = 0.3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(Scatterer):
    """Everything radiated in one run, up to `fmax`."""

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
    #: The components of E in the plane wave that lit the box, as it passed the anchor, if there was one.
    incident: tuple[Waveform, ...] = ()
    feed: Feed | None = None
    linear: bool = True
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.series.flags.writeable = self.center.flags.writeable = False

    @property
    def description(self) -> str:
        units = "SI" if self.medium.si else "natural units"
        kind = "multipoles" if self.dimensions == 3 else "circular harmonics"
        fmax, end = self.medium.shown(self.fmax, "Hz"), self.medium.shown(self.end, "s")
        return f"{kind} to order {self.order}, fmax {fmax}, until t = {end}, in {units}"

    @property
    def band(self) -> tuple[float, float]:
        return 0.0, self.fmax

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    @property
    def order(self) -> int:
        return int(bases.basis(self.dimensions).order_of(self.series.shape[-1]))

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

    def about(self, center: ArrayLike) -> Self:
        """The same field, expanded about another centre. Multipoles depend on it; fields and power do not."""
        point = checks.vector(center, "center") * (np.arange(3) < self.dimensions)
        radius = self.radius + float(np.linalg.norm(point - self.center))
        if (moved := sums.add([self], point, radius)) is None:
            raise TdnfError(f"{checks.shown(point)} is too many wavelengths from the antenna to expand about")
        return replace(moved, feed=self.feed)

    def driven_by(self, time: ArrayLike, current: ArrayLike, source: int | None = None) -> Self:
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
        length = fourier.fast_length(2 * count)
        freqs = np.fft.rfftfreq(length, self.step)
        before = old.spectrum(freqs)
        gain = (
            new.spectrum(freqs) * before.conj() / (abs(before) ** 2 + (self.noise * old.spectral_peak) ** 2)
        )
        gain *= np.exp(2j * np.pi * freqs * offset)
        spectra = np.fft.rfft(self.series[: self.supported], length, axis=0) * gain[:, None, None]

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
            series=np.fft.irfft(spectra, length, axis=0)[:count].copy(),
            start=self.start + offset,
            supported=count if self.residual <= DISTORTED else ringing,
            excitations=(new,),
            feed=self.feed and self.feed._driven_by(new),
            replaced=(*self.replaced, old),
            incident=(),
            notes=notes,
        )

    def with_length_unit(self, length_unit: float) -> Self:
        """A record in natural units, such as Meep's, put in SI. The unit of current becomes the ampere."""
        unit = NaturalUnits(checks.positive(length_unit, "length_unit"))
        return replace(
            self,
            medium=unit.medium(self.medium),
            series=self.series * unit.electric_field * unit.length ** (self.dimensions - 2),
            start=self.start * unit.time,
            step=self.step * unit.time,
            center=self.center * unit.length,
            radius=self.radius * unit.length,
            fmax=self.fmax / unit.time,
            excitations=unit.currents(self.excitations),
            replaced=unit.currents(self.replaced),
            incident=unit.currents(self.incident),
            feed=self.feed and self.feed.with_length_unit(length_unit),
        )

    def _plus(self, other: Radiator) -> Radiator:
        check_alike(self, other)
        total = sums.add([self, other], *enclosing([self, other])) if isinstance(other, Record) else None
        return total or super()._plus(other)

    def _times(self, factor: complex) -> Radiator:
        """The sources stay as they were, so a response per unit excitation scales too."""
        if factor.imag:
            return super()._times(factor)
        return replace(self, series=self.series * factor.real, feed=None)

    def _incident(self, freqs: FloatArray) -> FloatArray:
        return np.sqrt(sum((abs(wave.spectrum(freqs)) ** 2 for wave in self.incident), np.zeros(len(freqs))))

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
        """Frequencies across the band, and each order's amplitude there."""
        count = bases.basis(self.dimensions).mode_count
        edges = [0, *map(count, bases.orders(self.dimensions, self.order))]
        return in_time.survey(self.series[: self.supported], self.step, self.fmax, edges)

    @property
    def _strongest(self) -> float:
        freqs, amplitudes = self._survey
        return float(freqs[(amplitudes**2).sum(axis=1).argmax()])

    @cached_property
    def _spectral_peak(self) -> float:
        return float(np.linalg.norm(self._survey[1], axis=1).max())

    def _gain(self, freqs: FloatArray) -> ComplexArray:
        """From the series' spectrum to the far field's."""
        return np.ones(len(freqs), np.complex128)

    @property
    def _far_series(self) -> FloatArray:
        """The same in time."""
        return self.series

    def _amplitude(self, freqs: FloatArray) -> FloatArray:
        return np.sqrt(self._squares(freqs).sum(axis=(1, 2))) / abs(self._gain(freqs))

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self._spectra(freqs) * self._gain(freqs)[:, None, None]

    @cached_property
    def _spectra(self) -> fourier.Spectra:
        return fourier.Spectra(self.series[: self.supported], self.start, self.step)

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return max(self.noise, self.residual) * self._spectral_peak * abs(self._gain(freqs))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        valid = self._amplitude(freqs) > self.noise * self._spectral_peak
        valid &= max(self.noise, self.residual) < SPOILT
        for waveforms in (self.excitations, *([waveform] for waveform in self.replaced)):
            valid &= excitation.strong(waveforms, freqs)
        return valid

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        waves = in_time.transient(self, self._far_series, theta, phi, time_step)
        self._warn_if_band_is_cut()
        return waves

    def _warn_if_band_is_cut(self) -> None:
        beyond = self._amplitude(np.linspace(self.fmax, min(2 * self.fmax, 0.5 / self.step), 24)).max()
        if beyond > max(DISTORTED, self.noise, self.residual) * self._spectral_peak:
            level = decibels(beyond / (self._spectral_peak or beyond))
            warn(
                f"the radiated spectrum is still at {level} of its peak beyond fmax = {self.fmax:g}, so this "
                "waveform may lack its sharpest features; raise fmax or use a smoother pulse"
            )
