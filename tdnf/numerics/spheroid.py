"""The non-redundant sampling of a plane in front of an oblate spheroid: D'Agostino et al. (2008), (26) and (27)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .arrays import FloatArray


@dataclass(frozen=True)
class Spheroid:
    """Semi-axes a ≥ b, and the `distance` from its centre to the plane. ρ is counted in the plane, from the axis."""

    a: float
    b: float
    distance: float

    @property
    def _m(self) -> float:
        """ε², the square of the eccentricity."""
        return 1 - (self.b / self.a) ** 2

    def bandwidth(self, wavenumber: float) -> float:
        """W, the number of wavelengths round the meridian."""
        return float(2 * wavenumber * self.a * special.ellipe(self._m) / np.pi)

    def _mean_distance(self, rho: FloatArray) -> FloatArray:
        focus = self.a * math.sqrt(self._m)
        return (np.hypot(rho + focus, self.distance) + np.hypot(rho - focus, self.distance)) / 2

    def path(self, rho: FloatArray) -> FloatArray:
        """γ / k."""
        v, m = self._mean_distance(rho) / self.a, self._m
        arc = special.ellipeinc(np.arccos(np.sqrt((1 - m) / (v**2 - m))), m)
        return self.a * (v * np.sqrt((v**2 - 1) / (v**2 - m)) - arc)

    def parameter(self, rho: FloatArray) -> FloatArray:
        """ξ, which runs from −π/2 to π/2 along the whole line."""
        u = np.clip(rho / self._mean_distance(rho), -1, 1)
        return np.pi / 2 * special.ellipeinc(np.arcsin(u), self._m) / special.ellipe(self._m)

    def place(self, parameter: FloatArray) -> FloatArray:
        """The ρ at which ξ has these values, by bisection."""
        angle, wanted = np.zeros_like(parameter), parameter * special.ellipe(self._m) / (np.pi / 2)
        for halving in range(2, 55):
            angle += np.pi / 2**halving * np.sign(wanted - special.ellipeinc(angle, self._m))
        return np.sin(angle) * np.hypot(self.a * math.sqrt(self._m), self.distance / np.cos(angle))
