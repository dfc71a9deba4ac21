"""Equivalent currents at a list of frequencies, as a `Radiator`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import checks, sweeps
from ...model.errors import TdnfError, decibels
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...numerics import harmonics, rooftops
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, batches
from ...numerics.threads import one_blas_thread
from .solution import Solution, marked


@dataclass(frozen=True, eq=False)
class Currents:
    """Surface currents (N, 3) at the centres of N cells, which radiate into free space.

    `electric` is in A/m and `magnetic` in V/m. `normals` point outward, and `areas` (N,) are the cells'. The front
    face comes first, as a grid of `shape` cells; on a plane it is all there is.
    """

    freq: float
    positions: FloatArray
    normals: FloatArray
    areas: FloatArray
    electric: ComplexArray
    magnetic: ComplexArray
    shape: tuple[int, int]
    medium: Medium

    @property
    def strength(self) -> FloatArray:
        """√(|Z J|² + |M|²), (N,)."""
        return np.linalg.norm(np.hstack([self.medium.impedance * self.electric, self.magnetic]), axis=1)


class EquivalentCurrents(Radiator):
    """One solution for each of the rising `freqs`. `front` is the way that the aperture faces."""

    freqs: FloatArray

    def __init__(
        self,
        freqs: FloatArray,
        solutions: Sequence[Solution],
        *,
        front: FloatArray,
        medium: Medium,
        notes: Sequence[str] = (),
    ) -> None:
        self.freqs, self._solutions, self._front = freqs, tuple(solutions), front
        self.medium, self.notes = medium, tuple(notes)
        if not solutions[0].closed:
            self.normal, self.coverage = front, "the half space in front of the aperture"

    @property
    def residual(self) -> FloatArray:
        """The share of the scan, as a ratio of root mean squares, that the currents leave unexplained, (F,)."""
        return np.array([solution.residual for solution in self._solutions])

    @property
    def iterations(self) -> np.ndarray:
        return np.array([solution.iterations for solution in self._solutions])

    @property
    def description(self) -> str:
        surface = "a box" if self.normal is None else "a plane"
        worst = "up to " * (len(self._solutions) > 1) + decibels(self.residual.max())
        freqs = sweeps.described(self.freqs, self.medium)
        return f"equivalent currents on {surface}, {freqs}, with a residual of {worst}"

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        corners = np.concatenate([solution.bounds / k for solution, k in self._at(self.freqs)])
        low, high = corners.min(axis=0), corners.max(axis=0)
        return (low + high) / 2, float(np.linalg.norm(high - low)) / 2

    def currents(self, freq: float) -> Currents:
        """The currents at one frequency."""
        freqs = self._frequencies(checks.positive(freq, "freq"))
        self._warn_unless_valid(freqs)
        ((solution, k),) = self._at(freqs)
        middle, faces = solution.bounds.mean(axis=0), []
        for sheet, part in rooftops.split(solution.sheets, solution.coefficients):
            area = np.cross(*sheet.edges)
            outward = sheet.corner - middle if solution.closed else self._front
            areas = np.tile(area * np.sign(area @ outward) / k**2, (sheet.size // 4, 1))
            faces.append((sheet.centers().reshape(-1, 3) / k, areas, sheet.densities(part).reshape(-1, 6)))
        positions, vectors, values = map(np.concatenate, zip(*faces, strict=True))
        areas, electric = np.linalg.norm(vectors, axis=1), values[:, :3] / self.medium.impedance
        normals, shape = vectors / areas[:, None], solution.sheets[0].shape
        return Currents(
            float(freqs[0]), positions, normals, areas, electric, values[:, 3:], shape, self.medium
        )

    def _at(self, freqs: FloatArray) -> list[tuple[Solution, float]]:
        """Each frequency's solution and wavenumber."""
        rows = sweeps.nearest(self.freqs, freqs)
        return [(self._solutions[i], 2 * np.pi * self.freqs[i] / self.medium.speed) for i in rows]

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return np.array([solution.trusted.any() for solution, _ in self._at(freqs)])

    @one_blas_thread()
    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field = np.empty((len(freqs), len(theta), 2), np.complex128)
        valid = np.empty(field.shape[:2], bool)
        for part in batches(len(theta), 32):
            frames = harmonics.frames(theta[part], phi[part])
            unit = frames[0]
            ahead = np.ones(len(unit), bool) if self.normal is None else unit @ self.normal > -1e-12
            for i, (solution, k) in enumerate(self._at(freqs)):
                vectors = rooftops.far_field(solution.sheets, solution.coefficients[None], unit)[0]
                field[i, part] = np.einsum("cdi,di->dc", frames[1:], vectors) * (ahead / k)[:, None]
                valid[i, part] = marked(solution.trusted, unit) & ahead
        return field, valid

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        for solution, k in self._at(freqs):
            low, high = solution.bounds / k
            if self.normal is None:
                wrong, where = ((points >= low) & (points <= high)).all(axis=1), "inside the box"
            else:
                wrong, where = (points - low) @ self.normal <= 1e-6 / k, "on or behind the plane"
            for point in points[wrong]:
                raise TdnfError(
                    f"the point {checks.shown(point)} lies {where} of the currents, where their field is not the "
                    "antenna's; currents(freq) gives the surface itself"
                )
        parts = [solution.near_field(k * points) for solution, k in self._at(freqs)]
        fields, valid = (np.array(part) for part in zip(*parts, strict=True))
        return fields[..., :3], fields[..., 3:] / self.medium.impedance, valid
