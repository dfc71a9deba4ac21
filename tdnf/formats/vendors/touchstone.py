"""Writing a feed's S11 as Touchstone."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ..options import Request
from ..sampled import create, write_rows
from ..suffixes import TOUCHSTONE

_FEWEST_POINTS = 401


def writer(antenna: Radiator, request: Request) -> Callable[[Path], None]:
    """By default across the valid band, in steps that resolve any resonance that the run did."""
    freq, theta, phi, length_unit = request
    if (feed := antenna.feed) is None:
        raise TdnfError(f"{TOUCHSTONE} holds a feed's S11, and this result has no feed")
    if theta is not None or phi is not None:
        raise TdnfError(f"{TOUCHSTONE} holds a feed's S11, so no angles apply")
    if feed.si and length_unit is not None:
        raise TdnfError("the result is in SI already, so --length-unit does not apply")
    if not feed.si and length_unit is None:
        raise TdnfError(
            f"{TOUCHSTONE} is in hertz; give the size of Meep's length unit, as in --length-unit 1mm "
            "(in Python, length_unit=1e-3)"
        )
    in_si = feed if length_unit is None else feed.with_length_unit(length_unit)
    if freq is None:
        low, high = feed.band
        count = int(4 * (high - low) * feed.source.step * len(feed.source.values))
        freqs = np.linspace(low, high, max(count, _FEWEST_POINTS))
        if len(held := freqs[feed.valid(freqs)]) > 1:
            freqs = np.linspace(held[0], held[-1], len(freqs))
    else:  # as for the other formats, in hertz
        freqs = np.unique(checks.axis(freq, "freq")) * feed.fmax / in_si.fmax
    s11 = feed.s11(freqs)

    def write(path: Path) -> None:
        with create(path) as file:
            file.writelines(f"! {' '.join(note.split())}\n" for note in ("Written by tdnf", *antenna.notes))
            file.write(f"# Hz S RI R {feed.resistance:.15g}\n")
            write_rows(file, "%.15g %.15e %.15e", freqs * in_si.fmax / feed.fmax, s11)

    return write
