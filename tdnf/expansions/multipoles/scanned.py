"""Multipoles from a scanned sphere, which may lack a cap or be undersampled at some frequencies."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...model import sweeps
from ...model.answers import Transient
from ...model.radiator import Radiator
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from .. import modes
from .record import MultipoleRecord
from .sweep import MultipoleSweep


class Capped(Radiator):
    """Marks what lies outside a span of θ as not valid. It goes before the class that gives the fields."""

    #: The least and greatest valid θ, (F, 2); a record has one row for all frequencies.
    spans: FloatArray

    def valid_span(self, freqs: ArrayLike) -> FloatArray:
        """The least and greatest valid θ, (F, 2). If none is valid, the first is the greater."""
        freqs = self._frequencies(freqs)
        return np.where(self._valid(freqs)[:, None], self._spans(freqs), (np.pi, 0))

    def _spans(self, freqs: FloatArray) -> FloatArray:
        if self.freqs is None:
            return np.repeat(self.spans, len(freqs), axis=0)
        return self.spans[sweeps.nearest(self.freqs, freqs)]

    @property
    def _whole(self) -> bool:
        return bool((self.spans == (0, np.pi)).all())

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = super()._pattern(freqs, theta, phi)
        return field, valid & modes.within(self._spans(freqs), theta)[..., None]

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = super()._toward(freqs, theta, phi)
        return field, valid & modes.within(self._spans(freqs), theta)

    def _power(self, freqs: FloatArray) -> FloatArray:
        if not self._whole:
            Radiator._power(self, freqs)  # warns of the share that is not valid
        return super()._power(freqs)

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        e, h, converged = super()._near_field(freqs, points)
        (center, radius), spans = self.minimum_sphere, self._spans(freqs)
        theta = harmonics.angles_of(points - center)[0]
        # A point sees the antenna over some angle, and every ray to it must run in a valid direction.
        nearness = radius / np.linalg.norm(points - center, axis=1)
        spread = np.arcsin(np.minimum(nearness, 1))
        lit = [modes.within(spans, np.clip(theta + side * spread, 0, np.pi)) for side in (-1, 1)]
        # The fit damps the highest orders, so close in they would seem to converge when they do not.
        return e, h, converged & lit[0] & lit[1] & (self._whole | (nearness < 0.6))

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        waves = super()._transient(theta, phi, time_step)
        if self.freqs is not None:
            return waves
        return replace(
            waves, valid_until=np.where(modes.within(self.spans, theta).T, waves.valid_until, waves.time[0])
        )


class ScannedSweep(Capped, MultipoleSweep):
    """A sweep that is valid only at the frequencies where it `holds`, and within its `spans`."""

    def __init__(self, *arguments: Any, holds: BoolArray, spans: FloatArray, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.holds, self.spans = holds, spans

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.holds[sweeps.nearest(self.freqs, freqs)]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CappedRecord(Capped, MultipoleRecord):
    """A sum with another record is not made one record, which would lose the marks."""

    spans: FloatArray

    def _plus(self, other: Radiator) -> Radiator:
        return Radiator._plus(self, other)

    def __radd__(self, other: Any) -> Radiator:  # type: ignore[misc]
        return self._plus(other) if isinstance(other, Radiator) else super().__radd__(other)
