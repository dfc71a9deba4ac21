"""Rooftop currents on a rectangle of equal cells. Lengths are in radians (times k).

Coefficients are (4, U, V): Z J along u and along v, then M likewise. The rooftop [i, j] along u peaks on the edge
between the cells [i, j] and [i + 1, j], so the last one along its own direction is not used. Each cell radiates
through its 2 × 2 Gauss points, in near and far fields alike, so the two agree exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from . import dipole_sums
from .arrays import ComplexArray, FloatArray
from .planar_sums import phased_sum

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# A rooftop's Gauss points, in cells from its first cell's corner, and their weights: along it, and across it.
_ALONG = np.concatenate([_GAUSS, 1 + _GAUSS]), np.concatenate([_GAUSS, 1 - _GAUSS]) / 2
_ACROSS = _GAUSS, np.full(2, 0.5)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`shape` cells from `corner`, each spanned by the two rows of `edges` (2, 3)."""

    corner: FloatArray
    edges: FloatArray
    shape: tuple[int, int]

    @property
    def size(self) -> int:
        """How many coefficients it has."""
        return 4 * self.shape[0] * self.shape[1]

    @property
    def steps(self) -> FloatArray:
        return np.linalg.norm(self.edges, axis=1)

    @property
    def units(self) -> FloatArray:
        """The moment (4, 6) of a unit current of each of the four kinds."""
        return np.kron(np.eye(2), self.edges / self.steps[:, None])

    def at(self, u: FloatArray, v: FloatArray) -> FloatArray:
        """The points (U, V, 3) so many cells from the corner."""
        return self.corner + u[:, None, None] * self.edges[0] + v[:, None] * self.edges[1]

    def centers(self) -> FloatArray:
        return self.at(*(np.arange(n) + 0.5 for n in self.shape))

    def used(self) -> FloatArray:
        """One for each rooftop that lies on the sheet, (4, U, V)."""
        mask = np.ones((4, *self.shape))
        mask[0::2, -1, :] = mask[1::2, :, -1] = 0
        return mask

    def points(self) -> FloatArray:
        """The Gauss points (4 U V, 3)."""
        return self.at(*((np.arange(n)[:, None] + _GAUSS).ravel() for n in self.shape)).reshape(-1, 3)

    def spreading(self) -> sparse.csr_matrix:
        """The matrix from coefficients to the moments at `points`, both flattened."""
        blocks = []
        for kind, unit in enumerate(self.units * self.steps.prod()):
            u, v = (_line(n, rule[1]) for n, rule in zip(self.shape, _rules(kind), strict=True))
            blocks.append(sparse.kron(sparse.kron(u, v, "csr"), sparse.csr_matrix(unit[:, None]), "csr"))
        return sparse.hstack(blocks, "csr")

    def rooftop(self, kind: int) -> tuple[FloatArray, ComplexArray]:
        """The points (8, 3) and moments (8, 6) of the rooftop [kind, 0, 0]."""
        (u, first), (v, second) = _rules(kind)
        weights = np.outer(first, second).reshape(-1, 1) * self.steps.prod()
        return self.at(u, v).reshape(-1, 3), weights * self.units[kind] + 0j

    def densities(self, coefficients: ComplexArray) -> ComplexArray:
        """Z J and M (U, V, 6) at the cells' centres."""
        values = coefficients.reshape(4, *self.shape) / 2
        values[0::2, 1:, :] += values[0::2, :-1, :].copy()
        values[1::2, :, 1:] += values[1::2, :, :-1].copy()
        return np.moveaxis(values, 0, -1) @ self.units

    def radiation(self, coefficients: ComplexArray, unit: FloatArray) -> ComplexArray:
        """Σ moment e^{j r̂·r} (B, D, 6) of coefficients (B, size), toward unit vectors (D, 3)."""
        angles = self.edges @ unit.T
        sums = phased_sum(coefficients.reshape(-1, *self.shape), *angles).reshape(-1, 4, len(unit))
        middle = self.corner + np.array(self.shape) // 2 @ self.edges
        # The rules are symmetric, about 1 along the current and about 1/2 across it.
        along = 2 * np.cos(angles[..., None] * (1 - _GAUSS)) @ _ALONG[1][:2]
        across = np.cos(angles * (_GAUSS[1] - 0.5))
        phase = unit @ middle + (angles.sum(axis=0) + angles) / 2
        factors = along * across[::-1] * np.exp(1j * phase) * self.steps.prod()
        return (sums * np.tile(factors, (2, 1))).swapaxes(1, 2) @ self.units


def split(sheets: Sequence[Sheet], coefficients: ComplexArray) -> list[tuple[Sheet, ComplexArray]]:
    """Each sheet with its part of the last axis."""
    parts = np.split(coefficients, np.cumsum([sheet.size for sheet in sheets])[:-1], axis=-1)
    return list(zip(sheets, parts, strict=True))


def dipoles(sheets: Sequence[Sheet]) -> tuple[FloatArray, sparse.csr_matrix]:
    """`points` and `spreading` of several sheets together."""
    points = np.concatenate([sheet.points() for sheet in sheets])
    return points, sparse.block_diag([sheet.spreading() for sheet in sheets], "csr")


def far_field(sheets: Sequence[Sheet], coefficients: ComplexArray, unit: FloatArray) -> ComplexArray:
    """k F, as Cartesian vectors (B, D, 3)."""
    total = np.sum([sheet.radiation(part, unit) for sheet, part in split(sheets, coefficients)], axis=0)
    electric, magnetic = total[..., :3], total[..., 3:]
    return 1j / (4 * np.pi) * np.cross(unit, magnetic + np.cross(unit, electric))


def near_field(sheets: Sequence[Sheet], coefficients: ComplexArray, points: FloatArray) -> ComplexArray:
    """E and Z H (B, P, 6)."""
    sources, spreading = dipoles(sheets)
    return dipole_sums.fields(
        sources, (spreading @ coefficients.T).T.reshape(len(coefficients), -1, 6), points
    )


def _rules(kind: int) -> tuple[tuple[FloatArray, FloatArray], ...]:
    return (_ACROSS, _ALONG) if kind % 2 else (_ALONG, _ACROSS)


def _line(count: int, weights: FloatArray) -> sparse.csr_matrix:
    """From a line of coefficients to its Gauss points. Rooftops that would overhang are left out."""
    columns = np.repeat(np.arange(count + 1 - len(weights) // 2), len(weights))
    within = np.arange(len(columns)) % len(weights)
    return sparse.csr_matrix((weights[within], (2 * columns + within, columns)), (2 * count, count))
