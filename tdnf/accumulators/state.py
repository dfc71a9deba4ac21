"""An accumulator's state as named arrays. Each class lists the attributes that change during a run in `STATE`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..numerics.arrays import Array


def take(holder: Any, prefix: str = "") -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for name in holder.STATE:
        value = getattr(holder, name)
        if hasattr(value, "STATE"):
            arrays |= take(value, f"{prefix}{name}.")
        elif value is not None:
            arrays[prefix + name] = np.asarray(value)
    return arrays


def restore(holder: Any, arrays: Mapping[str, Array], prefix: str = "") -> None:
    """Into a new accumulator that was made like the one they were taken from."""
    for name in holder.STATE:
        old = getattr(holder, name)
        if hasattr(old, "STATE"):
            restore(old, arrays, f"{prefix}{name}.")
        elif old is not None or prefix + name in arrays:
            array = arrays[prefix + name]
            setattr(
                holder, name, list(array) if isinstance(old, list) else array if array.ndim else array.item()
            )
