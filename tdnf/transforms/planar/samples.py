"""A planar scan's values on a full, regular grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...expansions.planar.geometry import Plane
from ...expansions.planar.sweeps.truncation import strongest
from ...model.errors import TdnfError, decibels
from ...model.grids import GridFill
from ...model.scan import Scan
from ...numerics.arrays import Array, BoolArray, ComplexArray, FloatArray


@dataclass(frozen=True, eq=False)
class Samples:
    plane: Plane
    freqs: FloatArray
    #: One array (F, U, V) for each of the plane's channels.
    values: tuple[Array, ...]
    notes: tuple[str, ...]
    #: The antenna's outline and its depth behind the plane, if the sampling tells them.
    antenna: tuple[FloatArray, float] | None = None

    @cached_property
    def typical(self) -> tuple[Plane, float, ComplexArray]:
        """The plane, and the highest strong frequency that is well sampled, with its values (channels, U, V)."""
        peaks = np.array([strongest(grids) for grids in zip(*self.values, strict=True)])
        if not peaks.any():
            raise TdnfError("the scan's values are zero everywhere")
        strong = peaks > 0.1 * peaks.max()
        sampled = strong & (2 * self.freqs * self.plane.spacing.max() <= self.plane.medium.speed)
        row = np.flatnonzero(sampled)[-1] if sampled.any() else strong.argmax()
        return (
            self.plane,
            float(self.freqs[row]),
            np.array([values[row] for values in self.values], np.complex128),
        )

    @cached_property
    def area(self) -> BoolArray:
        """The nodes that were measured. Zeros that pad a scan were not."""
        return self.typical[2].any(axis=0)


def regular(scan: Scan, plane: Plane, fill: GridFill) -> Samples:
    values = tuple(fill(phasors(scan, channel)) for channel in plane.channels)
    return Samples(
        plane, scan.freqs, values, (*scan.notes, *fill.notes, *disagreement(scan, plane.channels, fill))
    )


def phasors(scan: Scan, channel: str) -> Array:
    """(F, N), without a copy if none is needed. Positions a little off the plane are brought onto it."""
    values = (
        scan.spectrum(channel, scan.freqs)
        if scan.derivative
        else np.ascontiguousarray(scan.channels[channel].T)
    )
    level = scan.positions[:, "xyz".index(scan.facing[1])] * (1 if scan.facing[0] == "+" else -1)
    if np.ptp(level) * scan.freqs[-1] < 1e-6 * scan.medium.speed:
        return values
    # As for a wave along the normal, which leaves 1 − cos θ of the error.
    return values * np.exp(2j * np.pi / scan.medium.speed * np.outer(scan.freqs, level - level.mean()))


def disagreement(scan: Scan, channels: tuple[str, ...], fill: GridFill) -> list[str]:
    if fill.visits.max() < 2:
        return []
    middle = [scan.channels[name][:, len(scan.freqs) // 2] for name in channels]
    share = 2 * max(map(fill.scatter, middle)) / (np.max(np.abs(middle)) or 1)
    return (
        [f"its repeats differ by up to {decibels(share)} of the peak, so the setup drifted"]
        if share > 0.01
        else []
    )
