"""What every planar result has in common: it knows the half space in front of its plane."""

import numpy as np
from scipy import special

from ...model import checks
from ...model.radiator import Radiator
from ...numerics import harmonics
from ...numerics.arrays import FloatArray
from ...numerics.blas import small_products
from .geometry import Plane

# The far fields that the power is summed from take at most so many bytes, or one frequency's.
_AT_ONCE = 128 << 20


class HalfSpace(Radiator):
    coverage = "the half space in front of the plane"

    def __init__(self, plane: Plane) -> None:
        self._plane, self.medium, self.normal = plane, plane.medium, plane.normal

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """That of the plane's equivalent currents."""
        return self._plane.center, self._plane.radius

    @small_products
    def _power(self, freqs: FloatArray) -> FloatArray:
        power, doubtful = np.zeros((2, len(freqs)))
        left = np.argsort(-freqs)
        while len(left):
            # The intensity has twice the field's detail.
            size = 4 * np.pi * freqs[left[0]] / self.medium.speed * self._plane.radius
            theta, phi, solid = quadrature(
                self._plane, size, 0, "the directions that resolve the radiated power"
            )
            part, left = np.split(left, [max(1, _AT_ONCE // (32 * len(solid)))])
            field, valid = self._toward(freqs[part], theta, phi)
            intensity = np.einsum("fdc,fdc->fd", *[field.view(np.float64)] * 2)
            power[part], doubtful[part] = intensity @ solid, (intensity * ~valid) @ solid
        self._warn_of_doubtful_power(freqs, power, doubtful)
        return power / (2 * self.medium.impedance)


def quadrature(
    plane: Plane, across: float, along: float, what: str
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """θ, φ and solid angles that integrate e^{j r̂·x} over the half space, for x up to `across` and `along` the normal.

    The rings lie at Gauss's tilts from the normal, and each has as many directions as its own length needs.
    """

    def enough(detail: FloatArray) -> np.ndarray:
        return (detail + 6 * np.cbrt(detail)).astype(np.int64) + 16

    rings = int(enough(np.minimum(0.34 * np.hypot(across, along), 1e9)))
    checks.fits((rings, int(0.64 * across) + 16), 400, what)
    nodes, weights = special.roots_legendre(rings)
    tilt = np.pi / 4 * (nodes + 1)
    counts = enough(across * np.sin(tilt))
    turn = np.concatenate([np.arange(count) * (2 * np.pi / count) for count in counts])
    sine, cosine = (np.repeat(part, counts) for part in (np.sin(tilt), np.cos(tilt)))
    unit = plane.toward(sine * np.cos(turn), sine * np.sin(turn), cosine)
    return *harmonics.angles_of(unit), np.repeat(weights * np.sin(tilt) * np.pi**2 / (2 * counts), counts)
