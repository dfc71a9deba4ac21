"""Tables whose columns have names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.errors import TdnfError
from ...numerics.arrays import Array
from . import cells, headings
from .headings import Heading
from .lines import Text

_LONGEST_PREAMBLE = 1000
_UNIT = re.compile(r"[\[(]?\s*([a-zA-Zµμ°/.]{0,9}|-|1/\w+)\s*[\])]?")

Namer = Callable[[str], Heading | None]


@dataclass(frozen=True, eq=False)
class Column:
    unit: str
    values: Array


Table = dict[str, Column]


def read_table(text: Text, name_of: Namer = headings.known, columns: Sequence[str] | None = None) -> Table:
    """The rest of a file, by column. `name_of` reads a heading, or gives None to skip its column.

    `columns` stands in for the file's headings, with "-" for a column to skip. The file's units still count.
    A row without headings may hold those columns many times over, as in a matrix.
    """
    if columns is not None and len(columns) == 1:
        return _read_matrix(text, columns[0])
    preamble = until_numbers(text)
    row = text.peek()
    own, delimiter = _find_heading(preamble, row, name_of)
    named = _named(own, columns, name_of)
    used = [i for i, (name, _) in enumerate(named) if name]
    if not used:
        raise TdnfError("none of its headings is known; name its columns with --columns")
    width = _width(row, delimiter)
    repeats = 1
    if columns is not None and not own and width >= 4 * len(named) and not width % len(named):
        repeats = width // len(named)
    every = [i + len(named) * repeat for repeat in range(repeats) for i in used]
    decibels = [i for i in every if named[i % len(named)][1].lower().startswith("db")]
    comments = (*cells.COMMENTS, *(line.lstrip(cells.FILLER) for line in preamble if _names_columns(line)))
    first = dict(enumerate(cells.split(row, delimiter)))
    parser = cells.ComplexParser if any(cells.is_complex(first.get(i, "")) for i in every) else cells.Parser
    data: list[Array] = list(text.columns(parser(delimiter, len(named) * repeats, every, comments, decibels)))
    if repeats > 1:
        data = [np.stack(data[i :: len(used)], axis=1).ravel() for i in range(len(used))]
    return {named[i][0]: _column(*named[i], values) for i, values in zip(used, data, strict=True)}


def _column(name: str, unit: str, values: Array) -> Column:
    if np.iscomplexobj(values) and values.imag.any() and name not in headings.CHANNELS:
        raise TdnfError(
            f"it holds complex numbers, so --columns must name a whole channel such as ex, not {name}"
        )
    return Column(unit, values if name in headings.CHANNELS else values.real)


def _read_matrix(text: Text, heading: str) -> Table:
    """Values of one kind, any number to a row: real, or complex as MATLAB and NumPy write them."""
    ((name, unit),) = _named([], [heading], headings.known)
    parts: list[Array] = []
    while line := text.peek(cells.COMMENTS):
        text.line("its numbers")
        if (row := cells.numbers(line) or cells.complex_numbers(line)) is None and not parts:
            continue
        if row is None or len(row) != len(parts[0] if parts else row):
            raise text.fault(f"is not a row of {len(parts[0])} numbers, as those above it are")
        parts.append(np.array(row))
    if not parts:
        raise TdnfError("it holds no rows of numbers")
    return {name: _column(name, unit, np.concatenate(parts))}


def until_numbers(text: Text) -> list[str]:
    """Take the lines before the first that is mostly numbers."""
    preamble: list[str] = []
    while len(preamble) < _LONGEST_PREAMBLE and (line := text.peek()):
        if _mostly_numbers(line) and (any(map(_names_columns, preamble)) or not _in_title(text)):
            return preamble
        preamble.append(text.line("its numbers"))
    raise TdnfError("it holds no rows of numbers")


def _words(line: str) -> list[str]:
    return [word for word in re.split(r'[\s,;|"]+', line[:2000]) if word]


def _mostly_numbers(line: str) -> bool:
    if line.startswith("#") and not cells.is_comment(line):  # a row with a spreadsheet's error
        return True
    words = _words(line)
    numbers = sum(cells.number(word) is not None or cells.is_complex(word) for word in words)
    return numbers > max(1, len(words) / 2) and not cells.is_comment(line)


def _in_title(text: Text) -> bool:
    """Whether this line of numbers, such as a date or a count, belongs to the title."""
    if text.number >= 30:
        return False
    ahead = text.ahead(6)
    own, *rows = (_words(line) for line in ahead if line.strip(cells.FILLER))
    counts = cells.number(own[0]) is None or all(word.isdigit() for word in own)
    short = len(rows) > 2 and all(len(own) < len(row) for row in rows[-3:])
    return (counts and short) or any(map(_names_columns, ahead))


def _names_columns(line: str) -> bool:
    return _count_known(_heading_cells(line, cells.delimiter_of(line))) >= 3


def _heading_cells(line: str, delimiter: str | None) -> list[str]:
    return cells.split(line[:20_000].lstrip("#%!/ "), delimiter)


def _count_known(row: list[str], name_of: Namer = headings.known) -> int:
    return sum(name_of(cell) is not None for cell in row[:200])


def _width(row: str, delimiter: str | None) -> int:
    return len(cells.split(row.rstrip(cells.FILLER.replace('"', "")), delimiter))


def _paired(words: list[str]) -> list[str]:
    """With each channel joined to the part beside it, as in `Ex Mag` or `Re Ex`."""
    names: list[str] = []
    for word in words:
        both = headings.known(f"{names[-1]} {word}") if names and " " not in names[-1] else None
        names.append(f"{names.pop()} {word}" if both else word)
    return names


def _find_heading(preamble: list[str], row: str, name_of: Namer) -> tuple[list[str], str | None]:
    """The line above the numbers that names most columns, in cells; and the numbers' delimiter."""
    delimiter = cells.delimiter_of(row, len(row.split()) if "\t" in row else None)
    if delimiter is None and any(
        line.count(",") == row.count(",") > 1 for line in filter(_names_columns, preamble)
    ):
        delimiter = ","  # and its blanks are within a cell, such as a date and a time
    width = _width(row, delimiter)
    candidates = [
        (index, _heading_cells(line, mark))
        for index, line in reversed(list(enumerate(preamble))[-50:])
        for mark in dict.fromkeys((delimiter, cells.delimiter_of(line)))
    ]
    if not candidates:
        return [], delimiter
    index, best = max(candidates, key=lambda item: _count_known(item[1], name_of))
    if _count_known(best, name_of) < 2:
        index, best = candidates[0]
        if len(best) != width:
            return [], delimiter
    if delimiter is None and len(best) > width:  # names with blanks in them
        wide = re.split(r"\s{2,}", preamble[index].lstrip("#%!/ "))
        best = next((names for names in (wide, _paired(best)) if len(names) == width), best)
    for line in preamble[index + 1 : index + 2]:  # a row of units
        units = [_UNIT.fullmatch(cell) for cell in _heading_cells(line, delimiter)]
        if all(units) and width >= len(units) > 1 and (len(units) == width or delimiter):
            found = [unit[1].strip("-") if unit else "" for unit in units] + [""] * len(best)
            best = [f"{cell} [{unit}]" if unit else cell for cell, unit in zip(best, found, strict=False)]
    return best, delimiter


