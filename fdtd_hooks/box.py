"""The Huygens box: a monitor that streams a Meep run's multipoles."""

from collections.abc import Callable
from typing import Any

import tdnf
from tdnf.accumulators.dispersion import YeeDispersion
from tdnf.accumulators.sampling import OVERSAMPLING
from tdnf.model import checks

from . import materials, sources, surroundings
from .gather import Gatherer
from .grid import Grid, as_vector
from .run import Run
from .supported import refuse_unsupported

# The default fmax stops here, however far the sources reach. The grid's phase error is about 6%.
_DEFAULT_CELLS = 5


class HuygensBox:
    """Made by `add_huygens_box`. Pass `step` to every `sim.run`, and then ask for `result()`.

    `center`, `size` and `fmax` are those in use, in Meep's units: the faces lie on the grid.
    """

    def __init__(
        self,
        run: Run,
        accumulator: tdnf.BoxAccumulator,
        gatherer: Gatherer,
        pulses: list[sources.Pulse],
        linear: bool,
        notes: list[str],
        length_unit: float | None,
    ) -> None:
        self._run, self._accumulator, self._pulses = run, accumulator, pulses
        self._linear, self._notes, self._length_unit = linear, notes, length_unit
        box = accumulator.box
        self.center = tuple(box.center.round(12).tolist())
        self.size = tuple((2 * box.reach - box.spacing).round(12).tolist())
        self.fmax = accumulator.fmax

        def step(sim: Any) -> None:  # Meep counts a function's arguments, so a method will not do
            now = run.advance(sim)
            if now is not None:
                accumulator.add_surface(now, gatherer.read)
                run.last = now

        self.step: Callable[[Any], None] = step

    def __repr__(self) -> str:
        return f"<HuygensBox: center {self.center}, size {self.size}, fmax {self.fmax:g}>"

    def result(self) -> tdnf.MultipoleRecord:
        """All that the box's contents have radiated so far. The run may go on afterwards."""
        notes = self._notes + self._run.doubts()
        excitations = sources.excitations(self._pulses, self._run.last or 0)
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
    refuse_unsupported(sim)
    center, size, tol = as_vector(center, "center"), as_vector(size, "size"), checks.tolerance(tol)
    if size.min() <= 0:
        raise tdnf.TdnfError(f"size must be positive along x, y and z, not {tuple(size.tolist())}")
    fmax = None if fmax is None else checks.positive(fmax, "fmax")
    length_unit = None if length_unit is None else checks.positive(length_unit, "length_unit")
    anchor = None if anchor is None else as_vector(anchor, "anchor")

    sim.init_sim()
    run, grid = Run(sim), Grid(sim)
    box = grid.snap(center, size)
    enclosed = surroundings.enclosed_sources(sim, box)
    medium = materials.background(sim, grid, box)
    notes = surroundings.doubts(sim, grid, box, medium, bool(enclosed))
    pulses = sources.pulses(sim)
    if fmax is None:
        top = max(pulse.top(tol) for pulse in pulses)
        if not top:
            raise tdnf.TdnfError("the sources' currents are zero throughout")
        fmax = min(top, YeeDispersion(box.spacing, sim.fields.dt, medium.speed).frequency(_DEFAULT_CELLS))
    band_limited = materials.keeps_to_band(sim) and all(
        p.stays_below(OVERSAMPLING * fmax, tol) for p in pulses
    )
    accumulator = tdnf.BoxAccumulator(
        box,
        sim.fields.dt,
        fmax,
        medium,
        tol=tol,
        band_limited=band_limited,
        grid_dispersion=grid_dispersion,
        anchor=surroundings.anchor(sim, box, medium, enclosed) if anchor is None else anchor,
    )
    gatherer = Gatherer(run.fields, run.structure, grid.corner, box.sheets, zero_copy)
    return HuygensBox(run, accumulator, gatherer, pulses, materials.is_linear(sim), notes, length_unit)
