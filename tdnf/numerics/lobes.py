"""Peaks and connected regions on a grid of θ × φ that covers the sphere.

SciPy's ndimage and csgraph could find them, but loading those takes longer than all the rest of `tdnf info`.
"""

import numpy as np

from .arrays import BoolArray, FloatArray


def tops(grid: FloatArray) -> BoolArray:
    """The nodes that none of their eight neighbours passes."""
    rows = np.maximum(grid, np.maximum(np.roll(grid, 1, 1), np.roll(grid, -1, 1)))
    highest = grid >= rows
    highest[1:] &= grid[1:] >= rows[:-1]
    highest[:-1] &= grid[:-1] >= rows[1:]
    return highest


def joined(region: BoolArray, node: tuple[int, int]) -> BoolArray:
    """The part of a region that holds the node, joined by corners too, round the seam and over the poles."""
    begins = region.copy()
    begins[:, 1:] &= ~region[:, :-1]
    # Each unbroken run of a row has a number, from one. Where two runs touch, one of them begins beside the other.
    runs = np.cumsum(begins, dtype=np.int32).reshape(region.shape) * region
    (rows, columns), (height, width) = np.nonzero(begins), region.shape
    pairs = [
        (runs[rows, columns], runs[np.clip(rows + down, 0, height - 1), (columns + aside) % width])
        for down in (-1, 0, 1)
        for aside in (-1, 0)
    ]
    if height > 1:
        pairs += [(runs[pole], np.roll(runs[pole], width // 2)) for pole in (0, -1)]
    links = np.concatenate(pairs, axis=1)
    links = links[:, links.all(axis=0)]
    parts = np.arange(len(rows) + 1)
    while ((ends := parts[links])[0] != ends[1]).any():
        np.minimum.at(parts, ends.max(axis=0), ends.min(axis=0))
        while (parts[parts] != parts).any():
            parts = parts[parts]
    return (parts == parts[runs[node]])[runs]
