"""Finding the evenly spaced lines on which a scanner's rounded positions lie."""

import numpy as np

from ..numerics.arrays import FloatArray, IntArray
from .errors import TdnfError
from .waveform import ROUNDING

FEWEST_LINES = 4


def even_lines(coordinates: FloatArray, name: str) -> tuple[IntArray, float, float]:
    """Each coordinate's index among evenly spaced lines, and the first line's place and the spacing."""
    gaps = np.diff(np.unique(coordinates))
    gaps = gaps[gaps > 0.1 * gaps.max(initial=0)]
    if len(gaps) + 1 < FEWEST_LINES:
        raise TdnfError(f"the scan has {len(gaps) + 1} lines in {name}, and needs {FEWEST_LINES} or more")
    order = np.argsort(coordinates)
    index = np.empty(len(order), np.int64)
    index[order] = np.cumsum(
        np.rint(np.diff(coordinates[order], prepend=coordinates.min()) / np.median(gaps))
    )
    step, low = np.polyfit(index, coordinates, 1) if index.any() else (1.0, np.inf)
    off = abs(coordinates - low - step * index)
    if not off.max() <= ROUNDING * step:
        raise TdnfError(
            f"the scan's positions are not evenly spaced in {name}, as at {coordinates[off.argmax()]:g}"
        )
    return index, float(low), float(step)
