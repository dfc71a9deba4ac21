"""Where to sample, for a given antenna."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..model import checks
from ..model.aperture import Aperture
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.scan import cartesian
from ..numerics.arrays import FloatArray
from .options import call
from .planar import wide_mesh
from .round_scans import sampling

GEOMETRIES = ("planar", "wide-mesh", "cylindrical", "spherical")
MAX_POSITIONS = 20_000_000

_USUAL_ANGLE = math.radians(60)
# A wide mesh's outermost line should lie within this share of the plane's edge.
_FIT = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """`coordinates` (N, 3) in `system`, as a `Scan` takes them, in serpentine order.

    `valid_angle` is how far from the normal, or from the cylinder's equator, the pattern will hold; None if the
    antenna's size was not given, or for a sphere.
    """

    coordinates: FloatArray
    system: str
    description: str
    valid_angle: float | None

    def __repr__(self) -> str:
        return f"<Plan: {self.description}>"

    @property
    def positions(self) -> FloatArray:
        """Cartesian."""
        return cartesian(self.coordinates, self.system)


def plan(geometry: str, freq: float, *, medium: Medium | None = None, **sizes: Any) -> Plan:
    """The positions to measure, up to the frequency `freq`.

    planar: `distance`, the plane's z; and `plane` (width, height), or `aperture` and the valid `angle` wanted.
    wide-mesh: the same with `ellipsoid` (A, B) for `aperture`; `guards` adds the lines beyond the plane.
    cylindrical: `distance`, the radius; `aperture` or `antenna_radius`; and `height`, or the `angle` wanted.
    spherical: `distance`, the radius; and `aperture` or `antenna_radius`.
    """
    if geometry not in GEOMETRIES:
        raise TdnfError(f"geometry must be one of {', '.join(GEOMETRIES)}; not {geometry!r}")
    medium = checks.instance(medium or Medium(), Medium, "medium")
    wavelength = medium.speed / checks.positive(freq, "freq")
    if 0 < checks.number(sizes.get("distance") or 0, "distance") < wavelength / 100:
        raise TdnfError(
            f"the distance is under a hundredth of the wavelength, {medium.shown(wavelength, 'm', 3)}; check the units"
        )
    functions: list[Any] = [_planar, _wide_mesh, _cylindrical, _spherical]
    return call(
        partial(functions[GEOMETRIES.index(geometry)], medium), wavelength, sizes, f"a {geometry} plan"
    )


def _planar(
    medium: Medium,
    wavelength: float,
    *,
    distance: float,
    plane: Sequence[float] | None = None,
    aperture: Aperture | None = None,
    angle: float | None = None,
) -> Plan:
    distance, size = checks.number(distance, "distance"), None
    if aperture is not None:
        size = np.array([aperture.width, aperture.height])
    depth = checks.positive(
        distance - (aperture.z if aperture else 0), "the distance from the antenna to the plane"
    )
    half = _half_plane(plane, size, depth, angle, "aperture")
    # Joy and Paris (1972): close to the antenna, waves that do not travel need finer steps.
    spacing = wavelength / 2 / (math.hypot(1, wavelength / depth) if depth < wavelength else 1)
    x, y = (_even(extent, spacing) for extent in half)
    text = (
        f"{len(x)} × {len(y)} positions, {' × '.join(medium.shown(a[1] - a[0], 'm') for a in (x, y))} apart"
    )
    return Plan(_serpentine(x, y, [distance]), "cartesian", text, _valid(half, size, depth))


def _wide_mesh(
    medium: Medium,
    wavelength: float,
    *,
    distance: float,
    ellipsoid: Sequence[float],
    plane: Sequence[float] | None = None,
    angle: float | None = None,
    guards: bool = False,
) -> Plan:
    spheroid = wide_mesh.spheroid_of(ellipsoid, checks.number(distance, "distance"))
    size, bandwidth = np.full(2, 2 * spheroid.a), spheroid.bandwidth(2 * np.pi / wavelength)
    half = _half_plane(plane, size, spheroid.distance, angle, "ellipsoid")
    _check_count(bandwidth, bandwidth)
    # The outer lines lie far apart, so a few more are taken if that makes them fit the plane.
    least, choices = wide_mesh.order_for(bandwidth), []
    for order in range(least, 3 * least, 1 + least // 100):
        lines = wide_mesh.lines(spheroid, order)
        # A plane that was given is the scanner's limit. One that follows from the angle is a least size.
        counts = np.searchsorted(lines, half * (1 + 1e-9)) + (plane is None)
        if counts.max() <= len(lines):
            choices.append((float(abs(lines[counts - 1] / half - 1).max()), order, counts, lines))
            if choices[-1][0] < _FIT:
                break
    if not choices:
        raise TdnfError(
            "so close to the antenna, a wide mesh cannot reach that angle; plan a plain planar grid"
        )
    _, _, counts, lines = min(choices, key=lambda choice: choice[:2])
    counts = counts + wide_mesh.GUARD_LINES * bool(guards)
    x, y = (np.r_[-lines[:count][:0:-1], lines[:count]] for count in counts)
    if min(len(x), len(y)) < 5:
        raise TdnfError("the plane is too small to hold a wide mesh; check its units")
    regular = math.prod(len(_even(extent, wavelength / 2)) for extent in half)
    saved = regular - len(x) * len(y)
    text = f"{len(x)} × {len(y)} = {len(x) * len(y)} positions, " + (
        f"which saves {saved} ({saved / regular:.0%}) of a half-wave grid's {regular}"
        if saved > 0
        else f"which is no fewer than a half-wave grid's {regular}"
    )
    valid = _valid(np.array([x[-1], y[-1]]), size, spheroid.distance)
    return Plan(_serpentine(x, y, [distance]), "cartesian", text, valid)


def _cylindrical(
    medium: Medium,
    wavelength: float,
    *,
    distance: float,
    aperture: Aperture | None = None,
    antenna_radius: float | None = None,
    height: float | None = None,
    angle: float | None = None,
) -> Plan:
    distance, radius = (
        checks.positive(distance, "distance"),
        _radius(antenna_radius, aperture.width / 2 if aperture else None),
    )
    phi, size = _circle(wavelength, radius, distance), np.array([aperture.height]) if aperture else None
    half = _half_plane(None if height is None else [height], size, distance + radius, angle, "aperture")[:1]
    valid = _valid(half, size, distance + radius)
    step = sampling.axial_step(wavelength, radius, distance, valid or math.atan2(half[0], distance + radius))
    z = _even(half[0], step) + (aperture.z if aperture else 0)
    steps = f"{math.degrees(phi[1]):.4g}° × {medium.shown(z[1] - z[0], 'm')}"
    text = f"{len(phi)} × {len(z)} positions, {steps} apart"
    return Plan(_serpentine([distance], phi, z), "cylindrical", text, valid)


def _spherical(
    medium: Medium,
    wavelength: float,
    *,
    distance: float,
    aperture: Aperture | None = None,
    antenna_radius: float | None = None,
) -> Plan:
    corner = math.hypot(aperture.width / 2, aperture.height / 2, aperture.z) if aperture else None
    phi = _circle(wavelength, _radius(antenna_radius, corner), checks.positive(distance, "distance"))
    theta = np.linspace(0, np.pi, len(phi) // 2 + 1)
    text = f"{len(theta)} × {len(phi)} positions, {math.degrees(phi[1]):.4g}° apart"
    return Plan(_serpentine([distance], theta, phi), "spherical", text, None)


def _radius(given: float | None, of_aperture: float | None) -> float:
    if given is None and of_aperture is None:
        raise TdnfError("the plan needs the antenna's size: --antenna-radius or --aperture")
    return checks.number(of_aperture if given is None else given, "antenna_radius")


def _circle(wavelength: float, radius: float, distance: float) -> FloatArray:
    count = sampling.azimuth_count(wavelength, radius, distance)
    return 2 * np.pi * np.arange(count) / count


def _half_plane(
    plane: Sequence[float] | None, size: FloatArray | None, depth: float, angle: float | None, name: str
) -> FloatArray:
    if plane is not None:
        if angle is not None:
            raise TdnfError("give the scan's size or the angle, not both")
        half = checks.axis(plane, "the scan's size") / 2
        if len(half) > 2 or half.min() <= 0:
            raise TdnfError("the scan's size must be positive, and at most (width, height)")
        return half * np.ones(2)
    if size is None:
        raise TdnfError(f"a plan needs the scan's size, or the antenna's {name}")
    if not 0 < (angle := _USUAL_ANGLE if angle is None else checks.number(angle, "angle")) < np.pi / 2:
        raise TdnfError("angle must lie between 0 and 90° (π/2 in Python)")
    return size / 2 + depth * math.tan(angle)


def _valid(half: FloatArray, size: FloatArray | None, depth: float) -> float | None:
    if size is None:
        return None
    if (half < size / 2).any():
        raise TdnfError("the scan is smaller than the antenna")
    return math.atan2((half - size / 2).min(), depth)


def _even(half: float, spacing: float) -> FloatArray:
    """Lines from −half to half, at most `spacing` apart, with one in the middle."""
    _check_count(2 * half / spacing, 1)
    return np.linspace(-half, half, 2 * max(2, math.ceil(half / spacing - 1e-6)) + 1)


def _serpentine(*lines: Any) -> FloatArray:
    """Every combination of three coordinates, of which one is constant; the later of the others runs to and fro."""
    _check_count(*map(len, lines))
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).squeeze()
    grid[1::2] = grid[1::2, ::-1].copy()
    return grid.reshape(-1, 3)


def _check_count(*counts: float) -> None:
    if math.prod(counts) > MAX_POSITIONS:
        raise TdnfError(
            f"the plan would have more than the limit of {MAX_POSITIONS:,} positions; check the units"
        )
