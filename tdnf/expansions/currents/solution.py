"""The currents at one frequency, and where their fields can be trusted. Lengths are in radians."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...numerics import harmonics, rooftops
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from ...numerics.rooftops import Sheet

#: A field is valid if its likely error is below this share of the peak.
TOLERANCE = 0.03


def marked(marks: BoolArray, unit: FloatArray) -> BoolArray:
    """The nearest of the marks (T, P), on a grid of θ from pole to pole and of φ from zero round the circle."""
    (theta, phi), (rings, points) = harmonics.angles_of(unit), marks.shape
    row, column = np.rint([theta / np.pi * (rings - 1), phi / (2 * np.pi) * points]).astype(int)
    return marks[row, column % points]


@dataclass(frozen=True, eq=False)
class Solution:
    """`coefficients` of the rooftops on all the `sheets`: one for a plane, or six for a box, the front first.

    trusted: the marks of the far field, for `marked`.
    misses: (K, size), what the same fit left out of trial currents. Their field is the likely error.
    peaks: the largest k |F|, and the largest sample.
    """

    sheets: Sequence[Sheet]
    coefficients: ComplexArray
    residual: float
    iterations: int
    trusted: BoolArray
    misses: ComplexArray
    peaks: tuple[float, float]

    @property
    def closed(self) -> bool:
        return len(self.sheets) > 1

    @property
    def bounds(self) -> FloatArray:
        """The lowest and the highest corner, (2, 3)."""
        corners = [
            sheet.corner + end * (sheet.shape @ sheet.edges) for sheet in self.sheets for end in (0, 1)
        ]
        return np.array([np.min(corners, axis=0), np.max(corners, axis=0)])

    def scaled(self, factor: float) -> "Solution":
        peaks = self.peaks[0] * factor, self.peaks[1] * factor
        return replace(
            self, coefficients=self.coefficients * factor, misses=self.misses * factor, peaks=peaks
        )

    def near_field(self, points: FloatArray) -> tuple[ComplexArray, BoolArray]:
        """E and Z H (P, 6), and their marks."""
        fields = rooftops.near_field(self.sheets, np.vstack([self.coefficients, self.misses]), points)
        scale = self.peaks[1] or 1.0
        sizes = np.linalg.norm(fields / scale, axis=2) / np.sqrt(2)
        low, high = self.bounds
        usual = np.minimum(self.peaks[0] / np.linalg.norm(points - (low + high) / 2, axis=1), self.peaks[1])
        sure = np.sqrt((sizes[1:] ** 2).mean(axis=0)) < TOLERANCE * np.maximum(sizes[0], usual / scale)
        clear = np.linalg.norm(points - np.clip(points, low, high), axis=1) > self.sheets[0].steps.max()
        return fields[0], sure & clear
