"""Interpolating a folded table, which may cover any part of the sphere."""

from dataclasses import replace

import numpy as np

from ...numerics import lagrange
from ...numerics.arrays import Array, BoolArray, ComplexArray, FloatArray
from . import tabulation
from .folding import ROUNDED, folded
from .tabulation import POLES, Tabulation

# Nothing is interpolated between lines farther apart than this.
_WIDEST = np.radians(31)
# A direction this near a line lies on it. Some files keep angles in single precision.
_NEAR = 5e-7
_MARGIN = lagrange.MOST // 2


class Mesh:
    """Vectors are interpolated by their Cartesian components, which are smooth in every chart."""

    def __init__(self, table: Tabulation) -> None:
        self.table, polar = table, table.chart in POLES
        first, second = table.first, table.second
        self.frames = tabulation.frames(table.chart, first, second)
        self._rows, self._columns = np.arange(len(first)), np.arange(len(second))
        #: Along each coordinate, whether anything is known between the lines.
        self.continuous = tuple(
            bool((lagrange.runs(_joined(line))[:, 1] >= lagrange.FEWEST).any()) for line in (first, second)
        )
        self._opposite, self._turned = self._columns, np.zeros(len(first), bool)
        self._start = second[0] - 2 * _NEAR if polar else None
        if polar and self.continuous[0]:
            first = self._through_the_poles(first, second)
        if polar and _joined(np.append(second, second[0] + 2 * np.pi))[-1] and self.continuous[1]:
            reach = np.arange(-_MARGIN, len(second) + _MARGIN)
            self._columns = reach % len(second)
            second = second[self._columns] + 2 * np.pi * (reach // len(second))
        self._lines = np.ascontiguousarray(first), np.ascontiguousarray(second)
        self._last: tuple[int, ComplexArray] = -1, np.empty(0, np.complex128)
        self._cells = lagrange.runs(_joined(first)), lagrange.runs(_joined(second))

    def vectors(self, index: int) -> ComplexArray:
        """One frequency's field (A, B, 3), or (A, B, 1) for sound."""
        values = self.table.values[index]
        return (
            values
            if values.shape[-1] == 1
            else values[..., :1] * self.frames[1] + values[..., 1:] * self.frames[2]
        )

    def toward(self, index: int, frames: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """One frequency's field (D, C) along the frames (3, D, 3), and its errors: infinite where it is not known."""
        held, padded = self._last
        if held != index:
            self._last = _, padded = index, self._padded(self.vectors(index))
        vectors, error = self._among(padded, frames[0])
        return vectors if vectors.shape[1] == 1 else np.einsum("di,cdi->dc", vectors, frames[1:]), error

    def interpolate(self, values: Array, unit: FloatArray) -> tuple[ComplexArray, FloatArray]:
        """The same, for any values (A, B, C) toward the directions (D, 3)."""
        return self._among(self._padded(values), unit)

    def resolves(self, index: int, axis: int, tolerance: float) -> bool:
        """Whether most of the cells along a coordinate that hold some field are within the tolerance.

        Where many are not, an alias may look smooth in the others, so none can be trusted.
        """
        lines = [self.table.first, self.table.second]
        lines[axis] = (lines[axis][1:] + lines[axis][:-1]) / 2
        first, second = (line[:: 1 + len(line) // 48] for line in lines)
        frames = tabulation.frames(self.table.chart, first, second).reshape(3, -1, 3)
        field, error = self.toward(index, frames[:, np.isfinite(frames[0, :, 0])])
        counted = np.isfinite(error) & (np.linalg.norm(field, axis=1) > 3 * tolerance)
        return bool(2 * (error[counted] > tolerance).sum() <= counted.sum())

    def at_horizon(self, unit: FloatArray) -> BoolArray:
        """Which directions are within a step of a u-v grid's rim, where no polynomial follows cos θ."""
        if self.table.chart != "sines":
            return np.zeros(len(unit), bool)
        return np.asarray(
            np.hypot(*unit.T[:2]) > 1 - max(np.diff(line).max(initial=0) for line in self._lines)
        )

    def on_line(self, axis: int, unit: FloatArray) -> BoolArray:
        line, place = self._lines[axis], self._coordinates(unit)[axis]
        return abs(line[np.searchsorted((line[1:] + line[:-1]) / 2, place)] - place) <= _NEAR

    def _padded(self, values: Array) -> ComplexArray:
        columns = np.where(self._turned[:, None], self._opposite[self._columns], self._columns)
        return np.ascontiguousarray(values[self._rows[:, None], columns], np.complex128)

    def _among(self, padded: ComplexArray, unit: FloatArray) -> tuple[ComplexArray, FloatArray]:
        return lagrange.interpolate(padded, self._lines, self._cells, *self._coordinates(unit), _NEAR)

    def _coordinates(self, unit: FloatArray) -> tuple[FloatArray, FloatArray]:
        first, second = tabulation.coordinates(self.table.chart, unit)
        if self._start is not None:
            second = np.where(np.sin(first) < _NEAR, self.table.second[0], second)
            second = self._start + (second - self._start) % (2 * np.pi)
        return first, second

    def _through_the_poles(self, theta: FloatArray, phi: FloatArray) -> FloatArray:
        """Carry each line of φ on along its opposite, if all have one."""
        wanted = phi[0] + (phi + np.pi - phi[0] + 2 * ROUNDED) % (2 * np.pi) - 2 * ROUNDED
        opposite = np.searchsorted(phi, wanted - 2 * ROUNDED).clip(max=len(phi) - 1)
        if abs(phi[opposite] - wanted).max() > 2 * ROUNDED:
            return theta
        inner = np.flatnonzero((theta > 0) & (theta < np.pi))
        north = inner[:_MARGIN][::-1] if theta[0] < 1.01 * (theta[1] - theta[0]) else inner[:0]
        south = inner[-_MARGIN:][::-1] if np.pi - theta[-1] < 1.01 * (theta[-1] - theta[-2]) else inner[:0]
        self._opposite, self._rows = opposite, np.concatenate([north, self._rows, south])
        self._turned = np.repeat([True, False, True], [len(north), len(theta), len(south)])
        return np.concatenate([-theta[north], theta, 2 * np.pi - theta[south]])


class Marks:
    """A file's own marks. A direction between its lines is valid if the corners of its cell are."""

    def __init__(self, table: Tabulation, valid: BoolArray) -> None:
        # Folded as a scalar field, which is 2 where it is not valid and so above 1 wherever such a value enters.
        marks = folded(replace(table, values=(2.0 + 0j - valid)[..., None]))[0]
        self._chart, self._lines = table.chart, [marks.first, marks.second]
        self._doubtful = abs(marks.values[..., 0] - 1) > 1e-3
        if table.chart in POLES:
            self._lines[1] = np.append(marks.second, marks.second[0] + 2 * np.pi)
            self._doubtful = np.dstack([self._doubtful, self._doubtful[..., :1]])

    def toward(self, index: int, unit: FloatArray) -> BoolArray:
        first, second = tabulation.coordinates(self._chart, unit)
        if self._chart in POLES:
            second = self._lines[1][0] + (second - self._lines[1][0]) % (2 * np.pi)
        rows, columns = (
            np.clip(
                [np.searchsorted(line, at + _NEAR) - 1, np.searchsorted(line, at - _NEAR)], 0, len(line) - 1
            )
            for line, at in zip(self._lines, (first, second), strict=True)
        )
        return np.asarray(~self._doubtful[index, rows[:, None], columns].any(axis=(0, 1)))


def _joined(line: FloatArray) -> BoolArray:
    """Which cells are narrow enough to interpolate in, and no gap among finer ones."""
    steps = np.diff(line)
    if len(steps) < 2:
        return steps <= _WIDEST
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    return (steps <= _WIDEST) & (steps <= 2.5 * beside)
