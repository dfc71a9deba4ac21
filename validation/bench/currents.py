"""Equivalent currents by FFTs, on one thread."""

import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import fft

import tdnf
from tdnf.numerics import least_squares
from tdnf.transforms.currents import probes
from tdnf.transforms.currents.operators import Toeplitz
from tdnf.transforms.currents.problem import Problem
from tdnf.transforms.currents.samples import Samples, orientations
from tdnf.transforms.currents.surfaces import Outline, frame_of

from .. import processes
from ..cases import currents, ponnapalli
from ..oracles import Dipole
from ..report import Figure

_CASES = ("Example 7", "Example 7, the paper's cells", "256 × 256")


def _case(name: str) -> tuple[tdnf.Scan, tuple[float, float], str, tuple[float, float] | None]:
    if name.startswith("Example 7"):
        example = ponnapalli.strip(7)
        return example.scan, example.plate, "electric", (1 / 21, 50 / 1385) if "cells" in name else None
    rng = np.random.default_rng(0)
    dipoles = [Dipole((*place, 0), (1, 0, 0), True) for place in rng.uniform(-50, 50, (100, 2))]
    scan = ponnapalli.scanned(dipoles, currents.square(256, 0.5, 4), ("ex", "ey"))
    ex, ey = currents.noisy(np.array([scan.channels["ex"], scan.channels["ey"]]), -60)
    return scan.replace(ex=ex, ey=ey), (100, 100), "magnetic", None


def _seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def _measure(name: str) -> dict[str, float]:
    """Bare FFTs are those of the paper's (50) to (54): each channel and each current, there and back."""
    warnings.simplefilter("ignore", tdnf.AccuracyWarning)
    (scan, aperture, kind, cell), k = _case(name), 2 * np.pi
    options = {"aperture": aperture, "currents": kind, "cell": cell, "iterations": 100}
    found = {"seconds": _seconds(lambda: tdnf.transform(scan, "currents", **options))}
    found["megabytes"] = processes.peak_megabytes()
    frame = frame_of(scan.facing)
    samples = Samples(k * scan.positions, orientations(scan, tdnf.Probe(), frame[2]), *probes.IDEAL)
    problem = Problem(Outline(frame, k * np.array(aperture), 0), samples, kind, cell and k * np.array(cell))
    assert isinstance(problem.operator, Toeplitz)
    channels, kinds, *shape = problem.operator.convolution.spectra.shape
    bare = np.ones((channels + kinds, *shape), complex)
    data = np.concatenate([values[:, 0] for values in scan.channels.values()])
    pairs = []

    def timed(steps: range) -> Iterator[int]:
        for step in steps:
            start = time.process_time()
            yield step
            iteration = time.process_time() - start
            pairs.append(
                (iteration, _seconds(lambda: fft.ifft2(fft.fft2(bare, overwrite_x=True), overwrite_x=True)))
            )

    operator = least_squares.Weighted(problem.operator, problem.weights)
    least_squares.solve(
        operator, data, waves=problem.waves, floor=0, limit=60, remember=problem.small, watch=timed
    )
    iteration, ffts = np.median(pairs, axis=0)
    return found | {"iteration": iteration, "ratio": iteration / ffts}


def figures(plots: Path) -> Iterator[Figure]:
    for name in _CASES:
        measured = processes.call(_measure, name)
        yield from [
            Figure(f"{name}: peak memory, MB", measured["megabytes"], at_most=1000),
            Figure("  an iteration / its bare FFTs", measured["ratio"], at_most=1.5),
            Figure("  an iteration, ms", 1e3 * measured["iteration"]),
            Figure("  the whole transform, of up to 100 iterations, s", measured["seconds"]),
        ]
