"""What the monitors cost, on the standard case and one thread: `make bench`.

For time, the simulations share one process and take turns of 20 steps, so that a drifting machine affects
all alike. The clock starts once the libraries are imported and Meep has built its grid. For memory, each
simulation has a process of its own. Two simulations' steps still differ by a few per cent, with where
their arrays lie, so each run is also set against Meep's own steps in that same run.
"""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .. import processes
from ..report import Figure

_FREQS = np.linspace(0.5, 1.0, 101)
_THETA, _PHI = np.radians(np.arange(0, 181, 2)), np.radians(np.arange(0, 360, 2))
_SIDE, _FMAX, _TURNS, _TURN = 3.0, 1.5, 50, 0.5
_DIRECTIONS, _ROUNDS = 3, 3
_KINDS = ("bare", "box", "filtered", "plane", "near2far")


def _job(kind: str, figures: dict[str, float]) -> Iterator[None]:
    """Set up; then attach, run and finish, a turn at a time; then time what comes after the run."""
    import fdtd_hooks
    import tdnf

    from .. import scenes

    pulse = scenes.custom_pulse() if kind == "filtered" else scenes.gaussian_pulse()
    sim = scenes.simulation([scenes.on_node((0.3, -0.2, 0.1), 2)], pulse, cell=4.4)
    sim.init_sim()
    step, figures[f"{kind} steps"] = sim.fields.step, 0.0

    def timed_step() -> None:
        start = time.perf_counter()
        step()
        figures[f"{kind} steps"] += time.perf_counter() - start

    sim.fields.step = timed_step
    yield
    monitor: Any = scenes.add_near2far(sim, _FREQS, _SIDE) if kind == "near2far" else None
    steps = []
    if kind in ("box", "filtered"):
        monitor = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), [_SIDE] * 3, fmax=_FMAX)
        steps.append(monitor.step)
    if kind == "plane":
        monitor = fdtd_hooks.add_scan_plane(sim, (0, 0, 1), (_SIDE, _SIDE, 0), fmax=_FMAX)
        steps.append(monitor.step)
    for _ in range(_TURNS):
        sim.run(*steps, until=_TURN)
        yield
    antenna = monitor.result() if steps else None
    yield
    figures["memory"] = processes.peak_megabytes()
    start = time.perf_counter()
    if kind == "near2far":
        scenes.near2far_pattern(sim, monitor, np.linspace(0.5, 2.5, _DIRECTIONS), np.zeros(1))
        figures["get_farfield"] = (time.perf_counter() - start) / _DIRECTIONS * len(_THETA) * len(_PHI)
    elif antenna is not None and kind == "box":
        antenna.pattern(_FREQS, _THETA, _PHI)
        figures["pattern"] = time.perf_counter() - start
        with tempfile.TemporaryDirectory() as folder:
            tdnf.save(antenna, path := Path(folder, "record.h5"))
            figures["record"] = path.stat().st_size / 1e6


def _side_by_side(kinds: list[str]) -> dict[str, float]:
    import meep  # first, so that only tdnf's own import is timed

    start, before = time.perf_counter(), processes.peak_megabytes()
    import fdtd_hooks  # noqa: F401

    figures = {"import": time.perf_counter() - start, "libraries": processes.peak_megabytes() - before}
    jobs = {kind: _job(kind, figures) for kind in kinds}
    for job in jobs.values():
        next(job)
    for _ in range(_TURNS + 1):
        for kind, job in jobs.items():
            start = time.perf_counter()
            next(job)
            meep.all_wait()
            figures[kind] = figures.get(kind, 0.0) + time.perf_counter() - start
    for job in jobs.values():
        next(job, None)
    return figures


def _in_new_process(*kinds: str) -> dict[str, float]:
    figures = processes.call(_side_by_side, list(kinds))
    print("  " + ", ".join(f"{kind} {figures[kind]:.2f} s" for kind in kinds), flush=True)
    return figures


