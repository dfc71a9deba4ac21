"""What the monitors cost on the standard case, beside near2far. `timed_run` gives the method."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

from ..report import Figure
from .timed_run import Case, measure

_ROUNDS = 3


def figures(plots: Path) -> Iterator[Figure]:
    print(
        "The standard case: a 4.4³ cell at resolution 20, a box of side 3, fmax 1.5, 1,000 steps, one thread."
    )
    bare, rounds = measure(Case("none")), [measure(Case()) for _ in range(_ROUNDS)]
    box = {name: statistics.median(run[name] for run in rounds) for name in rounds[0]}
    print(
        f"The bare run takes {box['bare']:.1f} s. A box adds {box['attach']:.2f} s to attach, "
        f"{box['stepping']:.2f} s in its steps and {box['result']:.2f} s in result()."
    )
    print(f"Not counted: importing fdtd_hooks, {box['import']:.2f} s and {box['import memory']:.0f} MB.")
    print("The box's rounds: " + ", ".join(f"{run['ratio']:.4f}" for run in rounds))
    yield Figure("no monitor / the bare run, which shows the noise", bare["ratio"])
    yield Figure("box, from adding it to result() / the bare run", box["ratio"], at_most=1.02)
    for count in (1, 101, 401):
        theirs = measure(Case("near2far", frequencies=count))
        yield Figure(f"near2far, nfreq = {count}, no far field yet / the bare run", theirs["ratio"])
        yield Figure("  the box's ratio / that", box["ratio"] / theirs["ratio"], at_most=1)
        if (lead := (box["ratio"] - theirs["ratio"]) * theirs["bare"]) > 0:
            yield Figure(
                "  directions from get_farfield that use up its lead", math.ceil(lead / theirs["direction"])
            )
        yield Figure("  its extra memory, MB", theirs["peak"] - bare["peak"])
    yield Figure("the box's extra memory, MB", box["peak"] - bare["peak"], at_most=100)
    yield Figure("its saved record, MB", box["record"], at_most=5)

    # Every step is disturbed, so each is taken to be slowed as the disturbed ones were above.
    filtered = measure(Case(custom_source=True))["ratio"] * max(box["slowing"], 1)
    yield Figure("a custom source, filtered at every step / the bare run", filtered, at_most=1.08)
    yield Figure("a plane instead of the box / the bare run", measure(Case("plane"))["ratio"], at_most=1.03)
