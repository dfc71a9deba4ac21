"""A bare Yee solver in a periodic cell. It feeds the accumulators without Meep.

The waves that come round again only cross a box round point sources, so they add nothing to its far field.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .oracles import Array, Dipole


def _curl(field: Array, spacing: Array, backward: bool) -> Array:
    def slope(component: int, axis: int) -> Array:
        values = field[component]
        return (
            values - np.roll(values, 1, axis) if backward else np.roll(values, -1, axis) - values
        ) / spacing[axis]

    return np.array([slope((c + 2) % 3, (c + 1) % 3) - slope((c + 1) % 3, (c + 2) % 3) for c in range(3)])


@dataclass(frozen=True)
class YeeSolver:
    cells: tuple[int, int, int]
    spacing: Array
    time_step: float
    speed: float = 1.0
    impedance: float = 1.0

    def dipole(self, index: Sequence[int], axis: int, size: float = 1.0, magnetic: bool = False) -> Dipole:
        """The dipole on that node of E or H, with grid point (0, 0, 0) at the origin."""
        along = np.eye(3)[axis]
        position = (np.array(index) + (1 - along if magnetic else along) / 2) * self.spacing
        return Dipole(tuple(position), tuple(size * along), magnetic)

    def run(
        self, dipoles: Sequence[Dipole], current: Callable[[Array], Array], steps: int
    ) -> Iterator[tuple[int, Array, Array]]:
        """Yield n, E at step n, and H half a step earlier."""
        e, h = np.zeros((2, 3, *self.cells))
        light_step = self.speed * self.time_step
        for step in range(steps):
            yield step, e, h
            h -= (
                light_step
                / self.impedance
                * (_curl(e, self.spacing, False) + self._density(dipoles, True, current, step))
            )
            e += (
                light_step
                * self.impedance
                * (_curl(h, self.spacing, True) - self._density(dipoles, False, current, step + 0.5))
            )

    def _density(
        self, dipoles: Sequence[Dipole], magnetic: bool, current: Callable[[Array], Array], step: float
    ) -> Array:
        density = np.zeros((3, *self.cells))
        for dipole in dipoles:
            if dipole.magnetic == magnetic:
                i, j, k = np.floor(dipole.position / self.spacing + 0.25).astype(int)
                density[:, i, j, k] += np.real(dipole.moment)
        return density * current(np.array(step * self.time_step)) / self.spacing.prod()
