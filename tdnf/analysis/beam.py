"""The main beam's half-power widths, and its phase centre."""

import math
from functools import cached_property

import numpy as np

from ..numerics.arrays import ComplexArray, FloatArray
from .polarisation import carried
from .survey import DIP, Survey, intensity, tangents

_BEARINGS = 72
# The phase centre is fitted no farther than this from the peak, and must explain the phase to so many radians.
_WIDEST_FIT, _WORST_FIT = math.radians(60), 0.25


class Beam:
    """The lobe whose top, of intensity `height`, lies toward `peak`. A width that does not exist is None."""

    def __init__(self, survey: Survey, peak: FloatArray, height: float) -> None:
        self._survey, self._peak, self._height = survey, peak, height
        turn = np.pi * np.array([0.5, 1.5]) if survey.flat else 2 * np.pi * np.arange(_BEARINGS) / _BEARINGS
        self._bearings = np.stack([np.cos(turn), np.sin(turn)], axis=1) @ tangents(peak[None])[:, 0]

    @cached_property
    def _reaches(self) -> FloatArray:
        return self._half_power(self._peak, self._bearings, self._height)

    @property
    def extremes(self) -> tuple[float | None, float | None]:
        """The narrowest and the widest of the cuts through the peak."""
        widths = self._reaches.reshape(2, -1).sum(axis=0)
        return _known(np.fmin.reduce(widths)), _known(widths.max())

    def width_along(self, bearing: FloatArray) -> float | None:
        if self._survey.flat:
            return self.extremes[0] if abs(bearing[2]) < 1e-3 else None
        return _known(self._half_power(self._peak, np.array([bearing, -bearing]), self._height).sum())

    def width_in_plane(self, first: int, second: int) -> float | None:
        """That of the highest lobe in the plane of two axes, if it has at least half the peak's intensity."""
        if self._survey.flat and second == 2:
            return None
        axes, step = np.eye(3)[[first, second]], self._survey.spacing / 2
        angles = np.arange(0, 2 * np.pi, step)
        for _ in range(3):
            field, valid = self._survey.toward(np.stack([np.cos(angles), np.sin(angles)], axis=1) @ axes)
            levels = intensity(field) * valid
            top, height, step = angles[levels.argmax()], levels.max(), step / 8
            if height < 0.4 * self._height:
                return None
            angles = top + step * np.arange(-8, 9)
        start, bearing = np.array([[np.cos(top), np.sin(top)], [-np.sin(top), np.cos(top)]]) @ axes
        width = self._half_power(start, np.array([bearing, -bearing]), height).sum()
        return _known(width) if height >= self._height / 2 else None

    def side_lobe_in_planes(self) -> float:
        """The highest intensity of a second lobe in a principal plane, for a result that knows cuts only."""
        angles, highest = np.arange(0, 2 * np.pi, self._survey.spacing / 16), 0.0
        for axes in np.eye(3)[np.array([[0, 2], [1, 2], [0, 1]])]:
            field, valid = self._survey.toward(np.stack([np.cos(angles), np.sin(angles)], axis=1) @ axes)
            levels = intensity(field) * valid
            if levels.max() < self._height / 2:
                continue
            levels, valid = (np.roll(each, -levels.argmax()) for each in (levels, valid))
            # The lowest level passed on the better of the two ways round from the top.
            dips = np.maximum(np.minimum.accumulate(levels), np.minimum.accumulate(levels[::-1])[::-1])
            tops = (
                (levels >= np.roll(levels, 1))
                & (levels >= np.roll(levels, -1))
                & np.roll(valid, 1)
                & np.roll(valid, -1)
            )
            highest = max(highest, levels[tops & (dips < DIP * levels)].max(initial=0))
        return highest

    def phase_center(self, co: ComplexArray | None) -> tuple[float, float, float] | None:
        """The point from which the co-polar phase is most nearly spherical, over the half-power beam."""
        antenna = self._survey.antenna
        wavenumber, origin = 2 * np.pi * self._survey.freq / antenna.medium.speed, antenna.minimum_sphere[0]
        rays = slice(None, None, 1 if self._survey.flat else 3)
        reaches = np.fmin(self._reaches[rays], _WIDEST_FIT)
        angles = np.outer(reaches, np.linspace(0, 1, 9 + int(2 * reaches.max() / self._survey.spacing)))
        unit = _along(self._peak, self._bearings[rays], angles)
        field, valid = self._survey.toward(unit)
        wave = field[..., 0] if co is None else (field * carried(co, self._peak, unit).conj()).sum(axis=-1)
        wave = wave * np.exp(-1j * wavenumber * unit @ origin)
        phase = np.unwrap(np.angle(wave / wave[0, 0]), axis=1).ravel()
        weight = (
            abs(wave)
            * np.sqrt(np.sin(angles) ** (antenna.dimensions - 2) * reaches[:, None])
            * np.cumprod(valid, axis=1)
        ).ravel()
        terms = np.column_stack([np.ones(len(phase)), unit.reshape(-1, 3) - self._peak])
        fit, misfit, rank, _ = np.linalg.lstsq(terms * weight[:, None], phase * weight, rcond=1e-9)
        if rank <= antenna.dimensions or misfit.sum() > _WORST_FIT**2 * (weight @ weight):
            return None
        x, y, z = map(float, origin + fit[1:] / wavenumber)
        return x, y, z

    def _half_power(self, start: FloatArray, bearings: FloatArray, height: float) -> FloatArray:
        """How far along each bearing the intensity first halves; NaN if it does not while it is valid."""
        step = self._survey.spacing / 2
        inner, open_, first = np.full(len(bearings), np.nan), np.arange(len(bearings)), 1
        last = math.ceil(np.pi / step)
        while len(open_) and first <= last:
            angles = step * np.arange(first, min(2 * first + 10, last + 1))
            field, valid = self._survey.toward(_along(start, bearings[open_], angles[None]))
            ended = (intensity(field) < height / 2) | ~valid
            inner[open_[ended.any(axis=1)]] = angles[ended.argmax(axis=1)[ended.any(axis=1)]] - step
            open_, first = open_[~ended.any(axis=1)], first + len(angles)
        found = np.flatnonzero(np.isfinite(inner))
        if not len(found):
            return inner
        each = np.arange(len(found))
        for _ in range(2):
            step /= 6
            angles = inner[found, None] + step * np.arange(7)
            field, valid = self._survey.toward(_along(start, bearings[found], angles))
            excess = intensity(field) - height / 2
            outer = 1 + np.c_[((excess < 0) | ~valid)[:, 1:-1], np.ones(len(found), bool)].argmax(axis=1)
            inner[found] = angles[each, outer - 1]
        above, below = excess[each, outer - 1], excess[each, outer]
        inner[found] += np.where(valid[each, outer], step * above / np.maximum(above - below, 1e-300), np.nan)
        return inner


def _along(start: FloatArray, bearings: FloatArray, angles: FloatArray) -> FloatArray:
    """The directions (R, A, 3) at angles (R, A) from `start`, along each of the bearings (R, 3)."""
    return np.cos(angles)[..., None] * start + np.sin(angles)[..., None] * bearings[:, None]


def _known(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
