"""A box twice as wide as the standard one, and a run ten times as long. `timed_run` gives the method."""

from collections.abc import Iterator
from pathlib import Path

from ..report import Figure
from .timed_run import Case, measure


def figures(plots: Path) -> Iterator[Figure]:
    for name, case in (
        ("a box twice as wide", Case(side=6)),
        ("a run ten times as long", Case(steps=10_000)),
    ):
        run = measure(case)
        yield Figure(f"{name} / the bare run of {run['bare']:.0f} s", run["ratio"], at_most=1.05)
        yield Figure(
            "  its extra memory, MB", run["peak"] - measure(Case("none", case.side, steps=20))["peak"]
        )
        yield Figure("  its record with every order, MB", run["held"])
    growth = run["late growth"] / (0.75 * run["held"])
    yield Figure("  memory's growth after the first quarter / the record's", growth, at_most=1.5)
