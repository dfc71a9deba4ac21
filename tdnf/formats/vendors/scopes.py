"""One position's traces, as oscilloscopes save them in CSV."""

import re

import numpy as np

from ...model.errors import TdnfError
from ...model.waveform import ROUNDING
from ...numerics.arrays import FloatArray
from .. import quantities
from ..text import cells, headings
from ..text.lines import Text

_SIGNS = re.compile(
    r'"?(Record Length|x-axis|X[,;\t]CH\d|LECROY|Model[,;\t]|Second[,;\t]Volt|Time[,;\t]Ampl)', re.I
)
_SECONDS = "[fpnuµμm]?s(?:ec)?"
_LONGEST_HEADER = 20_000
_TIMELESS = "it has no column of time; give the samples' times, as in --grid time=0:99.9ns:0.1ns"


def recognises(head: list[str]) -> bool:
    placed = any(
        sum(headings.known(cell) is not None for cell in re.split("[,;\t]", line)[:20]) > 3
        for line in head[:40]
    )
    return any(_SIGNS.match(line) for line in head[:3]) and not placed


def read(text: Text, timed: bool = True) -> tuple[FloatArray | None, dict[str, FloatArray]]:
    """The times, and each channel's volts by its name. Without `timed`, the times may be lacking."""
    header: list[list[str]] = []
    while (line := text.peek()) and not _numeric(_cells(line)) and len(header) < _LONGEST_HEADER:
        if len(row := _cells(line)) == 5 and row[0].lower() == "record length" and _numeric(row[3:]):
            return _beside_its_header(text, row)
        header.append(_cells(text.line("its samples")))
    if not line:
        raise TdnfError("it holds no rows of numbers")
    width = len(_cells(line))
    data = text.columns(cells.Parser(cells.delimiter_of(line), width))
    # Of the last two rows of the header, one may name the channels and one give their units.
    rows = [row for row in header[-2:] if len(row) >= width]
    names, units = _names_and_units(rows, width)
    if "increment" in map(str.lower, names) and len(rows) == 2:
        start, step = (_setting(rows, label) for label in ("Start", "Increment"))
        time = start + step * data[0]
    elif not units[0] and width > 1 and (np.diff(data[0]) == 1).all():  # the samples' numbers
        if timed:
            raise TdnfError(_TIMELESS)
        return None, {str(i): values for i, values in enumerate(data[1:], 1)}
    elif header or (width > 1 and _rises_evenly(data[0])):
        time = data[0] * quantities.scale(units[0], "time")
    elif timed:
        raise TdnfError(_TIMELESS)
    else:
        return None, {str(i + 1): values for i, values in enumerate(data)}
    if width < 2 or not _rises_evenly(time):
        raise TdnfError(
            "its times do not rise evenly beside its volts; if it holds several segments, save one a file"
        )
    distinct = len(set(names[1:width])) == width - 1 and all(names[1:width])
    return time, {
        (headings.split(names[i])[0] if distinct else str(i)): data[i] * quantities.scale(units[i], "field")
        for i in range(1, width)
    }


def _names_and_units(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Where the first column's name is not English, its unit of time shows which row is which."""
    named = (row for row in rows if re.match(rf"x|time|t\b|second|.+[\[(]{_SECONDS}[\])]$", row[0], re.I))
    names = next(named, [""] * width)
    if not names[0] and rows and re.fullmatch(rf"[\[(]?{_SECONDS}[\])]?", rows[-1][0], re.I):
        names = rows[0] if len(rows) == 2 else names
    elif len(rows) < 2 or rows[0] is not names:
        return names, [headings.split(name)[1] for name in names]
    return names, [unit.strip("()[]") for unit in rows[-1]]


def _beside_its_header(text: Text, first: list[str]) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Tektronix's smaller models put their settings in the first columns, and the samples in the next."""
    time, volts = text.columns(cells.Parser(cells.delimiter_of(text.peek()), 5, [3, 4], comments=()))
    if cells.number(first[1]) != len(time):
        raise TdnfError(
            f"it holds {len(time)} samples where line 1 announces {first[1]:.20}; the file is cut short"
        )
    return time, {"1": volts}


def _cells(line: str) -> list[str]:
    row = cells.split(line[:2000], cells.delimiter_of(line[:2000]))
    while row and not row[-1]:
        row.pop()
    return row or [""]


def _numeric(row: list[str]) -> bool:
    return all(cells.number(cell) is not None for cell in row)


def _setting(rows: list[list[str]], label: str) -> float:
    pairs = dict(zip(map(str.lower, rows[0]), rows[1], strict=False))
    if (value := cells.number(pairs.get(label.lower(), ""))) is None or abs(value) > 1e9:
        raise TdnfError(f"its header gives no number for {label}")
    return value


def _rises_evenly(time: FloatArray) -> bool:
    even = np.linspace(time[0], time[-1], len(time))
    return bool(
        len(time) > 1 and even[1] > even[0] and abs(time - even).max() <= 10 * ROUNDING * (even[1] - even[0])
    )
