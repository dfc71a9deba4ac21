"""What the sums assume of FINUFFT: its order of modes and of axes, its sign, and that plans may be used again."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tdnf.expansions.planar.sweeps.propagation import sum_waves
from tdnf.numerics.planar_sums import phased_sum


def miss(seed, shape, count, dtype=np.complex128):
    """For values that do not lie together in memory, and angles of many turns."""
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(*shape[::-1], 2)) @ (1, 1j)).astype(dtype).T
    angles = rng.uniform(-40, 40, (count, len(shape) - 1)).T
    angles[:, :2] = np.pi, -np.pi
    exact = values[..., None]
    for n, angle in zip(shape[:0:-1], angles[::-1], strict=True):
        exact = (exact * np.exp(1j * np.outer(np.arange(n) - n // 2, angle))).sum(axis=-2)
    return abs(phased_sum(values, *angles) - exact).max() / abs(exact).max()


@pytest.mark.parametrize("shape", [(1, 7, 12), (3, 30, 41), (2, 1, 5), (4, 1), (2, 6000)])
@pytest.mark.parametrize("count", [5, 200])
def test_phased_sums(shape, count):
    assert miss(0, shape, count) < 5e-8
    assert miss(1, shape, count, np.complex64) < 5e-6


def test_threads_may_plan_and_sum_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(lambda i: miss(i, (2, 8 + i % 7, 9), 70 + i), range(40))) < 5e-8


@pytest.mark.parametrize("extent", [(9, 7, 5), (9, 7, 0), (0, 0, 5), (0, 0, 0)])
def test_waves_at_points_that_fill_a_volume_a_plane_a_line_or_one_place(extent):
    rng = np.random.default_rng(0)
    points, vectors = rng.uniform(0, extent, (50, 3)) + 30, rng.uniform(-3, 3, (300, 3))
    amplitudes = rng.normal(size=(300, 2, 2)) @ (1, 1j)
    exact = np.exp(-1j * points @ vectors.T) @ amplitudes
    assert abs(sum_waves(amplitudes, vectors, points) - exact).max() < 2e-6 * abs(exact).max()
