"""The radiators that other tools' files make."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...model import sweeps
from ...model.errors import TdnfError, warn
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, batches
from ..multipoles.sweep import MultipoleSweep
from . import folding
from .mesh import Marks, Mesh
from .tabulation import POLES, Tabulation

# An interpolated value is valid if its estimated error is below this share of the peak. Near Nyquist's limit
# the true error is twice the estimate.
_VALID = 0.005
# Orders that together hold less than this share of the field do not count toward the antenna's size.
_FAINT = 2e-3


class ListedMultipoles(MultipoleSweep):
    """Multipoles from a file. `table` is the grid that it listed, if it listed one; `layout` is how.

    `rest` is what they miss of that grid. It is added to the far field, so that the file's own values come back.
    """

    def __init__(
        self,
        freqs: FloatArray,
        coefficients: ComplexArray,
        medium: Medium,
        notes: Sequence[str],
        layout: dict[str, Any],
        noise: float,
        table: Tabulation | None = None,
        rest: Tabulation | None = None,
    ) -> None:
        squares = harmonics.squares_by_order(coefficients).sum(axis=1)
        beyond = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]
        orders = (beyond > max(_FAINT, 3 * noise) ** 2 * beyond[:, :1]).sum(axis=1).clip(1)
        radius = float((orders * medium.speed / (2 * np.pi * freqs)).max())
        super().__init__(
            freqs,
            coefficients,
            center=np.zeros(3),
            radius=radius,
            noise=noise,
            medium=medium,
            notes=notes,
        )
        self._table, self._layout = table, layout
        self._rest = None if rest is None else Mesh(rest)

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = super()._pattern(freqs, theta, phi)
        if self._rest is not None:
            for rows in batches(len(theta), 300 * len(phi)):
                pairs = np.meshgrid(theta[rows], phi, indexing="ij")
                self._add_rest(field[:, rows], freqs, pairs[0].ravel(), pairs[1].ravel())
        return field, valid

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = super()._toward(freqs, theta, phi)
        self._add_rest(field, freqs, theta, phi)
        return field, valid

    def _add_rest(self, field: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray) -> None:
        if self._rest is not None:
            frames = harmonics.frames(theta, phi)
            for part, index in zip(field, sweeps.nearest(self.freqs, freqs), strict=True):
                part += self._rest.toward(index, frames)[0].reshape(part.shape)


class ListedField(Radiator):
    """A far field interpolated among a table's values. Where the table has none, it is zero and not valid."""

    freqs: FloatArray

    def __init__(self, table: Tabulation, folded: Tabulation, medium: Medium, notes: Sequence[str]) -> None:
        self._table, self._layout, self.freqs = table, table.layout, table.freqs
        self.medium, self.notes = medium, tuple(notes)
        below = folded.first > np.pi / 2 + folding.ROUNDED
        #: Whether it lists zeros below the horizon, as solvers do over a ground plane.
        self._grounded = bool(
            folded.chart == "polar"
            and folded.first[-1] == np.pi
            and not below.all()
            and not folded.values[:, below].any()
        )
        known = np.flatnonzero(~below if self._grounded else ~np.isnan(folded.values).all(axis=(0, 2, 3)))
        kept = slice(known[0], known[-1] + 1)
        folded = replace(folded, first=folded.first[kept], values=folded.values[:, kept])
        self._folded = folded
        self._mesh = Mesh(folding.finer_ring(folded) if folding.is_smooth_ring(folded) else folded)
        self._marks = None if table.valid is None else Marks(table, table.valid)
        #: Whether it is known along lines only.
        self._cuts = not all(self._mesh.continuous)
        self._sizes = np.linalg.norm(np.nan_to_num(self._mesh.table.values), axis=-1)
        self._peaks = self._sizes.max(axis=(1, 2))
        self._coarse: dict[int, list[int]] = {}
        self._sides = [side for side in (1, -1) if self._covers(side)]
        self._whole = 1 in self._sides and (-1 in self._sides or self._grounded)
        if not self._whole and table.power is None and self._sides:
            self.normal = np.array([0.0, 0.0, self._sides[0]])
            self.coverage = f"the half space toward {'+' if self._sides[0] > 0 else '-'}z"

    @property
    def description(self) -> str:
        return f"a table of {self._extent}, {sweeps.described(self.freqs, self.medium)}"

    @cached_property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """An estimate. By Bernstein's inequality, a field changes by at most kr times its peak in a radian."""
        radius, unit = 0.0, self._mesh.frames[0]
        for index, freq in enumerate(self.freqs):
            vectors, rate = self._mesh.vectors(index), 0.0
            for axis in (0, 1):
                change, arc = (np.linalg.norm(np.diff(v, axis=axis), axis=-1) for v in (vectors, unit))
                rate = max(rate, np.nan_to_num(change / np.where(arc > 1e-5, arc, np.inf)).max(initial=0))
            size = 1 + 2 * rate / (self._peaks[index] or 1)
            radius = max(radius, min(size, 2000) * self.medium.speed / (2 * np.pi * freq))
        return np.zeros(3), float(radius)

    @property
    def _extent(self) -> str:
        table, along = self._folded, self._mesh.continuous
        if self._whole:
            return "the whole sphere"
        if table.chart != "polar":
            return "part of the sphere"
        theta, phi = (
            f"{line[0]:.4g}° to {line[-1]:.4g}°"
            if many or len(line) > 8
            else ", ".join(f"{x:.4g}°" for x in line)
            for line, many in zip(map(np.degrees, (table.first, table.second)), along, strict=True)
        )
        phi = "all round" if along[1] and folding.is_ring(table.second) else phi
        return f"{'' if all(along) else 'cuts, with '}θ {theta} and φ {phi}"

    def _listed_peak(self, freq: float) -> tuple[float, float, float]:
        """θ and φ of the largest listed value, and the lines' spacing there. On a cut, both are the cut's own."""
        table, sizes = self._mesh.table, self._sizes[sweeps.nearest(self.freqs, np.array([freq]))[0]]
        row, column = np.unravel_index(sizes.argmax(), sizes.shape)
        steps = [
            np.diff(line).max()
            for line, many in zip((table.first, table.second), self._mesh.continuous, strict=True)
            if many
        ]
        theta, phi = table.first[row], table.second[column]
        if table.chart != "polar":
            theta, phi = harmonics.angles_of(self._mesh.frames[0, row, column])
        return float(theta), float(phi), float(min(steps, default=0.0))

    def _all_round(self) -> Radiator:
        """For a probe: if it has only cuts through the pole, what a first-order probe gives between them."""
        table = self._folded
        if table.chart != "polar" or self._mesh.continuous != (True, False) or np.isnan(table.values).any():
            return self
        phi, ring = table.second, 2 * np.pi * np.arange(folding.FINE_RING) / folding.FINE_RING
        if len(phi) >= 4 and folding.is_ring(phi):
            filled = folding.finer_ring(table)
        else:
            degrees = [0] if table.values.shape[-1] == 1 else [-1, 1]
            waves = np.exp(1j * np.outer(phi, degrees))
            if np.linalg.matrix_rank(waves, 0.3) < len(degrees):
                return self
            spread = np.exp(1j * np.outer(ring, degrees)) @ np.linalg.pinv(waves)
            filled = replace(table, second=ring, values=spread @ table.values)
        note = (
            f"the probe's file has only {len(phi)} half cuts, so between them it is taken to vary as cos φ and "
            "sin φ, as a small or round probe does"
        )
        filled = replace(filled, layout={})
        return ListedField(filled, filled, self.medium, (*self.notes, note))

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        frames, width = harmonics.frames(theta, phi), self._table.values.shape[-1]
        field = np.empty((len(freqs), len(theta), width), np.complex128)
        valid = np.empty(field.shape[:2], bool)
        for row, index in enumerate(sweeps.nearest(self.freqs, freqs)):
            field[row], error = self._mesh.toward(index, frames)
            valid[row] = error <= _VALID * self._peaks[index] * ~self._mesh.at_horizon(frames[0])
            for axis in self._undersampled(index):
                valid[row] &= self._mesh.on_line(axis, frames[0])
            if self._marks:
                valid[row] &= self._marks.toward(index, frames[0])
        return field, valid | (self._grounded & (frames[0, :, 2] < -1e-6))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        if self._table.valid is None:
            return super()._valid(freqs)
        rows = sweeps.nearest(self.freqs, freqs)
        return np.asarray(
            (self._table.valid[rows] & ~np.isnan(self._table.values[rows, ..., 0])).any(axis=(1, 2))
        )

    def _power(self, freqs: FloatArray) -> FloatArray:
        rows = sweeps.nearest(self.freqs, freqs)
        if not self._whole and self._table.power is not None:
            if self._table.basis:
                warn(
                    f"the file does not cover the sphere, so power and directivity rest on {self._table.basis}"
                )
            if self._table.valid is not None and not self._table.valid[rows].all():
                warn(
                    "the file marks some directions as not valid, and the power that it states counts them too"
                )
            return self._table.power[rows]
        if not self._sides:
            raise TdnfError(
                f"the file lists only {self._extent}, and states no power, so it gives neither radiated power nor "
                "directivity"
            )
        if any(map(self._undersampled, rows)):
            warn("the file's angles are too coarse for its pattern, so power and directivity are approximate")
        counts = np.minimum(self._sizes.shape[1:], 700) + 8
        rings, points = counts if self._folded.chart == "polar" else (counts.max(), counts.max())
        # Intensities are interpolated, not fields, because they vary more slowly where the phase centre is far off.
        power, doubtful = np.zeros((2, len(freqs)))
        for unit, solid in (_hemisphere(side, rings, 2 * points) for side in self._sides):
            for row, index in enumerate(rows):
                intensity = self._mesh.interpolate(self._sizes[index, ..., None] ** 2, unit)[0][:, 0].real
                power[row] += intensity @ solid
                if self._marks:
                    doubtful[row] += (intensity * ~self._marks.toward(index, unit)) @ solid
        self._warn_of_doubtful_power(freqs, power, doubtful)
        return power.clip(0) / (2 * self.medium.impedance)

    def _undersampled(self, index: int) -> list[int]:
        """The coordinates along which one frequency's lines are too far apart."""
        if index not in self._coarse:
            tolerance = _VALID * self._peaks[index]
            self._coarse[index] = [axis for axis in (0, 1) if not self._mesh.resolves(index, axis, tolerance)]
        return self._coarse[index]

    def _covers(self, side: int) -> bool:
        unit, holes = _hemisphere(side, 90, 180)[0], np.isnan(self._mesh.table.values).any(axis=(0, 3))
        if holes.any() and self._folded.chart in POLES:
            known = holes[self._mesh.frames[0, ..., 2] * side > 0]
            if known.any():
                return False
        return bool(
            np.isfinite(self._mesh.interpolate(np.where(holes, np.nan, 0j)[..., None], unit)[1]).all()
        )


def _hemisphere(side: int, rings: int, points: int) -> tuple[FloatArray, FloatArray]:
    """Directions (D, 3) toward +z or −z, and their solid angles: Gauss's rule in θ."""
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    theta, phi = (nodes + 1) * np.pi / 4, (np.arange(points) + 0.5) * 2 * np.pi / points
    solid = np.repeat(weights * np.sin(theta) * np.pi**2 / (2 * points), points)
    return harmonics.unit_vectors(theta, phi).reshape(-1, 3) * [1, 1, side], solid
