"""What lies in and around a monitor: sources, other structures, and the cell's walls."""

from typing import Any

import numpy as np

from tdnf import Medium, TdnfError
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray

from . import materials
from .grid import FACES, SLACK, Grid, Region


def middle(points: list[FloatArray]) -> FloatArray:
    return (np.min(points, axis=0) + np.max(points, axis=0)) / 2


def enclosed_sources(sim: Any, grid: Grid, region: Region) -> list[FloatArray]:
    """Two opposite corners of each source inside a box. One that touches a face is refused.

    Meep spreads a source over the nodes within a cell of it, and the nodes on a face count as inside.
    """
    corners: list[FloatArray] = []
    for index, source in enumerate(sim.sources):
        low, high = _corners(source)
        if (np.maximum(low - region.high, region.low - high) / grid.spacing >= 1 - SLACK).any():
            continue
        depth = {-1: (low - region.low) / grid.spacing, 1: (region.high - high) / grid.spacing}
        cut = [(axis, side) for axis, side in FACES if depth[side][axis] < 0.5 - SLACK]
        if cut:
            raise TdnfError(
                f"{region.cut(cut)} by source {index}, centred at {checks.shown((low + high) / 2)}; keep each "
                "source at least a cell inside or outside the box"
            )
        corners += [low, high]
    return corners


def sources_behind(
    sim: Any, grid: Grid, region: Region, facing: str | None
) -> tuple[int, int, list[FloatArray]]:
    """A plane's normal axis, the side that it faces, and the sources' corners, which must all lie behind it."""
    axis = int(np.flatnonzero(region.lower == region.upper)[0])
    corners = [corner for source in sim.sources for corner in _corners(source)]
    heights = (np.array(corners)[:, axis] - region.low[axis]) / grid.spacing
    sides = {face_name(axis, side): side for side in (-1, 1)}
    if facing not in (None, *sides):
        raise TdnfError(f"this plane can face {' or '.join(sides)}, not {facing!r}")
    side = sides[facing] if facing else -1 if heights[0] > 0 else 1
    for index in np.flatnonzero(side * heights > -1 + SLACK) // 2:
        raise TdnfError(
            f"source {index}, centred at {checks.shown(middle(corners[2 * index : 2 * index + 2]))}, cuts the plane "
            f"or lies on its {face_name(axis, side)} side; every source must be at least a cell behind it"
        )
    return axis, side, corners


def box_doubts(
    sim: Any, grid: Grid, region: Region, medium: Medium, holds_sources: bool
) -> tuple[list[str], list[FloatArray]]:
    """What a box's result leaves out, and the centres of the structures inside it."""
    inside = [p for p in materials.structures(sim, medium) if ((region.low <= p) & (p <= region.high)).all()]
    walls = _wall_doubts(sim, grid, FACES) if holds_sources or inside else []
    return _structure_doubts(sim, grid, region, medium, FACES, "outside the box") + walls, inside


def plane_doubts(sim: Any, grid: Grid, region: Region, medium: Medium, axis: int, side: int) -> list[str]:
    """What a plane's result leaves out. Whatever is behind the plane is part of the antenna, a wall too."""
    ahead = _structure_doubts(sim, grid, region, medium, [(axis, side)], "in front of the plane")
    return ahead + _wall_doubts(sim, grid, [face for face in FACES if face != (axis, -side)])


def _corners(source: Any) -> tuple[FloatArray, FloatArray]:
    center, size = (np.array(tuple(v), float) for v in (source.center, source.size))
    return center - abs(size) / 2, center + abs(size) / 2


def _structure_doubts(
    sim: Any, grid: Grid, region: Region, medium: Medium, sides: list[tuple[int, int]], where: str
) -> list[str]:
    """Search the cell beyond those sides, but for its outermost cells, which Meep's slices blur with the wall."""
    low, high = grid.origin + grid.spacing, grid.origin + (grid.cells - 1) * grid.spacing
    for axis, side in sides:
        start, stop = low.copy(), high.copy()
        if side > 0:
            high[axis] = start[axis] = region.high[axis] + grid.spacing
        else:
            low[axis] = stop[axis] = region.low[axis] - grid.spacing
        point = (
            materials.structure_between(sim, medium, start, stop) if (stop - start).min() > SLACK else None
        )
        if point is not None:
            return [
                f"a structure or another medium lies {where}, near {checks.shown(point)}; the result leaves "
                "out what it scatters"
            ]
    return []


def _wall_doubts(sim: Any, grid: Grid, sides: list[tuple[int, int]]) -> list[str]:
    walls = ", ".join(face_name(*face) for face in sides if face not in grid.layers)
    if walls and not sim.k_point:
        raise TdnfError(
            f"tdnf does not handle metal walls or ground planes yet, and the cell has no PML or absorber at {walls}"
        )
    return [f"the cell is periodic at {walls}; the result is the field of one period alone"] if walls else []
