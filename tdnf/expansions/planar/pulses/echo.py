"""The size of the error that a plane's edges cause, estimated from the field on them."""

from collections.abc import Sequence

import numpy as np

from ....numerics.arrays import FloatArray
from ....numerics.planar_sums import phased_sum
from ..geometry import Plane, Traces


def rim_indices(shape: tuple[int, int]) -> list[tuple[np.ndarray, np.ndarray]]:
    """For u and then v: indices that pick, on both sides, the outermost line and the next, as (4, n)."""
    lines = [np.array([0, 1, n - 1, n - 2])[:, None] for n in shape]
    return [(lines[0], np.arange(shape[1])), (np.arange(shape[0]), lines[1])]


def missing(
    plane: Plane, rims: Sequence[Traces], freqs: FloatArray, unit: FloatArray, noise: FloatArray
) -> FloatArray:
    """A bound (F, D, channels) on the part of each channel's sum that lies beyond the edges.

    Toward one direction, the lines of samples near a side add up to a geometric series. The last two give
    its ratio, and so the sum of all those that were not recorded. The ratio is taken as near to one as the
    `noise` (F,) in each trace allows.
    """
    bound = np.zeros((len(freqs), len(unit), len(plane.channels)))
    for axis, rim in enumerate(rims):
        for row, freq, hiss, spectra in zip(bound, freqs, noise, rim.slope_spectra(freqs), strict=True):
            angles = plane.phases(freq, unit)[0]
            sums = phased_sum(spectra.reshape(-1, spectra.shape[-1]), angles[1 - axis]).reshape(
                -1, 2, 2, len(unit)
            )
            outer, inner = sums[:, :, 0], sums[:, :, 1] * np.exp(1j * np.outer([1, -1], angles[axis]))
            gap = abs(inner - outer) - 2 * hiss * np.sqrt(2 * spectra.shape[-1])
            gap = np.maximum(gap, abs(outer) / plane.shape[axis])
            row += (abs(outer) ** 2 / np.where(gap > 0, gap, 1)).sum(axis=1).T
    return bound * plane.weight
