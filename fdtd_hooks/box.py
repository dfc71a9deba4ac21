"""The Huygens box: a monitor that streams a Meep run's multipoles."""

from typing import Any

import tdnf

from . import materials, surroundings
from .grid import FACES
from .monitor import Monitor


class HuygensBox(Monitor):
    """Made by `add_huygens_box`."""

    def _attach(self, sim: Any, grid_dispersion: bool, zero_copy: bool) -> None:
        grid, region = self._grid, self._region
        enclosed = surroundings.enclosed_sources(sim, grid, region)
        medium = materials.background(sim, grid, region, FACES)
        self._notes, inside = surroundings.box_doubts(sim, grid, region, medium, bool(enclosed))
        band_limited = self._choose_band(sim, medium)[1]
        # It does not depend on where the box is drawn, so neither does the result.
        anchor = surroundings.middle(enclosed or inside or [region.low, region.high])
        self._accumulator = tdnf.BoxAccumulator(
            tdnf.YeeBox(region.lower, region.upper, grid.spacing, grid.origin),
            sim.fields.dt,
            self.fmax,
            medium,
            tol=self._tol,
            band_limited=band_limited,
            grid_dispersion=grid_dispersion,
            anchor=anchor if self._anchor is None else self._anchor,
        )
        self._feed(self._accumulator.add_surface, self._accumulator.box.sheets, zero_copy)

    def result(self) -> tdnf.MultipoleRecord:
        """All that the box's contents have radiated so far. The run may go on afterwards."""
        excitations, notes = self._so_far()
        record = self._accumulator.result(excitations, linear=self._linear, notes=notes)
        return record if self._length_unit is None else record.with_length_unit(self._length_unit)


def add_huygens_box(
    sim: Any,
    center: Any,
    size: Any,
    fmax: float | None = None,
    tol: float = 1e-4,
    length_unit: float | None = None,
    *,
    grid_dispersion: bool = True,
    anchor: Any = None,
    zero_copy: bool = True,
) -> HuygensBox:
    """Put a closed box round an antenna in a 3-D simulation. This initialises the simulation.

    center, size: `mp.Vector3` or three numbers. The faces move to the nearest planes of the grid, and must
        lie in one uniform, lossless medium, clear of sources and of the boundary layers.
    fmax: the highest frequency wanted; by default the top of the sources' band.
    tol: the error allowed to the method, relative to the peak. The grid's own error comes on top.
    length_unit: metres per Meep unit. With it the result is in SI; these arguments never are.
    grid_dispersion: undo the grid's dispersion between the antenna and the box.
    anchor: the point back to which it is undone; by default the middle of the sources in the box.
    zero_copy: false reads the fields through Meep's public accessor, which is slow.
    """
    box = HuygensBox(sim, center, size, fmax, tol, length_unit, anchor, flat=False)
    box._attach(sim, grid_dispersion, zero_copy)
    return box
