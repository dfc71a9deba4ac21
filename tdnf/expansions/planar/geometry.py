"""A regular grid on a plane, and the traces recorded on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.dispersion import Lattice
from ...model.medium import Medium
from ...numerics import filters, fourier
from ...numerics.arrays import Array, ComplexArray, FloatArray, batches
from ...numerics.planar_sums import phased_sum, radiate

FEWEST_SAMPLES = 8


@dataclass(frozen=True, eq=False)
class Plane:
    """The grid's own axes are u < v. Its `center` is the node at index shape // 2."""

    facing: str
    center: FloatArray
    spacing: FloatArray
    shape: tuple[int, int]
    channels: tuple[str, ...]
    medium: Medium
    lattice: Lattice | None

    @property
    def normal(self) -> FloatArray:
        return np.eye(3)["xyz".index(self.facing[1])] * (1 if self.facing[0] == "+" else -1)

    @property
    def axes(self) -> list[int]:
        return plane_axes(self.facing)

    @property
    def components(self) -> int:
        """Of the far field."""
        return 1 if self.channels == ("p",) else 2

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(np.array(self.shape) // 2 * self.spacing))

    @property
    def weight(self) -> float:
        """ΔA / 2πc, the factor of each sample's time derivative in the far field."""
        return float(self.spacing.prod()) / (2 * np.pi * self.medium.speed)

    def offsets(self) -> FloatArray:
        """u and v of each node, from the centre, (2, U, V)."""
        lines = [(np.arange(n) - n // 2) * step for n, step in zip(self.shape, self.spacing, strict=True)]
        return np.array(np.meshgrid(*lines, indexing="ij"))

    def reach(self, freq: float) -> float:
        """The most by which a node's wave of that frequency leads or lags the centre's."""
        if not self.lattice:
            return self.radius / self.medium.speed
        slowness = self.lattice.dispersion.slowness(freq)
        distance = float(np.linalg.norm(self.center - self.lattice.anchor))
        return slowness * self.radius + (slowness - 1 / self.medium.speed) * distance

    def phases(self, freq: float, unit: FloatArray) -> tuple[FloatArray, ComplexArray | float]:
        """The phase from node to node (2, D) toward the directions (D, 3), and a factor (D,) for the sum.

        On a Yee grid the plane's J and M lie half a cell apart, which makes 2 cos(k_n Δ/2) of the usual 2.
        """
        wavenumber = 2 * np.pi * freq / self.medium.speed
        if not self.lattice:
            return unit.T[self.axes] * (wavenumber * self.spacing)[:, None], 1.0
        grid = self.lattice.dispersion
        actual = grid.wave_vector(unit, freq)
        factor = np.cos((actual * grid.spacing) @ self.normal / 2)
        factor = factor * np.exp(1j * (actual - wavenumber * unit) @ (self.center - self.lattice.anchor))
        return (actual[:, self.axes] * self.spacing).T, factor

    def sum_toward(self, values: Array, freq: float, unit: FloatArray) -> ComplexArray:
        """The phased sums (D, channels) of one frequency's values (channels, U, V)."""
        angles, factor = self.phases(freq, unit)
        sums = phased_sum(values, *angles)
        return (sums * factor if self.lattice else sums).T

    def toward(self, u: FloatArray, v: FloatArray, ahead: FloatArray) -> FloatArray:
        """The vectors (..., 3) that have these components along u, v and the normal."""
        vectors = np.empty((*np.broadcast_shapes(u.shape, ahead.shape), 3))
        for axis, part in zip(
            [*self.axes, 3 - sum(self.axes)], (u, v, ahead * self.normal.sum()), strict=True
        ):
            vectors[..., axis] = part
        return vectors

    def directions(self, theta: FloatArray, phi: FloatArray) -> tuple[FloatArray, FloatArray]:
        """r̂ (D, 3), and the matrices (D, C, channels) from the sums to the far field: −r̂ × (n × ·), or r̂ · n."""
        along = np.eye(3)[["xyz".index(name[1]) for name in self.channels if name != "p"]]
        unit, matrix = radiate(
            np.ascontiguousarray(theta), np.ascontiguousarray(phi), np.cross(self.normal, along)
        )
        return unit, matrix if len(along) else (unit @ self.normal)[:, None, None]


@dataclass(frozen=True, eq=False)
class Traces:
    """One array (..., K) for each channel, whose first samples lie at the times `start` (...).

    A field is taken to stand still before and after its trace, and a derivative to be zero there.
    """

    values: tuple[Array, ...]
    start: FloatArray
    step: float
    derivative: bool

    @property
    def count(self) -> int:
        return self.values[0].shape[-1]

    def __getitem__(self, index: Any) -> "Traces":
        return Traces(tuple(v[index] for v in self.values), self.start[index], self.step, self.derivative)

    def first(self, count: int) -> "Traces":
        return Traces(
            tuple(values[..., :count] for values in self.values), self.start, self.step, self.derivative
        )

    def strongest(self, count: int) -> "Traces":
        """About so many traces that stand for all: the strongest few, and an even spread of the rest."""
        size = np.max([np.ptp(values, axis=-1) for values in self.values], axis=0)
        ranked = np.argsort(-size, axis=None, kind="stable")
        return self[
            np.unravel_index(
                np.union1d(ranked[: count // 8], ranked[:: 1 + len(ranked) // count]), size.shape
            )
        ]

    def rates(self, channel: int) -> FloatArray:
        """The derivative, or the differences that `to_slope` turns into it."""
        values = self.values[channel].astype(np.float64)
        return values if self.derivative else np.diff(values, prepend=values[..., :1])

    def to_slope(self, freqs: FloatArray) -> ComplexArray:
        return (
            np.ones(len(freqs), np.complex128)
            if self.derivative
            else filters.difference_to_slope(freqs, self.step)
        )

    def rounding(self) -> float:
        """The step between the values that a digitiser gave, or zero if they are not on such steps."""
        sample = self.strongest(16).values[0]
        steps = abs(np.diff(sample.astype(np.float64)))
        least = steps[steps > 1e-5 * steps.max()].min(initial=np.inf)
        return (
            float(least)
            if steps.max() > 4 * least and abs(steps / least - np.rint(steps / least)).max() < 0.1
            else 0.0
        )

    def slope_spectra(self, freqs: FloatArray) -> ComplexArray:
        """The spectra (F, channels, ...) of the time derivative: Hansen and Yaghjian's (5), times jω."""
        spectra = np.empty((len(freqs), len(self.values), *self.start.shape), np.complex128)
        for rows in batches(len(self.start), 8 * self.values[0][0].size):
            part = self[rows]
            delay = np.exp(-2j * np.pi * np.multiply.outer(freqs, part.start))
            for channel in range(len(self.values)):
                samples = np.moveaxis(part.rates(channel), -1, 0)
                spectra[:, channel, rows] = fourier.spectrum(samples, 0.0, self.step, freqs) * delay
        return spectra * self.to_slope(freqs).reshape(-1, *[1] * (spectra.ndim - 1))


def plane_axes(facing: str) -> list[int]:
    return sorted({0, 1, 2} - {"xyz".index(facing[1])})


def tangential_channels(facing: str) -> tuple[str, ...]:
    return tuple("e" + "xyz"[axis] for axis in plane_axes(facing))
