"""What the power in each order says of a scanned antenna's size, and of the scan's sampling."""

import math
from functools import lru_cache

import numpy as np

from ..numerics import harmonics
from ..numerics.arrays import FloatArray

#: The share of the power in the outermost orders above which a scan counts as undersampled, and that above
#: which its result is not valid.
CROWDED, SPOILT = 3e-4, 2e-3
#: A direction is valid while its estimated error is below this share of the pattern's peak.
TOLERATED = 1e-2
#: Noise, as a share of the pattern's peak, is warned of above the first, and is not valid above the second.
NOISY, DROWNED = 2e-2, 5e-2
#: The largest value of noise in any direction, against its r.m.s.
CREST = 2.5

# The share of a field that is left out in judging an antenna's size.
_TAIL = 1e-2


def outer_count(order: int) -> int:
    """How many orders count as the outermost: two or more, because symmetry may leave every second one empty."""
    return min(max(2, order // 20), max(order - 1, 1))


def outer_share(power: FloatArray) -> FloatArray:
    """Of the power (N+1, ...) in the orders from 0 to N."""
    total = power.sum(axis=0)
    return power[-outer_count(len(power) - 1) :].sum(axis=0) / np.where(total > 0, total, 1)


def order_radiated(size: float) -> int:
    """The order beyond which an antenna whose ka is `size` radiates nothing."""
    return harmonics.order_needed(size, 1e-6) + 1


def noise_in(power: FloatArray, modes: FloatArray) -> FloatArray:
    """Each order's part of the power (N+1,) if the last two hold only noise, which is alike in all their `modes`."""
    return modes * (power[-2:].sum() / modes[-2:].sum())


def signal_order(power: FloatArray, modes: FloatArray) -> int:
    """The order that holds all but a little of the power (N+1,), noise aside, if each has so many `modes`."""
    if outer_share(power) > 10 * SPOILT:
        return len(power) - 1
    signal = np.maximum(power - 3 * noise_in(power, modes), 0)
    return max(1, int((np.cumsum(signal[::-1]) > _TAIL**2 * power.sum()).sum()) - 1)


@lru_cache(maxsize=256)
def size_of(order: int) -> float:
    """The ka of the farthest point source whose `signal_order` is this."""
    low, high = 0.0, order + 1.0
    for _ in range(math.ceil(math.log2(20 * high))):
        middle = (low + high) / 2
        low, high = (middle, high) if harmonics.order_needed(middle, _TAIL) <= order else (low, middle)
    return high


def clear_span(angles: FloatArray, clear: np.ndarray, start: int) -> tuple[float, float]:
    """The ends of the run of `clear` angles that holds the index `start`; if there is none, an empty span."""
    if not clear[start]:
        return np.pi, 0.0
    blocked = np.r_[-1, np.flatnonzero(~clear), len(clear)]
    after = np.searchsorted(blocked, start)
    return float(angles[blocked[after - 1] + 1]), float(angles[blocked[after] - 1])


def within(spans: FloatArray, theta: FloatArray) -> np.ndarray:
    """Whether each θ, which may pass through the poles, lies in each span (F, 2); (F, T)."""
    folded = abs(np.remainder(theta + np.pi, 2 * np.pi) - np.pi)
    return (folded >= spans[:, :1] - 1e-9) & (folded <= spans[:, 1:] + 1e-9)


def described(span: FloatArray) -> str:
    low, high = math.ceil(math.degrees(span[0]) - 1e-6), math.floor(math.degrees(span[1]) + 1e-6)
    return f"θ from {low}° to {high}°" if low <= high else "no direction"
