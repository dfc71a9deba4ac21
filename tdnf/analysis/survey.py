"""One frequency's pattern, looked over on a grid and then closely: where its peaks and lobes are."""

import math
from collections.abc import Callable

import numpy as np

from ..model import checks
from ..model.errors import Unanswerable
from ..model.radiator import Radiator
from ..numerics import harmonics, lobes
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray

#: From fields (D, 3), or (D, 1) for sound, and their directions (D, 3), to a level (D,) that is at most |F|².
Measure = Callable[[ComplexArray, FloatArray], FloatArray]

ANGLE_TOLERANCE = 1e-6
# The grid misses a lobe's height by less than this, so lower ones cannot be the highest.
_RIVAL = 0.4
_MOST_RIVALS = 12
# A lobe is one of its own if the way to the main lobe dips this far (1 dB) below it.
DIP = 0.8
_AT_ONCE = 1 << 19


def intensity(field: ComplexArray, _: FloatArray | None = None) -> FloatArray:
    return (field.real**2 + field.imag**2).sum(axis=-1)


def tangents(unit: FloatArray) -> FloatArray:
    """θ̂ and φ̂, (2, D, 3)."""
    return harmonics.frames(*harmonics.angles_of(unit))[1:]


def resolving_spacing(antenna: Radiator, freq: float) -> float:
    """The angle between samples that misses no lobe that the antenna's size allows."""
    size = 2 * np.pi * freq / antenna.medium.speed * antenna.minimum_sphere[1]
    checks.fits(
        (int(size) + 1,) * (antenna.dimensions - 1), 8 * 80, "the directions that resolve this pattern"
    )
    return np.pi / (2 * max(harmonics.order_needed(size, 1e-2), 12))


def toward(antenna: Radiator, freq: float, unit: FloatArray) -> tuple[ComplexArray, BoolArray]:
    """The Cartesian field (..., 3), or (..., 1) for sound, and its marks, toward directions (..., 3)."""
    theta, phi = harmonics.angles_of(unit.reshape(-1, 3))
    (field,), (valid,) = antenna._toward(np.array([freq]), theta, phi)
    field = _cartesian(field, harmonics.frames(theta, phi))
    return field.reshape(*unit.shape[:-1], field.shape[-1]), valid.reshape(unit.shape[:-1])


