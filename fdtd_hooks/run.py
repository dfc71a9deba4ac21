"""Following one run of a simulation, and noticing whatever would break its record."""

import sys
from types import FrameType
from typing import Any

from tdnf import TdnfError

from . import memory
from .sources import time_functions

# Besides at the start of each `run`, the simulation is searched for changes once in so many steps.
_LOOK_EVERY = 16


class Run:
    """Holds on to the fields, so that their memory outlives `reset_meep`."""

    def __init__(self, sim: Any) -> None:
        self.fields: Any = sim.fields
        self.structure: Any = sim.structure
        if self.fields.t:
            raise TdnfError(
                f"the simulation has already run for {self.fields.t} steps, which the monitor has missed; "
                "add it before the first run"
            )
        self._described = _description(sim)
        self._sources = len(time_functions(self.fields))
        #: The last time step seen.
        self.last: int | None = None

    def advance(self, sim: Any) -> int | None:
        """The time step that the simulation has reached, or None if it has been seen already."""
        if sim.fields is not self.fields:
            raise TdnfError(
                "this monitor belongs to another simulation, or to this one before reset_meep; add a new one"
            )
        now = int(self.fields.t)
        if now == self.last:  # each call of `run` begins with the step on which the one before ended
            self._refuse_changes(sim)
            return None
        if self.last is not None and now < self.last:
            raise TdnfError(
                f"the simulation went back from step {self.last} to {now}, so steps would be repeated; "
                "add a new monitor after restart_fields"
            )
        # At step 0 the fields are zero, so a loop that steps first has missed nothing.
        expected = 1 if self.last is None else self.last + 1
        if now > expected:
            missed = f"steps {expected} to {now - 1}" if now > expected + 1 else f"step {expected}"
            raise TdnfError(
                f"the monitor missed time {missed}; pass its step to every call of sim.run, directly and not "
                "through at_every, after_time or the like"
            )
        if self.last is None or now % _LOOK_EVERY == 0:
            self._refuse_changes(sim)
        if self.last is None:
            self._check_start(now)
        return now

    def doubts(self) -> list[str]:
        """About the steps recorded so far."""
        if self.last is None:
            raise TdnfError(
                "the monitor's step was never passed to sim.run, so it recorded nothing; "
                "write sim.run(monitor.step, until_after_sources=...)"
                if self.fields.t
                else "the simulation has not run yet; call sim.run(monitor.step, until_after_sources=...) first"
            )
        missed = self.fields.t - self.last
        if missed > 0:
            return [f"the monitor missed the run's last {missed} time steps; pass its step to every sim.run"]
        return []

    def _refuse_changes(self, sim: Any) -> None:
        if self.fields.is_phasing():
            raise TdnfError("tdnf does not handle materials that change in time (phase_in_material) yet")
        changed = [name for name, now in _description(sim).items() if now != self._described[name]]
        if len(time_functions(self.fields)) != self._sources:
            changed.append("sources")
        if changed:
            raise TdnfError(
                f"the simulation's {changed[0]} changed after the monitor was added; a monitor records one "
                "unchanged simulation, so add it last, just before sim.run"
            )

    def _check_start(self, now: int) -> None:
        frame: FrameType | None = sys._getframe()
        while frame:
            if frame.f_code.co_qualname.startswith("synchronized_magnetic."):
                raise TdnfError("the monitor needs H as Meep steps it; take it out of synchronized_magnetic")
            frame = frame.f_back
        if not now and not memory.is_empty(self.fields, self.structure):
            raise TdnfError("tdnf does not handle initial fields (initialize_field, or loaded fields) yet")


def _description(sim: Any) -> dict[str, list[Any]]:
    """The objects, compared by identity, that Meep ignores once it is initialised or that checks rest on."""
    return {
        "sources": list(sim.sources),
        "geometry": [*sim.geometry, sim.default_material, sim.structure],
        "boundary layers": list(sim.boundary_layers),
    }
