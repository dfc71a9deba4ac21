"""A closed box on a Yee grid, and the grid's own equivalence theorem on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..model import checks
from ..model.errors import TdnfError
from ..numerics.arrays import FloatArray, IntArray

# A box 2,000 cells wide. Its interior alone would be 8e9 cells.
MAX_NODES = 100_000_000


@dataclass(frozen=True)
class Sheet:
    """One field component on one face: a rectangle of Yee nodes, and the current that it stands for.

    J = n × H takes H from half a cell outside the face and sits on the face's E nodes. M = −n × E takes E
    from the face and sits on those H nodes.
    """

    axis: int  #: the face's normal
    side: int  #: −1 or +1
    magnetic: bool  #: whether the field is H, and so the current is J
    component: int
    first: tuple[int, ...]  #: index of the first node in that component's array
    shape: tuple[int, ...]  #: one along `axis`
    offset: int  #: where its nodes begin, in C order, among the box's values
    weight: float  #: current moment per unit field: a cell's area, with the cross product's sign

    @property
    def current_component(self) -> int:
        return 3 - self.axis - self.component

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + math.prod(self.shape))

    @property
    def index(self) -> tuple[slice, ...]:
        return tuple(slice(start, start + count) for start, count in zip(self.first, self.shape, strict=True))

    def part(self, low: IntArray, high: IntArray, offset: int) -> "Sheet":
        """Its nodes from the indices `low` up to `high`."""
        return replace(
            self, first=tuple((self.first + low).tolist()), shape=tuple((high - low).tolist()), offset=offset
        )

    def half_cells(self, axis: int) -> FloatArray:
        """The field nodes' positions along an axis, in half cells from the grid's origin."""
        staggered = (axis == self.component) != self.magnetic
        return 2.0 * (self.first[axis] + np.arange(self.shape[axis])) + staggered

    def current_half_cells(self, axis: int) -> FloatArray:
        """Likewise for the currents, which sit across the face from the field that they are made of."""
        shift = (-self.side if self.magnetic else self.side) if axis == self.axis else 0
        return self.half_cells(axis) + shift


class YeeBox:
    """The box between the grid points `lower` and `upper`, given as indices (i, j, k).

    Grid point (i, j, k) lies at origin + (i, j, k) × spacing. Ex[i, j, k] lies half a cell from it along x,
    and Hx[i, j, k] half a cell along y and z; likewise for y and z. `spacing` is one number or three.

    With indices (i, j) the grid is 2-D, and the box is a rectangle in the xy plane.

    Of each of its `sheets`, a solver that gathers for itself needs `magnetic`, `component`, `index` and `span`:
    values[sheet.span] = (h if sheet.magnetic else e)[sheet.component][sheet.index].ravel()
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike, spacing: ArrayLike, origin: ArrayLike = (0, 0, 0)):
        self.dimensions = count = 2 if checks.reals(lower, "lower").shape == (2,) else 3
        low, high = _padded(lower, count, "lower"), _padded(upper, count, "upper")
        if (low % 1).any() or (high % 1).any() or (high <= low)[:count].any():
            raise TdnfError(f"lower and upper must be whole indices with lower < upper, not {low} and {high}")
        steps = checks.axis(spacing, "spacing")
        if len(steps) not in (1, count) or steps.min() <= 0:
            raise TdnfError(f"spacing must be one positive number or {count}, not {steps}")
        self.spacing: FloatArray = np.resize(steps, 3)
        present = np.array([1.0, 1.0, count - 2])
        self.origin = _padded(origin, count, "origin") * present
        self.center: FloatArray = self.origin + (low + high) / 2 * self.spacing
        #: Half the size of the outer box, on which M sits.
        self._reach: FloatArray = (high - low + 1) / 2 * self.spacing * present
        #: Ordered by normal, then by the tangent along which E points, then by side, then H before E.
        self.sheets: list[Sheet] = []
        self._count = 0
        for axis in range(count):
            for tangent in sorted({0, 1, 2} - {axis}):
                for side in (-1, 1):
                    self._add_sheets([int(i) for i in low], [int(i) for i in high], axis, tangent, side)
        if self._count > MAX_NODES:
            raise TdnfError(f"the box has {self._count:.3g} nodes, above the limit of {MAX_NODES:.0e}")

    def _add_sheets(self, low: list[int], high: list[int], axis: int, tangent: int, side: int) -> None:
        other = 3 - axis - tangent
        handed = 1 if (tangent - axis) % 3 == 1 else -1  # ê_axis × ê_tangent = handed ê_other
        weight = -side * handed * math.prod(self.spacing[i] for i in (tangent, other) if i < self.dimensions)
        shape = [high[i] - low[i] + (i == other) for i in range(3)]  # edge nodes count in full on each face
        shape[axis] = 1
        shape[self.dimensions :] = [1] * (3 - self.dimensions)
        for magnetic, component in ((True, other), (False, tangent)):
            first = list(low)
            first[axis] = high[axis] if side > 0 else low[axis] - magnetic
            sheet = Sheet(axis, side, magnetic, component, tuple(first), tuple(shape), self._count, weight)
            self.sheets.append(sheet)
            self._count = sheet.span.stop

    def _coordinates(self, half_cells: FloatArray, axis: int) -> FloatArray:
        return self.origin[axis] + half_cells * self.spacing[axis] / 2

    def gather(self, e: Sequence[ArrayLike], h: Sequence[ArrayLike]) -> FloatArray:
        """The values on the box, sheet after sheet, from the arrays (Ex, Ey, Ez) and (Hx, Hy, Hz)."""
        if len(e) != 3 or len(h) != 3:
            raise TdnfError("e and h must each hold three arrays: the x, y and z components")
        values = np.empty(self._count)
        for sheet in self.sheets:
            array = np.asarray((h if sheet.magnetic else e)[sheet.component])
            name = "EH"[sheet.magnetic] + "xyz"[sheet.component]
            if array.ndim != self.dimensions or array.dtype.kind != "f":
                raise TdnfError(
                    f"{name} must be a {self.dimensions}-D array of real numbers, not {array.ndim}-D {array.dtype}"
                )
            nodes = array[sheet.index[: array.ndim]]
            if min(sheet.first) < 0 or nodes.shape != sheet.shape[: array.ndim]:
                raise TdnfError(
                    f"the box's {face_name(sheet.axis, sheet.side)} face needs nodes outside {name}, whose "
                    f"shape is {array.shape}; H is read half a cell outside the box"
                )
            values[sheet.span] = nodes.ravel()
        return values

    def _values(self, given: ArrayLike) -> FloatArray:
        """A solver's own `gather`. Whether they are finite is left to the watch for an instability."""
        values = np.asarray(given)
        if values.shape != (self._count,) or values.dtype.kind != "f":
            raise TdnfError(f"the box has {self._count} real values, not {values.shape} {values.dtype}")
        return values.astype(np.float64, copy=False)

    def dipole_positions(self) -> tuple[FloatArray, FloatArray]:
        """Where the equivalent electric and magnetic dipoles sit, each (D, 3)."""
        self._refuse_lines()
        positions: tuple[list[FloatArray], list[FloatArray]] = [], []
        for sheet in self.sheets:
            axes = [self._coordinates(sheet.current_half_cells(axis), axis) for axis in range(3)]
            positions[not sheet.magnetic].append(
                np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, 3)
            )
        return np.concatenate(positions[0]), np.concatenate(positions[1])

    def dipole_moments(self, values: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The current moments, each (D, 3), of those dipoles, from what `gather` gave."""
        self._refuse_lines()
        values = self._values(values)
        moments: tuple[list[FloatArray], list[FloatArray]] = [], []
        for sheet in self.sheets:
            direction = sheet.weight * np.eye(3)[sheet.current_component]
            moments[not sheet.magnetic].append(np.outer(values[sheet.span], direction))
        return np.concatenate(moments[0]), np.concatenate(moments[1])

    def _refuse_lines(self) -> None:
        if self.dimensions == 2:
            raise TdnfError("a 2-D box has line currents, not dipoles")


def _padded(value: ArrayLike, dimensions: int, name: str) -> FloatArray:
    numbers = checks.reals(value, name)
    return checks.vector(
        np.append(numbers, 0) if dimensions == 2 and numbers.shape == (2,) else numbers, name
    )


def face_name(axis: int, side: int) -> str:
    return ("+" if side > 0 else "-") + "xyz"[axis]
