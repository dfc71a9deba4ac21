"""Radiators that are a sum of outgoing spherical waves."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...model import checks
from ...model.errors import TdnfError, warn
from ...model.radiator import Radiator
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray, batches
from ...numerics.harmonics import outgoing
from .far_field import HarmonicFarField

# A near field counts as converged when the first orders left out are below this share of it. The share is
# a mean over the sphere; on the side nearest the antenna the error is several times larger.
CONVERGED = 5e-3

# The greatest k times the distance by which the centre of an expansion is moved.
_FARTHEST = 400 * np.pi


@dataclass(frozen=True, eq=False)
class MultipoleSpectra:
    """Electric and magnetic amplitudes A_nm(ω) and B_nm(ω), each (F, L), with each mode's n and m."""

    freqs: FloatArray
    n: IntArray
    m: IntArray
    A: ComplexArray
    B: ComplexArray


@dataclass(frozen=True, eq=False)
class PowerByOrder:
    """The power that the electric and the magnetic multipoles of each order n radiate, each (F, len(n))."""

    freqs: FloatArray
    n: IntArray
    electric: FloatArray
    magnetic: FloatArray


class Multipoles(Radiator):
    """What expansions on a sphere and on a circle share."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The highest order: n on a sphere, |m| on a circle."""

    @abstractmethod
    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        """The far field about the centre, on the real harmonics, (F, 2, L)."""

    @abstractmethod
    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        """The size of coefficient above which an order is surely signal, (F,)."""

    @abstractmethod
    def _squares(self, freqs: FloatArray) -> FloatArray:
        """The integral of |F|² by type and order, (F, 2, orders)."""

    def _power(self, freqs: FloatArray) -> FloatArray:
        return self._squares(freqs).sum(axis=(1, 2)) / (2 * self.medium.impedance)


class SphericalWaves(HarmonicFarField, Multipoles):
    """An electromagnetic field, with its multipoles and near fields."""

    def multipole_spectra(
        self, freqs: ArrayLike, *, center: ArrayLike | None = None, order: int | None = None
    ) -> MultipoleSpectra:
        """The amplitudes in F = −(1/k) Σ jⁿ (A_nm n_nm − Z B_nm m_nm), about `center` and up to `order`.

        By default they are about the minimum sphere's centre, and all that there are. Two results can be compared
        mode by mode if both are given the same. The harmonics are orthonormal: divide by √(n(n+1)) for Adam and
        Klinkenbusch's amplitudes.
        """
        freqs = self._frequencies(freqs)
        if order is not None and (not isinstance(order, int | np.integer) or order < 1):
            raise TdnfError(f"order must be a whole number, 1 or more, not {order!r:.40}")
        self._warn_unless_valid(freqs)
        coefficients, wavenumbers = self._coefficients(freqs), 2 * np.pi * freqs / self.medium.speed
        if center is not None and (shift := self.minimum_sphere[0] - checks.vector(center, "center")).any():
            coefficients = _moved(coefficients, wavenumbers, shift)
        if order is not None:
            count = harmonics.mode_count(int(order))
            checks.fits((len(freqs), 2, count), 64, "the multipoles")
            coefficients = coefficients[..., :count]
            coefficients = np.pad(coefficients, ((0, 0), (0, 0), (0, count - coefficients.shape[-1])))
        n, m = harmonics.mode_numbers(harmonics.order_of(coefficients.shape[-1]))
        scale = np.outer(wavenumbers, np.array([1, -1j, -1, 1j])[n % 4])
        electric, magnetic = harmonics.to_complex_basis(coefficients).swapaxes(0, 1)
        return MultipoleSpectra(freqs, n, m, -scale * electric, scale * magnetic / self.medium.impedance)

    def power_by_order(self, freqs: ArrayLike) -> PowerByOrder:
        """The radiated power, split by order and type about the minimum sphere's centre."""
        freqs = self._frequencies(freqs)
        self._warn_unless_valid(freqs)
        power = self._squares(freqs) / (2 * self.medium.impedance)
        return PowerByOrder(freqs, np.arange(1, self.order + 1), power[:, 0], power[:, 1])

    def _squares(self, freqs: FloatArray) -> FloatArray:
        """∮ |F|² dΩ by type and order, (F, 2, order)."""
        parts = batches(len(freqs), 4 * harmonics.mode_count(self.order))
        return np.concatenate([harmonics.squares_by_order(self._coefficients(freqs[part])) for part in parts])

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        center, radius = self.minimum_sphere
        distance = np.linalg.norm(points - center, axis=1)
        if (distance < radius * (1 - 1e-12)).any():
            raise TdnfError(
                f"the point {checks.shown(points[distance.argmin()])} lies inside the minimum sphere, of "
                f"radius {radius:g} about {checks.shown(center)}, where the expansion does not hold"
            )
        coefficients = np.ascontiguousarray(self._coefficients(freqs))
        amplitudes = np.sqrt(harmonics.squares_by_order(coefficients).sum(axis=1))
        e, h, error = outgoing.near_fields(
            coefficients,
            amplitudes,
            highest_orders(amplitudes, self._noise_floor(freqs)),
            2 * np.pi * freqs / self.medium.speed,
            points - center,
        )
        converged = error <= CONVERGED
        if not converged.all():
            warn(
                f"the near field has not converged for {(~converged).sum()} of {error.size} values, whose "
                f"error may be {error.max():.1%} or several times that; they are marked in .valid. Ask "
                "farther from the antenna, or record with a smaller tol and a longer run"
            )
        h /= self.medium.impedance
        return e, h, converged


def _moved(coefficients: ComplexArray, wavenumbers: FloatArray, shift: FloatArray) -> ComplexArray:
    """The coefficients (F, 2, L) about a point from which their centre lies at `shift`."""
    size = float(wavenumbers.max() * np.linalg.norm(shift))
    if size > _FARTHEST:
        raise TdnfError(
            f"center is {size / (2 * np.pi):.3g} wavelengths from the antenna, beyond the limit of "
            f"{_FARTHEST / (2 * np.pi):.0f}; check its units"
        )
    order = harmonics.order_of(coefficients.shape[-1]) + harmonics.order_needed(size, 1e-10) + 1
    checks.fits((len(wavenumbers), 2, harmonics.mode_count(order)), 64, "the multipoles")
    theta, phi = np.linspace(0, np.pi, order + 2), np.arange(2 * order + 2) * np.pi / (order + 1)
    path = harmonics.unit_vectors(theta, phi) @ shift
    parts = []
    for part in batches(len(wavenumbers), 16 * path.size):
        field = harmonics.synthesize(coefficients[part], theta, phi)
        field *= np.exp(1j * np.multiply.outer(wavenumbers[part], path))[..., None]
        parts.append(harmonics.project_grid(field))
    return np.concatenate(parts)


def highest_orders(amplitudes: FloatArray, floor: FloatArray) -> IntArray:
    """For each row of amplitudes (F, order), the highest order above its floor, or zero."""
    return ((amplitudes > floor[:, None]) * np.arange(1, amplitudes.shape[1] + 1)).max(axis=1, initial=0)
