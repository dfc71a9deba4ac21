"""A probe as a few multipoles, which is what its response at a finite distance needs.

A far-field pattern fixes that response only through its multipoles, and their fields grow without bound as the
order rises. So a pattern's noise, a model's kink or the edge of a measured sector must not reach the high orders.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from ..model.errors import TdnfError, decibels
from ..model.medium import Medium
from ..model.probe import Probe
from ..numerics import harmonics
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from ..numerics.harmonics import outgoing, spin, wigner
from . import modes

# The share of a scan's radius within which a probe is taken to lie, and within which an exact pattern may put it.
_REACH, _FARTHEST = 0.6, 0.8
# The values of ka that are tried for a sector, and the order of the grid on which it is sampled.
_SIZES = (0.25, 0.5, 1, 1.5, 2, 3, 4, 5.5, 7, 9, 12, 15, 19, 24)
_SECTOR_ORDER = 32
# A probe never sees the antenna from behind, where a model is at its worst.
_FRONT = np.cos(np.radians(100))
_EXACT, _POOR, _WILD = 1e-4, 5e-2, 10.0


class ProbeWaves(NamedTuple):
    """The receiving vector's `coefficients` in the probe's frame, and the share of it that they miss."""

    coefficients: ComplexArray
    misfit: float

    def seen(self, axes: FloatArray) -> ComplexArray:
        """The coefficients of t(−k̂), which weights a wave that travels along k̂, if the probe has these `axes`."""
        order = self.coefficients.shape[1] - 1
        frame = _grid(order)
        theta, phi = harmonics.angles_of(-frame[0] @ axes.T)
        t = spin.toward(self.coefficients, theta, phi)[..., 0]
        if t.shape[1] == 2:
            t = np.einsum("dc,cdi->di", t, harmonics.frames(theta, phi)[1:]) @ axes
        return _projected(t, order)

    def doubts(self, freq: str, room: float) -> list[str]:
        """`freq` is as shown, and `room` is k times the probe's distance from the minimum cylinder or sphere."""
        power = spin.power_by_order(self.coefficients)[:, 0]
        order = int((np.cumsum(power[::-1]) > 1e-4 * power.sum()).sum()) - 1
        # A pattern is one on boresight, so a far greater mean is that of currents that all but cancel.
        if power.sum() > _WILD * 4 * np.pi or (order > 4 and modes.size_of(order) > 0.9 * room):
            return [
                f"at {freq} the probe is too large for its distance from the antenna, or its pattern's phase is "
                "measured from a distant point"
            ]
        if self.misfit < _POOR:
            return []
        return [
            f"at {freq} the probe's pattern is matched only to {decibels(self.misfit)} by anything that fits "
            "between it and the antenna; it may be noisy, or its phase may be measured from a distant point"
        ]


def ideal(components: int) -> ProbeWaves:
    unit = _grid(1)[0]
    t = np.array([0, 1.0, 0]) - unit * unit[:, 1:2] if components == 2 else np.ones((len(unit), 1))
    return ProbeWaves(_projected(t, 1), 0.0)


def expand(probe: Probe, freq: float, medium: Medium, distance: float) -> ProbeWaves:
    """For a probe that is not ideal, at `distance` from the middle of a scan."""
    low, high = probe._band(medium)
    if not low <= freq <= high:
        side, edge = ("below", low) if freq < low else ("above", high)
        raise TdnfError(
            f"the probe has no response {side} {medium.shown(edge, 'Hz')}, so the scan tells nothing of "
            f"{medium.shown(freq, 'Hz', 6)}"
        )
    k = 2 * np.pi * freq / medium.speed
    reach = _REACH * k * distance
    whole = (
        None if probe._antenna is None else _of_whole_pattern(probe, freq, medium, _FARTHEST * k * distance)
    )
    if whole is not None and whole.misfit < _EXACT:
        return whole
    unit = _grid(_SECTOR_ORDER)[0]
    t, known = probe._response(freq, medium, unit)
    known = known & (unit[:, 2] > _FRONT)
    if known.sum() < 16:
        raise TdnfError(
            f"at {medium.shown(freq, 'Hz', 6)} the probe's pattern is known in too few directions"
        )
    if probe._antenna is None:
        sizes = [next((size for size in _SIZES if size >= k * probe._radius), _SIZES[-1])]
    else:
        sizes = [size for size in _SIZES if size <= max(reach, _SIZES[0])]
    sector = _of_sector(_components(t, _SECTOR_ORDER), known, sizes, 1e-6 if probe._antenna else 3e-3)
    waves = sector if whole is None or sector.misfit < 2 * whole.misfit else whole
    # The pattern was scaled by its value on boresight, which is noisier than the fit's.
    forward = spin.toward(waves.coefficients, np.zeros(1), np.zeros(1)).ravel()
    reference = forward[-1 if abs(forward[-1]) > 0.3 * np.linalg.norm(forward) else 0]
    return waves._replace(
        coefficients=waves.coefficients * abs(reference) / reference / np.linalg.norm(forward)
    )


@lru_cache(maxsize=8)
def _grid(order: int) -> FloatArray:
    """r̂, θ̂ and φ̂ (3, D, 3) at Gauss's rings, θ running fastest."""
    theta, phi = np.arccos(wigner.gauss(order + 1)[0]), np.arange(2 * order + 2) * np.pi / (order + 1)
    return harmonics.frames(np.tile(theta, len(phi)), np.repeat(phi, len(theta)))


