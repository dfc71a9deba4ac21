"""What spans the whole cell: ground planes, whose images are added, and other layers, which are refused."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.accumulators.share import Ground
from tdnf.accumulators.yee import Sheet, face_name
from tdnf.model import checks
from tdnf.model.errors import warn
from tdnf.numerics.arrays import FloatArray, IntArray

from . import materials
from .grid import Face, Grid, Region
from .real_meep import ELECTRIC, MAGNETIC, mp

# 1/ε or 1/μ below this is a perfect conductor's.
_PERFECT = 1e-8

# In cells. A wall so far from its place turns the image's phase by under 1%, at 20 cells a wavelength.
_MOVED = 0.01


class Strata:
    """The media along the cell's edges. Whatever all the edges along one axis pass through is a layer."""

    def __init__(self, sim: Any, grid: Grid) -> None:
        self._sim, self._grid = sim, grid
        #: For each axis, (edges, 3, heights): 1/ε, 1/μ and whether the medium is lossy or the like. Height h is
        #: h + 1 half cells from the low wall. E is tangential at whole cells, and H between them.
        self._profiles = [self._profile(axis) for axis in range(grid.dimensions)]

    def _profile(self, axis: int) -> FloatArray:
        grid, heights = self._grid, np.arange(1, 2 * self._grid.cells[axis] + 1)
        if materials.is_plain(self._sim):
            return np.ones((1, 3, len(heights)))
        ends = [(0,) if i == axis or not grid.present[i] else (2, 2 * grid.cells[i] - 4) for i in range(3)]
        tangent = 1 if axis == 2 else 2

        def own(corner: tuple[int, ...]) -> FloatArray:
            rows = np.zeros((3, len(heights)))
            for (row, family), direction in itertools.product(
                enumerate((ELECTRIC, MAGNETIC)), (axis, tangent)
            ):
                offset = materials.stagger(grid, family[direction])
                here = heights % 2 == offset[axis]
                nodes = np.tile(corner + offset, (here.sum(), 1))
                nodes[:, axis] = heights[here]
                rows[row, here] = materials.inverses(grid, family[direction], nodes)
            if not grid.ranks.rank:
                points = grid.position(corner + np.outer(heights, np.eye(3)[axis]))
                rows[2, [index for _, index in materials.oddities(self._sim, points)]] = 1
            return rows

        edges = np.array([grid.ranks.total(partial(own, corner)) for corner in itertools.product(*ends)])
        buried = (abs(edges[:, :2]) < _PERFECT).all(axis=2).any(axis=1)  # in another axis's ground
        return edges if buried.all() else edges[~buried]

    def grounds(self, center: FloatArray, size: FloatArray, sources: Sequence[FloatArray]) -> list[Ground]:
        """The conducting planes, walls or blocks, that bound the space in which a box has its `sources`."""
        grid, grounds = self._grid, []
        for axis in range(grid.dimensions):
            planes = self._conductors(axis)
            low, high = (
                2 * (center[axis] + s * size[axis] / 2 - grid.origin[axis]) / grid.spacing for s in (-1, 1)
            )
            fed = [2 * (point[axis] - grid.origin[axis]) / grid.spacing for point in sources]
            gaps = [(a, b) for a, b in itertools.pairwise([-np.inf, *planes, np.inf]) if b - a > 2]
            overlaps = [min(b, high, 2 * grid.cells[axis]) - max(a, low, 0) for a, b in gaps]
            scores = [
                (o > 2 and any(a < h < b for h in fed), o) for o, (a, b) in zip(overlaps, gaps, strict=True)
            ]
            for side, place in zip((-1, 1), gaps[scores.index(max(scores))], strict=True):
                if np.isfinite(place):
                    grounds.append(Ground(axis, side, int(place), bool(place % 2)))
                elif wall := self._wall(axis, side):
                    grounds.append(wall)
        return grounds

    def _wall(self, axis: int, side: int) -> Ground | None:
        """The cell's wall on that side, if it reflects."""
        grid, condition = self._grid, self._grid.walls[axis, side]
        if (axis, side) in grid.layers or condition == mp.Periodic:
            return None
        # Meep zeroes the nodes on a wall, or else finds none beyond it. A magnetic one is half a cell up.
        magnetic = condition == mp.Magnetic or (side > 0 and condition != mp.Metallic)
        return Ground(axis, side, 2 * int(grid.cells[axis]) * (side > 0) + magnetic, magnetic)

    def _conductors(self, axis: int) -> IntArray:
        """The heights at which a perfect conductor spans the cell."""
        perfect = (abs(self._profiles[axis][:, :2]) < _PERFECT).all(axis=0)
        heights = np.arange(1, perfect.shape[-1] + 1)
        return heights[np.where(heights % 2, perfect[1], perfect[0])]

    def moved_walls(self, faces: Sequence[Face]) -> list[str]:
        """A note for each of those walls that reflects, and is not where the cell was asked to end.

        It is warned of at once too, while the run can still be spared.
        """
        sim, grid, notes = self._sim, self._grid, []
        for axis, side in faces:
            if (wall := self._wall(axis, side)) is None or len(self._conductors(axis)):
                continue
            meant = tuple(sim.geometry_center)[axis] + side * tuple(sim.cell_size)[axis] / 2
            place, name = grid.position(wall.place)[axis], "xyz"[axis]
            if abs(place - meant) > _MOVED * grid.spacing:
                why = (
                    "as Meep's magnetic walls do; a block of mp.perfect_magnetic_conductor has no such shift"
                    if wall.magnetic
                    else f"because Meep rounds the cell; make its size along {name} a multiple of "
                    f"{2 * grid.spacing:g}, and its centre one of {grid.spacing:g}"
                )
                notes.append(
                    f"the cell's {face_name(axis, side)} wall reflects at {name} = {place:g}, not at {meant:g}, {why}"
                )
                warn(notes[-1])
        return notes

    def refuse_layers(self, region: Region, bounds: Sequence[Ground], advice: str) -> None:
        """Refuse a layer anywhere but behind those planes."""
        for axis, profile in enumerate(self._profiles):
            heights = np.arange(1, profile.shape[-1] + 1)
            for bound in (bound for bound in bounds if bound.axis == axis):
                heights = heights[bound.side * (bound.place - heights) > 1]
            seen = profile[..., heights - 1]
            # Normal and tangential nodes alternate, and differ in an anisotropic medium that is no layer.
            steps = ~np.isclose(seen[..., 2:], seen[..., :-2], rtol=1e-5, atol=0)
            for height in heights[2:][steps.any(axis=1).all(axis=0)]:
                place = self._grid.position(height - 1)[axis]
                faces = [face for face in self._grid.faces if face[0] != axis]
                cut = f", so {region.cut(faces)}" if region.low[axis] <= place <= region.high[axis] else ""
                raise TdnfError(
                    f"tdnf does not handle layered backgrounds, and a layer spans the cell near {'xyz'[axis]} = "
                    f"{place:.3g}{cut}; {advice}"
                )

    def doubts(
        self, grounds: Sequence[Ground], region: Region, center: FloatArray, size: FloatArray
    ) -> list[str]:
        """About the grounds. `center` and `size` are those that the box was asked to have."""
        grid, notes = self._grid, self.moved_walls([(ground.axis, ground.side) for ground in grounds])
        for ground in grounds:
            axis, side = ground.axis, ground.side
            solid = abs(self._profiles[axis][0, int(ground.magnetic)]) < _PERFECT
            if not (0 < ground.place <= len(solid) and solid[ground.place - 1]):  # a wall
                continue
            at = f"{'xyz'[axis]} = {grid.position(ground.place)[axis]:g}"
            if solid[ground.place - side - 1]:
                notes.append(
                    f"the ground's block ends half a cell or more beyond its last plane of nodes, at {at}, so on the "
                    "grid it is a bed of nails and guides a surface wave; let it end a quarter of a cell beyond a "
                    f"plane, as at {grid.position(ground.place - side / 2)[axis]:g} or "
                    f"{grid.position(ground.place - 2.5 * side)[axis]:g}"
                )
                if ground in region.footing:
                    raise TdnfError(notes[-1])
            depths = side * (np.arange(1, len(solid) + 1) - ground.place) * grid.spacing / 2
            reach = size[axis] / 2 - side * (grid.position(ground.place) - center)[axis]
            if np.count_nonzero(~solid & (depths > 0) & (depths < reach)) > 2:
                notes.append(
                    f"the box reaches through the ground plane at {at}, and only its {face_name(axis, -side)} side "
                    "is recorded; for what a slot radiates behind, put another box on the other side"
                )
            if (point := self._flaw(ground, grounds, region)) is not None:
                notes.append(
                    f"the ground plane on the {face_name(axis, side)} side has a hole or a bump outside the box, "
                    f"near {checks.shown(point)}; the result leaves out what that radiates"
                )
        return notes

    def _flaw(self, ground: Ground, grounds: Sequence[Ground], region: Region) -> FloatArray | None:
        grid = self._grid
        low, high = clear_space(grid, grounds)
        low[ground.axis] = high[ground.axis] = grid.position(
            ground.place - ground.side * (not ground.magnetic)
        )[ground.axis]
        along, usual = np.arange(3) != ground.axis, None
        component = mp.Permeability if ground.magnetic else mp.Dielectric
        # At the cell's edge the ground is known to be whole.
        for corner in (np.where(along & grid.present, high - grid.spacing, high), low):
            for values, where in materials.slices(self._sim, grid, component, corner, high):
                usual = values[0] if usual is None else usual
                points = where(np.flatnonzero(~np.isclose(values, usual, rtol=1e-5, atol=0)))
                beyond = (np.maximum(region.low - points, points - region.high)[:, along] > 0).any(axis=1)
                for point in points[beyond | (ground not in region.footing)]:
                    return point.round(2)
        return None


