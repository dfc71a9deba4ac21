"""An accumulator's state as named arrays.

Each class maps, in `STATE`, a name to every attribute that changes during a run. Checkpoints store the arrays under
those names, joined by dots, so the names and the arrays' meanings must stay as they are.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.errors import TdnfError
from ..numerics.arrays import Array

Names = Mapping[str, str]


def take(holder: Any, prefix: str = "") -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for name, attribute in holder.STATE.items():
        value = getattr(holder, attribute)
        if hasattr(value, "STATE"):
            arrays |= take(value, f"{prefix}{name}.")
        elif value is not None:
            arrays[prefix + name] = np.asarray(value)
    return arrays


def restore(holder: Any, arrays: Mapping[str, Array], prefix: str = "") -> None:
    """Into a new accumulator that was made like the one they were taken from. What is empty in it may have grown."""
    for name, attribute in holder.STATE.items():
        old, array = getattr(holder, attribute), arrays.get(prefix + name)
        if hasattr(old, "STATE"):
            restore(old, arrays, f"{prefix}{name}.")
        elif array is not None and _fits(array, old):
            value = list(array) if isinstance(old, list) else array if array.ndim else array.item()
            setattr(holder, attribute, value)
        elif array is not None or old is not None:
            raise TdnfError(f"the stored state's {prefix}{name} is missing, or does not fit this monitor")


def _fits(array: Array, old: Any) -> bool:
    if isinstance(old, list):
        return array.ndim > 0
    shape = np.shape(old)
    grows = shape[:1] == (0,)
    return array.ndim == len(shape) and array.shape[grows:] == shape[grows:]
