"""Between coefficients and fields on a θ × φ grid.

The way leads through rings (N+1, T, 2, C, B): at each m and θ, each component's factors of sin mφ and of cos mφ.
B is a batch.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..arrays import WORKSPACE_BYTES, ComplexArray, FloatArray, IntArray, batches
from ..fourier import fast_length
from . import spin
from .basis import mode_count, order_of
from .wigner import Tables, gauss

#: Up to this order, a field is summed with NumPy alone.
LOW_ORDER = 48

# The sign with which π_nm joins a ring's (sine or cosine, component) to the mode that has the other of each.
_CROSSED = np.array([[1.0, -1.0], [-1.0, 1.0]])[:, :, None]


class Polar:
    """The harmonics' functions of θ, which may be any numbers.

    If they fit in memory, and their order is low or they will be `reused` much, they are made once and kept.
    """

    def __init__(self, order: int, theta: FloatArray, components: int, reused: bool = False) -> None:
        self.order, self.theta, self.components = order, theta, components
        small = (reused or order <= LOW_ORDER) and order**2 * len(theta) <= WORKSPACE_BYTES
        self._kept = list(self._made(compiled=False)) if small else None

    def _made(self, compiled: bool) -> Iterator[tuple[IntArray, FloatArray]]:
        """For each m, the indices (n, 2) of the modes −m and m; and the rows τ_nm above π_nm, or for sound P_nm."""
        count, lowest = len(self.theta), self.components - 1
        # Spin −1 at θ is spin +1 at π − θ, but for the sign (−1)^(n+m).
        theta = np.r_[self.theta, np.pi - self.theta] if lowest else self.theta
        tables, past_a_pole = Tables(self.order, np.cos(theta), theta, compiled), np.sin(self.theta) < 0
        signs, alternate = (
            np.array([np.ones(count), 1 - 2.0 * past_a_pole]),
            (-1.0) ** np.arange(self.order + 1),
        )
        for m in range(self.order + 1):
            n = np.arange(max(m, lowest), self.order + 1)
            table, weight = tables(m, lowest)[n[0] :], (math.sqrt(2) if m else 1) * signs[(m + lowest) % 2]
            if lowest:
                plus, minus = table[:, :count], table[:, count:] * alternate[n - m, None]
                rows = np.concatenate([plus - minus, plus + minus])
                rows *= -weight / 2
            else:
                rows = table * weight
            yield (n * (n + 1) - lowest)[:, None] + [-m, m], rows

    def rings(self, coefficients: ComplexArray) -> ComplexArray:
        """Of coefficients (B, C, L)."""
        modes = np.ascontiguousarray(coefficients.transpose(2, 1, 0), np.complex128).view(np.float64)
        rings = np.empty((self.order + 1, len(self.theta), 2, *modes.shape[1:]))
        for ring, (index, rows) in zip(rings, self._kept or self._made(compiled=True), strict=True):
            own = modes[index]
            if self.components == 2:
                own = np.concatenate([own, own[:, ::-1, ::-1] * _CROSSED])
            np.matmul(rows.T, own.reshape(len(own), -1), out=ring.reshape(len(ring), -1))
        rings[0, :, 0] = 0.0
        return rings.view(np.complex128)

    def coefficients(self, rings: ComplexArray) -> ComplexArray:
        """The transpose of `rings`, for a tangential field."""
        parts = rings.view(np.float64)
        modes = np.empty((mode_count(self.order), *parts.shape[3:]))
        for ring, (index, rows) in zip(parts, self._kept or self._made(compiled=True), strict=True):
            own, other = (rows @ ring.reshape(len(ring), -1)).reshape(2, len(index), *ring.shape[1:])
            other *= _CROSSED
            own += other[:, ::-1, ::-1]
            modes[index[:, 0]] = own[:, 0]
            modes[index[:, 1]] = own[:, 1]  # last, because m = 0 has no sine
        return modes.view(np.complex128).transpose(2, 1, 0)


def order_held(coefficients: ComplexArray) -> int:
    """Of a tangential field's or a sound's (..., C, L)."""
    return order_of(coefficients.shape[-1] + coefficients.shape[-2] - 2)


@lru_cache(maxsize=4)
def from_pole_to_pole(order: int, components: int) -> Polar:
    """At just enough even steps to fix each ring's factors, which are series of sin kθ or of cos kθ, k ≤ N.

    They are of sines where m + C is even.
    """
    return Polar(order, np.linspace(0, np.pi, fast_length(order + 1) + 1), components)


def _waves(order: int, angles: FloatArray) -> FloatArray:
    """sin ka and cos ka, (A, N+1, 2)."""
    phases = np.outer(angles, np.arange(order + 1))
    return np.stack([np.sin(phases), np.cos(phases)], axis=-1)


def _by_item(rings: ComplexArray) -> FloatArray:
    """From rings (M, T, 2, C, B) to the rows (B, 2M, T × 2C) that `_sum_round` takes."""
    rows = np.ascontiguousarray(rings.transpose(4, 0, 2, 1, 3)).view(np.float64)
    return rows.reshape(len(rows), 2 * len(rings), math.prod(rows.shape[3:]))


def _sum_round(rows: FloatArray, waves: FloatArray, out: FloatArray) -> None:
    """From rows and their degrees' `_waves` of φ, (P, 2M), to real and imaginary parts (B, T, P, 2C).

    One wide product and a transposition are quicker than a thin product for each ring.
    """
    direction = np.dtype((np.void, 8 * out.shape[-1]))
    for columns in batches(len(waves), 8 * rows.shape[-1]):
        for items in batches(len(rows), 64 * rows.shape[-1] * len(waves)):
            sums = (waves[columns] @ rows[items]).view(direction)
            out.view(direction)[items, :, columns, 0] = sums.swapaxes(1, 2)


def synthesize(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, T, P, C) that the coefficients (B, C, L) describe."""
    (count, components, _), order = coefficients.shape, order_held(coefficients)
    field = np.empty((count, len(theta), len(phi), components), np.complex128)
    for rows in batches(len(theta), 16 * (order + 1)):
        fill = _interpolate if rows.stop - rows.start > 3 * (order + 2) else _evaluate
        fill(coefficients, theta[rows], phi, field.view(np.float64)[:, rows])
    return field


