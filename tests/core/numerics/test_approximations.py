import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tdnf.numerics import chebyshev, filters


@given(st.floats(0.01, 200), st.sampled_from([1e-3, 1e-5, 1e-9]))
def test_chebyshev_nodes_radiate_like_the_points_they_replace(size, tol):
    count, x = chebyshev.node_count(size, tol), np.linspace(-1, 1, 501)
    angle = size * chebyshev.positive_nodes(count)
    moved = np.concatenate([np.cos(angle), 1j * np.sin(angle)]) @ chebyshev.folded_weights(x, count)
    assert abs(moved - np.exp(1j * size * x)).max() < 3 * tol


@given(st.integers(2, 60), st.floats(0.1, 1 / 3), st.sampled_from([1e-3, 1e-5, 1e-8]))
def test_decimation_keeps_the_band_and_stops_its_aliases(every, share, ripple):
    edge = share / every
    taps = filters.decimation_taps(every, edge, ripple)
    gain, freqs = abs(np.fft.rfft(taps, 1 << 17)), np.fft.rfftfreq(1 << 17)
    assert abs(gain[freqs <= edge] - 1).max() < 4 * ripple
    assert gain[freqs >= 1 / every - edge].max() < 4 * ripple


def test_the_guard_taper_leaves_the_band_exactly_alone():
    freqs = np.linspace(0, 3, 301)
    taper = filters.guard_taper(freqs, 1.0, 1.5, 1e-4)
    assert abs(taper[freqs <= 1] - 1).max() < 1e-15
    assert not taper[freqs >= 1.5].any()
    assert (np.diff(taper) < 1e-15).all()