def _one_of_a_thousand(cells: int) -> dict[str, float]:
    """The work of a rank that has 100³ cells of 1000³, and 100² of a face of a box 900 cells wide.

    A wavelength at fmax has `cells` cells. Each sample costs three quarters of a frequency's radiation.
    """
    import tdnf
    from tdnf.accumulators.box import ShareAccumulator
    from tdnf.accumulators.share import Share

    from .. import scenes

    sim = scenes.simulation([scenes.on_node((0, 0, 0), 2)], cell=5, boundary_layers=[])
    sim.run(until=0.1)
    start = time.process_time()
    sim.run(until=1)
    step, box = (time.process_time() - start) / 40, tdnf.YeeBox((50, 50, 50), (950, 950, 950), 1)
    low, high = np.array([0, 300, 300]), np.array([1, 400, 400])
    face = [sheet for sheet in box.sheets if (sheet.axis, sheet.side) == (0, 1)]
    share = Share([sheet.part(low, high, 10_000 * i) for i, sheet in enumerate(face)])
    medium = tdnf.Medium(1, 1, si=False)
    accumulator = ShareAccumulator(box, share, (), (), 0.5, 1 / cells, medium, 1e-4, True, True, None)
    radiation, steps = accumulator._radiation, accumulator.sampler.interval / 0.5
    spectra, freqs = np.ones((16, 2, radiation.size)), np.linspace(0.1, 1, 16) / cells
    modes = radiation.multipoles(spectra[:1], freqs[:1]).size
    start = time.process_time()
    radiation.multipoles(spectra, freqs)
    return {
        "time": 0.75 * (time.process_time() - start) / (16 * steps * step),
        "record": 8e-3 * modes / steps,
    }


def _on_ranks(rounds: int) -> Iterator[Figure]:
    """Each rank has a core of its own. A turn ends when both have finished it."""
    timed = [processes.call(_side_by_side, ["bare", "box"], ranks=2) for _ in range(rounds)]
    for figures in timed:
        print(f"  on two ranks: bare {figures['bare']:.2f} s, box {figures['box']:.2f} s", flush=True)
    for name, over in (("bare run on two ranks", "bare"), ("Meep's own steps in it", "box steps")):
        ratio = statistics.median(figures["box"] / figures[over] for figures in timed)
        yield Figure(f"monitored run on two ranks / {name}", ratio, at_most=1.05)
    for cells in (80, 40, 20):
        figures = processes.call(_one_of_a_thousand, cells)
        yield Figure(f"one rank of 1,000, {cells} cells a wavelength: monitor / steps", figures["time"])
        yield Figure("  its record, MB for 1,000 steps", figures["record"])


def figures(plots: Path) -> Iterator[Figure]:
    print("The standard case: a 4.4³ cell at resolution 20, a box of side 3, fmax 1.5, 1,000 steps.")
    print("Filling Numba's cache:")
    _in_new_process("box", "filtered", "plane")
    print("Memory:")
    memory = {kind: _in_new_process(kind)["memory"] for kind in ("bare", "box", "near2far")}
    print("Time:")
    rounds = [_in_new_process(*_KINDS) for _ in range(_ROUNDS)]

    def median(name: str, over: str | None = None) -> float:
        return statistics.median(figures[name] / (figures[over] if over else 1) for figures in rounds)

    print(f"\nA 2° sphere at 101 frequencies takes {median('pattern'):.3f} s. get_farfield's time for it,")
    print(f"{median('get_farfield'):,.0f} s, is extrapolated from {_DIRECTIONS} directions.")
    print(
        f"Not counted: importing tdnf and Numba, {median('import'):.2f} s and {median('libraries'):.0f} MB.\n"
    )
    yield from (
        [
            Figure(
                "monitored run, attach and result() included / bare run", median("box", "bare"), at_most=1.05
            ),
            Figure("the same with a custom source, filtered at every step", median("filtered", "bare")),
            Figure("the run with a plane instead", median("plane", "bare"), at_most=1.03),
            *(
                Figure(
                    f"{kind}: the run / Meep's own steps in it", median(kind, f"{kind} steps"), at_most=limit
                )
                for kind, limit in (("box", 1.05), ("filtered", math.inf), ("plane", 1.03))
            ),
            *_on_ranks(_ROUNDS),
            Figure("near2far at 101 frequencies / bare run", median("near2far", "bare")),
            Figure("get_farfield / pattern", median("get_farfield", "pattern"), at_least=1e4),
            Figure("extra memory, MB", memory["box"] - memory["bare"], at_most=100),
            Figure("near2far's extra memory, MB", memory["near2far"] - memory["bare"]),
            Figure("record, MB", median("record"), at_most=5),
        ]
    )
