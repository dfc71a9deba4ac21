"""A pattern's Ludwig-3 and circular components, and its polarisation ellipse."""

import math
from dataclasses import dataclass

import numpy as np

from ..model import checks
from ..model.answers import FarField, Pattern
from ..model.errors import TdnfError
from ..numerics import harmonics
from ..numerics.arrays import Array, ComplexArray, FloatArray

# Above this axial ratio a wave is nearer to linear than to circular.
_LINEAR = 1 + math.sqrt(2)


@dataclass(frozen=True, eq=False)
class Polarisation:
    """Each is (F, T, P), or (F, D) for scattered directions. The hands are the IEEE's: right = (co + j cross) / √2.

    `axial_ratio` is the ellipse's major axis over its minor: one if circular, and infinite if linear or zero.
    `tilt` is the angle from the co-polar direction to the major axis, toward the cross-polar one.
    """

    co: ComplexArray
    cross: ComplexArray
    right: ComplexArray
    left: ComplexArray
    axial_ratio: FloatArray
    tilt: FloatArray


def polarisation(pattern: Pattern | FarField, co: str | float = "x", boresight: str = "+z") -> Polarisation:
    """Ludwig's (1973) third definition about the axis `boresight`, where the co-polar direction is `co`.

    `co` is an axis, or about ±z an angle from x. The cross-polar direction there is boresight × co.
    """
    if not isinstance(pattern, FarField):
        checks.instance(pattern, Pattern, "pattern")
    if pattern.field.shape[-1] != 2:
        raise TdnfError("sound has no polarisation")
    axis = _axis(boresight, "boresight")
    angle = None if isinstance(co, str) else checks.angles(checks.number(co, "co"), "co").item()
    reference = _axis(str(co), "co") if angle is None else np.array([math.cos(angle), math.sin(angle), 0])
    if abs(reference @ axis) > 1e-12:
        raise TdnfError(f"the co-polar direction must lie across the boresight, {boresight}")
    theta, phi = pattern.theta, pattern.phi
    if isinstance(pattern, Pattern):
        theta, phi = np.repeat(theta, len(phi)), np.tile(phi, len(theta))
    frames = harmonics.frames(theta, phi)
    # Straight behind, the definition depends on the way there: take it along each direction's own meridian.
    unit = frames[0] - 2e-6 * frames[1] * (frames[0] @ axis < -1 + 1e-12)[:, None]
    along = (carried(reference, axis, unit / np.linalg.norm(unit, axis=1, keepdims=True)) * frames[1:]).sum(
        axis=-1
    )
    cosine, sine = (along / np.hypot(*along)).reshape(2, *pattern.valid.shape[1:])
    polar, azimuthal = np.moveaxis(pattern.field, -1, 0)
    return from_components(cosine * polar + sine * azimuthal, cosine * azimuthal - sine * polar)


def from_components(co: Array, cross: Array) -> Polarisation:
    right, left = (co + 1j * cross) / math.sqrt(2), (co - 1j * cross) / math.sqrt(2)
    minor = abs(abs(right) - abs(left))
    ratio = np.divide(abs(right) + abs(left), minor, out=np.full(minor.shape, np.inf), where=minor > 0)
    return Polarisation(co, cross, right, left, ratio, np.angle(right * left.conj()) / 2)


@dataclass(frozen=True, eq=False)
class Ellipse:
    """One direction's polarisation: its major and minor `axes` (2, 3), and the nearest pure state and its opposite."""

    name: str
    axial_ratio: float
    axes: FloatArray
    co: ComplexArray
    cross: ComplexArray


def ellipse_at(unit: FloatArray, field: ComplexArray) -> Ellipse:
    """Of a Cartesian field that travels along `unit`."""
    tangents = harmonics.frames(*harmonics.angles_of(unit[None]))[1:, 0]
    wave = from_components(*(tangents @ field)[:, None])
    tilt, ratio = wave.tilt.item(), wave.axial_ratio.item()
    axes = np.array([[math.cos(tilt), math.sin(tilt)], [-math.sin(tilt), math.cos(tilt)]]) @ tangents
    if ratio > _LINEAR:
        return Ellipse("linear", ratio, axes, axes[0] + 0j, axes[1] + 0j)
    right = abs(wave.right.item()) > abs(wave.left.item())
    co = (axes[0] + (-1j if right else 1j) * axes[1]) / math.sqrt(2)
    return Ellipse(f"{'right' if right else 'left'}-hand circular", ratio, axes, co, co.conj())


def carried(vector: Array, axis: FloatArray, unit: FloatArray) -> Array:
    """A vector across `axis`, carried along great circles to the directions (..., 3): Ludwig's third definition."""
    middle = unit + axis
    squares = (middle**2).sum(axis=-1)
    # Straight behind, where it has no one value, the vector stays as it is.
    return vector - middle * (2 * (middle @ vector) / np.where(squares > 1e-12, squares, np.inf))[..., None]


def _axis(name: str, what: str) -> FloatArray:
    if not isinstance(name, str) or name not in [
        sign + letter for sign in ("", "+", "-") for letter in "xyz"
    ]:
        raise TdnfError(f"{what} must be an axis, such as y or -z, not {name!r:.20}")
    return np.eye(3)["xyz".index(name[-1])] * (-1 if name[0] == "-" else 1)
