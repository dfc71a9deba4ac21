"""Finding the evenly spaced lines on which a scanner's rounded positions lie, and filling their grid."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage, sparse, spatial
from scipy.sparse import linalg

from ..numerics.arrays import Array, BoolArray, FloatArray, IntArray
from .errors import TdnfError
from .waveform import ROUNDING

FEWEST_LINES = 4

_MOST_GAPS = 0.1


def even_lines(
    coordinates: FloatArray, name: str, rounding: float = ROUNDING
) -> tuple[IntArray, float, float]:
    """Each coordinate's index among evenly spaced lines, and the first line's place and the spacing."""
    distinct = np.unique(coordinates)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 0.1 * gaps.max(initial=0)]
    if len(gaps) + 1 < FEWEST_LINES:
        raise TdnfError(f"the scan has {len(gaps) + 1} lines in {name}, and needs {FEWEST_LINES} or more")
    numbers = np.cumsum(np.rint(np.diff(distinct, prepend=distinct[0]) / np.median(gaps)))
    index = numbers.astype(np.int64)[np.searchsorted(distinct, coordinates)]
    centred = index - index.mean()
    step = (centred * (coordinates - coordinates.mean())).sum() / (centred**2).sum()
    low = coordinates.mean() - step * index.mean()
    off = abs(coordinates - low - step * index)
    if not off.max() <= rounding * step:
        raise TdnfError(
            f"the scan's positions are not evenly spaced in {name}, as at {coordinates[off.argmax()]:g}"
        )
    return index, float(low), float(step)


class GridFill:
    """Puts values (..., N) on a grid (..., U, V). Repeats are averaged, and gaps are filled smoothly.

    Nodes outside the outline of the measured ones, such as the corners round a disc, are zero.
    """

    def __init__(
        self, rows: IntArray, columns: IntArray, shape: tuple[int, int], wrap: tuple[bool, bool]
    ) -> None:
        self.shape, self._wrap, self._nodes = shape, wrap, rows * shape[1] + columns
        self.visits = np.bincount(self._nodes, minlength=shape[0] * shape[1]).reshape(shape)
        measured = self.visits > 0
        #: Whether the values are in the grid's order already.
        self.in_order = len(rows) == measured.size and bool((np.diff(self._nodes) == 1).all())
        self.outside = np.zeros(shape, bool) if any(wrap) or measured.all() else _outside(measured)
        self.gaps = ~measured & ~self.outside
        self.notes: list[str] = []

    def __call__(self, values: Array) -> Array:
        if self.in_order:
            return values.reshape(*values.shape[:-1], *self.shape)
        flat = values.reshape(-1, values.shape[-1])
        grid = np.empty((len(flat), self.visits.size), values.dtype)
        for row, given in zip(grid, flat, strict=True):
            row[:] = self._mean @ given
            if self.gaps.any():
                solve, coupling = self._smoother
                carrier = self._carrier(row.reshape(self.shape)).ravel()
                pull = coupling @ (row * carrier.conj())
                filled = -solve(pull.real) - (1j * solve(pull.imag) if np.iscomplexobj(row) else 0)
                row[self.gaps.ravel()] = filled * carrier[self.gaps.ravel()]
        return grid.reshape(*values.shape[:-1], *self.shape)

    def _carrier(self, grid: Array) -> Array:
        """The mean phase slope, as of a steered beam. The field is far smoother without it."""
        if not np.iscomplexobj(grid):
            return np.ones(self.shape)
        slopes = np.angle([np.vdot(grid[:-1], grid[1:]), np.vdot(grid[:, :-1], grid[:, 1:])]) * ~np.array(
            self._wrap
        )
        return np.exp(
            1j * np.add.outer(*(slope * np.arange(n) for slope, n in zip(slopes, self.shape, strict=True)))
        )

    def scatter(self, values: Array) -> float:
        """The most by which a repeat (N,) departs from its node's mean."""
        return float(abs(values - (self._mean @ values)[self._nodes]).max())

    @cached_property
    def _mean(self) -> Any:
        weights, count = 1 / self.visits.ravel()[self._nodes], len(self._nodes)
        return sparse.csr_array((weights, (self._nodes, np.arange(count))), (self.visits.size, count))

    @cached_property
    def _smoother(self) -> tuple[Callable[[Array], Array], Any]:
        """The gaps take the values that make the third differences along both axes least."""
        along = [_third_differences(n, wraps) for n, wraps in zip(self.shape, self._wrap, strict=True)]
        roughness = sparse.kronsum(along[1].T @ along[1], along[0].T @ along[0], "csr")[self.gaps.ravel()]
        own = roughness[:, self.gaps.ravel()]
        return linalg.factorized((own + 1e-9 * sparse.identity(own.shape[0])).tocsc()), roughness


def fill_grid(
    rows: IntArray,
    columns: IntArray,
    shape: tuple[int, int],
    where: Callable[[int, int], str],
    wrap: tuple[bool, bool] = (False, False),
) -> GridFill:
    """A `GridFill` whose notes tell of repeats and gaps. `where` names a node; an axis may `wrap` round."""
    if len(rows) < shape[0] * shape[1] / 2:
        raise TdnfError(
            f"the scan has {len(rows)} positions, too few for its grid of {shape[0]} × {shape[1]}"
        )
    fill = GridFill(rows, columns, shape, wrap)
    for nodes, fault, remedy in (
        (fill.visits > 1, "repeats", "their values are averaged"),
        (fill.gaps, "is missing", "they are interpolated"),
        (fill.outside, "is missing", "they lie outside the rest, and count as zero"),
    ):
        if nodes.any():
            facts = f"{nodes.sum()} of its {shape[0]} × {shape[1]} positions, first {where(*np.argwhere(nodes)[0])}"
            if nodes is fill.gaps and nodes.mean() > _MOST_GAPS:
                raise TdnfError(f"the scan is missing {facts}, which is too many to interpolate")
            fill.notes.append(f"the scan {fault} {facts}; {remedy}")
    return fill


def outline(nodes: BoolArray) -> FloatArray:
    """The sides (S, 3) of the nodes' convex hull: within it, sides @ (row, column, 1) ≤ 0."""
    rows = np.flatnonzero(nodes.any(axis=1))
    first, last = nodes[rows].argmax(axis=1), nodes.shape[1] - 1 - nodes[rows, ::-1].argmax(axis=1)
    try:
        return spatial.ConvexHull(np.stack([np.tile(rows, 2), np.r_[first, last]], axis=1)).equations
    except (spatial.QhullError, ValueError):
        raise TdnfError("the scan's values are zero everywhere, or everywhere off one line") from None


def _outside(measured: BoolArray) -> BoolArray:
    """The patches of missing nodes that leave the hull. A few nodes at a corner are a gap like any other."""
    outside, missing = np.zeros_like(measured), np.argwhere(~measured)
    for side in outline(measured):
        outside[tuple(missing[missing @ side[:2] + side[2] > 1e-6].T)] = True
    patches = ndimage.label(outside, np.ones((3, 3)))[0]
    return outside & (np.bincount(patches.ravel()) > 3)[patches]


def _third_differences(count: int, wraps: bool) -> Any:
    rows = np.repeat(np.arange(count if wraps else max(count - 3, 0)), 4)
    columns = (rows + np.resize(np.arange(4), len(rows))) % count
    return sparse.csr_array((np.resize([-1.0, 3, -3, 1], len(rows)), (rows, columns)), (count, count))
