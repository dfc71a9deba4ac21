"""Cross sections: what a result radiates, over the intensity of the wave that lit it."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...model import checks
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...numerics.arrays import ComplexArray, FloatArray, IntArray
from .spherical import PowerByOrder


@dataclass(frozen=True, eq=False)
class CrossSections:
    """Scattering cross sections: `total` (F,), and its parts `electric` and `magnetic` (F, len(n)) by order n.

    They are areas, or widths in 2-D. `incident` (F,) is the amplitude |E| of the wave that they refer to.
    """

    freqs: FloatArray
    total: FloatArray
    n: IntArray
    electric: FloatArray
    magnetic: FloatArray
    incident: FloatArray


class Scatterer(Radiator):
    """To be mixed with `SphericalWaves` or `CircularWaves`."""

    if TYPE_CHECKING:  # what those two give

        def power_by_order(self, freqs: ArrayLike) -> PowerByOrder: ...
        def _squares(self, freqs: FloatArray) -> FloatArray: ...
        def _lead(self, theta: FloatArray, phi: FloatArray) -> FloatArray: ...
        def _synthesize(
            self, coefficients: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray
        ) -> ComplexArray: ...

    @abstractmethod
    def _incident(self, freqs: FloatArray) -> FloatArray:
        """|E| of the plane wave that lit it, (F,); zero if that is not known."""

    def cross_sections(self, freqs: ArrayLike, incident: ArrayLike | None = None) -> CrossSections:
        """The total scattering cross section, and its parts by order about the minimum sphere's centre.

        incident: the amplitude of the incident wave's E, as one number or one for each frequency. By default it
            is that of the run's own plane wave.
        """
        amplitude, power = self._lit_by(freqs, incident), self.power_by_order(freqs)
        intensity = amplitude[:, None] ** 2 / (2 * self.medium.impedance)
        electric, magnetic = power.electric / intensity, power.magnetic / intensity
        return CrossSections(
            power.freqs, (electric + magnetic).sum(axis=1), power.n, electric, magnetic, amplitude
        )

    def bistatic_cross_section(
        self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike, incident: ArrayLike | None = None
    ) -> FloatArray:
        """4π |F|² / |E|² on the θ × φ grid, (F, T, P); in 2-D, 2π |F|² / |E|². See `cross_sections`."""
        amplitude, pattern = self._lit_by(freqs, incident), self.pattern(freqs, theta, phi)
        self._warn_unless_valid(pattern.freqs)
        whole = 2 * np.pi * (self.dimensions - 1)
        return whole * (abs(pattern.field) ** 2).sum(axis=-1) / amplitude[:, None, None] ** 2

    def _lit_by(self, freqs: ArrayLike, incident: ArrayLike | None) -> FloatArray:
        freqs = self._frequencies(freqs)
        if incident is None:
            amplitude = self._incident(freqs)
            if not amplitude.all():
                raise TdnfError(
                    "this result does not know the wave that lit it: that needs a uniform sheet of current across "
                    "the whole cell and its PML, with is_integrated=True; or else give its amplitude as incident="
                )
            return amplitude
        amplitude = abs(checks.complexes(incident, "incident"))
        if amplitude.shape not in ((), (1,), freqs.shape) or not amplitude.all():
            raise TdnfError(f"incident must be one amplitude or {len(freqs)}, none of them zero")
        return amplitude * np.ones(len(freqs))
