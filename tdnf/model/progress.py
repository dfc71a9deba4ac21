"""A progress bar that appears only when work turns out long, and only on a terminal."""

from collections.abc import Iterable
from typing import TypeVar

_T = TypeVar("_T")

_DELAY = 1.0  # seconds


def progress(items: Iterable[_T], what: str, total: int | None = None) -> Iterable[_T]:
    from tqdm import tqdm  # slow to load, and most commands have no long work

    bar: Iterable[_T] = tqdm(items, what, total, leave=False, delay=_DELAY, disable=None)
    return bar
