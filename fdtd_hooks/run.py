"""Following one run of a simulation, and noticing whatever would break its record."""

import importlib
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

from tdnf import TdnfError

from . import memory
from .grid import Grid
from .sources import time_functions

# The module behind `signal`, whose wrappers would take a sixth as long as a small 2-D time step.
signal = importlib.import_module("_signal")

# Besides at the start of each `run`, the simulation is searched for changes once in so many steps.
_LOOK_EVERY = 16

# Besides at the end of each `run`, MPI ranks tell each other of their errors once in so many steps.
_AGREE_EVERY = 500


class Run:
    """Holds on to the fields, so that their memory outlives `reset_meep`."""

    def __init__(self, sim: Any, grid: Grid) -> None:
        self.fields: Any = sim.fields
        self._layout, self._ranks = grid.layout, grid.ranks
        # Fields that were loaded are past step 0 too, but then the monitor's own state may follow.
        if self.fields.t and sim.run_index and not sim.load_fields_file:
            raise TdnfError(
                f"the simulation has already run for {self.fields.t} steps, which the monitor has missed; "
                "add it before the first run"
            )
        self._described = _description(sim)
        self._sources = len(time_functions(self.fields))
        #: The last time step seen.
        self.last: int | None = None
        #: Takes each time step once.
        self.take: Callable[[int], None]
        self._error: Exception | None = None

    def step(self, sim: Any, finished: bool) -> None:
        """A rank that raised alone would leave the others waiting, so it keeps its error until they next meet."""
        if sim.fields is self.fields and self.last is None and not self.fields.t and not finished:
            self._refuse_initial_fields()
        if self._error is None and not finished:
            try:
                if (now := self._advance(sim)) is not None:
                    _undisturbed(self._record, now)
            except Exception as error:
                if self._ranks.size == 1:
                    raise
                self._error = error
        if self._ranks.size > 1 and (finished or not sim.fields.t % _AGREE_EVERY):
            self.agree()

    def _record(self, now: int) -> None:
        self.take(now)
        self.last = now

    def agree(self) -> None:
        """Raise any rank's error on all."""
        error, self._error = self._error, None
        self._ranks.agree(error)
        if self._ranks.differ(self.last):
            raise TdnfError(
                "after an earlier error the MPI ranks have recorded different steps; add a new monitor"
            )

    def check_owner(self, sim: Any) -> None:
        if sim.fields is not self.fields:
            raise TdnfError(
                "this monitor belongs to another simulation, or to this one before reset_meep; add a new one"
            )

    def _advance(self, sim: Any) -> int | None:
        """The time step that the simulation has reached, or None if it has been seen already."""
        self.check_owner(sim)
        now = int(self.fields.t)
        if now == self.last:  # each call of `run` begins with the step on which the one before ended
            self._refuse_changes(sim)
            return None
        self.check_in_step()
        if self.last is None or now % _LOOK_EVERY == 0:
            self._refuse_changes(sim)
        if self.last is None:
            _refuse_synchronized()
        return now

    def check_in_step(self) -> None:
        """The simulation must be at the last step seen, or at the next."""
        now = int(self.fields.t)
        if self.last is not None and now < self.last:
            raise TdnfError(
                f"the simulation went back from step {self.last} to {now}, so steps would be repeated; "
                "add a new monitor after restart_fields, and call its load after sim.load"
            )
        # At step 0 the fields are zero, so a loop that steps first has missed nothing.
        expected = 1 if self.last is None else self.last + 1
        if now > expected:
            missed = f"steps {expected} to {now - 1}" if now > expected + 1 else f"step {expected}"
            raise TdnfError(
                f"the monitor missed time {missed}; pass its step to every call of sim.run, directly and not "
                "through at_every, after_time or the like, and call its load after sim.load"
            )

    def doubts(self) -> list[str]:
        """About the steps recorded so far."""
        self.agree()
        if self.last is None:
            raise TdnfError(
                "the monitor's step was never passed to sim.run, so it recorded nothing; "
                "write sim.run(monitor.step, until_after_sources=...)"
                if self.fields.t
                else "the simulation has not run yet; call sim.run(monitor.step, until_after_sources=...) first"
            )
        # Ctrl-C leaves the fields one step ahead, which the next run begins with.
        if (missed := self.fields.t - self.last) > 1:
            return [f"the monitor missed the run's last {missed} time steps; pass its step to every sim.run"]
        return []

    def _refuse_changes(self, sim: Any) -> None:
        if self.fields.is_phasing():
            raise TdnfError("tdnf does not handle materials that change in time (phase_in_material)")
        changed = [name for name, now in _description(sim).items() if now != self._described[name]]
        if len(time_functions(self.fields)) != self._sources:
            changed.append("sources")
        if changed:
            raise TdnfError(
                f"the simulation's {changed[0]} changed after the monitor was added; a monitor records one "
                "unchanged simulation, so add it last, just before sim.run"
            )

    def _refuse_initial_fields(self) -> None:
        """Meep's own energy integrals take as long as fifteen steps, so its arrays are looked at first."""
        if self._ranks.first(not memory.surely_empty(self._layout) or None):
            cell = self.fields.total_volume()
            if self.fields.electric_energy_in_box(cell) or self.fields.magnetic_energy_in_box(cell):
                raise TdnfError("tdnf does not handle initial fields (initialize_field, or solve_cw)")


def _undisturbed(work: Callable[[int], None], step: int) -> None:
    """Hold Ctrl-C back until the work is done, so that it never leaves a step half recorded."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        work(step)
        return
    held = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        work(step)
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        handler(*held[0])


def _refuse_synchronized() -> None:
    frame: FrameType | None = sys._getframe()
    while frame:
        if frame.f_code.co_qualname.startswith("synchronized_magnetic."):
            raise TdnfError("the monitor needs H as Meep steps it; take it out of synchronized_magnetic")
        frame = frame.f_back


def _description(sim: Any) -> dict[str, list[Any]]:
    """The objects, compared by identity, that Meep ignores once it is initialised or that checks rest on."""
    return {
        "sources": list(sim.sources),
        "geometry": [*sim.geometry, sim.default_material, sim.structure],
        "boundary layers": list(sim.boundary_layers),
        "boundary conditions": memory.boundaries(sim.fields).tolist(),
    }
