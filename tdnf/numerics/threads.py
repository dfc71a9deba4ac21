"""Who gets the cores. Kernels are serial and release the interpreter's lock; only `in_threads` spreads them."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

_A = TypeVar("_A")
_B = TypeVar("_B")

# More threads than this gain little on work that is bound by memory, and each needs its own workspace.
_MOST = 8
# How Open MPI, MPICH and Intel MPI, and Slurm tell a process how many ranks share its job.
_RANKS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_WORKER = "tdnf-worker"


def _count(variable: str) -> int:
    first = os.environ.get(variable, "").split(",")[0].strip()
    return int(first) if first.isdecimal() else 0


def cores() -> int:
    """Those that this process may use, unless OMP_NUM_THREADS asks for fewer. One rank of several has one."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = _count("OMP_NUM_THREADS") or (1 if max(map(_count, _RANKS)) > 1 else usable)
    return min(usable, _MOST, asked)


@lru_cache(maxsize=1)
def _blas(_with_scipy: bool) -> list[Any]:
    """Only loaded libraries are found, and SciPy has one of its own, so they are looked for again once it loads."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _in_worker() -> bool:
    return threading.current_thread().name.startswith(_WORKER)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """On small products more threads only spin, and take cores from a solver or from our own threads.

    A monitor comes here at each sample, for which threadpoolctl's own `limit` is too slow.
    """
    libraries = [] if _in_worker() else _blas("scipy.linalg" in sys.modules)
    threaded = [(library, count) for library in libraries if (count := library.get_num_threads() or 1) > 1]
    try:
        for library, _ in threaded:
            library.set_num_threads(1)
        yield
    finally:
        for library, count in threaded:
            library.set_num_threads(count)


def in_threads(work: Callable[[_A], _B], items: Sequence[_A]) -> Iterator[_B]:
    """`map`, in order. BLAS keeps to one thread meanwhile, and work that comes here again stays in its own."""
    if min(cores(), len(items)) < 2 or _in_worker():
        yield from map(work, items)
        return
    with one_blas_thread():
        pool = ThreadPoolExecutor(cores(), _WORKER)
        try:
            yield from pool.map(work, items)
        finally:
            pool.shutdown(cancel_futures=True)
