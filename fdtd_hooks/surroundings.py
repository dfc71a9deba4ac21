"""What lies in and around a monitor: sources, other structures, and the cell's walls."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tdnf import Medium, TdnfError
from tdnf.accumulators.share import Ground
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray

from . import materials
from .grid import SLACK, Face, Grid, Region, names
from .real_meep import mp
from .sources import is_plain
from .strata import clear_space


def middle(points: Sequence[FloatArray]) -> FloatArray:
    return (np.min(points, axis=0) + np.max(points, axis=0)) / 2


def source_corners(sim: Any, grid: Grid) -> FloatArray:
    """The low and high corner of each source and of its images under the symmetries, (sources, images, 2, 3)."""
    centers = np.array([tuple(source.center) for source in sim.sources], float)
    sizes = np.array([tuple(source.size) for source in sim.sources], float)
    corners = np.stack([centers - sizes / 2, centers + sizes / 2], axis=1) * grid.present
    return np.sort(
        np.stack([turn(corners, grid.spacing / 2) for turn in grid.layout.symmetries], axis=1), axis=2
    )


def symmetry_doubts(sim: Any, grid: Grid, corners: FloatArray) -> list[str]:
    """A note for a uniform source that is its own image, but with another phase. Meep runs it without a word.

    `corners` are the `source_corners`.
    """
    for index, (source, images) in enumerate(zip(sim.sources, corners, strict=True)):
        if not (is_plain(source) and source.amplitude):
            continue
        for symmetry, image in zip(grid.layout.symmetries, images, strict=True):
            in_place = abs(image - images[0]).max() < SLACK * grid.spacing
            if in_place and grid.layout.shifts_phase(source.component, symmetry):
                return [
                    f"source {index} lies on a plane or axis of symmetry whose phase it contradicts, so Meep runs "
                    "other sources than those given; change that symmetry's phase, or leave the symmetry out"
                ]
    return []


def enclosed_sources(sim: Any, grid: Grid, region: Region, closed: Sequence[Face]) -> list[FloatArray]:
    """Two opposite corners of each source inside a box. One that touches a `closed` face is refused.

    Meep spreads a source over the nodes within a cell of it, and the nodes on a face count as inside.
    """
    corners: list[FloatArray] = []
    for index, images in enumerate(source_corners(sim, grid)):
        for low, high in images:
            if (np.maximum(low - region.high, region.low - high) / grid.spacing >= 1 - SLACK).any():
                continue
            depth = {-1: (low - region.low) / grid.spacing, 1: (region.high - high) / grid.spacing}
            if cut := [(axis, side) for axis, side in closed if depth[side][axis] < 0.5 - SLACK]:
                raise TdnfError(
                    f"{region.cut(cut)} by source {index}, centred at {checks.shown((low + high) / 2)}; keep each "
                    "source at least a cell inside or outside the box"
                )
            corners += list(np.clip([low, high], region.low, region.high))
    return corners


def sources_behind(
    sim: Any, grid: Grid, region: Region, facing: str | None
) -> tuple[int, int, list[FloatArray]]:
    """A plane's normal axis, the side that it faces, and the sources' corners, which must all lie behind it."""
    axis, corners = int(np.flatnonzero(region.lower == region.upper)[0]), source_corners(sim, grid)
    heights = (corners[..., axis] - region.low[axis]) / grid.spacing
    sides = {face_name(axis, side): side for side in (-1, 1)}
    if facing not in (None, *sides):
        raise TdnfError(f"this plane can face {' or '.join(sides)}, not {facing!r}")
    side = sides[facing] if facing else -1 if heights.flat[0] > 0 else 1
    for index, image, _ in np.argwhere(side * heights > -1 + SLACK):
        raise TdnfError(
            f"source {index}, centred at {checks.shown(middle(corners[index, image]))}, cuts the plane "
            f"or lies on its {face_name(axis, side)} side; every source must be at least a cell behind it"
        )
    return axis, side, list(corners.reshape(-1, 3))


def structures_inside(sim: Any, grid: Grid, region: Region, medium: Medium) -> list[FloatArray]:
    """Their centres."""
    centers = (center * grid.present for center in materials.structures(sim, medium))
    return [center for center in centers if ((region.low <= center) & (center <= region.high)).all()]


def structure_doubts(
    sim: Any,
    grid: Grid,
    region: Region,
    medium: Medium,
    sides: Sequence[Face],
    grounds: Sequence[Ground] = (),
) -> list[str]:
    """Search the cell beyond those sides of a monitor."""
    low, high = clear_space(grid, grounds)
    for axis, side in sides:
        start, stop = low.copy(), high.copy()
        if side > 0:
            start[axis] = region.high[axis] + grid.spacing
            high[axis] = min(high[axis], start[axis])
        else:
            stop[axis] = region.low[axis] - grid.spacing
            low[axis] = max(low[axis], stop[axis])
        if (stop - start)[grid.present].min() <= SLACK:
            continue
        if (point := materials.structure_between(sim, grid, medium, start, stop)) is not None:
            return [
                f"a structure or another medium lies {'in front of the plane' if region.flat else 'outside the box'}, "
                f"near {checks.shown(point)}; the result leaves out what it scatters"
            ]
    return []


def refuse_walls(grid: Grid, sides: Sequence[Face], why: str) -> None:
    """Refuse any of those sides that has no boundary layer. `why` says what is wrong with a metal one."""
    bare = [face for face in sides if face not in grid.layers]
    if periodic := [face for face in bare if grid.walls[face] == mp.Periodic]:
        raise TdnfError(
            f"tdnf does not handle Bloch-periodic cells, and with its k_point this one repeats at {names(periodic)}, "
            "where it has no PML or absorber"
        )
    if bare:
        raise TdnfError(
            f"tdnf does not handle metal walls {why}, and the cell has no PML or absorber at {names(bare)}"
        )