def clear_space(grid: Grid, grounds: Sequence[Ground]) -> FloatArray:
    """The corners (2, 3) between which Meep's slices are not blurred with a wall or a ground plane."""
    corners = np.array([np.full(3, 2), 2 * grid.cells - 2]) * grid.present
    for ground in grounds:
        corners[int(ground.side > 0), ground.axis] = ground.place - 4 * ground.side
    return grid.position(corners)


def standing(sheets: Sequence[Sheet], footing: Sequence[Ground]) -> Iterator[Sheet]:
    """The sheets of a box on those planes, without the nodes on them, which are zero and which Meep may not keep.

    The current on the floor all but cancels its image. What is left of it undoes the grid's dispersion exactly.
    """
    for sheet in sheets:
        low, high = np.zeros(3, int), np.array(sheet.shape)
        for ground in footing:
            if (
                (sheet.axis, sheet.side) == (ground.axis, ground.side)
                and sheet.magnetic
                and not ground.magnetic
            ):
                # H half a cell below an electric conductor is that half a cell above.
                first = np.array(sheet.first) - ground.side * (np.arange(3) == ground.axis)
                sheet = replace(sheet, side=-sheet.side, first=tuple(first.tolist()))
            free = np.flatnonzero(ground.side * (ground.place - sheet.half_cells(ground.axis)) > 0)
            low[ground.axis], high[ground.axis] = (free[0], free[-1] + 1) if len(free) else (0, 0)
        if (low < high).all():
            yield sheet.part(low, high, sheet.offset)
