"""The planar transform against frequency, beside the bare FINUFFT calls."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import finufft
import numpy as np

import tdnf

from ..report import Figure

COUNT, FREQS = 512, np.linspace(9e9, 10e9, 101)
THETA, PHI = np.radians(np.arange(91)), np.radians(np.arange(360))
_ROUNDS = 3


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def figures(plots: Path) -> Iterator[Figure]:
    spacing, wavenumbers = 0.0149, 2 * np.pi * FREQS / tdnf.Medium().speed
    line = (np.arange(COUNT) - COUNT // 2) * spacing
    squares = line[:, None] ** 2 + line**2
    ey = np.exp(-squares[..., None] * (1 + 0.02j * wavenumbers))
    ex = 0.1j * ey
    # The bare calls get each frequency's grids side by side in memory, as they like them, before the clock starts.
    grids = np.ascontiguousarray(np.array([ex, ey]).transpose(3, 0, 1, 2))
    u, v = (np.outer(np.sin(THETA), f(PHI)).ravel() * spacing for f in (np.cos, np.sin))

    def bare() -> None:
        plan = finufft.Plan(2, (COUNT, COUNT), 2, eps=1e-8, isign=1)
        for wavenumber, grid in zip(wavenumbers, grids, strict=True):
            plan.setpts(wavenumber * u, wavenumber * v)
            plan.execute(grid)

    def ours(probe: str) -> Callable[[], object]:
        return lambda: tdnf.transform(
            tdnf.Scan.on_grid(line, line, 0.3, freqs=FREQS, ex=ex, ey=ey), probe=probe
        ).pattern(FREQS, THETA, PHI)

    works = bare, ours("ideal"), ours("wr90")
    base, plain, corrected = np.min([[_seconds(work) for work in works] for _ in range(_ROUNDS)], axis=0)
    yield Figure("512 × 512 × 101 to a 1° hemisphere: bare FINUFFT, s", base)
    yield Figure("  from arrays, ideal probe, against that", plain / base, 2)
    yield Figure("  from arrays, WR-90 probe, against that", corrected / base)
