"""How much the rim of a box's open faces disturbs its far field."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..expansions.multipoles.series import Record
from ..numerics.arrays import FloatArray
from .share import Share
from .state import Names
from .yee import YeeBox


class Rim:
    """Follows ∮ E² dl and ∮ (ZH)² dl along the edges of the `open_faces`, each an axis and a side."""

    STATE: ClassVar[Names] = {"energy": "_energy"}

    def __init__(
        self, box: YeeBox, share: Share, open_faces: Sequence[tuple[int, int]], impedance: float
    ) -> None:
        nodes, weights = [np.empty(0, int)], [np.empty((0, 2))]
        for sheet in share.sheets:
            for axis, side in (face for face in open_faces if face[0] != sheet.axis):
                depth = box._reach[axis] - side * (
                    box._coordinates(sheet.half_cells(axis), axis) - box.center[axis]
                )
                values = np.arange(sheet.offset, sheet.span.stop).reshape(sheet.shape)
                nodes.append(values.compress(depth < 1.25 * box.spacing[axis], axis).ravel())
                weight = (
                    abs(sheet.weight) / box.spacing[axis] * np.diag([1, impedance**2])[int(sheet.magnetic)]
                )
                weights.append(np.tile(weight, (len(nodes[-1]), 1)))
        self._nodes, self._weights, self._total = np.concatenate(nodes), np.concatenate(weights), share.total
        self._energy = np.zeros(2)

    def add(self, values: FloatArray) -> None:
        if len(self._nodes):
            self._energy += np.square(values[self._nodes], dtype=np.float64) @ self._weights

    def ripple(self, record: Record, images: int) -> float:
        """About the most that it adds, as a share of the RMS far field: what crosses a strip λ/2π wide along it."""
        freq = np.array([record._strongest])
        strip = self._total(self._energy.copy).min() * record.medium.speed / (2 * np.pi * freq.item())
        radiated = (record._envelope**2).sum() * abs(record._gain(freq).item()) ** 2 / images
        return min(math.sqrt(strip / radiated), 1.0) if radiated else 1.0
