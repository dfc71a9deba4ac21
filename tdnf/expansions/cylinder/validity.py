"""Where a cylinder's answers hold."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import ndimage

from ...numerics import harmonics
from ...numerics.arrays import BoolArray, FloatArray
from .. import modes
from .waves import Waves

if TYPE_CHECKING:
    from .radiator import CylindricalWaves

_THETA = np.radians(np.arange(0.0, 181))


def lit(cylinder: "CylindricalWaves") -> FloatArray:
    """The θ between which every ray from the antenna crosses the scan."""
    return np.arctan2(cylinder.scan_radius + cylinder.radius, cylinder.z[[-1, 0]] - cylinder.heights[::-1])


def clear_of_aliases(wavelength: float, step: float, gap: float) -> float:
    """The greatest |cos θ| on which no wave folds that can cross the `gap` between the antenna and the scan."""
    return wavelength / step - math.hypot(1, math.log(1 / modes.TOLERATED) * wavelength / (2 * np.pi * gap))


def unaliased(cylinder: "CylindricalWaves", freq: float) -> float:
    gap = max(cylinder.scan_radius - cylinder.radius, cylinder.scan_radius / 4)
    # A real probe has a size, and receives the waves that fold better than those on which they fold.
    gap *= 1 if cylinder.probe.ideal else 0.85
    return clear_of_aliases(cylinder.medium.speed / freq, cylinder.step, gap)


def probe_sees(cylinder: "CylindricalWaves", freq: float, theta: FloatArray) -> BoolArray:
    """Whether the probe's pattern is known toward the antenna, for the waves that leave along each θ."""
    sides = math.asin(min(cylinder.radius / cylinder.scan_radius, 0.9)) * np.array([-1.0, 0, 1])
    arriving = -harmonics.unit_vectors(theta, sides).reshape(-1, 3)
    known = [
        cylinder.probe._response(freq, cylinder.medium, arriving @ axes.T)[1]
        for axes in cylinder._probe_frames
    ]
    return np.reshape(known, (-1, len(theta), 3)).all(axis=(0, 2))


def span(cylinder: "CylindricalWaves", waves: Waves, freq: float) -> FloatArray:
    """The run of θ that is lit, seen by the probe and free of aliases, and whose error is small."""
    bounds = lit(cylinder)
    allowed = modes.within(bounds[None], _THETA)[0] & probe_sees(cylinder, freq, _THETA)
    allowed &= abs(np.cos(_THETA)) <= unaliased(cylinder, freq) + 1e-9
    if not allowed.any() or cylinder._probe_doubts(freq):
        return np.array([np.pi, 0.0])
    theta = _THETA[allowed]
    size, ends, noise = waves.survey(np.append(theta, np.clip(waves.beam, theta[0], theta[-1])))
    clear = allowed.copy()
    # Noise shows in the estimate for the ends too, which therefore counts only where it is the greater.
    error = np.maximum(ends, noise)
    limit = np.clip(1.5 * noise, modes.TOLERATED * size.max(), modes.DROWNED * size.max())
    clear[allowed] = (error <= limit)[:-1]
    best = np.flatnonzero(allowed)[ndimage.maximum_filter1d(error[:-1], 9).argmin()]
    return np.array(modes.clear_span(_THETA, clear, int(best)))


def noise_within(cylinder: "CylindricalWaves", freq: float) -> float:
    """The worst noise in the valid directions, or else in the main beam, against the pattern's peak."""
    waves, theta = cylinder._waves(freq), _THETA[cylinder._inside(freq, _THETA)]
    if not len(theta) or not cylinder._noisy(freq):
        return waves.noise_share
    size, _, noise = waves.survey(theta)
    return float(noise.max() / size.max())


def near(
    cylinder: "CylindricalWaves", freq: float, places: FloatArray, size: FloatArray, error: FloatArray
) -> BoolArray:
    """Whether the near fields at (ρ, φ, z) hold: the antenna's rays must reach them along valid directions."""
    theta = np.arctan2(places[:, :1], places[:, 2:] - cylinder.heights)
    reached = modes.within(cylinder.valid_span(freq), theta.ravel()).reshape(theta.shape)
    beside = (
        (places[:, 2] >= cylinder.heights[0]) & (places[:, 2] <= cylinder.heights[1]) & reached.any(axis=1)
    )
    sampled = cylinder.step * freq <= 0.505 * cylinder.medium.speed
    return (
        (sampled and not cylinder._noisy(freq))
        & (reached.all(axis=1) | beside)
        & (2 * error <= modes.TOLERATED * size)
    )
