"""The edges of Meep's grid that a lumped feed occupies, and the resistors on them."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray, IntArray

from . import materials
from .grid import SLACK, Grid, as_vector
from .real_meep import ELECTRIC, mp

_MOST_EDGES = 1000

# In cells. Meep samples conductivity at the nodes, so a resistor this small changes no other node.
_RESISTOR = 1e-3

# Meep's metal has ε = −1e20.
_METAL = 1e-15


@dataclass(frozen=True, eq=False)
class Gap:
    """Columns of edges side by side. Meep's grid points lie at whole multiples of `spacing`."""

    axis: int
    #: +1 if the positive terminal is the higher along the axis.
    sign: int
    #: The E nodes in half cells, (columns, edges in series, 3).
    grid_nodes: IntArray
    spacing: float

    @classmethod
    def between(cls, start: Any, end: Any, width: Any, spacing: float) -> "Gap":
        ends = np.array([as_vector(start, "start"), as_vector(end, "end")]) / spacing
        across = as_vector(width, "width") / spacing
        axis = int(abs(ends[1] - ends[0]).argmax())
        if np.count_nonzero(abs(ends[1] - ends[0]) > SLACK) != 1:
            raise TdnfError("a feed's start and end must differ along exactly one of x, y and z")
        if across[axis] or across.min() < 0:
            raise TdnfError(
                f"width must be zero along the feed, {'xyz'[axis]}, and not negative across it, such as "
                f"{checks.shown(np.roll([0, 2 * spacing, 0], axis))}"
            )
        low, high = np.ceil(ends[0] - across / 2 - SLACK), np.floor(ends[0] + across / 2 + SLACK)
        rounded = (high < low) | (np.arange(3) == axis)
        for row, index in np.argwhere(rounded & (abs(ends % 1 - 0.5) < _RESISTOR)):
            raise TdnfError(
                f"the feed's {('start', 'end')[row]}, at {'xyz'[index]} = {ends[row, index] * spacing:g}, lies halfway "
                f"between two grid points; put it, and the conductor there, on a multiple of {spacing:g}"
            )
        low, high = (
            2 * np.where(rounded, nearest, inside)
            for nearest, inside in zip(np.sort(ends.round(), axis=0), (low, high), strict=True)
        )
        if low[axis] == high[axis]:
            raise TdnfError(f"a feed must span at least one cell, {spacing:g}, from grid point to grid point")
        low[axis], high[axis] = low[axis] + 1, high[axis] - 1
        if (count := ((high - low) / 2 + 1).prod()) > _MOST_EDGES:
            raise TdnfError(
                f"the feed takes {count:.0f} edges of the grid, and the limit is {_MOST_EDGES}; start, end and "
                "width are in Meep's units"
            )
        nodes = np.stack(np.meshgrid(*map(np.arange, low, high + 1, [2] * 3), indexing="ij"), axis=-1)
        nodes = np.moveaxis(nodes, axis, 2).reshape(-1, nodes.shape[axis], 3).astype(int)
        return cls(axis, 1 if ends[1, axis] > ends[0, axis] else -1, nodes, spacing)

    @property
    def nodes(self) -> IntArray:
        return self.grid_nodes.reshape(-1, 3)

    @property
    def places(self) -> FloatArray:
        return self.nodes * self.spacing / 2

    @property
    def terminals(self) -> IntArray:
        """The grid points at the negative end and at the positive one, (2, columns, 3)."""
        along = np.eye(3, dtype=int)[self.axis]
        return np.array([self.grid_nodes[:, 0] - along, self.grid_nodes[:, -1] + along])[:: self.sign]

    def resistors(self, sim: Any, resistance: float) -> list[Any]:
        """For each edge a speck of the dielectric that is there, which conducts along the feed only."""
        columns, series, _ = self.grid_nodes.shape
        conductivity, blocks = series / (columns * resistance * self.spacing), []
        for place in self.places:
            medium = self._dielectric(sim, place)
            epsilon, loss = (tuple(v)[self.axis] for v in (medium.epsilon_diag, medium.D_conductivity_diag))
            # Meep's conductivity multiplies D.
            diagonal = mp.Vector3(*np.eye(3)[self.axis] * (loss + conductivity / epsilon))
            material = mp.Medium(epsilon=epsilon, D_conductivity_diag=diagonal)
            size = mp.Vector3(1, 1, 1) * (_RESISTOR * self.spacing)
            blocks.append(mp.Block(size, center=mp.Vector3(*place), material=material))
        return blocks

    def _dielectric(self, sim: Any, place: FloatArray) -> Any:
        """Subpixel averaging looks at a cell's corners, and gives the speck their ε if they all agree."""
        medium = _medium_at(sim, place)
        if _is_metal(medium):
            raise TdnfError(
                f"the feed lies in metal at {checks.shown(place)}; leave a gap from its start to its end"
            )
        offsets = np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * self.spacing
        around = [_medium_at(sim, place + offset) for offset in offsets] if sim.eps_averaging else [medium]
        alike = all(other.epsilon_diag == around[0].epsilon_diag for other in around)
        return around[0] if alike and not _is_metal(around[0]) else medium

    def refuse_misplaced(self, grid: Grid) -> None:
        """It must lie clear of the boundary layers, and be its own image under each symmetry."""
        nodes = self.nodes - grid.corner
        for axis, side in grid.faces:
            depth = (2 * grid.cells[axis] - nodes[:, axis] if side > 0 else nodes[:, axis]).min() / 2
            thickness, kind = grid.layers.get((axis, side), (0.0, ""))
            if depth < (thickness + 1 if thickness else 0.5):
                raise TdnfError(
                    f"the feed must lie inside the cell{kind and f', a cell clear of the {kind}'}"
                )
        own = set(map(tuple, self.nodes.tolist()))
        for symmetry in grid.layout.symmetries:
            if (
                set(map(tuple, symmetry(self.nodes).tolist())) != own
                or not symmetry.matrix[self.axis, self.axis]
            ):
                raise TdnfError(
                    "tdnf does not handle a feed that a symmetry repeats elsewhere; centre it on every plane and "
                    "axis of symmetry, or drop the symmetry"
                )
            if abs(grid.layout.fields.S.phase_shift(ELECTRIC[self.axis], symmetry.number) - 1) > SLACK:
                raise TdnfError(
                    "the feed's current does not have the phase that a symmetry demands: a mirror along the feed "
                    "needs phase +1, and one across it -1"
                )

    def loose_ends(self, sim: Any, grid: Grid) -> list[str]:
        """A note for each terminal that no conductor touches."""
        notes, steps = [], np.concatenate([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
        own = set(map(tuple, self.nodes.tolist()))
        for name, points in zip(("start", "end"), self.terminals - grid.corner, strict=True):
            edges = (points[:, None] + steps).reshape(-1, 3)
            edges = edges[[tuple(edge) not in own for edge in (edges + grid.corner).tolist()]]
            if ((points == 0) | (points == 2 * grid.cells)).any() or any(
                materials.oddities(sim, grid.position(edges))
            ):
                continue
            if abs(_inverses(grid, edges)).min() > _METAL:
                notes.append(
                    f"no conductor touches the feed's {name}, at {checks.shown(grid.position(points.mean(axis=0)))}; "
                    "Meep sees a thin wire or sheet only where it covers the grid's edges"
                )
        return notes


def _inverses(grid: Grid, nodes: IntArray) -> FloatArray:
    """1/ε at E nodes of any direction."""
    parts = [(ELECTRIC[axis], nodes[nodes[:, axis] % 2 == 1]) for axis in range(3)]
    return grid.ranks.total(lambda: np.concatenate([materials.inverses(grid, *part) for part in parts]))


def _medium_at(sim: Any, place: FloatArray) -> Any:
    """Vacuum stands in for a material that only Meep can evaluate."""
    point = mp.Vector3(*place)
    shape = next((shape for shape in reversed(sim.geometry) if mp.is_point_in_object(point, shape)), None)
    material = sim.default_material if shape is None else shape.material
    if shape is None and (sim.material_function or sim.epsilon_func):
        material = sim.material_function or sim.epsilon_func
    found = material(point) if callable(material) else material
    return (
        found
        if isinstance(found, mp.Medium)
        else mp.Medium(epsilon=found if isinstance(found, int | float) else 1)
    )


def _is_metal(medium: Any) -> bool:
    return bool(min(medium.epsilon_diag) <= 0)
