"""What the box and the plane have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from tdnf import Medium, TdnfError, Waveform
from tdnf.accumulators.sampling import OVERSAMPLING
from tdnf.accumulators.yee import Sheet
from tdnf.model import checks
from tdnf.model.dispersion import YeeDispersion
from tdnf.numerics.arrays import FloatArray

from . import materials, sources
from .gather import Gatherer
from .grid import Grid, Region, as_vector
from .run import Run
from .supported import refuse_unsupported

# The default fmax stops here, however far the sources reach. The grid's phase error is about 6%.
_DEFAULT_CELLS = 5


class Monitor:
    """Pass `step` to every `sim.run`, and then ask for `result()`.

    `center`, `size` and `fmax` are those in use, in Meep's units: the surface lies on the grid.
    """

    step: Callable[[Any], None]

    def __init__(
        self, sim: Any, center: Any, size: Any, fmax: Any, tol: Any, length_unit: Any, anchor: Any, flat: bool
    ) -> None:
        """Check all that can be checked before Meep builds its grid, then place the surface on it."""
        refuse_unsupported(sim)
        center, size, self._tol = as_vector(center, "center"), as_vector(size, "size"), checks.tolerance(tol)
        if size.min() < 0 or (size == 0).sum() != flat:
            rule = (
                "zero along the plane's normal and positive along the rest"
                if flat
                else "positive along x, y and z"
            )
            raise TdnfError(f"size must be {rule}, not {checks.shown(size)}")
        self._asked_fmax = None if fmax is None else checks.positive(fmax, "fmax")
        self._length_unit = None if length_unit is None else checks.positive(length_unit, "length_unit")
        self._anchor = None if anchor is None else as_vector(anchor, "anchor")
        sim.init_sim()
        self._run, self._grid = Run(sim), Grid(sim)
        self._region: Region = self._grid.snap(center, size)
        self.center = tuple(((self._region.low + self._region.high) / 2).round(12).tolist())
        self.size = tuple((self._region.high - self._region.low).round(12).tolist())
        self._notes: list[str] = []

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: center {self.center}, size {self.size}, fmax {self.fmax:g}>"

    def _choose_band(self, sim: Any, medium: Medium) -> tuple[YeeDispersion, bool]:
        """Set `fmax`. Give the grid's dispersion, and whether the fields surely keep below the guard band's end."""
        self._pulses, self._linear = sources.pulses(sim), materials.is_linear(sim)
        grid = YeeDispersion(self._grid.spacings, sim.fields.dt, medium.speed)
        self.fmax: float = self._asked_fmax or min(
            max(pulse.top(self._tol) for pulse in self._pulses), grid.frequency(_DEFAULT_CELLS)
        )
        if not self.fmax:
            raise TdnfError("the sources' currents are zero throughout")
        below = all(pulse.stays_below(OVERSAMPLING * self.fmax, self._tol) for pulse in self._pulses)
        return grid, below and materials.keeps_to_band(sim)

    def _feed(
        self, add: Callable[[int, Callable[[], FloatArray]], None], sheets: Sequence[Sheet], zero_copy: bool
    ) -> None:
        run = self._run
        gatherer = Gatherer(run.fields, run.structure, self._grid.corner, sheets, zero_copy)

        def step(sim: Any) -> None:  # Meep counts a function's arguments, so a method will not do
            now = run.advance(sim)
            if now is not None:
                add(now, gatherer.read)
                run.last = now

        self.step = step

    def _so_far(self) -> tuple[tuple[Waveform, ...], list[str]]:
        """The sources' waveforms, and the doubts about the run."""
        notes = self._notes + self._run.doubts()
        return sources.excitations(self._pulses, self._run.last or 0), notes
