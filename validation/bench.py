"""What the box costs, on the standard case and one thread: `make bench`.

Every run has a process of its own, and the kinds of run take turns, so that a drifting machine affects all
alike. The clock starts once the libraries are imported and Meep has built its grid.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from .report import Figure, report

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_FREQS = np.linspace(0.5, 1.0, 101)
_THETA, _PHI = np.radians(np.arange(0, 181, 2)), np.radians(np.arange(0, 360, 2))
_SIDE, _FMAX, _DURATION = 3.0, 1.5, 25.0
_DIRECTIONS = 3


def _run(kind: str) -> dict[str, float]:
    import fdtd_hooks
    import tdnf
    from fdtd_hooks.real_meep import mp

    from . import scenes

    pulse = scenes.custom_pulse() if kind == "filtered" else scenes.gaussian_pulse()
    sim = scenes.simulation([scenes.on_node((0.3, -0.2, 0.1), 2)], pulse, cell=4.4)
    sim.init_sim()
    start = time.perf_counter()
    stepping = _time_steps(sim)
    if kind == "bare":
        sim.run(until=_DURATION)
    elif kind == "near2far":
        monitor = scenes.add_near2far(sim, _FREQS, _SIDE)
        sim.run(until=_DURATION)
    else:
        box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), [_SIDE] * 3, fmax=_FMAX)
        sim.run(box.step, until=_DURATION)
        antenna = box.result()
    figures = {"run": time.perf_counter() - start, "stepping": sum(stepping)}
    figures["memory"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    start = time.perf_counter()
    if kind == "near2far":
        for theta in np.linspace(0.5, 2.5, _DIRECTIONS):
            sim.get_farfield(monitor, mp.Vector3(np.sin(theta), 0, np.cos(theta)) * 1e4)
        figures["pattern"] = (time.perf_counter() - start) / _DIRECTIONS * len(_THETA) * len(_PHI)
    elif kind != "bare":
        antenna.pattern(_FREQS, _THETA, _PHI)
        figures["pattern"] = time.perf_counter() - start
        with tempfile.TemporaryDirectory() as folder:
            tdnf.save(antenna, path := Path(folder, "record.h5"))
            figures["record"] = path.stat().st_size / 1e6
    return figures


def _time_steps(sim: Any) -> list[float]:
    """From now on, note how long each of Meep's own steps takes."""
    times: list[float] = []
    fields = sim.fields
    step = fields.step

    def timed() -> None:
        start = time.perf_counter()
        step()
        times.append(time.perf_counter() - start)

    fields.step = timed
    return times


def _measure(kind: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "figures.json")
        command = [sys.executable, "-m", "validation.bench", "--one", kind, str(result)]
        subprocess.run(command, env=os.environ | _ONE_THREAD, check=True, stdout=subprocess.DEVNULL)
        figures: dict[str, float] = json.loads(result.read_text())
    print(f"  {kind:9} {figures['run']:6.2f} s, {figures['memory']:4.0f} MB", flush=True)
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="runs of each kind; medians are reported")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        Path(arguments.one[1]).write_text(json.dumps(_run(arguments.one[0])))
        return 0
    print("The standard case: a 4.4³ cell at resolution 20, a box of side 3, fmax 1.5, 1,000 steps.")
    print("Filling Numba's cache:")
    _measure("filtered")
    print("Timing:")
    kinds = ("bare", "box", "filtered", "near2far")
    rounds = [{kind: _measure(kind) for kind in kinds} for _ in range(arguments.rounds)]
    bare, box, filtered, near2far = (
        {name: statistics.median(runs[kind][name] for runs in rounds) for name in rounds[0][kind]}
        for kind in kinds
    )
    print(
        f"\nThe pattern takes {box['pattern']:.3f} s. get_farfield's time for it, {near2far['pattern']:,.0f} s,"
    )
    print(f"is extrapolated from {_DIRECTIONS} directions to {len(_THETA) * len(_PHI):,}.\n")
    return report(
        [
            Figure("monitored run / bare run", box["run"] / bare["run"], at_most=1.05),
            Figure("monitored run / Meep's own steps in it", box["run"] / box["stepping"], at_most=1.05),
            Figure("custom source (every step filtered) / bare run", filtered["run"] / bare["run"]),
            Figure("near2far at 101 frequencies / bare run", near2far["run"] / bare["run"]),
            Figure(
                "get_farfield / pattern, 2° sphere, 101 frequencies",
                near2far["pattern"] / box["pattern"],
                at_least=1e4,
            ),
            Figure("extra memory, MB", box["memory"] - bare["memory"], at_most=100),
            Figure("near2far's extra memory, MB", near2far["memory"] - bare["memory"]),
            Figure("record, MB", box["record"], at_most=5),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
