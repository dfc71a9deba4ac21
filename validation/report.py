"""Measured figures, printed beside their targets."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    at_most: float = math.inf
    at_least: float = -math.inf
    paper: str = ""

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        bounds = [
            f"{sign} {_short(b)}"
            for sign, b in (("≥", self.at_least), ("≤", self.at_most))
            if math.isfinite(b)
        ]
        paper = self.paper and f"paper: {self.paper}"
        verdict = "" if not bounds else "met" if self.met else "MISSED"
        return f"{self.name:62} {_short(self.value):>9}   {', '.join(bounds):20} {verdict:7}{paper}".rstrip()


@contextmanager
def expecting(*doubts: str) -> Iterator[None]:
    """Let pass the warnings, matched anywhere in their text, that a case provokes on purpose."""
    with warnings.catch_warnings():
        for doubt in doubts:
            warnings.filterwarnings("ignore", f".*{doubt}")
        yield


def report(figures: Iterable[Figure]) -> int:
    """Print each figure as it comes, and return an exit status: 1 if any target was missed."""
    missed = False
    for figure in figures:
        print(figure, flush=True)
        missed |= not figure.met
    return int(missed)


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.1e}" if abs(value) < 0.01 else f"{value:.4g}"
