"""Multipoles known at a list of frequencies."""

from collections.abc import Sequence

import numpy as np

from ...model import sweeps
from ...model.medium import Medium
from ...numerics import harmonics
from ...numerics.arrays import ComplexArray, FloatArray
from .spherical import SphericalWaves


class MultipoleSweep(SphericalWaves):
    """The far field about `center` on the real harmonics, (F, 2, L), at the rising `freqs`.

    `noise` is the share of each frequency's field below which an order may be noise.
    """

    freqs: FloatArray

    def __init__(
        self,
        freqs: FloatArray,
        coefficients: ComplexArray,
        *,
        center: FloatArray,
        radius: float,
        noise: float,
        medium: Medium,
        notes: Sequence[str] = (),
    ) -> None:
        self.freqs, self.coefficients = freqs, coefficients
        self.center, self.radius, self.noise = center, radius, noise
        self.medium, self.notes = medium, tuple(notes)

    @property
    def description(self) -> str:
        return f"multipoles to order {self.order}, {sweeps.described(self.freqs, self.medium)}"

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.center, self.radius

    @property
    def order(self) -> int:
        return harmonics.order_of(self.coefficients.shape[-1])

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.coefficients[sweeps.nearest(self.freqs, freqs)]

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return self.noise * np.sqrt(self._squares(freqs).sum(axis=(1, 2)))
