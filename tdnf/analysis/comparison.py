"""How far two results agree: the equivalent error level."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ..model import checks, sweeps
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import ComplexArray, FloatArray
from .survey import intensity, resolving_spacing

# The grid has at least so many rings, and no more than four million directions.
_FEWEST_RINGS, _MOST_RINGS = 90, 1400


@dataclass(frozen=True)
class Comparison:
    """The second result, times `constant` and moved by `shift`, against the first, where both are valid.

    error_level_db: the greatest difference of the complex fields, against the first's peak there.
    rms_error_db: their RMS difference, against the same.
    amplitude_error_db: the greatest difference of their sizes alone, scaled to equal power.
    share_of_sphere: how much of it is valid in both; near zero for cuts.
    """

    freq: float
    error_level_db: float
    rms_error_db: float
    amplitude_error_db: float
    constant: complex
    shift: tuple[float, float, float]
    share_of_sphere: float


def compare(
    first: Radiator, second: Radiator, freq: float | None = None, *, shift: bool = False
) -> Comparison:
    """Fit a free complex constant and, if asked, a shift of origin. `freq` is by default one that both hold."""
    for antenna in (first, second):
        checks.instance(antenna, Radiator, "each result")
    if first.medium.si != second.medium.si:
        raise TdnfError("one result is in SI and the other in natural units; give that one a length unit")
    if first.dimensions != second.dimensions:
        raise TdnfError("one result is in two dimensions and the other in three")
    freq = _common_frequency(first, second) if freq is None else checks.positive(freq, "freq")
    spacing = min(
        resolving_spacing(antenna, antenna._frequencies(freq).item()) for antenna in (first, second)
    )
    # The equator and every 15° of φ lie on the grid, so that files of cuts meet it.
    rings = 12 * math.ceil(min(max(np.pi / spacing, _FEWEST_RINGS), _MOST_RINGS) / 12)
    theta = np.linspace(0, np.pi, rings + 1) if first.dimensions == 3 else np.array([np.pi / 2])
    phi = np.arange(2 * rings) * np.pi / rings
    one, other = (antenna.pattern(freq, theta, phi) for antenna in (first, second))
    if one.field.shape != other.field.shape:
        raise TdnfError("one result is of sound and the other is not")
    both, a, b = one.valid[0] & other.valid[0], one.field[0], other.field[0]
    if not (a[both].any() and b[both].any()):
        cause = "there is no direction in which both results are valid and not zero"
        for name, antenna, pattern in (("second", second, other), ("first", first, one)):
            if not pattern.valid.any():
                cause = f"the {name} result is valid in no direction"
                cause += "".join(f"; it was warned that {note}" for note in antenna.notes[:2])
        raise TdnfError(f"at {first.medium.shown(freq, 'Hz')} {cause}")
    area = np.broadcast_to(np.maximum(np.sin(theta), 0.4 / rings)[:, None], both.shape)
    wave_vectors, offset = (
        2 * np.pi * freq / first.medium.speed * harmonics.unit_vectors(theta, phi),
        np.zeros(3),
    )
    if shift:
        offset = _best_shift((a * b.conj()).sum(axis=-1) * both, area, wave_vectors)
    a, b, weights = a[both], b[both] * np.exp(1j * wave_vectors[both] @ offset)[:, None], area[both]
    constant = complex((a * b.conj()).sum(axis=-1) @ weights / (intensity(b) @ weights))
    errors, peak = intensity(a - constant * b), intensity(a).max()
    sizes = np.sqrt(intensity(a)) - np.sqrt(
        intensity(b) * (intensity(a) @ weights) / (intensity(b) @ weights)
    )
    worst, mean, unphased = (
        10 * math.log10(max(level / peak, 1e-30))
        for level in (errors.max(), errors @ weights / weights.sum(), (sizes**2).max())
    )
    x, y, z = map(float, offset)
    return Comparison(
        float(freq), worst, mean, unphased, constant, (x, y, z), float(weights.sum() / area.sum())
    )


def _common_frequency(first: Radiator, second: Radiator) -> float:
    low, high = max(first.band[0], second.band[0]), min(first.band[1], second.band[1])
    held = [antenna.freqs for antenna in (first, second) if antenna.freqs is not None]
    freqs = held[0] if held else np.linspace(low, high, 101)[1:]
    freqs = freqs[(freqs >= low * (1 - sweeps.SAME)) & (freqs <= high * (1 + sweeps.SAME))]
    if len(held) == 2:
        freqs = freqs[abs(held[1][sweeps.nearest(held[1], freqs)] - freqs) <= sweeps.SAME * freqs]
    if not len(freqs):
        raise TdnfError("the two results have no frequency in common")
    sound = freqs[first.valid(freqs) & second.valid(freqs)]
    freqs = sound if len(sound) else freqs
    return float(freqs[abs(freqs - first._strongest).argmin()])


def _best_shift(overlap: ComplexArray, area: FloatArray, wave_vectors: FloatArray) -> FloatArray:
    """The s that makes |Σ overlap e^{-jk·s}| greatest. The phase's steps between neighbours give a first guess."""
    overlap, normal, right = overlap / abs(overlap).max(), np.zeros((3, 3)), np.zeros(3)
    for axis in (0, 1):
        later, earlier = ((slice(None),) * axis + (part,) for part in (slice(1, None), slice(-1)))
        turns, steps = (
            (overlap[later] * overlap[earlier].conj()).ravel(),
            np.diff(wave_vectors, axis=axis).reshape(-1, 3),
        )
        weighted = steps.T * abs(turns) * area[later].ravel()
        normal, right = normal + weighted @ steps, right + weighted @ np.angle(turns)
    guess = np.linalg.lstsq(normal, right, rcond=1e-10)[0]
    used = overlap != 0
    terms, vectors = (overlap * area)[used] / abs(overlap * area).sum(), wave_vectors[used]
    vectors = vectors - abs(terms) @ vectors
    # In these coordinates the maximum is round, however narrow the beam. A cut leaves one direction unknown.
    spreads, axes = np.linalg.eigh((vectors.T * abs(terms)) @ vectors)
    known = spreads > 1e-10 * spreads.max()
    basis = axes[:, known] / np.sqrt(spreads[known])
    terms, phases = terms * np.exp(-1j * vectors @ guess), vectors @ basis

    def loss(x: FloatArray) -> tuple[float, FloatArray]:
        turned = terms * np.exp(-1j * phases @ x)
        return -(abs(turned.sum()) ** 2), -2 * (turned.sum().conj() * (turned @ phases)).imag

    if not known.any():
        return guess
    return guess + basis @ optimize.minimize(loss, np.zeros(known.sum()), jac=True, options={"gtol": 1e-9}).x
