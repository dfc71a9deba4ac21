"""Array types, and the slicing that keeps temporary arrays small."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Array = NDArray[Any]

# Large enough to hide Python's overhead, small enough to stay in a processor's last cache.
WORKSPACE_BYTES = 4 << 20


def batches(count: int, bytes_each: int) -> Iterator[slice]:
    """Slices that cover `count` items, as many at a time as fit the workspace."""
    size = max(1, WORKSPACE_BYTES // max(1, bytes_each))
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))
