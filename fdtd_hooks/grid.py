"""Meep's Yee grid, and where a box or a plane may go on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.accumulators.share import Ground
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray, IntArray

from . import memory
from .layout import Layout, xyz
from .ranks import Ranks
from .real_meep import mp

#: An axis, and −1 or +1.
Face = tuple[int, int]

# In cells: far above rounding error, far below anything meant.
SLACK = 1e-6


def as_vector(value: Any, name: str, dimensions: int = 3) -> FloatArray:
    """In 2-D, z may be left out, and is ignored."""
    numbers = checks.reals(tuple(value) if isinstance(value, mp.Vector3) else value, name)
    if dimensions == 2 and numbers.shape in ((2,), (3,)):
        numbers = np.append(numbers[:2], 0)
    return checks.vector(numbers, name)


def names(faces: Sequence[Face]) -> str:
    return ", ".join(face_name(*face) for face in faces)


@dataclass(frozen=True, eq=False)
class Region:
    """A box, or a plane if it is `flat`: its corners as indices of grid points, and as coordinates."""

    lower: IntArray
    upper: IntArray
    low: FloatArray
    high: FloatArray
    flat: bool
    #: The ground planes that it stands on. It has no face there.
    footing: tuple[Ground, ...]

    def cut(self, faces: list[Face]) -> str:
        """The start of a message."""
        if self.flat:
            return "the plane is cut"
        return f"the box's {names(faces)} {'faces are' if len(faces) > 1 else 'face is'} cut"


class Grid:
    """An initialised simulation's whole cell, images included. Grid point (0, 0, 0) is its low corner."""

    def __init__(self, sim: Any, ranks: Ranks) -> None:
        volume, self.ranks = sim.fields.user_volume, ranks
        self.layout = Layout(sim.fields, sim.structure)
        self.dimensions, self.present = self.layout.dimensions, self.layout.present
        self.faces: list[Face] = [(axis, side) for axis in range(self.dimensions) for side in (-1, 1)]
        self.spacing = 1 / float(sim.fields.a)
        self.spacings = np.full(3, self.spacing)
        #: Meep's own integer coordinates, in half cells, of that corner.
        self.corner: IntArray = xyz(volume.little_corner()) * self.present
        if (self.corner % 2).any():
            raise TdnfError(
                "tdnf does not handle a geometry_center that shifts the grid by half a cell, where Meep puts "
                f"sources half a cell from their place; make it a multiple of {self.spacing:g} on each axis"
            )
        self.origin: FloatArray = self.corner * self.spacing / 2
        self.cells = np.array([volume.nx(), volume.ny(), volume.nz()]) * self.present
        self._halved = (xyz(sim.fields.gv.little_corner()) > self.corner) & self.present
        #: Under symmetries, Meep computes the cell from these coordinates up.
        self.computed_from = np.where(self._halved, xyz(volume.center()), -np.inf)
        #: The boundary layer on each side that has one: its thickness in cells, and its kind.
        self.layers: dict[Face, tuple[float, str]] = {}
        #: Meep's condition on each wall.
        self.walls: dict[Face, int] = {}
        layers = sorted(sim.boundary_layers, key=lambda layer: layer.thickness)
        conditions = memory.boundaries(sim.fields)
        for face in self.faces:
            axis, side = self._computed_image(face)
            self.walls[face] = int(conditions[axis, int(side > 0)])
            for layer in layers:
                here = layer.direction in (mp.ALL, (mp.X, mp.Y, mp.Z)[axis])
                if here and layer.thickness > 0 and layer.side in (mp.ALL, mp.High if side > 0 else mp.Low):
                    kind = "absorber" if isinstance(layer, mp.Absorber) else "PML"
                    self.layers[face] = (layer.thickness / self.spacing, kind)

    def _computed_image(self, face: Face) -> Face:
        """Under a symmetry Meep keeps the high half of an axis, so the low wall is the image of another."""
        normals = [symmetry.matrix[:, face[0]] * face[1] for symmetry in self.layout.symmetries]
        normal = next((n for n in normals if not (self._halved & (n < 0)).any()), normals[0])
        return int(abs(normal).argmax()), int(normal.sum())

    def position(self, half_cells: Any) -> FloatArray:
        return self.origin + np.asarray(half_cells) * self.spacing / 2

    def snap(self, center: FloatArray, size: FloatArray, grounds: Sequence[Ground] = ()) -> Region:
        """The nearest planes of tangential E whose H nodes, half a cell outside, are clear too.

        A face that comes within a cell of a ground plane, or passes it, is put on it.
        """
        planes, footing, flat = dict.fromkeys([(2, -1), (2, 1)], 0.0), [], (size == 0) & self.present
        for axis, side in self.faces:
            asked = center[axis] + side * size[axis] / 2
            place = (asked - self.origin[axis]) / self.spacing
            ground = next((g for g in grounds if (g.axis, g.side) == (axis, side)), None)
            if ground and side * (ground.place / 2 - place) < 1.5 + SLACK:
                planes[axis, side] = side * (side * ground.place // 2)
                footing.append(ground)
                continue
            depth = self.cells[axis] - place if side > 0 else place
            thickness, kind = self.layers.get((axis, side), (0.0, ""))
            wall = self.origin[axis] + (self.cells[axis] * self.spacing if side > 0 else 0)
            part = (
                f"plane's {face_name(axis, side)} side"
                if flat.any()
                else f"box's {face_name(axis, side)} face"
            )
            face = f"the {part}, at {'xyz'[axis]} = {asked:g},"
            if depth < -SLACK:
                raise TdnfError(f"{face} leaves the cell, which ends at {wall:g}")
            if depth < thickness - 0.5 - SLACK:  # Meep rounds the cell, and so the layer, to whole pixels
                edge = wall - side * thickness * self.spacing
                raise TdnfError(f"{face} reaches into the {kind}, which begins at {edge:g}")
            whole = max(np.ceil(depth - 0.5 - SLACK), np.ceil(thickness + 0.5 - SLACK))
            planes[axis, side] = self.cells[axis] - whole if side > 0 else whole
        lower, upper = (np.array([planes[axis, side] for axis in range(3)], int) for side in (-1, 1))
        lower[flat] = upper[flat] = np.where(2 * lower < self.cells, lower, upper)[flat]
        for axis in np.flatnonzero(self.present & ~flat & (upper - lower < 2)):
            raise TdnfError(
                f"a monitor must be at least two cells ({2 * self.spacing:g}) wide, clear of any ground plane, but "
                f"its size along {'xyz'[axis]} is {size[axis]:g}"
            )
        return Region(
            lower, upper, self.position(2 * lower), self.position(2 * upper), flat.any(), tuple(footing)
        )
