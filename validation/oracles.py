"""Closed-form fields of point dipoles (Balanis, chapter 4). They use neither tdnf nor Meep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Dipole:
    """A current moment `moment` × s(t) at `position`."""

    position: Sequence[float]
    moment: Sequence[complex]
    magnetic: bool = False


def frame(theta: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
    """r̂ (T, P, 3), and θ̂ and φ̂ together (T, P, 2, 3)."""
    t, p = np.meshgrid(theta, phi, indexing="ij")
    radial = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=-1)
    azimuthal = np.stack([-np.sin(p), np.cos(p), 0 * p], axis=-1)
    return radial, np.stack([np.cross(azimuthal, radial), azimuthal], axis=-2)


def sphere(count: int) -> tuple[Array, Array, Array]:
    """θ, φ and the solid angles (T, 1) of a Gauss–Legendre grid."""
    cosine, weight = np.polynomial.legendre.leggauss(count)
    return np.arccos(cosine), np.arange(2 * count) * np.pi / count + 0.1, weight[:, None] * np.pi / count


def _polarisation(dipole: Dipole, theta: ArrayLike, phi: ArrayLike, impedance: float) -> tuple[Array, Array]:
    radial, tangents = frame(theta, phi)
    moment = np.asarray(dipole.moment)
    vector = (
        np.cross(radial, moment) if dipole.magnetic else -impedance * np.broadcast_to(moment, radial.shape)
    )
    return np.einsum("tpci,tpi->tpc", tangents, vector) / (4 * np.pi), radial @ np.asarray(dipole.position)


def far_field(
    dipoles: Sequence[Dipole],
    freqs: ArrayLike,
    theta: ArrayLike,
    phi: ArrayLike,
    speed: float = 1,
    impedance: float = 1,
) -> Array:
    """F (F, T, P, 2) for a source spectrum of one."""
    k = 2 * np.pi * np.atleast_1d(freqs)[:, None, None, None] / speed
    parts = [_polarisation(dipole, theta, phi, impedance) for dipole in dipoles]
    return np.sum([1j * k * vector * np.exp(1j * k * lead[..., None]) for vector, lead in parts], axis=0)


def far_waveform(
    dipoles: Sequence[Dipole],
    slope: Callable[[Array], Array],
    time: Array,
    theta: ArrayLike,
    phi: ArrayLike,
    speed: float = 1,
    impedance: float = 1,
) -> Array:
    """f (N, T, P, 2), where `slope` is ds/dt."""
    parts = [_polarisation(dipole, theta, phi, impedance) for dipole in dipoles]
    return np.sum(
        [v / speed * slope(time[:, None, None] + lead / speed)[..., None] for v, lead in parts], axis=0
    )


def near_field(
    dipoles: Sequence[Dipole], freqs: ArrayLike, points: ArrayLike, speed: float = 1, impedance: float = 1
) -> tuple[Array, Array]:
    """E and H (F, N, 3) for a source spectrum of one."""
    k = 2 * np.pi * np.atleast_1d(freqs)[:, None, None] / speed
    e, h = np.zeros((2, len(k), *np.shape(points)), complex)
    for dipole in dipoles:
        offset = np.asarray(points) - dipole.position
        r = np.linalg.norm(offset, axis=1, keepdims=True)
        unit, moment, near = offset / r, np.asarray(dipole.moment), 1 / (1j * k * r)
        along = unit * (unit @ moment)[:, None]
        wave = 1j * k * np.exp(-1j * k * r) / (4 * np.pi * r)
        own = wave * ((along - moment) + (3 * along - moment) * (near + near**2))
        curl = wave * (1 + near) * np.cross(moment, unit)
        e += -curl if dipole.magnetic else impedance * own
        h += own / impedance if dipole.magnetic else curl
    return e, h


def relative_error(got: Array, exact: Array, weight: ArrayLike = 1.0) -> Array:
    """Relative L2 error of each item along the first axis. `weight` goes with the axes before the last."""

    def norm(x: Array) -> Array:
        return np.sqrt(((abs(x) ** 2).sum(axis=-1) * weight).reshape(len(x), -1).sum(axis=1))

    return norm(got - exact) / norm(exact)


@dataclass(frozen=True)
class Burst:
    """s(t) = exp(−((t − delay) / width)²) cos(2π frequency (t − delay) + phase)."""

    frequency: float
    width: float
    delay: float
    phase: float = 0.0

    def _analytic(self, time: Array) -> Array:
        late = time - self.delay
        return np.exp(-((late / self.width) ** 2) + 1j * (2 * np.pi * self.frequency * late + self.phase))

    def __call__(self, time: Array) -> Array:
        return self._analytic(time).real

    def slope(self, time: Array) -> Array:
        rate = 2j * np.pi * self.frequency - 2 * (time - self.delay) / self.width**2
        return (rate * self._analytic(time)).real

    def curvature(self, time: Array) -> Array:
        rate = 2j * np.pi * self.frequency - 2 * (time - self.delay) / self.width**2
        return ((rate**2 - 2 / self.width**2) * self._analytic(time)).real

    def spectrum(self, freqs: Array) -> Array:
        lobes = sum(
            np.exp(1j * sign * self.phase - (np.pi * self.width * (freqs - sign * self.frequency)) ** 2)
            for sign in (1, -1)
        )
        return np.sqrt(np.pi) * self.width / 2 * lobes * np.exp(-2j * np.pi * freqs * self.delay)


def point_source(
    pulse: Callable[[Array], Array], position: ArrayLike, points: Array, time: Array, speed: float = 1
) -> Array:
    """The sound pressure s(t − R/c) / 4πR, (..., K), at points (..., 3). `time` may differ from point to point."""
    distance = np.linalg.norm(points - position, axis=-1, keepdims=True)
    return pulse(time - distance / speed) / (4 * np.pi * distance)


def pulsed_field(dipoles: Sequence[Dipole], burst: Burst, points: Array, time: Array) -> Array:
    """E (3, ..., K) in natural units, when `burst` is the charge moment, so that its slope is the current."""
    field = np.zeros((3, *np.broadcast_shapes((*points.shape[:-1], 1), time.shape)))
    for dipole in dipoles:
        offset = points - dipole.position
        r = np.linalg.norm(offset, axis=-1, keepdims=True)
        unit, moment, late = offset / r, np.asarray(dipole.moment, float), time - r
        along = unit * (unit @ moment)[..., None]
        if dipole.magnetic:
            terms = [(np.cross(unit, moment), burst.curvature(late) / r + burst.slope(late) / r**2)]
        else:
            near = burst.slope(late) / r**2 + burst(late) / r**3
            terms = [(along - moment, burst.curvature(late) / r), (3 * along - moment, near)]
        for vector, waveform in terms:
            field += np.moveaxis(vector, -1, 0)[..., None] * waveform / (4 * np.pi)
    return field
