"""An antenna's figures at one frequency."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..model import checks
from ..model.errors import warn
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import FloatArray

# The search grid has four points to the narrowest lobe, so it misses a peak's height by less than this.
_RIVAL = 0.7
_MOST_RIVALS = 12
_ANGLE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Metrics:
    """Peak directivity, and its direction in radians. Where several directions tie, it is one of them."""

    freq: float
    directivity_dbi: float
    peak_theta: float
    peak_phi: float


def metrics(antenna: Radiator, freq: float) -> Metrics:
    """The figures of `antenna` at one frequency. The peak is refined, not read off a grid."""
    freq = checks.positive(freq, "freq")
    antenna = checks.instance(antenna, Radiator, "antenna")
    size = 2 * np.pi * min(freq, antenna.band[1]) / antenna.medium.speed * antenna.minimum_sphere[1]
    count = 2 * max(harmonics.order_needed(size, 1e-2), 12)
    spacing = np.pi / count
    theta, phi = (np.arange(count) + 0.5) * spacing, np.arange(2 * count) * spacing
    scale = antenna._directivity_scale(antenna._frequencies(freq)).item()
    field, valid = antenna._pattern(np.array([freq]), theta, phi)
    everywhere = (abs(field[0]) ** 2).sum(axis=-1)
    masked = bool((everywhere * valid).any() and not valid.all())
    grid = everywhere * valid[0] if masked else everywhere
    tops = (grid == ndimage.maximum_filter(grid, 3, mode=("nearest", "wrap"))) & (grid > _RIVAL * grid.max())
    rows, columns = np.nonzero(tops)
    best = np.argsort(-grid[tops], kind="stable")[:_MOST_RIVALS]
    height, peak_theta, peak_phi = max(
        _climb(antenna, freq, masked, theta[rows[i]], phi[columns[i]], spacing) for i in best
    )
    if masked and everywhere.max() > 1.02 * height:
        warn("this is the peak among the valid directions; others, which are not valid, show a higher one")
    elif not valid.any() and antenna.valid(freq).item():
        warn("no direction of this pattern is valid")
    direction = np.array([[peak_theta], [peak_phi]])
    x, y, z = harmonics.unit_vectors(*direction)[0, 0]
    azimuth = math.atan2(y, x) % (2 * math.pi)
    if 2 * math.pi - azimuth < 10 * _ANGLE_TOLERANCE:
        azimuth = 0.0
    return Metrics(freq, 10 * math.log10(height * scale), math.atan2(math.hypot(x, y), z), azimuth)


def _intensity(
    antenna: Radiator, freq: float, masked: bool, theta: FloatArray, phi: FloatArray
) -> FloatArray:
    """|F|²; if `masked`, zero where it is not valid."""
    freqs = np.array([freq])
    field, valid = (
        antenna._pattern(freqs, theta, phi) if masked else (antenna._far_field(freqs, theta, phi), True)
    )
    return ((abs(field) ** 2).sum(axis=-1) * valid)[0]


def _climb(
    antenna: Radiator, freq: float, masked: bool, theta: float, phi: float, reach: float
) -> tuple[float, float, float]:
    """The top of the lobe at (θ, φ), by ever finer grids about the best point so far."""
    offsets = np.linspace(-1, 1, 9)
    height = 0.0
    while reach > _ANGLE_TOLERANCE:
        # Near a pole the same distance takes more φ; θ may pass through the pole.
        thetas = theta + reach * offsets
        phis = phi + min(reach / max(abs(math.sin(theta)), 1e-12), math.pi) * offsets
        grid = _intensity(antenna, freq, masked, thetas, phis)
        row, column = divmod(int(grid.argmax()), len(offsets))
        climbing = grid.max() > height * (1 + 1e-7) and {row, column} & {0, len(offsets) - 1}
        height, theta, phi = float(grid.max()), float(thetas[row]), float(phis[column])
        if not climbing:
            reach /= 3
    return height, theta, phi
