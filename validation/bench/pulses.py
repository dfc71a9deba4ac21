"""Both planar schemes on 256 × 256 × 1024 samples, on one thread."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tdnf

from .. import oracles, processes
from ..cases import planar
from ..report import Figure

_LINES, _SAMPLES = 256, 1024
_COUNTS = {"direct": (1, 4, 16, 64, 256), "planar": (1, 4, 16, 64, 256, 4096)}


def _measure(method: str) -> dict[str, float]:
    """Each time is for a new transform and its waveforms toward so many directions."""
    source, found = np.array([1.0, -2.0, -3.0]), {}
    tdnf.transform(planar.sound_scan(), method).transient(np.zeros(200), 0)  # loads the kernels
    before = processes.peak_megabytes()
    line, times = 0.25 * (np.arange(_LINES) - _LINES // 2), planar.STEP * np.arange(_SAMPLES)
    pressure = np.empty((_LINES, _LINES, _SAMPLES))
    for row, x in zip(pressure, line, strict=True):
        row[:] = oracles.point_source(
            planar.PULSE, source, np.stack([x + 0 * line, line, 0 * line], axis=1), times
        )
    scan = tdnf.Scan.on_grid(line, line, 0, times, p=pressure, medium=planar.NATURAL, copy=False)
    for count in _COUNTS[method]:
        angles = np.linspace(0.1, 0.9, round(count**0.5))
        start = time.perf_counter()
        transient = tdnf.transform(scan, method).transient(angles, 6 * angles, time_step=planar.STEP)
        found[str(count)] = time.perf_counter() - start
        found["memory"] = (processes.peak_megabytes() - before) / (pressure.nbytes / 1e6)
        lead, when = oracles.frame(angles[:1], 6 * angles[:1])[0].ravel() @ source, transient.time
        error = abs(transient.field[:, 0, 0, 0] / planar.PEAK - planar.PULSE(when + lead))
        found["error"] = float(error[when <= transient.valid_until[0, 0]].max())
        del transient
    return found


def figures(plots: Path) -> Iterator[Figure]:
    results = {method: processes.call(_measure, method) for method in _COUNTS}
    print("directions    direct    planar")
    for count in map(str, _COUNTS["planar"]):
        print(
            f"{count:>10}"
            + "".join(f"{r[count]:8.1f} s" if count in r else " " * 10 for r in results.values())
        )
    counts = np.array(_COUNTS["direct"])
    ratios = np.log([results["direct"][str(n)] / results["planar"][str(n)] for n in counts])
    crossing = np.exp(np.interp(0, np.maximum.accumulate(ratios), np.log(counts)))
    yield Figure("directions at which planar overtakes direct", round(float(crossing)))
    for method, measured in results.items():
        yield Figure(f"{method}: peak memory, the input included / the input", measured["memory"], at_most=3)
        yield Figure(f"{method}: error until the echo", measured["error"], at_most=1e-3)
