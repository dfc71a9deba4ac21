"""Directions and weights that integrate a radiation intensity: D'Agostino et al. (2008), (7) to (14)."""

import numpy as np

from .arrays import FloatArray
from .harmonics import angles_of, frames


def _band(size: FloatArray | float) -> np.ndarray:
    """Their N and M_n for ka or kρ sin θ = `size`.

    The paper enlarges the bandwidth by a fixed factor, which suits large antennas only. An excess that grows as
    the cube root is the same rule as its (9), and holds for small ones too.
    """
    return (
        2 * (size + 1.5 * np.cbrt(size) + 2).astype(int)
        if isinstance(size, np.ndarray)
        else _band(np.array(size))
    )


def count(size: float) -> int:
    """At most so many directions are needed."""
    return 2 * (int(_band(min(size, 1e9))) + 1) ** 2


def ring_weights(band: int, limit: float) -> FloatArray:
    """I_n + I_-n of (14), for n = 0 … N and θ from 0 to `limit`; the Dirichlet kernel is a cosine series."""
    k = np.arange(band + 1)

    def sine_integral(m: np.ndarray) -> FloatArray:
        return (1 - np.cos(m * limit)) / np.where(m, m, 1)

    moments = np.where(k, 2, 1) * (sine_integral(1 + k) + sine_integral(1 - k)) / 2
    return np.where(k, 2, 1) * np.fft.fft(moments, 2 * band + 1).real[: band + 1] / (2 * band + 1)


def directions(size: float, normal: FloatArray | None) -> tuple[FloatArray, FloatArray, FloatArray]:
    """θ, φ and the solid angle of each sample, for an antenna whose ka is `size`.

    With a `normal` they cover its half space. The paper drops the rings beyond the horizon, which is right for a
    pencil beam. Here they are mirrored into the half space, which is right for a broad one too.
    """
    band = int(_band(size))
    tilt = 2 * np.pi * np.arange(band + 1) / (2 * band + 1)
    counts = 2 * _band(size * np.sin(tilt)) + 1
    weights = ring_weights(band, np.pi if normal is None else np.pi / 2)
    solid = np.repeat(2 * np.pi * weights / counts, counts)
    phi = np.concatenate([2 * np.pi * np.arange(n) / n for n in counts])
    if normal is None:
        return np.repeat(tilt, counts), phi, solid
    unit = frames(np.repeat(np.minimum(tilt, np.pi - tilt), counts), phi)[0]
    return *angles_of(unit @ frames(*angles_of(normal[None]))[[1, 2, 0], 0]), solid
