"""One monitored run in a new process, set against the bare run that lies within it.

Two like simulations differ by a few per cent, with where their arrays lie and when they run, which is more than
a monitor costs. So every one of Meep's steps is timed. Most are undisturbed: no monitor worked in them, or just
before them and so emptied the caches. The bare run is Meep's first step, which sets much up, and the mean
undisturbed step for each of the rest.

The monitored time is the wall clock from adding the monitor to the end of `result()`, with all that is loaded on
first use. Only Python's imports and Meep's `init_sim` come before it.
"""

import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import processes

_FMAX, _TIME_STEP = 1.5, 0.025
# A box takes one step in so many. A run with no monitor is judged as if it had one, to show the measure's noise.
_EVERY = 8


@dataclass(frozen=True)
class Case:
    """By default the standard one. `monitor` is none, box, plane or near2far; only the last has `frequencies`."""

    monitor: str = "box"
    side: float = 3.0
    steps: int = 1000
    custom_source: bool = False
    frequencies: int = 0


def measure(case: Case, ranks: int = 0, one_thread: bool = True) -> dict[str, float]:
    """Seconds and megabytes, on the first rank; and the `ratio` of the `whole` time to the `bare`."""
    found: dict[str, float] = processes.call_all(_run, asdict(case), ranks, one_thread=one_thread)[0]
    return found | {"ratio": found["whole"] / found["bare"]}


def _run(given: dict[str, Any]) -> dict[str, float]:
    import meep

    case, clock, start = Case(**given), time.perf_counter, time.perf_counter()
    before = processes.resident_megabytes()
    import fdtd_hooks

    from .. import scenes

    found = {"import": clock() - start, "import memory": processes.resident_megabytes() - before}
    pulse = scenes.custom_pulse() if case.custom_source else scenes.gaussian_pulse()
    sim = scenes.simulation([scenes.on_node((0.3, -0.2, 0.1), 2)], pulse, cell=case.side + 1.4)
    sim.init_sim()
    monitor: Any = None
    begun, ended, memory = [], [], []

    def step(sim: Any, todo: str) -> None:
        """All between two calls is Meep's."""
        begun.append(clock())
        if monitor:
            monitor.step(sim, todo)
        if len(begun) in (case.steps // 4, case.steps) and case.steps > Case.steps:
            memory.append(processes.resident_megabytes())
        ended.append(clock())

    meep.all_wait()
    start, elsewhere = clock(), time.process_time() - time.thread_time()
    if case.monitor == "box":
        monitor = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), [case.side] * 3, fmax=_FMAX)
    elif case.monitor == "plane":
        monitor = fdtd_hooks.add_scan_plane(sim, (0, 0, 1), (case.side, case.side, 0), fmax=_FMAX)
    elif case.monitor == "near2far":
        near2far = scenes.add_near2far(sim, np.linspace(1, 0.5, case.frequencies), case.side)
    sim.run(step, until=(case.steps - 0.5) * _TIME_STEP)
    ran = clock()
    antenna = monitor and monitor.result()
    found |= {"whole": clock() - start, "result": clock() - ran, "peak": processes.peak_megabytes()}
    found["other threads"] = time.process_time() - time.thread_time() - elsewhere

    first, *rest = np.subtract(begun[1 : case.steps + 1], ended[: case.steps])
    index, later = np.arange(1, case.steps), np.array(rest)
    if case.monitor == "near2far":  # it works at the end of a step
        every = near2far.swigobj.F.get_decimation_factor()
        disturbed = (index + 1) % every < 2
    else:
        disturbed = index % (monitor._accumulator.sampler.stride if monitor else _EVERY) == 0
    usual = later[~disturbed].mean() if not disturbed.all() else later.mean()
    found |= {"bare": first + usual * len(later), "slowing": later[disturbed].mean() / usual}
    found |= {"attach": begun[0] - start, "stepping": sum(ended) - sum(begun)}
    found["late growth"] = memory[1] - memory[0] if memory else 0.0

    start = clock()
    if case.monitor == "near2far":
        scenes.near2far_pattern(sim, near2far, np.ones(1), np.ones(1))
        found["direction"] = clock() - start
    elif case.monitor == "box":
        found["held"] = monitor._raw()[0].series.nbytes / 1e6
        found["record"] = _saved_megabytes(antenna) if meep.count_processors() == 1 else 0.0
    return found


def _saved_megabytes(antenna: Any) -> float:
    import tdnf

    with tempfile.TemporaryDirectory() as folder:
        tdnf.save(antenna, path := Path(folder, "record.h5"))
        return path.stat().st_size / 1e6
