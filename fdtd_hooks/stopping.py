"""A condition for `until=` that ends a run when a monitor has all that it needs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.accumulators.finishing import DECAYED
from tdnf.model import checks

from .monitor import Monitor

# A full look costs about ten time steps, so without a sign from the surface it waits until the run is so much longer.
_LATER = 1.15


def stop_when_radiation_decayed(monitor: Monitor, decay_by: float | None = None) -> Callable[[Any], bool]:
    """True once the sources have ended and the radiated field has decayed; with continuous ones, has settled.

    decay_by: as in Meep, a ratio of intensities to the peak. By default (10 tol)², which satisfies `result()`.
    """
    if not isinstance(monitor, Monitor):
        raise TdnfError(f"monitor must be a HuygensBox or a ScanPlane, not a {type(monitor).__name__}")
    tol, run, region = monitor._tol, monitor._run, monitor._region
    off = DECAYED * tol if decay_by is None else math.sqrt(checks.positive(decay_by, "decay_by"))
    if not 0.099 * tol <= off < 1:
        raise TdnfError(
            f"decay_by must be below 1, and with tol = {tol:g} at least {tol**2 / 100:.3g}, not {decay_by:g}"
        )
    steady = bool(len(monitor._tones))
    quiet = max((pulse.end(off) for pulse in monitor._pulses if not pulse.silent), default=0.0)
    if quiet > 1e19:
        raise TdnfError(
            "a source has no end that can be foreseen, so the run might never stop; give it an end_time"
        )
    # A lull is no end: the sources' last wave must have had time to reach all of the surface, and to cross it again.
    cell = monitor._grid.position([0 * region.lower, 2 * monitor._grid.cells])
    sources = np.clip(monitor._sources, *cell)
    way = np.linalg.norm(np.maximum(abs(sources - region.low), abs(sources - region.high)), axis=1).max()
    first = (quiet + (way + np.linalg.norm(region.high - region.low)) / monitor._medium.speed) / run.fields.dt
    glance, look, sign = first, _LATER * first, off

    def decayed(sim: Any) -> bool:
        nonlocal glance, look, sign
        run.check_owner(sim)
        now = int(run.fields.t)
        if now < glance:
            return False
        run.agree()
        run.check_in_step()
        glance, unrest = now + 1 / (monitor.fmax * run.fields.dt), monitor._accumulator.sampler.unrest()
        if now < look and (steady or unrest > sign):
            return False
        if monitor._is_over(off):
            glance, look = now, now
            return True
        look, sign = _LATER * now, min(sign, unrest / 2)
        return False

    return decayed
