"""The antenna's size and place, as far as a transform needs them."""

from dataclasses import dataclass
from typing import Any

from . import checks
from .errors import TdnfError


@dataclass(frozen=True)
class Aperture:
    """A rectangle centred on the z axis: its width along x, its height along y, and its z."""

    width: float
    height: float
    z: float = 0.0


def as_aperture(value: Any) -> Aperture:
    """From (width, height) or (width, height, z)."""
    if isinstance(value, Aperture):
        return value
    sizes = checks.axis(value, "aperture")
    if len(sizes) not in (2, 3) or sizes[:2].min() < 0:
        raise TdnfError(
            "aperture must be the antenna's (width, height) or (width, height, z), with no negative size"
        )
    return Aperture(*map(float, sizes))
