"""How plane waves travel on a Yee grid."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class YeeDispersion:
    spacing: FloatArray
    time_step: float
    speed: float

    def wave_vector(self, unit: FloatArray, freq: float | FloatArray) -> FloatArray:
        """k of the grid's plane wave whose E and H are normal to `unit` (..., 3).

        k_i = (2 / Δx_i) asin(r̂_i (Δx_i / cΔt) sin(ωΔt / 2)), which tends to ω r̂ / c on a fine grid.
        """
        sine = np.sin(np.pi * freq * self.time_step) * self.spacing / (self.speed * self.time_step)
        return 2 / self.spacing * np.arcsin(unit * sine)

    def slowness(self, freq: float) -> float:
        """The largest group delay per unit length, which is along the coarsest axis."""
        phase = math.pi * freq * self.time_step
        sine = math.sin(phase) * float(self.spacing.max()) / (self.speed * self.time_step)
        return math.cos(phase) / (self.speed * math.sqrt(1 - sine**2))

    def frequency(self, cells: float) -> float:
        """The frequency at which a wavelength spans so many of the coarsest cells."""
        return self.speed / (cells * float(self.spacing.max()))

    @property
    def highest(self) -> float:
        """Just short of the cut-off, where the argument of asin reaches one and waves stand still."""
        courant = self.speed * self.time_step / float(self.spacing.max())
        return math.asin(0.95 * min(courant, 1.0)) / (math.pi * self.time_step)


@dataclass(frozen=True, eq=False)
class Lattice:
    """The grid that fields crossed, and the point back to which its dispersion is undone."""

    dispersion: YeeDispersion
    anchor: FloatArray
