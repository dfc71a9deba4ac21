"""Reading a large table, beside `numpy.loadtxt`: `python -m validation.bench tables`."""

import importlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tdnf

from .. import processes
from ..report import Figure

ROWS, SAMPLES = 5_000_000, 125
_HEADINGS = {
    "frequency": "x [mm],y [mm],z [mm],frequency [GHz],ex_re,ex_im,ey_re,ey_im",
    "time": "x [mm],y [mm],z [mm],time [ns],ex,ey",
}


def _write(path: Path, axis: str, rows: int, shuffled: bool) -> float:
    """Write the table, and give the megabytes of its numbers."""
    side, random = round((rows / SAMPLES) ** 0.5), np.random.default_rng(0)
    width, count = _HEADINGS[axis].count(",") + 1, side**2 * SAMPLES
    places = [f"{7.5 * x:g},{7.5 * y:g},100," for x in range(side) for y in range(side)]
    steps = [f"{8 + sample / 100:g}," for sample in range(SAMPLES)]
    values = [",".join(f"{v:.6e}" for v in row) + "\n" for row in random.normal(size=(10_007, width - 4))]
    with path.open("w") as file:
        file.write(_HEADINGS[axis] + "\n")
        for part in np.array_split(random.permutation(count) if shuffled else np.arange(count), 100):
            file.writelines(
                places[i // SAMPLES] + steps[i % SAMPLES] + values[i % 10_007] for i in part.tolist()
            )
    return count * width * 8e-6


def job(argument: list[str]) -> dict[str, float]:
    reader, path = argument
    start = time.perf_counter()
    for library in ("numba", "tdnf.formats.recognition"):  # as NumPy is loaded for loadtxt
        importlib.import_module(library)
    found = {"import": time.perf_counter() - start}
    before, start = processes.peak_megabytes(), time.perf_counter()
    if reader == "tdnf":
        tdnf.read_scan(path)
    else:
        np.loadtxt(path, delimiter=",", skiprows=1)
    return found | {"seconds": time.perf_counter() - start, "megabytes": processes.peak_megabytes() - before}


def figures(plots: Path, rows: int = ROWS) -> Iterator[Figure]:
    for axis, shuffled in (("frequency", False), ("time", False), ("frequency", True)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "scan.csv")
            megabytes = _write(path, axis, rows, shuffled)
            runs = [
                [processes.call(job, [reader, str(path)]) for reader in ("numpy", "tdnf")] for _ in range(2)
            ]
        base, ours = np.min([[run["seconds"] for run in pair] for pair in runs], axis=0)
        yield Figure(f"{rows:,} rows against {axis}{', shuffled' * shuffled}: numpy.loadtxt, s", base)
        yield Figure("  read_scan, against that", ours / base, 1.5)
        yield Figure("  with its libraries' import", (ours + min(pair[1]["import"] for pair in runs)) / base)
        yield Figure("  its peak memory, against that of the numbers", runs[0][1]["megabytes"] / megabytes, 3)
