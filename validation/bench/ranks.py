"""The box on MPI ranks, and with the libraries' threads left free. `timed_run` gives the method."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .. import processes
from ..report import Figure
from .timed_run import Case, measure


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


def figures(plots: Path) -> Iterator[Figure]:
    yield Figure("the standard run on two ranks / the bare run", measure(Case(), 2)["ratio"], at_most=1.05)
    for ranks, name in ((0, "one rank"), (2, "two ranks")):
        run = measure(Case(), ranks, one_thread=False)
        yield Figure(f"thread variables unset, {name}: the run / the bare run", run["ratio"], at_most=1.05)
        yield Figure(
            "  other threads' processor time / the run", run["other threads"] / run["whole"], at_most=0.01
        )
    for cells in (80, 40, 20):
        rank = processes.call(_one_of_a_thousand, cells)
        yield Figure(f"one rank of 1,000, {cells} cells a wavelength: monitor / steps", rank["time"])
        yield Figure("  its record, MB for 1,000 steps", rank["record"])