def _components(t: np.ndarray, order: int) -> ComplexArray:
    """(D, C, 1), from Cartesian vectors on the grid."""
    return (t if t.shape[1] == 1 else np.einsum("di,cdi->dc", t, _grid(order)[1:]))[..., None] + 0j


def _projected(t: np.ndarray, order: int) -> ComplexArray:
    field = _components(t, order)
    return spin.analyse(spin.rings_of(field.reshape(2 * order + 2, -1, *field.shape[1:]), order, 0.0))


def _of_whole_pattern(probe: Probe, freq: float, medium: Medium, reach: float) -> ProbeWaves | None:
    """By projection, up to where the orders' fields at `reach` are smallest. None if a part is not known."""
    for order in (16, 32, 64, 128):
        t, known = probe._response(freq, medium, _grid(order)[0])
        if not known.all():
            return None
        coefficients = _projected(t, order)
        power = spin.power_by_order(coefficients)[:, 0]
        power /= power.sum()
        if power[-2:].sum() < 1e-12 or order > 1.5 * reach + 8:
            break
    terms = np.empty(order)
    outgoing.fill_terms(reach, np.maximum(np.sqrt(power[1:]), 1e-8), np.empty(order + 1, complex), terms)
    omitted = terms[1:-1] + terms[2:]
    least = np.minimum.accumulate(np.where(np.cumsum(power)[1:-2] > 0.99, omitted, np.inf))
    growing = np.r_[(omitted > 3 * least) & (np.arange(1, order - 1) > reach), True].argmax()
    kept = 1 + int(np.argmin(least[: growing + 1])) if np.isfinite(least[-1]) else order - 2
    return ProbeWaves(spin.truncated(coefficients, kept), float(np.sqrt(power[kept + 1 :].sum())))


class _Basis(NamedTuple):
    """The singular values and vectors of the multipoles of one size on a sector."""

    m: IntArray
    n: IntArray
    left: ComplexArray
    values: FloatArray
    right: ComplexArray


def _weights() -> FloatArray:
    return np.sqrt(np.tile(wigner.gauss(_SECTOR_ORDER + 1)[1], 2 * _SECTOR_ORDER + 2))


@lru_cache(maxsize=len(_SIZES))
def _basis(size: float, s: int, sector: bytes) -> _Basis:
    known = np.frombuffer(sector, bool)
    unit, order = _grid(_SECTOR_ORDER)[0][known], harmonics.order_needed(size, 1e-6) + s
    orders = np.arange(order + 20)
    # A source within the radius reaches each order about this strongly; a dipole adds one to the order.
    strength = np.sqrt(np.cumsum(((2 * orders + 1) * special.spherical_jn(orders, size) ** 2)[::-1])[::-1])
    m, n = np.array([(m, n) for m in range(-order, order + 1) for n in range(max(abs(m), s), order + 1)]).T
    tables, phi = wigner.Tables(order, unit[:, 2]), harmonics.angles_of(unit)[1]
    rows = [tables(m, s)[max(abs(m), s) :] * np.exp(1j * m * phi) for m in range(-order, order + 1)]
    matrix = np.concatenate(rows).T * strength[n - s] * _weights()[known, None]
    left, values, right = linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
    rank = int((values > 1e-8 * values[0]).sum())
    return _Basis(m, n, left[:, :rank].conj().T, values[:rank], (right[:rank].conj() * strength[n - s]).T)


def _of_sector(field: ComplexArray, known: BoolArray, sizes: list[float], least_noise: float) -> ProbeWaves:
    """Leach and Paris's least squares (34), in both angles at once, with Tikhonov's regularisation.

    The probe's size and the pattern's noise are those under which the data are most likely. Spin −1 is the
    conjugate of a field of spin +1, so one basis serves both.
    """
    data = spin.from_components(field)[known, :, 0] * _weights()[known, None]
    data[:, 1:] = data[:, 1:].conj()
    tried: list[tuple[float, _Basis, ComplexArray, FloatArray]] = []
    for size in sizes:
        basis = _basis(size, data.shape[1] - 1, known.tobytes())
        parts = basis.left @ data
        unexplained = np.linalg.norm(data - basis.left.conj().T @ parts) ** 2
        noise = basis.values[0] * np.geomspace(least_noise, 1, 25)[:, None]
        spread = 1 + (basis.values / noise) ** 2
        variance = unexplained + ((abs(parts) ** 2).sum(axis=1) / spread).sum(axis=1)
        surprise = len(data) * np.log(variance) + np.log(spread).sum(axis=1)
        tried.append((surprise.min(), basis, parts, 1 - 1 / spread[surprise.argmin()]))
        best = min(range(len(tried)), key=lambda i: tried[i][0])
        _, basis, parts, passed = tried[best]
        misfit = np.linalg.norm(data - basis.left.conj().T @ (passed[:, None] * parts)) / np.linalg.norm(data)
        if misfit < 3 * least_noise or (best < len(tried) - 1 and misfit < 0.3):
            break
    solved, m, n = basis.right @ ((passed / basis.values)[:, None] * parts), basis.m, basis.n
    coefficients = np.zeros((2 * n.max() + 1, n.max() + 1, data.shape[1], 1), np.complex128)
    coefficients[-m, n, -1, 0] = solved[:, -1].conj() * (2 * (m % 2) - 1)
    coefficients[m, n, 0, 0] = solved[:, 0]
    return ProbeWaves(coefficients, float(misfit))
