"""Between coefficients and fields on a θ × φ grid.

The way leads through rings (N+1, T, 2, C, B): at each m and θ, each component's factors of sin mφ and of cos mφ.
B is a batch.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import WORKSPACE_BYTES, ComplexArray, FloatArray, IntArray, batches
from . import spin
from .basis import mode_count, order_of
from .wigner import Tables, gauss

#: Up to this order, a field is summed with NumPy alone.
LOW_ORDER = 48

# The sign with which π_nm joins a ring's (sine or cosine, component) to the mode that has the other of each.
_CROSSED = np.array([[1.0, -1.0], [-1.0, 1.0]])[:, :, None]


class Polar:
    """The harmonics' functions of θ, which may be any numbers. Those of a low order are made once, and kept."""

    def __init__(self, order: int, theta: FloatArray, components: int) -> None:
        self.order, self.theta, self.components = order, theta, components
        small = order <= LOW_ORDER and order**2 * len(theta) <= WORKSPACE_BYTES
        self._kept = list(self._made(compiled=False)) if small else None

    def _made(self, compiled: bool) -> Iterator[tuple[IntArray, FloatArray]]:
        """For each m, the indices (n, 2) of the modes −m and m; and the rows τ_nm above π_nm, or for sound P_nm."""
        tables = Tables(self.order, np.cos(self.theta), self.theta, compiled)
        lowest, past_a_pole = self.components - 1, np.where(np.sin(self.theta) < 0, -1.0, 1.0)
        for m in range(self.order + 1):
            n = np.arange(max(m, lowest), self.order + 1)
            rows = np.empty((self.components, len(n), len(self.theta)))
            weight = (math.sqrt(2) if m else 1.0) / self.components * past_a_pole ** ((m + lowest) % 2)
            np.multiply(tables(m, -lowest)[n[0] :], weight, out=rows[0])
            if lowest:
                plus = tables(m, 1)[n[0] :]
                plus *= -weight
                np.subtract(plus, rows[0], out=rows[1])
                rows[0] += plus
            yield (n * (n + 1) - lowest)[:, None] + [-m, m], rows.reshape(-1, len(self.theta))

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


def _azimuthal(order: int, phi: FloatArray) -> FloatArray:
    """sin mφ and cos mφ in turn, (P, 2N+2)."""
    angle = np.outer(phi, np.arange(order + 1))
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1).reshape(len(phi), -1)


def synthesize(coefficients: ComplexArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
    """The fields (B, T, P, C) that the coefficients (B, C, L) describe."""
    (count, components, _), order = coefficients.shape, order_held(coefficients)
    field = np.empty((count, len(theta), len(phi), components), np.complex128)
    width = 2 * order + 2
    for columns in batches(len(phi), width):
        azimuthal = _azimuthal(order, phi[columns])
        for rows in batches(len(theta), 8 * width):
            polar = Polar(order, theta[rows], components)
            for items in batches(count, 16 * width * max(len(polar.theta), order)):
                rings = np.ascontiguousarray(polar.rings(coefficients[items]).transpose(4, 1, 0, 2, 3))
                by_ring = rings.view(np.float64).reshape(*rings.shape[:2], width, -1)
                np.matmul(azimuthal, by_ring, out=field.view(np.float64)[items, rows, columns])
    return field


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
        self._polar, self._azimuthal = Polar(order, self.theta, 2), _azimuthal(order, self.phi).T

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