def _evaluate(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray, out: FloatArray) -> None:
    """Sum over n at each θ, and then over m."""
    order = order_held(coefficients)
    polar = Polar(order, theta, coefficients.shape[1])
    for columns in batches(len(phi), 2 * (order + 1)):
        waves = _waves(order, phi[columns]).reshape(-1, 2 * (order + 1))
        for items in batches(len(coefficients), 32 * (order + 1) * max(len(theta), order)):
            _sum_round(_by_item(polar.rings(coefficients[items])), waves, out[items, :, columns])


def _spreading(polar: Polar, theta: FloatArray) -> FloatArray:
    """The matrices (2, T, J) that take a series of sines, and one of cosines, from pole-to-pole rings to each θ."""
    weights = _waves(polar.order, polar.theta) * (2 / (len(polar.theta) - 1))
    weights[[0, -1]] /= 2
    weights[:, 0] /= 2
    return np.ascontiguousarray(_waves(polar.order, theta).transpose(2, 0, 1)) @ np.ascontiguousarray(
        weights.T
    )


def _interpolate(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray, out: FloatArray) -> None:
    """The same on few rings, with even and odd m kept apart, and from those to each θ by products that suit BLAS.

    If the second half of the φ lies opposite the first, it is the difference of the two parts, at no further cost.
    """
    order, components = order_held(coefficients), coefficients.shape[1]
    polar, half = from_pole_to_pole(order, components), len(phi) // 2
    spreading, parities = _spreading(polar, theta), (components % 2, 1 - components % 2)
    sides = 2 if len(phi) == 2 * half and abs(phi[half:] - phi[:half] - np.pi).max() < 1e-14 else 1
    out = out.reshape(*out.shape[:2], sides, -1, 2 * components)
    for columns in batches(len(phi) // sides, 8 * len(theta)):
        both = _waves(order, phi[columns])
        waves = [both[:, parity::2].reshape(len(both), -1) for parity in parities]
        # One field at a time, so that these stay in the cache.
        few, spread = (np.empty((2, len(at), len(both), 2 * components)) for at in (polar.theta, theta))
        even, odd = (spread[parities.index(parity)] for parity in (0, 1))
        for items in batches(len(coefficients), 64 * (order + 1) * len(polar.theta)):
            rings = polar.rings(coefficients[items])
            rows = [_by_item(rings[parity::2]) for parity in parities]
            for item, whole in enumerate(out[items, :, :, columns]):
                for kind in range(2):
                    _sum_round(rows[kind][item, None], waves[kind], few[kind, None])
                np.matmul(spreading, few.reshape(*few.shape[:2], -1), out=spread.reshape(2, len(theta), -1))
                np.add(even, odd, out=whole[:, 0])
                if sides == 2:
                    np.subtract(even, odd, out=whole[:, 1])


class Quadrature:
    """A Gauss–Legendre × uniform grid that projects a field of the given order exactly.

    No direction lies in a coordinate plane, so the grid is eight mirror images of its first octant.
    """

    def __init__(self, order: int) -> None:
        self.order = order
        cosine, weight = gauss(order + 1)
        self.theta: FloatArray = np.arccos(-cosine)
        self.phi: FloatArray = (np.arange(2 * len(cosine)) + 0.5) * np.pi / len(cosine)
        self.weight: FloatArray = weight / len(self.phi)
        self._polar, self._azimuthal = (
            Polar(order, self.theta, 2, reused=True),
            _waves(order, self.phi).reshape(len(self.phi), -1).T,
        )

    def project(self, field: ComplexArray) -> ComplexArray:
        """The coefficients (B, 2, L) of fields given as (T, P, 2, B)."""
        rings = self._azimuthal @ field.view(np.float64).reshape(len(self.theta), len(self.phi), -1)
        rings *= self.weight[:, None, None]
        by_degree = rings.view(np.complex128).reshape(len(rings), self.order + 1, 2, 2, -1).swapaxes(0, 1)
        return self._polar.coefficients(by_degree)


def project_grid(field: ComplexArray, first_phi: float = 0.0) -> ComplexArray:
    """The coefficients (B, C, L) of fields (B, T, P, C).

    θ runs evenly from pole to pole, both included, and φ round the circle from `first_phi`, which is not
    repeated. The order is T − 2. Degrees m that the P points cannot hold are zero.
    """
    rings = spin.rings_of(field.transpose(2, 1, 3, 0).astype(complex), field.shape[1] - 2, first_phi)
    return spin.to_real_basis(spin.project_even(rings))
