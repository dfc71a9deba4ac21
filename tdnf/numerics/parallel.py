"""Running work that releases the interpreter's lock on several cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_A = TypeVar("_A")
_B = TypeVar("_B")

# More threads than this gain little on work that is bound by memory, and each needs its own workspace.
_MOST = 8


def cores() -> int:
    """Those that this process may use, unless OMP_NUM_THREADS asks for fewer."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(usable, _MOST, int(asked) if asked.isdecimal() else usable))


def in_threads(work: Callable[[_A], _B], items: Sequence[_A]) -> Iterator[_B]:
    """`map`, in order."""
    if min(cores(), len(items)) < 2:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(cores())
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
