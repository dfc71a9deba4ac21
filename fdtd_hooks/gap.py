"""The edges of Meep's grid that a lumped feed occupies, and the resistors on them."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.model import checks
from tdnf.numerics.arrays import BoolArray, FloatArray, IntArray

from . import materials
from .grid import SLACK, Grid, as_vector
from .real_meep import ELECTRIC, mp

_MOST_EDGES = 1000

# In cells. Meep samples conductivity at the nodes, so a resistor this small changes no other node.
_RESISTOR = 1e-3

# Meep's metal has ε = −1e20.
_METAL = 1e-15

# Where an interface passes an edge, ε is averaged over so many points along each axis of a cell.
_SAMPLES = 6


class Resistor(mp.Medium):
    """The medium of a feed's specks."""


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
        for place, medium in zip(self.places, _media(sim, self.places), strict=True):
            if _is_metal(medium):
                raise TdnfError(
                    f"the feed lies in metal at {checks.shown(place)}; leave a gap from its start to its end"
                )
            epsilon = self._epsilon(sim, place, medium)
            # Meep's conductivity multiplies D.
            loss = tuple(medium.D_conductivity_diag)[self.axis] + conductivity / epsilon
            material = Resistor(epsilon=epsilon, D_conductivity_diag=mp.Vector3(*np.eye(3)[self.axis] * loss))
            size = mp.Vector3(1, 1, 1) * (_RESISTOR * self.spacing)
            blocks.append(mp.Block(size, center=mp.Vector3(*place), material=material))
        return blocks

    def _epsilon(self, sim: Any, place: FloatArray, medium: Any) -> float:
        """What subpixel averaging would give the edge. With a speck there, Meep does so only if the corners agree."""

        def sampled(offsets: Any) -> FloatArray:
            points = place + self.spacing * np.array(list(itertools.product(offsets, repeat=3)))
            values = [tuple(each.epsilon_diag)[self.axis] for each in _media(sim, points)]
            return np.moveaxis(np.reshape(values, (len(offsets),) * 3), self.axis, 0)

        own = float(tuple(medium.epsilon_diag)[self.axis])
        if not sim.eps_averaging:
            return own
        corners = sampled((-0.5, 0.5))
        if corners.min() == corners.max() > 0:
            return float(corners.min())
        inside = sampled((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)
        # Capacitors in series along the feed, and side by side across it.
        return float((1 / (1 / np.where(inside > 0, inside, own)).mean(axis=0)).mean())

    def lost_media(self, sim: Any) -> list[str]:
        """A note if the gap holds what a speck cannot stand for. Ask before the specks are added."""
        for place, material in zip(self.places, materials.described_at(sim, self.places), strict=True):
            if not isinstance(material, mp.Medium) or material.E_susceptibilities:
                what = "dispersion" if isinstance(material, mp.Medium) else "material grid, array or file"
                return [
                    f"the feed cannot keep the {what} in its gap, at {checks.shown(place)}, so the gap's capacitance "
                    "and the impedance are off; fill the gap with a block of a constant ε"
                ]
        return []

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
        """A note for each terminal of which a conductor touches nothing, or only a part."""
        notes = []
        for name, points in zip(("start", "end"), self.terminals, strict=True):
            loose = points[~self._touched(sim, grid, points)] * self.spacing / 2
            if len(loose):
                part = f", in {len(loose)} of the {len(points)} grid lines across its width" * (
                    len(points) > 1
                )
                notes.append(
                    f"no conductor touches the feed's {name} at {checks.shown(loose[0])}{part}, so its impedance is "
                    "wrong; Meep sees a wire or a sheet only where it covers the grid's edges"
                )
        return notes

    def _touched(self, sim: Any, grid: Grid, points: IntArray) -> BoolArray:
        """Whether each grid point lies on an electric wall, or ends an edge that conducts and is not the feed's."""
        steps = np.concatenate([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
        edges = (points[:, None] + steps).reshape(-1, 3)
        inside = ((edges >= grid.corner + 1) & (edges <= grid.corner + 2 * grid.cells)).all(axis=1)
        conducts = inside & (abs(_inverses(grid, edges - grid.corner)) < _METAL)
        conducts |= [self._conducts(medium) for medium in _media(sim, edges * self.spacing / 2)]
        conducts &= ~(edges[:, None] == self.nodes).all(axis=-1).any(axis=-1)
        touched = conducts.reshape(len(points), -1).any(axis=1)
        for axis, side in grid.faces:
            if grid.walls[axis, side] == mp.Metallic:
                touched |= points[:, axis] == grid.corner[axis] + 2 * grid.cells[axis] * (side > 0)
        return touched

    def _conducts(self, medium: Any) -> bool:
        """Another feed does, a Drude metal, and whatever gives an edge less than the impedance of vacuum."""
        conductivity = max(np.multiply(tuple(medium.D_conductivity_diag), tuple(medium.epsilon_diag)))
        drude = any(isinstance(pole, mp.DrudeSusceptibility) for pole in medium.E_susceptibilities)
        return bool(isinstance(medium, Resistor) or drude or conductivity * self.spacing > 1)


def _inverses(grid: Grid, nodes: IntArray) -> FloatArray:
    """1/ε at E nodes of any direction."""

    def own() -> FloatArray:
        values = np.zeros(len(nodes))
        for axis, along in enumerate(nodes.T % 2 == 1):
            values[along] = materials.inverses(grid, ELECTRIC[axis], nodes[along])
        return values

    return grid.ranks.total(own)


def _media(sim: Any, points: FloatArray) -> list[Any]:
    """Vacuum stands in for a material that only Meep can evaluate."""
    return [
        each if isinstance(each, mp.Medium) else mp.vacuum for each in materials.described_at(sim, points)
    ]


def _is_metal(medium: Any) -> bool:
    return bool(min(medium.epsilon_diag) <= 0)
