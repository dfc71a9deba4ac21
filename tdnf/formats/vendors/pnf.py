"""Planar scans in the .pnf layout of KRISS: a line of complex values along y for each x."""

import re

import numpy as np

from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...model.scan import Scan
from .. import quantities
from ..options import OF_SCANS, Options
from ..tables import grids
from ..tables.scan_table import scan_of
from ..text import cells, headings
from ..text.lines import Text
from ..text.table import Column

_LABELS = ("#",)


def recognises(head: list[str]) -> bool:
    return any(re.match(r'"?#+\s*number of frequenc', line, re.I) for line in head[:5])


def read(text: Text, options: Options) -> Scan | Radiator:
    options.only("a .pnf file", *OF_SCANS, "columns")
    channel = (headings.known("".join(options.headings or ["ey"])) or ("",))[0]
    if channel not in ("ex", "ey"):
        raise TdnfError("a .pnf file holds one channel, so --columns must be ex or ey")
    count = text.count(text.numbers("the number of frequencies", 1, _LABELS)[0], "the number of frequencies")
    if count > 1:
        raise text.fault(f"announces {count} frequencies, and tdnf knows this layout for one only")
    (freq,), _, (distance,) = (
        text.numbers(what, 1, _LABELS) for what in ("the frequency", "the mode", "the distance")
    )
    y, x = (quantities.stepped(*text.numbers(f"{name}'s start, stop and step", 3, _LABELS)) for name in "yx")
    if len(cells.numbers(text.peek()) or [0] * 2 * len(y)) != 2 * len(y):
        raise TdnfError(
            f"line {text.number + 1} does not hold the {len(y)} complex values that the header announces"
        )
    values = text.block((len(x),), 2 * len(y)).view(np.complex128)
    text.finish()
    lines = {"x": x, "y": y, "z": np.array([distance])}
    table = grids.spread({name: Column("mm", line) for name, line in lines.items()}, (len(x), len(y), 1))
    table |= {"frequency": Column("GHz", np.full(values.size, freq)), channel: Column("", values.ravel())}
    unnamed = "the file does not name its polarisation, which is taken as ey; --columns ex or ey settles it"
    return scan_of(table, options, [unnamed] * (options.columns is None))
