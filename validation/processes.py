"""Running a job in a new process, or on several MPI ranks."""

import ctypes
import importlib
import json
import os
import resource
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

# Allow root, and more ranks than cores; and let a rank that waits give its core to another.
_OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


def _from_status(name: str) -> float:
    """Megabytes as Linux tells them. Other systems tell only the peak, and count the parent process's in it."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition(f"{name}:")[2].split()[0]) * 1024 / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def peak_megabytes() -> float:
    return _from_status("VmHWM")


def resident_megabytes() -> float:
    """Without what glibc keeps of freed memory, which comes and goes."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    return _from_status("VmRSS")


def run(
    arguments: list[str], ranks: int = 0, timeout: float | None = None, one_thread: bool = True
) -> subprocess.CompletedProcess[str]:
    """Python with those arguments; under `mpirun` if `ranks` is given.

    Without `one_thread`, the variables that limit the libraries' threads are unset, as most users leave them.
    """
    # A process that has started MPI leaves marks that would make its children join it.
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("OMPI_", "PMIX_", *_THREADS))
    }
    return subprocess.run(
        [*(["mpirun", "-np", str(ranks)] if ranks else []), sys.executable, *arguments],
        env=environment | _OPEN_MPI | dict.fromkeys(_THREADS if one_thread else (), "1"),
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=timeout,
    )


def call_all(
    job: Callable[[Any], Any],
    argument: Any,
    ranks: int = 0,
    timeout: float | None = None,
    one_thread: bool = True,
) -> list[Any]:
    """Each rank's answer. `job` is a function of a module in this package; it takes and gives what JSON can carry."""
    with tempfile.TemporaryDirectory() as folder:
        done = run(
            ["-m", __name__, job.__module__, job.__name__, json.dumps(argument), folder],
            ranks,
            timeout,
            one_thread,
        )
        if done.returncode:
            raise RuntimeError(f"{job.__name__} failed:\n{done.stderr}")
        return [json.loads(Path(folder, str(rank)).read_text()) for rank in range(ranks or 1)]


def call(job: Callable[[Any], dict[str, float]], argument: Any, ranks: int = 0) -> dict[str, float]:
    figures: dict[str, float] = call_all(job, argument, ranks)[0]
    return figures


def _serve(name: str, function: str, given: str, folder: str) -> None:
    try:
        answer = getattr(importlib.import_module(name), function)(json.loads(given))
    except Exception:
        if (mpi := sys.modules.get("mpi4py.MPI")) and mpi.COMM_WORLD.size > 1:  # or the others would wait
            traceback.print_exc()
            mpi.COMM_WORLD.Abort(1)
        raise
    meep = sys.modules.get("meep")
    Path(folder, str(meep.my_global_rank() if meep else 0)).write_text(json.dumps(answer))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
