"""Meep's Yee grid, and where a box or a plane may go on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray, IntArray

from .real_meep import mp

FACES = [(axis, side) for axis in range(3) for side in (-1, 1)]

# In cells: far above rounding error, far below anything meant.
SLACK = 1e-6


def xyz(vector: Any) -> Any:
    """One of Meep's `vec` or `ivec` as an array."""
    return np.array([vector.x(), vector.y(), vector.z()])


def as_vector(value: Any, name: str) -> FloatArray:
    return checks.vector(tuple(value) if isinstance(value, mp.Vector3) else value, name)


@dataclass(frozen=True, eq=False)
class Region:
    """A box, or a plane if it is flat: its corners as indices of grid points, and as coordinates."""

    lower: IntArray
    upper: IntArray
    low: FloatArray
    high: FloatArray

    def cut(self, faces: list[tuple[int, int]]) -> str:
        """The start of a message."""
        if (self.lower == self.upper).any():
            return "the plane is cut"
        names = ", ".join(face_name(*face) for face in faces)
        return f"the box's {names} {'faces are' if len(faces) > 1 else 'face is'} cut"


class Grid:
    """An initialised simulation's cell. Grid point (0, 0, 0) is its low corner."""

    def __init__(self, sim: Any) -> None:
        volume = sim.fields.gv
        self.spacing = 1 / float(sim.resolution)
        self.spacings = np.full(3, self.spacing)
        #: Meep's own integer coordinates, in half cells, of that corner.
        self.corner: IntArray = xyz(volume.little_corner())
        if (self.corner % 2).any():
            raise TdnfError(
                "tdnf does not handle a geometry_center that shifts the grid by half a cell, where Meep puts "
                f"sources half a cell from their place; make it a multiple of {self.spacing:g} on each axis"
            )
        self.origin: FloatArray = self.corner * self.spacing / 2
        self.cells = np.array([volume.nx(), volume.ny(), volume.nz()])
        #: The boundary layer on each side that has one: its thickness in cells, and its kind.
        self.layers: dict[tuple[int, int], tuple[float, str]] = {}
        for layer in sorted(sim.boundary_layers, key=lambda layer: layer.thickness):
            kind = "absorber" if isinstance(layer, mp.Absorber) else "PML"
            for axis, side in FACES:
                here = layer.direction in (mp.ALL, (mp.X, mp.Y, mp.Z)[axis])
                if here and layer.thickness > 0 and layer.side in (mp.ALL, mp.High if side > 0 else mp.Low):
                    self.layers[axis, side] = (layer.thickness / self.spacing, kind)

    def snap(self, center: FloatArray, size: FloatArray) -> Region:
        """The nearest planes of tangential E whose H nodes, half a cell outside, are clear too."""
        planes = {}
        for axis, side in FACES:
            asked = center[axis] + side * size[axis] / 2
            place = (asked - self.origin[axis]) / self.spacing
            depth = self.cells[axis] - place if side > 0 else place
            thickness, kind = self.layers.get((axis, side), (0.0, ""))
            wall = self.origin[axis] + (self.cells[axis] * self.spacing if side > 0 else 0)
            part = (
                f"box's {face_name(axis, side)} face"
                if size.all()
                else f"plane's {face_name(axis, side)} side"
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
        flat = size == 0
        lower[flat] = upper[flat] = np.where(2 * lower < self.cells, lower, upper)[flat]
        for axis in np.flatnonzero(~flat & (upper - lower < 2)):
            raise TdnfError(
                f"a monitor must be at least two cells ({2 * self.spacing:g}) wide, but its size along "
                f"{'xyz'[axis]} is {size[axis]:g}"
            )
        return Region(lower, upper, self.origin + lower * self.spacing, self.origin + upper * self.spacing)
