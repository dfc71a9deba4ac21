"""Where the currents flow: a plane a little larger than the aperture, or a closed box. Lengths are in radians."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import checks
from ...model.aperture import Aperture
from ...model.errors import TdnfError
from ...numerics.arrays import FloatArray
from ...numerics.rooftops import Sheet

WAVELENGTH = 2 * np.pi

# Currents fade out beyond a plane's aperture as a Gaussian of this width. That leaves room for fringing fields,
# and for parts that stand a little off the plane, at little cost in how far the pattern is extrapolated.
_FADE = 0.35 * WAVELENGTH
_MARGIN = 2 * _FADE
# A box stands so far clear of the antenna.
_CLEARANCE = 0.15 * WAVELENGTH
_NEAREST = 0.1 * WAVELENGTH
# Fine cells make the aperture's edge sharp, which matters less as it grows.
_FINE, _COARSE, _LARGE = 0.25 * WAVELENGTH, 0.35 * WAVELENGTH, 100 * WAVELENGTH**2


def frame_of(facing: str) -> FloatArray:
    """The rows u, v and the normal. u and v are the two of x, y and z that lie in the aperture, in that order."""
    axis = "xyz".index(facing[1])
    return np.vstack([np.delete(np.eye(3), axis, axis=0), float(f"{facing[0]}1") * np.eye(3)[axis]])


@dataclass(frozen=True, eq=False)
class Outline:
    """The antenna: its `size` (2,) along the frame's u and v, and where its `front` and `back` lie on the normal.

    Without a back it is an aperture that radiates into a half space.
    """

    frame: FloatArray
    size: FloatArray
    front: float
    back: float | None = None

    def scaled(self, factor: float) -> "Outline":
        back = None if self.back is None else self.back * factor
        return Outline(self.frame, self.size * factor, self.front * factor, back)

    def bounds(self, margin: float = 0.0) -> FloatArray:
        """The lowest and the highest corner (2, 3), in the frame."""
        back = self.front if self.back is None else self.back
        return np.array([[*-self.size / 2, back], [*self.size / 2, self.front]]) + margin * np.array(
            [[-1], [1]]
        )

    def distance(self, points: FloatArray) -> FloatArray:
        """How far points lie outside the box, or from the plane's currents."""
        low, high = self.bounds(_CLEARANCE)
        if self.back is None:
            low, high = self.bounds(_MARGIN)
            low[2] = high[2] = self.front
        local = points @ self.frame.T
        return np.linalg.norm(local - np.clip(local, low, high), axis=1)

    @property
    def area(self) -> float:
        if self.back is None:
            return float((self.size + 2 * _FADE).prod())
        sides = np.ptp(self.bounds(_CLEARANCE), axis=0)
        return float(2 * sides @ np.roll(sides, 1))

    @property
    def large(self) -> bool:
        return self.area > _LARGE

    def usual_cell(self, points: FloatArray) -> float:
        """Points very near a small antenna see finer detail than radiates."""
        return _COARSE if self.large else min(_FINE, 0.7 * float(self.distance(points).min()))

    def check(self, points: FloatArray, radian: float) -> None:
        """Refuse samples among the currents. `radian` is a length, for the message."""
        distance = self.distance(points)
        if distance.min() < _NEAREST:
            surface = "the aperture" if self.back is None else "the box round the antenna"
            raise TdnfError(
                f"the sample at {checks.shown(points[distance.argmin()] * radian)} lies in {surface}, or within a "
                "tenth of a wavelength of it; check the scan's distance, and the aperture's size, z and depth"
            )

    def enlarged(self, points: FloatArray) -> "Outline":
        """A surface for an antenna half as large again, and more, that stays clear of the points."""
        growth = 0.25 * self.size + 0.75 * WAVELENGTH
        if self.back is not None:
            reach = min(growth.max(), 0.4 * self.distance(points).min())
            return Outline(self.frame, self.size + 2 * reach, self.front + reach, self.back - reach)
        larger = Outline(self.frame, self.size + 2 * growth, self.front)
        return larger if larger.distance(points).min() > _NEAREST else self

    def sheets(self, cell: FloatArray) -> list[Sheet]:
        """A plane has cells of the size `cell` (2,), and a box has them no larger. The front comes first."""
        if self.back is None:
            counts = _counts(self.size + 2 * _MARGIN, cell)
            corner = np.append(-np.array(counts) * cell / 2, self.front)
            return [Sheet(corner @ self.frame, cell[:, None] * self.frame[:2], counts)]
        low, high = self.bounds(_CLEARANCE)
        faces = []
        for normal in (2, 0, 1):
            within = [axis for axis in range(3) if axis != normal]
            counts = _counts((high - low)[within], np.append(cell, cell.min())[within])
            edges = ((high - low)[within] / counts)[:, None] * self.frame[within]
            for side in (high, low):
                faces.append(Sheet(np.where(np.arange(3) == normal, side, low) @ self.frame, edges, counts))
        return faces

    def weights(self, sheet: Sheet) -> FloatArray:
        """How large each coefficient (4, U, V) is expected to be."""
        weights = sheet.used()
        if self.back is None:
            for axis in (0, 1):
                peaks = (sheet.centers() + sheet.edges[axis] / 2) @ self.frame[:2].T
                beyond = np.maximum(abs(peaks) - self.size / 2, 0)
                weights[axis::2] *= np.exp(-((beyond / _FADE) ** 2).sum(axis=-1))
        return weights


def outline_of(aperture: Aperture, depth: float | None, facing: str, points: FloatArray) -> Outline:
    """A plane, unless a depth is given or some of the points lie behind the aperture. In the scan's own units."""
    frame, size = frame_of(facing), np.array([aperture.width, aperture.height])
    front = aperture.z * frame[2].sum()
    if depth is not None:
        if (depth := checks.number(depth, "depth")) < 0:
            raise TdnfError(f"depth must not be negative, and is {depth:g}")
        return Outline(frame, size, front, front - depth)
    local = points @ frame.T - (0, 0, front)
    ahead = local[:, 2] / (np.linalg.norm(local, axis=1).max() or 1)
    if ahead.max() < 1e-9:
        raise TdnfError(
            f"no sample lies in front of the aperture, which faces {facing} from {facing[1]} = {aperture.z:g}; give "
            "the aperture's own z as its third number, or the scan's distance"
        )
    if ahead.min() > -0.02:
        return Outline(frame, size, front)
    over = (abs(local[:, :2]) < size).all(axis=1)
    reach = min(size.min(), abs(local[over, 2]).min(initial=np.inf)) / 2
    return Outline(frame, size, front + reach, front - reach)


def _counts(lengths: FloatArray, cell: FloatArray) -> tuple[int, int]:
    u, v = (max(math.ceil(min(ratio, 1e12) - 1e-9), 3) for ratio in lengths / cell)
    checks.fits((u, v), 4096, "the currents, on cells")
    return u, v