def _named(own: list[str], columns: Sequence[str] | None, name_of: Namer) -> list[Heading]:
    """Each column's name, empty for one to skip, and its unit."""
    if not own and columns is None:
        raise TdnfError(
            "it has no line of headings such as x,y,z,frequency,ex_re,ex_im; name its columns with --columns"
        )
    named: list[Heading] = []
    for i, heading in enumerate(own if columns is None else columns):
        found = ("", "") if heading.strip() in ("", "-") else name_of(heading)
        if found is None and columns is not None:
            raise TdnfError(f"--columns names {heading!r:.40}, which is no known column; skip one with -")
        name, unit = found or ("", "")
        if name.startswith("_") and columns is None and named and named[-1][0].rpartition("_")[0]:
            name = named[-1][0].rpartition("_")[0] + name  # as in "Ex Mag, Phase"
        if name and name in (earlier for earlier, _ in named):
            raise TdnfError(f"two columns are named {name.lstrip('_')}; tell them apart with --columns")
        if columns is not None and i < len(own):
            stated = (name_of(own[i]) or headings.split(own[i]))[1]
            unit = unit or ("" if re.fullmatch(r"(?i)s\d+|ch\d", stated) else stated)
        named.append((name, unit))
    while columns is None and named and not own[len(named) - 1].strip():
        named.pop()
    return named
