"""Sums of radiators of any kind, with any weights."""

import math
from collections.abc import Sequence

import numpy as np

from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import checks, sweeps
from .answers import Transient
from .errors import TdnfError
from .radiator import Radiator


class Combination(Radiator):
    """The field Σ weight × term. It is valid where every term is."""

    def __init__(self, terms: Sequence[tuple[complex, Radiator]]) -> None:
        self.terms: list[tuple[complex, Radiator]] = [
            (weight * inner, part)
            for weight, term in terms
            for inner, part in (term.terms if isinstance(term, Combination) else [(1, term)])
        ]
        parts = [part for _, part in self.terms]
        for part in parts[1:]:
            check_alike(parts[0], part)
        self.medium, self.dimensions = parts[0].medium, parts[0].dimensions
        self.notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        self.coverage = next((part.coverage for part in parts if part.coverage), "")
        normals = [part.normal for part in parts if part.normal is not None]
        if any(not np.allclose(normal, normals[0]) for normal in normals):
            raise TdnfError("results that are known in different half spaces cannot be added")
        self.normal = normals[0] if normals else None
        self._band = max(part.band[0] for part in parts), min(part.band[1] for part in parts)
        low, high = self._band[0] * (1 - sweeps.SAME), self._band[1] * (1 + sweeps.SAME)
        for held in (part.freqs for part in parts if part.freqs is not None):
            freqs = held if self.freqs is None else self.freqs
            same = abs(held[sweeps.nearest(held, freqs)] - freqs) <= sweeps.SAME * freqs
            self.freqs = freqs[same & (low <= freqs) & (freqs <= high)]
        if low > high or (self.freqs is not None and not len(self.freqs)):
            raise TdnfError("these results have no frequency in common, so they cannot be added")

    @property
    def description(self) -> str:
        return " + ".join(f"{_shown(weight)} × ({part.description})" for weight, part in self.terms)

    @property
    def band(self) -> tuple[float, float]:
        return self._band if self.freqs is None else super().band

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return enclosing([part for _, part in self.terms])

    @property
    def _strongest(self) -> float:
        if self.freqs is not None:
            return super()._strongest
        return float(np.clip(self.terms[0][1]._strongest, *self._band))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return np.all([part._valid(freqs) for _, part in self.terms], axis=0)

    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:
        for _, part in self.terms:
            part._remark(theta, phi)

    def _add_up(self, method: str, *arguments: FloatArray) -> list:
        """What that method gives: fields, which add, and then their marks."""
        total: list = []
        for weight, part in self.terms:
            *fields, valid = getattr(part, method)(*arguments)
            if total and total[0].shape != fields[0].shape:
                raise TdnfError("sound and an electromagnetic field cannot be added")
            before = total or [0] * len(fields) + [True]
            total = [
                *(old + weight * new for old, new in zip(before, fields, strict=False)),
                before[-1] & valid,
            ]
        return total

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = self._add_up("_pattern", freqs, theta, phi)
        return field, valid

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = self._add_up("_toward", freqs, theta, phi)
        return field, valid

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        e, h, converged = self._add_up("_near_field", freqs, points)
        return e, h, converged

    def _power(self, freqs: FloatArray) -> FloatArray:
        if len(self.terms) == 1:
            return abs(self.terms[0][0]) ** 2 * self.terms[0][1]._power(freqs)
        if self.dimensions == 3:
            return super()._power(freqs)
        size = 2 * np.pi * freqs.max() / self.medium.speed * self.minimum_sphere[1]
        count = 4 * math.ceil(size + 10)
        checks.fits((len(freqs), count), 32, "the directions that resolve the radiated power")
        field, _ = self._pattern(freqs, np.array([np.pi / 2]), 2 * np.pi * np.arange(count) / count)
        return (abs(field) ** 2).sum(axis=(1, 2, 3)) * np.pi / (count * self.medium.impedance)

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        from scipy.interpolate import make_interp_spline

        if self.freqs is not None:
            return super()._transient(theta, phi, time_step)
        if any(weight.imag for weight, _ in self.terms):
            raise TdnfError("a result with complex weights has spectra only, and no waveform")
        waves = [
            part._transient(theta, phi, min(time_step, 1 / (12 * part.band[1]))) for _, part in self.terms
        ]
        until = np.min([wave.valid_until for wave in waves], axis=0)
        first, step = min(wave.time[0] for wave in waves), min(wave.time[1] - wave.time[0] for wave in waves)
        time = first + step * np.arange(max(math.floor((until.max() - first) / step + 1e-9), 0) + 1)
        checks.fits((len(time), *waves[0].field.shape[1:]), 8, "a transient")
        field = np.zeros((len(time), *waves[0].field.shape[1:]))
        for (weight, _), wave in zip(self.terms, waves, strict=True):
            begun = time >= wave.time[0]
            field[begun] += weight.real * make_interp_spline(wave.time, wave.field, 5)(time[begun])
        field[time[:, None, None] > until + 1e-9 * step] = 0.0
        return Transient(time, theta, phi, field, until, self.medium)


def _shown(weight: complex) -> str:
    if weight.real and weight.imag:
        return f"({weight:g})"
    return f"{weight.imag:g}j" if weight.imag else f"{weight.real:g}"


def check_alike(one: Radiator, other: Radiator) -> None:
    if one.dimensions != other.dimensions:
        raise TdnfError("a 2-D result and a 3-D one cannot be added")
    if one.medium.si != other.medium.si:
        raise TdnfError("a result in SI and one in natural units cannot be added")
    ours, theirs = ((r.medium.speed, r.medium.impedance) for r in (one, other))
    if not np.allclose(ours, theirs, rtol=1e-6, atol=0):
        raise TdnfError("results that radiate into different media cannot be added")


def enclosing(radiators: Sequence[Radiator]) -> tuple[FloatArray, float]:
    """A sphere that holds all their minimum spheres."""
    center, radius = radiators[0].minimum_sphere
    for other, size in (radiator.minimum_sphere for radiator in radiators[1:]):
        apart = float(np.linalg.norm(other - center))
        if size >= apart + radius:
            center, radius = other, size
        elif apart + size > radius:
            wider = (apart + radius + size) / 2
            center, radius = center + (other - center) * (wider - radius) / apart, wider
    return center, radius
