"""The steady state that continuous sources reach, from the last periods of a run."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...model import sweeps
from ...model.errors import TdnfError
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...model.units import NaturalUnits
from ...model.waveform import Waveform
from ...numerics import bases
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from ..excitation import WEAK
from .circular import CircularWaves
from .scattering import Scatterer
from .series import Record
from .spherical import SphericalWaves

# A steady state that still changes by more than this share of itself is not valid.
_UNSETTLED = 1e-2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SteadyState(Scatterer):
    """Phasors: the field in time is Re(F e^{jωt}), and the power is its mean."""

    freqs: FloatArray
    #: The far field about `center` on the real harmonics, (F, 2, L).
    coefficients: ComplexArray
    center: FloatArray
    radius: float
    #: Each (F,): the size of the coefficients' numerical error, and by how much they were still changing.
    floor: FloatArray
    change: FloatArray
    #: Each (F,), and zero where unknown: the first source's current, and |E| of the plane wave that lit the box.
    drive: ComplexArray
    incident: FloatArray
    medium: Medium
    notes: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        held = sweeps.described(self.freqs, self.medium)
        return f"a {self.dimensions}-D steady state to order {self.order}, {held}"

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    @property
    def order(self) -> int:
        return int(bases.basis(self.dimensions).order_of(self.coefficients.shape[-1]))

    def per_unit_excitation(self) -> Self:
        """The response to a source of amplitude one and phase zero. Other sources keep their ratio to the first."""
        if not self.drive.all():
            raise TdnfError(
                "the sources' currents cannot be divided out, because the run had nonlinear media, or no known "
                f"source at frequency {self.freqs[self.drive == 0][0]:g}"
            )
        size = abs(self.drive)
        return replace(
            self._scaled(1 / self.drive), drive=np.ones(len(size), complex), incident=self.incident / size
        )

    def _scaled(self, factors: ComplexArray) -> Self:
        return replace(
            self,
            coefficients=self.coefficients * factors[:, None, None],
            floor=self.floor * abs(factors),
            change=self.change * abs(factors),
        )

    def _times(self, factor: complex) -> Radiator:
        return self._scaled(np.full(len(self.freqs), factor))

    def _rows(self, freqs: FloatArray) -> np.ndarray:
        return sweeps.nearest(self.freqs, freqs)

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.coefficients[self._rows(freqs)]

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return np.maximum(self.floor, self.change)[self._rows(freqs)]

    def _incident(self, freqs: FloatArray) -> FloatArray:
        return self.incident[self._rows(freqs)]

    def _valid(self, freqs: FloatArray) -> BoolArray:
        size = np.linalg.norm(self.coefficients, axis=(1, 2))
        return ((size > self.floor) & (self.change < _UNSETTLED * size))[self._rows(freqs)]


class SteadyMultipoles(SteadyState, SphericalWaves):
    pass


class SteadyCircles(SteadyState, CircularWaves):
    pass


def steady_type(dimensions: int) -> type[SteadyState]:
    return SteadyMultipoles if dimensions == 3 else SteadyCircles


def from_record(
    record: Record,
    freqs: FloatArray,
    uncancelled: float,
    arrival: float,
    off: float,
    length_unit: float | None = None,
) -> SteadyState:
    """A note says so unless it has settled to the share `off`. With `length_unit` it is put in SI.

    `record.noise` is the accumulator's tol. A wave that only crossed the box may leave tol × `uncancelled`.
    `arrival` is when the fields reached the box.
    """
    begun = (record.end - record.radius / record.medium.speed - arrival) * freqs.min() > 2
    crossing = uncancelled / (float(np.linalg.norm(record.series)) * math.sqrt(record.step) or 1)
    if length_unit is not None:
        record, freqs = record.with_length_unit(length_unit), freqs / NaturalUnits(length_unit).time
    samples = record.series[: record.supported]
    coefficients, change = settle(samples, record.start, record.step, freqs)
    size, gain = np.linalg.norm(coefficients, axis=(1, 2)), record._gain(freqs)
    floor = record.noise * max(
        size.max(), crossing * float(np.linalg.norm(record.series)) / math.sqrt(len(samples) / 2)
    )
    if not begun:  # a record that holds nothing yet does not change either
        change = np.full(len(freqs), 2 * max(size.max(), floor) or 1.0)
    drive, now = np.zeros(len(freqs), complex), record.end
    for waveform in reversed(record.excitations if record.linear else ()):
        current = _phasors_of(waveform, freqs, now)
        drive = np.where(
            abs(current)
            > WEAK * abs(waveform.values[waveform.time > (waveform.start + now) / 2]).max(initial=0),
            current,
            drive,
        )
    return steady_type(record.dimensions)(
        freqs=freqs,
        coefficients=coefficients * gain[:, None, None],
        center=record.center,
        radius=record.radius,
        floor=floor * abs(gain),
        change=change * abs(gain),
        drive=drive,
        incident=np.linalg.norm(
            [0 * freqs, *(_phasors_of(wave, freqs, now) for wave in record.incident)], axis=0
        ),
        medium=record.medium,
        notes=(
            *record.notes,
            *doubts(change, size, max(off * size.max(), floor * min(off / record.noise, 1))),
        ),
    )


def doubts(change: FloatArray, size: FloatArray, allowed: float) -> list[str]:
    if change.max() < allowed:
        return []
    share = min(change.max() / size.max(), 1.0) if size.any() else 1.0
    return [
        f"the run has not settled: over its last fifth the steady state still changed by {share:.2%}, and may be "
        "wrong by more than that; run for longer"
    ]


def settle(
    samples: FloatArray, start: float, step: float, freqs: FloatArray
) -> tuple[ComplexArray, FloatArray]:
    """The phasors (F, ...) in the last periods of the samples (N, ...), and the norm (F,) of their recent change.

    A sharp resonance changes little from one period to the next, so they are compared over a fifth of the run.
    """
    flat = samples.reshape(len(samples), -1)
    power = np.einsum("ti,ti->t", flat, flat)
    lasted = len(flat) - int((power > WEAK**2 * power.max()).argmax())
    beat = 1 / (np.diff(freqs, prepend=0).min() * step)
    width = math.ceil(np.clip(lasted / 5, 2 * beat, 8 * beat))

    def fit(back: int) -> ComplexArray:
        stop = max(len(flat) - back, 0)
        first = max(stop - width, 0)
        return _fit(flat[first:stop], start + first * step, step, freqs, width)

    latest = fit(0)
    backs = np.linspace(0, max(lasted / 5, beat), 4)[1:]
    change = np.max([np.linalg.norm(latest - fit(round(back)), axis=1) for back in backs], axis=0)
    return latest.reshape(len(freqs), *samples.shape[1:]), change


def _fit(samples: FloatArray, start: float, step: float, freqs: FloatArray, width: int) -> ComplexArray:
    """Least squares under a Hann window, with a constant for static fields. Missing samples count as zero."""
    angle = 2 * np.pi * np.outer(start + step * np.arange(len(samples) - width, len(samples)), freqs)
    root = np.sin(np.pi * (np.arange(width) + 0.5) / width)
    design = np.column_stack([np.cos(angle), -np.sin(angle), np.ones(width)])
    parts = (np.linalg.pinv(design * root[:, None]) * root)[:, width - len(samples) :] @ samples
    return parts[: len(freqs)] + 1j * parts[len(freqs) : -1]


def _phasors_of(waveform: Waveform, freqs: FloatArray, until: float) -> ComplexArray:
    values = waveform.values[: max(int((waveform.time <= until).sum()), 1)]
    return settle(values, waveform.start, waveform.step, freqs)[0]
