"""The error that a plane's edges leave in each direction, estimated from the field near them.

Directions are grouped into cells by the arcsines of their components along the plane's u and v.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft, ndimage

from ....numerics import harmonics
from ....numerics.arrays import Array, BoolArray, FloatArray, IntArray
from ....numerics.planar_sums import phased_sum
from ..geometry import Plane
from ..sight import Sight, fade

#: A direction is valid while its estimated error is below the first share of the pattern's peak. A scan whose edge
#: is higher than that is warned of, and its errors may be as high as its edge, up to the second.
TOLERATED, AT_WORST = 10 ** (-30 / 20), 0.1

# A large plane's strongest field is looked for among about so many of its nodes.
_SURVEYED = 10_000
# The beam's direction is found from so many nodes each way.
_PATCH = 64

_STEP, _COUNT = math.radians(2), 91
_ANGLES = _STEP * (np.arange(_COUNT) - _COUNT // 2)
# A taper's edge is taken to lie so far through it, from the outside.
_THROUGH = 0.6


def strongest(grids: Sequence[Array]) -> float:
    """About the largest field in the channels' values (U, V)."""
    return math.sqrt(_thinned_power(grids)[0].max())


def _thinned_power(grids: Sequence[Array]) -> tuple[FloatArray, int]:
    """At every so many nodes each way, and that number."""
    step = 1 + math.isqrt(grids[0].size // _SURVEYED)
    return _power_at(grids, (slice(None, None, step),) * 2), step


def _power_at(grids: Sequence[Array], nodes: Any) -> FloatArray:
    return np.sum([abs(grid[nodes].astype(np.complex128)) ** 2 for grid in grids], axis=0)


def _cell(sine: FloatArray) -> IntArray:
    return np.rint(np.arcsin(np.clip(sine, -1, 1)) / _STEP).astype(np.int64) + _COUNT // 2


class Truncation:
    """For a plane whose measured nodes are `area`. The cells that reach into the half space lie toward `unit`."""

    def __init__(self, sight: Sight, area: BoolArray, taper: float) -> None:
        self._plane = sight.plane
        nearest = np.maximum(abs(_ANGLES) - _STEP / 2, 0)
        inside = np.add.outer(nearest, nearest) <= np.pi / 2 + 1e-9
        self._cells, self._number = np.nonzero(inside), np.cumsum(inside).reshape(inside.shape) - 1
        self.unit = _ahead(self._plane, *(np.sin(_ANGLES[index]) for index in self._cells))
        self._gains = (self._plane.directions(*harmonics.angles_of(self.unit))[1] ** 2).sum(axis=1).T
        self._edges = [_Edges(sight, nodes, axis, taper) for axis, nodes in enumerate((area, area.T))]
        area = area if area.all() else ndimage.binary_fill_holes(area)
        self._rim = np.nonzero(area & ~ndimage.binary_erosion(area))

    def edge_level(self, grids: Sequence[Array]) -> float:
        """The strongest field at the scan's edge, against that on the plane."""
        edge = math.sqrt(_power_at(grids, self._rim).max())
        return edge and edge / max(strongest(grids), edge)

    def cells(self, unit: FloatArray) -> IntArray:
        """Of directions in front of the plane."""
        return self._number[tuple(_cell(unit[:, axis]) for axis in self._plane.axes)]

    def excess(self, freq: float, grids: Sequence[Array]) -> FloatArray:
        """Each cell's error over the most that is tolerated, from the channels' values (U, V)."""
        turns = 2 * np.pi * freq / self._plane.medium.speed * self._plane.spacing
        sums = self._edges[0].beyond(grids, turns)[:, *self._cells]
        sums += self._edges[1].beyond([grid.T for grid in grids], turns[::-1])[:, *self._cells[::-1]]
        limit = self._peak(grids, turns) * min(max(self.edge_level(grids), TOLERATED), AT_WORST)
        # The channels' errors have no known phase between them, so they add in power.
        return np.sqrt((self._gains * (sums / (limit or 1)) ** 2).sum(axis=0))

    def _peak(self, grids: Sequence[Array], turns: FloatArray) -> float:
        """The pattern's peak, or less: that about the way in which the strongest part of the field travels."""
        power, step = _thinned_power(grids)
        middle = step * np.array(np.unravel_index(power.argmax(), power.shape))
        first = np.clip(middle - _PATCH // 2, 0, np.maximum(np.array(self._plane.shape) - _PATCH, 0))
        patch = np.array([grid[first[0] :, first[1] :][:_PATCH, :_PATCH] for grid in grids], np.complex128)
        angles = -2 * np.pi * fft.fftfreq(2 * _PATCH)
        power = (abs(fft.fft2(patch, (2 * _PATCH,) * 2)) ** 2).sum(axis=0)
        power *= 1 - np.add.outer(*((angles / turn) ** 2 for turn in turns))
        best = angles[list(np.unravel_index(power.argmax(), power.shape))]
        near = best[:, None] + np.linspace(-1, 1, 7) * angles[1]
        left, right = (
            np.exp(1j * np.outer(a, np.arange(n))) for a, n in zip(near, self._plane.shape, strict=True)
        )
        sums = np.array([(left @ grid @ right.T).ravel() for grid in grids])
        u, v = (part.ravel() for part in np.meshgrid(*(near / turns[:, None]), indexing="ij"))
        matrix = self._plane.directions(*harmonics.angles_of(_ahead(self._plane, u, v)))[1]
        return float(np.linalg.norm(np.einsum("dck,kd->dc", matrix, sums), axis=1).max())


def _ahead(plane: Plane, u: FloatArray, v: FloatArray) -> FloatArray:
    """The directions that have these components along the plane, or else the nearest on its horizon."""
    length = np.maximum(np.hypot(u, v), 1)
    return plane.toward(u / length, v / length, np.sqrt(np.maximum(1 - u**2 - v**2, 0)))


class _Edges:
    """The low and the high edge across one of the plane's axes, which comes first in `area` and in all grids here."""

    def __init__(self, sight: Sight, area: BoolArray, axis: int, taper: float) -> None:
        count = len(area)
        #: A taper's width in steps. It is not counted on where the outline may end the scan sooner.
        self._fading, inset = taper * count * area.all(), round(_THROUGH * taper * (count - 1))
        ends = np.clip([area.argmax(axis=0), count - 1 - area[::-1].argmax(axis=0)], inset, count - 1 - inset)
        self._rows = np.clip(ends[:, None] + np.array([[0, 1], [0, -1]])[..., None], 0, count - 1)
        lines = np.flatnonzero(area.any(axis=0))
        low, high = ends[0, lines].min(), ends[1, lines].max()
        # Of a rounded outline, the other axis takes the parts that run more along this one.
        aside = abs(2 * np.arange(area.shape[1]) - lines[0] - lines[-1]) / max(np.ptp(lines), 1)
        self._weights = area.any(axis=0) & (abs(2 * ends - low - high) >= (aside - 1e-9) * (high - low))
        self._weights = self._weights * fade((3, area.shape[1]), taper)[1]
        #: How many steps each end lies from the straight edge.
        self._bends = (ends - np.array([[low], [high]])) * (self._weights > 0)
        self._depth = max(sight.depth / sight.plane.spacing[axis], 1.0)
        self._half = max(high - low, 2) / 2

    def beyond(self, grids: Sequence[Array], turns: FloatArray) -> FloatArray:
        """The size (channels, cells across, cells along) of the sums that are missed beyond both edges.

        Toward one direction, the lines near an edge add up to a geometric series, whose ratio the last two give.
        Toward the edge itself the ratio is nearly one, but the lines keep their phase for half a Fresnel zone only.
        `turns` are k times the steps, across the edges and along them.
        """
        length, across = grids[0].shape[1], turns[0] * np.sin(_ANGLES)[:, None]
        lines = np.array([grid[self._rows, np.arange(length)] for grid in grids])
        lines = (lines * self._weights[:, None])[..., None, :]
        if self._bends.any():
            lines = lines * np.exp(1j * across * self._bends[:, None, None])
        # Each cell's strongest lobe along the edge stands for it. With steps above a wavelength nothing is valid.
        finer = math.ceil(length * min(turns[1] / np.pi, 2) * _STEP)
        along = turns[1] * np.sin(np.add.outer(_ANGLES, _STEP * ((np.arange(finer) + 0.5) / finer - 0.5)))
        sums = phased_sum(lines.reshape(-1, length), along.ravel()).reshape(*lines.shape[:-1], *along.shape)
        lobe = abs(sums[:, :, :1]).argmax(axis=-1, keepdims=True)
        outer, inner = np.moveaxis(np.take_along_axis(sums, lobe, -1)[..., 0], 2, 0)
        ratio = np.divide(inner, outer, out=np.zeros_like(inner), where=outer != 0)
        gap = abs(ratio * np.exp(1j * np.array([across, -across])) - 1) ** 2
        distance = math.hypot(self._half, self._depth)
        zone = min(math.sqrt(np.pi * distance / (2 * turns[0])) * distance / self._depth, self._half)
        missed = abs(outer) / np.sqrt(gap + zone**-2)
        if self._fading:  # the envelope of a raised cosine's spectrum
            missed /= np.maximum(gap * (self._fading / np.pi) ** 2 - 1, 1)
        return missed.sum(axis=1)
