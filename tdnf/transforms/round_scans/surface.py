"""The cylinder or sphere on which a scan lies, and each sample's place on its grid."""

from dataclasses import dataclass

import numpy as np

from ...model import checks, grids
from ...model.errors import TdnfError
from ...model.scan import Scan
from ...model.waveform import ROUNDING
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, FloatArray, IntArray

HIGHEST_ORDER = 1440

# The share of the radius by which a position may be off the surface.
_OFF = 0.01
_ELSEWHERE = "; the currents method takes any positions"


@dataclass(frozen=True, eq=False)
class Surface:
    """`count` columns round the z axis from `first_phi`, and rings at the rising θ or z in `lines`."""

    spherical: bool
    center: FloatArray
    radius: float
    #: The root mean square of the positions' distances from the surface.
    roughness: float
    first_phi: float
    count: int
    lines: FloatArray
    #: Each sample's column and ring, and whether it was reached through a pole, which reverses θ̂ and φ̂.
    columns: IntArray
    rows: IntArray
    reversed: BoolArray

    @property
    def shape(self) -> tuple[int, int]:
        return self.count, len(self.lines)

    @property
    def phi(self) -> FloatArray:
        return self.first_phi + 2 * np.pi * np.arange(self.count) / self.count

    @property
    def poles(self) -> list[int]:
        return [i for i in (0, len(self.lines) - 1) if self.spherical and self.lines[i] in (0, np.pi)]

    def frames(self) -> FloatArray:
        """At each sample's node, (3, N, 3): θ̂ or ẑ; φ̂; and the outward normal."""
        theta = self.lines[self.rows] if self.spherical else np.full(len(self.rows), np.pi / 2)
        normal, polar, azimuthal = harmonics.frames(theta, self.phi[self.columns])
        return np.array([polar if self.spherical else -polar, azimuthal, normal])

    def where(self, column: int, row: int) -> str:
        line = f"θ = {np.degrees(self.lines[row]):.4g}°" if self.spherical else f"z = {self.lines[row]:.4g}"
        return f"{line}, φ = {np.degrees(self.phi[column]) % 360:.4g}°"


def lies_on(scan: Scan, spherical: bool) -> bool:
    if scan.system != "cartesian":
        circle = scan.system == "spherical" and abs(np.cos(scan.coordinates[:, 1])).max() < 1e-4
        return spherical == (scan.system == "spherical" and not circle)
    # A few of the positions rule out a plane at little cost.
    return all(_fitted(points, spherical) is not None for points in (_few(scan.positions), scan.positions))


def sphere(scan: Scan) -> Surface:
    center, radius, roughness, offsets = _placed(scan, True)
    native = scan.system == "spherical"
    theta, phi = scan.coordinates[:, 1:].T if native else harmonics.angles_of(offsets)
    if theta.min() < 0 or theta.max() > np.pi:
        theta = np.pi + 1e-9 - np.remainder(np.pi + 1e-9 - theta, 2 * np.pi)
    through = theta < -1e-9
    lines, rows = _rings(abs(theta))
    # Near a pole, rounded x and y say little of φ.
    lever = np.ones(1) if native else np.sin(lines)[rows] / np.sin(lines).max()
    first, count, columns = _columns(phi + np.pi * through, lever)
    if not native:
        columns[lever < 1e-9] = 0
    if len(lines) > HIGHEST_ORDER + 2 or np.pi / np.diff(lines).max() > HIGHEST_ORDER + 1.5:
        raise TdnfError(f"the steps in θ are finer than the limit of {180 / (HIGHEST_ORDER + 1):.3g}°")
    return Surface(True, center, radius, roughness, first, count, lines, columns, rows, through)


def cylinder(scan: Scan) -> Surface:
    center, radius, roughness, offsets = _placed(scan, False)
    phi = scan.coordinates[:, 1] if scan.system == "cylindrical" else harmonics.angles_of(offsets)[1]
    first, count, columns = _columns(phi, np.ones(1))
    heights = _distinct(offsets[:, 2])
    if np.ptp(heights) < 1e-3 * radius:
        lines, rows = heights.mean(keepdims=True), np.zeros(len(phi), np.int64)
    else:
        index, low, step = grids.even_lines(heights, "z")
        lines, rows = low + step * np.arange(index.max() + 1), index[np.searchsorted(heights, offsets[:, 2])]
    return Surface(
        False, center, radius, roughness, first, count, lines, columns, rows, np.zeros(len(phi), bool)
    )


def _few(points: FloatArray) -> FloatArray:
    return points if len(points) < 2000 else points[np.random.default_rng(0).integers(len(points), size=1000)]


def _fitted(points: FloatArray, spherical: bool) -> FloatArray | None:
    """The centre of the sphere, or a point on the axis of the cylinder, that the points lie on and go round."""
    points = points if spherical else points[:, :2]
    middle, extent = points.mean(axis=0), np.ptp(points, axis=0)
    if len(points) < 5 or not extent.min() > 1e-3 * extent.max():
        return None
    unit = (points - middle) / extent.max()
    solution = np.linalg.lstsq(np.c_[2 * unit, np.ones(len(unit))], (unit**2).sum(axis=1), rcond=None)[0]
    center = middle + extent.max() * solution[:-1]
    distance = np.linalg.norm(points - center, axis=1)
    if np.ptp(distance) > 2 * _OFF * distance.mean():
        return None
    # A plane that sags or is shaken fits some vast sphere too.
    if np.ptp(distance) > extent.min() / 5 or extent.max() < distance.mean() / 3:
        return None
    phi = np.sort(np.arctan2(*(points - center)[:, 1::-1].T))
    if np.diff(phi, append=phi[0] + 2 * np.pi).max() > 0.51 * np.pi:
        return None
    # An offset that the positions' rounding explains is none.
    center[abs(center) < max(distance.std(), 1e-9 * distance.mean())] = 0
    return center if spherical else np.append(center, 0.0)