class Survey:
    """The grid is `spacing` apart, and by default resolves whatever the antenna's size allows.

    Only valid directions count, unless there are none.
    """

    def __init__(self, antenna: Radiator, freq: float, spacing: float | None = None) -> None:
        self.antenna, self.freq = antenna, freq
        spacing = spacing or resolving_spacing(antenna, freq)
        count = math.ceil(np.pi / spacing - 1e-9)
        self.spacing = np.pi / count
        self._theta, self._phi = (np.arange(count) + 0.5) * self.spacing, np.arange(2 * count) * self.spacing
        #: A result in two dimensions has the equator only.
        self.flat = antenna.dimensions == 2
        if self.flat:
            self._theta = np.array([np.pi / 2])
        rows = 1 + _AT_ONCE // count
        self._bands = [slice(first, first + rows) for first in range(0, len(self._theta), rows)]
        self.everywhere = np.empty((len(self._theta), len(self._phi)))
        self._valid, self._fields = np.empty(self.everywhere.shape, bool), []
        for band in self._bands:
            (field,), (self._valid[band],) = antenna._pattern(np.array([freq]), self._theta[band], self._phi)
            self.everywhere[band] = intensity(field)
            self._fields.append(field if self.everywhere[band].any() else np.broadcast_to(0j, field.shape))
        self.listed = antenna._listed_peak(freq)
        self.cuts_only = bool(self.listed) and self._valid.sum() <= self._valid.shape[1]
        self.masked = bool(self.listed or self.everywhere[self._valid].any())
        if not self.masked:
            self._valid[:] = True

    def toward(self, unit: FloatArray) -> tuple[ComplexArray, BoolArray]:
        field, valid = toward(self.antenna, self.freq, unit)
        return field, valid | (not self.masked)

    def main_peak(self) -> tuple[float, FloatArray]:
        """The highest intensity and its direction. Of several that tie, one along an axis is taken if there is one."""
        height, peak = self.highest()
        if not height:
            raise Unanswerable(f"nothing is radiated at frequency {self.freq:g}")
        axes = np.array([[0.0, 0, 1], [1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, -1]])[
            slice(1, 5) if self.flat else ...
        ]
        field, valid = self.toward(axes)
        ties = intensity(field) * valid >= height * (1 - 1e-12)
        return height, axes[ties.argmax()] if ties.any() else peak

    def highest(
        self, measure: Measure = intensity, tolerance: float = ANGLE_TOLERANCE
    ) -> tuple[float, FloatArray]:
        """The measure's highest value, and its direction."""
        grid = (self.everywhere if measure is intensity else self._measured(measure)) * self._valid
        tops = np.argwhere(lobes.tops(grid) & (grid >= _RIVAL * grid.max()))
        tops = tops if grid.any() else tops[:1]
        best = np.argsort(-grid[tuple(tops.T)], kind="stable")[:_MOST_RIVALS]
        starts = self._directions(tops[best])
        if self.listed:
            starts = np.r_[starts, harmonics.frames(*np.array(self.listed[:2])[:, None])[0]]
        return self._best_of(starts, measure, self.spacing, tolerance, 30)

    def side_lobe(self, peak: FloatArray, floor: float) -> tuple[float, FloatArray] | None:
        """The highest lobe above `floor` that is not the main one, at `peak`, and its direction."""
        grid, (theta, phi) = self.everywhere, harmonics.angles_of(peak)
        # The highest of the nodes round the peak, for the nearest may lie behind a ground plane.
        row, column = math.floor(theta / self.spacing - 0.5), math.floor(phi / self.spacing)
        rows = [min(max(row + i, 0), len(grid) - 1) for i in (0, 1)]
        main = max(((r, (column + i) % len(self._phi)) for r in rows for i in (0, 1)), key=grid.__getitem__)
        tops = np.argwhere(lobes.tops(grid) & self._valid & (grid > floor))
        tops = tops[np.argsort(-grid[tuple(tops.T)], kind="stable")]
        found: list[np.ndarray] = []
        while len(tops) and len(found) < _MOST_RIVALS:
            height = grid[tuple(tops[0])]
            if found and height < _RIVAL * grid[tuple(found[0])]:
                break
            apart = ~lobes.joined(grid > DIP * min(height, grid[main]), main)[tuple(tops.T)]
            found += [tops[0]] if apart[0] else []
            tops = tops[1:][apart[1:]]
        if not found:
            return None
        # Small steps, which cannot cross a null onto the main lobe's flank.
        return self._best_of(
            self._directions(np.array(found)), intensity, self.spacing / 3, self.spacing / 100, 3
        )

    def _directions(self, nodes: np.ndarray) -> FloatArray:
        return harmonics.frames(self._theta[nodes[:, 0]], self._phi[nodes[:, 1]])[0]

    def _measured(self, measure: Measure) -> FloatArray:
        """No measure passes the intensity, so nodes too weak to rival the highest one are left at zero."""
        grid, left = np.zeros(self._valid.shape), self._valid.copy()
        floor = 1e-3 * self.everywhere.max()
        for _ in range(2):
            wanted = left & (self.everywhere > floor)
            for band, field in zip(self._bands, self._fields, strict=True):
                rows, columns = np.nonzero(wanted[band])
                frames = harmonics.frames(self._theta[band][rows], self._phi[columns])
                grid[band][rows, columns] = measure(_cartesian(field[rows, columns], frames), frames[0])
            left, floor = left & ~wanted, _RIVAL * grid.max()
        return grid

    def _best_of(
        self, unit: FloatArray, measure: Measure, reach: float, tolerance: float, moves: int
    ) -> tuple[float, FloatArray]:
        rough = self.spacing / 30
        heights, unit = self._climb(unit, measure, reach, rough, moves)
        best = [int(heights.argmax())]
        heights, unit = self._climb(unit[best], measure, rough, min(tolerance, rough / 2), moves)
        return float(heights[0]), unit[0]

    def _climb(
        self, unit: FloatArray, measure: Measure, reach: float, tolerance: float, moves: int
    ) -> tuple[FloatArray, FloatArray]:
        """The tops of the lobes at `unit`, by ever finer patches, which may move on `moves` times at one size."""
        patch = (np.indices((7, 7)).reshape(2, -1).T - 3) / 3
        patch = patch[patch[:, 0] == 0] if self.flat else patch
        heights, each = np.zeros(len(unit)), np.arange(len(unit))
        while reach > tolerance:
            around = unit[:, None] + reach * np.einsum("pc,cdi->dpi", patch, tangents(unit))
            around /= np.linalg.norm(around, axis=-1, keepdims=True)
            field, valid = self.toward(around)
            levels = (
                measure(field.reshape(valid.size, -1), around.reshape(-1, 3)).reshape(valid.shape) * valid
            )
            best = levels.argmax(axis=1)
            rising = (levels[each, best] > heights * (1 + 1e-7)) & (abs(patch[best]).max(axis=1) == 1)
            heights, unit = levels[each, best], around[each, best]
            reach, moves = (reach, moves - 1) if rising.any() and moves else (reach / 3, moves)
        return heights, unit


def _cartesian(field: ComplexArray, frames: FloatArray) -> ComplexArray:
    return field if field.shape[1] == 1 else field[:, :1] * frames[1] + field[:, 1:] * frames[2]
