"""Radiators that do not vary along z, as a sum of outgoing cylindrical waves."""

import numpy as np
from numpy.typing import ArrayLike

from ...model import checks
from ...model.errors import TdnfError, warn
from ...numerics import circles, fourier, harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, batches
from ...numerics.harmonics import outgoing
from .spherical import CONVERGED, Multipoles, MultipoleSpectra, PowerByOrder, highest_orders


class CircularWaves(Multipoles):
    """An expansion about the centre of the minimum circle. "Electric" waves have E along z, "magnetic" ones H."""

    dimensions = 2

    def multipole_spectra(self, freqs: ArrayLike) -> MultipoleSpectra:
        """The amplitudes in E_z = Σ A_m H_m(kρ) e^{jmφ} and H_z = Σ B_m H_m(kρ) e^{jmφ}, where H_m is H_m^(2)."""
        freqs = self._frequencies(freqs)
        self._warn_unless_valid(freqs)
        n, m = circles.mode_numbers(self.order)
        scale = np.outer(np.sqrt(np.pi * freqs / (2j * self.medium.speed)), np.array([1, -1j, -1, 1j])[m % 4])
        electric, magnetic = circles.to_complex_basis(self._coefficients(freqs)).swapaxes(0, 1)
        return MultipoleSpectra(freqs, n, m, -scale * electric, scale * magnetic / self.medium.impedance)

    def power_by_order(self, freqs: ArrayLike) -> PowerByOrder:
        """The power per unit length, split by order |m| and polarisation."""
        freqs = self._frequencies(freqs)
        self._warn_unless_valid(freqs)
        power = self._squares(freqs) / (2 * self.medium.impedance)
        return PowerByOrder(freqs, np.arange(self.order + 1), power[:, 0], power[:, 1])

    def _squares(self, freqs: FloatArray) -> FloatArray:
        """∮ |F|² dφ by polarisation and order, (F, 2, order + 1)."""
        return circles.squares_by_order(self._coefficients(freqs))

    def _lead(self, theta: FloatArray, phi: FloatArray) -> FloatArray:
        """How much sooner a wave from the centre arrives than one from the origin, (T, P)."""
        for off in theta[abs(theta - np.pi / 2) > 1e-3]:
            raise TdnfError(f"a 2-D result radiates in the xy plane only, so theta must be π/2, not {off:g}")
        return harmonics.unit_vectors(0 * theta + np.pi / 2, phi) @ self.minimum_sphere[0] / self.medium.speed

    def _synthesize(
        self, coefficients: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> ComplexArray:
        lead, field = self._lead(theta, phi), circles.synthesize(coefficients, theta, phi)
        fourier.advance(field, freqs, lead)
        return field

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        return self._marked(self._synthesize(self._coefficients(freqs), freqs, theta, phi), freqs)

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        self._lead(theta, phi[:1])  # which refuses directions off the ring
        field, valid = self._pattern(freqs, np.array([np.pi / 2]), phi)
        return field[:, 0], valid[:, 0]

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        center, radius = self.minimum_sphere
        x, y = (points - center).T[:2]
        rho, phi = np.hypot(x, y), np.arctan2(y, x)
        if (rho < radius * (1 - 1e-12)).any():
            raise TdnfError(
                f"the point {checks.shown(points[rho.argmin()])} lies inside the minimum circle, of radius "
                f"{radius:g} about {checks.shown(center)}, where the expansion does not hold"
            )
        coefficients = self._coefficients(freqs)
        amplitudes = np.sqrt(circles.squares_by_order(coefficients).sum(axis=1))
        signal = highest_orders(amplitudes, self._noise_floor(freqs))
        e, h = np.empty((2, len(freqs), len(points), 3), np.complex128)
        error = np.empty(e.shape[:2])
        for i, k in enumerate(2 * np.pi * freqs / self.medium.speed):
            for part in batches(len(points), 64 * coefficients.shape[-1]):
                e[i, part], h[i, part], error[i, part] = _waves(
                    coefficients[i], amplitudes[i], int(signal[i]), k, rho[part], phi[part]
                )
        if not (converged := error <= CONVERGED).all():
            warn(
                f"the near field has not converged for {(~converged).sum()} of {error.size} values, which are "
                "marked in .valid; ask farther from the antenna, or record with a smaller tol and a longer run"
            )
        return e, h / self.medium.impedance, converged


def _waves(
    coefficients: ComplexArray,
    amplitudes: FloatArray,
    signal: int,
    k: float,
    rho: FloatArray,
    phi: FloatArray,
) -> tuple[ComplexArray, ComplexArray, FloatArray]:
    """E and ZH (N, 3) at one frequency, and the error left. Each sum stops where noise would take over."""
    from scipy import special  # slow to load, and far fields do without it

    order, x = len(amplitudes) - 1, k * rho[:, None]
    n = np.arange(-1, order + 1)
    # Scaled to tend to e^{-jkρ}/√ρ. Where they overflow, no record holds an amplitude small enough to use.
    hankel = special.hankel2(n, x)
    hankel = np.where(abs(hankel) < 1e120, hankel, 1e120) * np.sqrt(np.pi * k / 2j) * (-1j) ** n
    value, n = hankel[:, 1:], n[1:]
    slope = -1j * hankel[:, :-1] - n / x * value
    terms = amplitudes * abs(value) * np.hypot(1, n / x)
    stop, error = np.array([outgoing.best_order(row, signal) for row in terms]).T
    size, m = circles.mode_numbers(order)
    plain = circles.modes(order, phi) * (size < stop[:, None])
    turned = -m * plain[:, 2 * size - (m > 0)]  # d/dφ
    along = (plain * value[:, size]) @ coefficients.T
    radial, azimuthal = (
        (turned * value[:, size] / x) @ coefficients.T,
        (plain * slope[:, size]) @ coefficients.T,
    )
    cosine, sine = np.cos(phi)[:, None], np.sin(phi)[:, None]
    across = -1j * radial * cosine - 1j * azimuthal * sine, -1j * radial * sine + 1j * azimuthal * cosine
    e = np.stack([across[0][:, 1], across[1][:, 1], -along[:, 0]], axis=1)
    return e, np.stack([across[0][:, 0], across[1][:, 0], along[:, 1]], axis=1), error
