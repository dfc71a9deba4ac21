import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tdnf.numerics import lobes


@given(st.integers(0, 1000), st.integers(1, 12), st.floats(0.2, 0.6))
def test_against_scipy(seed, rings, share):
    grid = np.random.default_rng(seed).random((rings, 2 * rings + 2))
    assert (lobes.tops(grid) == (grid == ndimage.maximum_filter(grid, 3, mode=("nearest", "wrap")))).all()
    region, node = grid <= max(share, grid.min()), np.unravel_index(grid.argmin(), grid.shape)
    reached = grid == grid.min()
    for _ in range(grid.size):
        grown = ndimage.maximum_filter(reached, 3, mode=("nearest", "wrap"))
        if rings > 1:
            grown[[0, -1]] |= np.roll(reached[[0, -1]], rings + 1, axis=1)
        reached = grown & region
    assert (lobes.joined(region, node) == reached).all()
