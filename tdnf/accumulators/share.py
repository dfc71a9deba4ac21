"""One process's share of a surface. Every step of the method is linear, so shares are summed once, at the end."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..numerics.arrays import FloatArray
from .yee import Sheet

#: Calls its argument, and gives the sum of what that returns in every process.
Total = Callable[[Callable[[], FloatArray]], FloatArray]


def alone(make: Callable[[], FloatArray]) -> FloatArray:
    return make()


@dataclass(frozen=True)
class Share:
    """`sheets` are parts of the surface's own, with their values one after another. There may be none."""

    sheets: Sequence[Sheet]
    total: Total = alone

    @property
    def size(self) -> int:
        return self.sheets[-1].span.stop if self.sheets else 0


@dataclass(frozen=True)
class Ground:
    """An endless conducting plane on one side of a box, `place` half cells from the grid's origin."""

    axis: int
    side: int
    place: int
    magnetic: bool