def _placed(scan: Scan, spherical: bool) -> tuple[FloatArray, float, float, FloatArray]:
    """The centre, the radius, the roughness, and the positions from the centre."""
    kind = "sphere" if spherical else "cylinder"
    if scan.system == ("spherical" if spherical else "cylindrical"):
        center, offsets, distance = np.zeros(3), scan.positions, scan.coordinates[:, 0]
        if np.ptp(distance) > 2 * _OFF * distance.mean():
            raise TdnfError(
                f"the scan is not on one {kind}: its radius runs from {distance.min():g} to {distance.max():g}"
                + _ELSEWHERE
            )
    else:
        found = _fitted(scan.positions, spherical)
        if found is None:
            along = "" if spherical else " along z"
            raise TdnfError(f"the scan's positions do not go round one {kind}{along}{_ELSEWHERE}")
        center, offsets = found, scan.positions - found
        distance = np.linalg.norm(offsets[:, : 2 + spherical], axis=1)
    return center, float(distance.mean()), float(distance.std()), offsets


def _distinct(values: FloatArray) -> FloatArray:
    """`np.unique`, which is spared its sort where the values come in runs or in cycles."""
    values = values[np.r_[True, values[1:] != values[:-1]]]
    period = int((values[1:] == values[0]).argmax()) + 1 if len(values) > 1 else 1
    return np.unique(values[:period] if np.array_equal(values[period:], values[:-period]) else values)


def _wide(gaps: FloatArray) -> BoolArray:
    """The gaps between lines, as against those between the rounded values of one."""
    return gaps > 0.1 * np.sort(gaps)[-min(len(gaps), 3)]


def _rings(theta: FloatArray) -> tuple[FloatArray, IntArray]:
    """The rings, which need not be evenly spaced, and each sample's."""
    values = _distinct(theta)
    gaps = np.diff(values)
    wide = _wide(gaps) & (gaps > 1e-6) if len(gaps) else np.zeros(0, bool)
    if wide.sum() < 2:
        raise TdnfError(f"the scan has {wide.sum() + 1} rings in θ, and needs 3 or more")
    rows = np.searchsorted(values[:-1][wide] + gaps[wide] / 2, theta)
    lines = np.bincount(rows, theta) / np.bincount(rows)
    steps = np.diff(lines)
    step = float(np.median(steps))
    if abs(theta - lines[rows]).max() > 2 * ROUNDING * step or steps.min() < 0.2 * step:
        raise TdnfError(f"the scan's positions do not lie on rings of constant θ{_ELSEWHERE}")
    if steps.max() > 1.6 * step:
        low, high = np.degrees(lines[steps.argmax() :][:2])
        raise TdnfError(f"the scan is missing the rings between θ = {low:.4g}° and {high:.4g}°{_ELSEWHERE}")
    # Rounding in a file, as of 2.25° to 2.2°, is undone if the rings are evenly spaced from a pole.
    for parts in (1, 2):
        count = round(np.pi * parts * (len(lines) - 1) / np.ptp(lines))
        even = np.pi * (np.rint(lines[0] * count / np.pi) + parts * np.arange(len(lines))) / count
        if abs(lines - even).max() < ROUNDING * step * 1.2 and not _gaussian(lines, step):
            lines = even
            break
    lines[lines < ROUNDING * step], lines[lines > np.pi - ROUNDING * step] = 0.0, np.pi
    return lines, rows


def _gaussian(lines: FloatArray, step: float) -> bool:
    """Whether these are Gauss's rings, which come close to even ones."""
    return bool(abs(lines[0] / step - 0.765) < 0.03)


def _columns(phi: FloatArray, lever: FloatArray) -> tuple[float, int, IntArray]:
    """The first φ, the number of columns, and each sample's. `lever` is how much its φ matters, up to one."""
    values = np.unique(np.remainder(_distinct(phi[lever > 0.7] if len(lever) > 1 else phi), 2 * np.pi))
    gaps = np.diff(values, append=values[0] + 2 * np.pi)
    wide = _wide(gaps) & (gaps > 1e-6)
    count, step = int(wide.sum()), float(np.median(gaps[wide]))
    if count < 3:
        raise TdnfError(f"the scan has {count} different φ, and needs 3 or more all round{_ELSEWHERE}")
    if gaps.max() > 1.5 * step:
        low = np.degrees(values[gaps.argmax()])
        raise TdnfError(
            f"the scan does not go all round: it has no φ between {low:.4g}° and "
            f"{low + np.degrees(gaps.max()):.4g}°{_ELSEWHERE}"
        )
    checks.fits((count, count // 2), 16, "the grid of a scan with so many φ")
    first = float(np.angle(np.exp(1j * count * values).mean())) / count
    first *= abs(first * count) > 2 * np.pi * ROUNDING / 4 or abs(first) > np.ptp(gaps[wide]) + 1e-12
    places = (phi - first) * (count / (2 * np.pi))
    columns = np.rint(places)
    off = abs(places - columns) * lever
    if off.max() > 1.2 * ROUNDING:
        at = np.degrees(phi[off.argmax()])
        raise TdnfError(f"the scan's positions are not evenly spaced in φ, as at {at:.4g}°{_ELSEWHERE}")
    return first, count, columns.astype(np.int64) % count
