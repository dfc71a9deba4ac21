"""Which directions and points a plane sees the whole antenna from: the valid angle."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.aperture import Aperture
from ...model.errors import TdnfError
from ...numerics.arrays import BoolArray, FloatArray
from .geometry import Plane


@dataclass(frozen=True, eq=False)
class Sight:
    """A direction is valid if the rays toward it, from all over the antenna, pass through the scanned area.

    Lengths are along the plane's own u and v. Within the area, sides @ (u, v, 1) ≤ 0.
    """

    plane: Plane
    sides: FloatArray
    #: The antenna's outline (K, 2), and how far it lies behind the plane.
    corners: FloatArray
    depth: float

    @property
    def _margins(self) -> FloatArray:
        """How far each side lies beyond the antenna."""
        return -(self.corners @ self.sides[:, :2].T).max(axis=0) - self.sides[:, 2]

    @property
    def angle(self) -> float:
        """That of the widest valid cone about the normal; zero if the normal itself is not valid."""
        return math.atan2(max(self._margins.min(), 0.0), self.depth)

    def directions(self, unit: FloatArray) -> BoolArray:
        ahead, across = unit @ self.plane.normal, unit[:, self.plane.axes]
        valid = ahead > 1e-9
        for side, margin in zip(self.sides, self._margins, strict=True):
            valid &= self.depth * (across @ side[:2]) <= margin * ahead + 1e-9 * self.plane.radius
        return valid

    def points(self, points: FloatArray, clearance: float) -> BoolArray:
        """Those at least `clearance` in front of the antenna whose lines of sight to it cross the area."""
        height = (points - self.plane.center) @ self.plane.normal + self.depth
        valid = height >= clearance * (1 - 1e-9)
        share = self.depth / np.maximum(height, clearance / 2)
        for side in self.sides:
            reach = self.corners @ side[:2]
            corner = np.maximum(reach.max() * (1 - share), reach.min() * (1 - share))
            valid &= (
                corner + share * (points[:, self.plane.axes] @ side[:2]) + side[2] <= 1e-9 * self.plane.radius
            )
        return valid


def sides_of(plane: Plane, outline: FloatArray | None = None, taper: float = 0.0) -> FloatArray:
    """The scanned area's sides, from its `grids.outline`. A tapered border does not count."""
    last = np.array(plane.shape) - 1
    box = np.column_stack([np.r_[-np.eye(2), np.eye(2)], np.r_[taper * last, (taper - 1) * last]])
    sides = box if outline is None else np.r_[box, outline]
    first = plane.center[plane.axes] - np.array(plane.shape) // 2 * plane.spacing
    normals = sides[:, :2] / plane.spacing
    sides = np.column_stack([normals, sides[:, 2] - normals @ first]) / np.hypot(*normals.T)[:, None]
    return sides[
        np.sort(np.unique((sides / [1, 1, plane.radius]).round(9) + 0.0, axis=0, return_index=True)[1])
    ]


def fade(shape: tuple[int, int], taper: float) -> FloatArray:
    """Tukey's window, which falls over that share of each side at both its ends."""
    inward = [0.5 - abs(np.linspace(-0.5, 0.5, n)) for n in shape]
    return (
        np.outer(*(np.sin(np.pi / 2 * np.minimum(x / taper, 1)) ** 2 for x in inward))
        if taper
        else np.ones(shape)
    )


def rectangle(low: FloatArray, high: FloatArray) -> FloatArray:
    return np.array([low, [high[0], low[1]], high, [low[0], high[1]]])


def depth_of(plane: Plane, level: float) -> float:
    """How far an antenna at that coordinate lies behind the plane."""
    name, own = plane.facing[1], float(plane.center @ abs(plane.normal))
    depth = (own - level) * float(plane.normal.sum())
    if depth < -1e-6 * plane.radius:
        shown = plane.medium.shown
        raise TdnfError(
            f"the antenna, at {name} = {shown(level, 'm')}, lies in front of the plane, at {name} = "
            f"{shown(own, 'm')}, which faces {plane.facing}; give its {name} as the third number of --aperture"
        )
    return max(depth, 0.0)


def of_aperture(plane: Plane, sides: FloatArray, aperture: Aperture) -> Sight:
    half = np.array([aperture.width, aperture.height]) / 2
    return Sight(plane, sides, rectangle(-half, half), depth_of(plane, aperture.z))
