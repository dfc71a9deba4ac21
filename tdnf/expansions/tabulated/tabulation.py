"""A far field as a file lists it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.errors import TdnfError
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray

#: The charts whose two coordinates are θ and φ about some pole, with their own x, y and z as rows.
POLES = {"polar": np.eye(3), "polar about x": np.eye(3)[[1, 2, 0]], "polar about y": np.eye(3)[[2, 0, 1]]}
#: The others lie flat about +z: (sin θ cos φ, sin θ sin φ) and (θ cos φ, θ sin φ).
CHARTS = (*POLES, "sines", "arcs")


@dataclass(frozen=True, eq=False)
class Tabulation:
    """`values` (F, A, B, C) on every pair of a chart's coordinates `first` and `second`; NaN where there is none.

    The lines keep the file's order, and may repeat directions. The components are along the θ̂ and φ̂ that `frames`
    gives, so a negative θ reverses them.

    power: the radiated power (F,), if the file states or implies it.
    basis: where that figure comes from, if it may differ from the true power.
    layout: whatever lets the file be written again as it was; plain data, for JSON.
    valid: (F, A, B), if the file marks some of its values as not valid.
    """

    freqs: FloatArray
    first: FloatArray
    second: FloatArray
    values: ComplexArray
    chart: str = "polar"
    power: FloatArray | None = None
    basis: str = ""
    layout: dict[str, Any] = field(default_factory=dict)
    valid: BoolArray | None = None

    def __post_init__(self) -> None:
        if self.chart not in CHARTS:
            raise TdnfError(f"{self.chart!r:.40} is no known chart of directions")
        if max(abs(self.first).max(), abs(self.second).max()) > 4 * np.pi * (1 + 1e-6):
            raise TdnfError("its angles reach beyond two turns")
        if not 0 < np.fmax.reduce(abs(self.values), axis=None) < 1e140:
            raise TdnfError("its field is zero everywhere, or beyond any real size")
        if self.power is not None and not (self.power > 0).all():
            raise TdnfError("it states a radiated power that is not positive")


def angles(chart: str, first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
    """θ and φ, about the chart's own pole, of pairs of coordinates. θ is NaN where they name no direction."""
    if chart in POLES:
        return first, second
    reach = np.hypot(first, second)
    if chart == "sines":
        reach = np.where(reach <= 1 + 1e-9, np.arcsin(np.minimum(reach, 1)), np.nan)
    return reach, np.where(reach < 1e-9, 0.0, np.arctan2(second, first))


def frames(chart: str, first: FloatArray, second: FloatArray) -> FloatArray:
    """r̂, θ̂ and φ̂ (3, A, B, 3) on a grid."""
    pairs = (line.ravel() for line in np.meshgrid(first, second, indexing="ij"))
    vectors = harmonics.frames(*angles(chart, *pairs)) @ POLES.get(chart, np.eye(3))
    return vectors.reshape(3, len(first), len(second), 3)


def coordinates(chart: str, unit: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Those of the directions (D, 3)."""
    theta, phi = harmonics.angles_of(unit @ POLES.get(chart, np.eye(3)).T)
    if chart in POLES:
        return theta, phi
    reach = theta if chart == "arcs" else np.where(theta <= np.pi / 2 + 1e-9, np.sin(theta), 1e9)
    return reach * np.cos(phi), reach * np.sin(phi)
