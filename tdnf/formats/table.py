"""Tables of numbers in text files, as spreadsheets and instruments save them."""

import codecs
import csv
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..model.errors import TdnfError
from ..model.progress import progress
from ..numerics.arrays import FloatArray

# Fifty million rows of six numbers.
MAX_FILE_BYTES = 4 << 30

_ROWS_AT_ONCE, _LONGEST_LINE, _LONGEST_PREAMBLE = 50_000, 10_000, 1000
_COMMENTS = ("#", "%", "!", "//", "```")
_HEADING = re.compile(r"([^\[(]*?)\s*(?:[\[(](.*)[\])])?")
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

_Line = tuple[int, str]


@dataclass(frozen=True, eq=False)
class Column:
    unit: str
    values: FloatArray


def read_table(
    path: Path, name_of: Callable[[str], str | None], columns: Sequence[str] | None
) -> dict[str, Column]:
    """A table's columns by name. `name_of` names a heading in lower case, or gives None to skip it.

    `columns` stands in for the file's headings, with "-" for a column to skip. The file's units still count.
    """
    if path.stat().st_size > MAX_FILE_BYTES:
        raise TdnfError(f"it is larger than the limit of {MAX_FILE_BYTES >> 30} GiB for text; use HDF5")
    with path.open(encoding=_encoding(path), errors="replace") as file:
        lines = _lines(iter(lambda: file.readline(_LONGEST_LINE), ""))
        preamble, first = _until_numbers(lines)
        heading, delimiter = _find_heading(preamble, first[1], name_of)
        headings = _headings(heading, columns, name_of)
        used = [i for i, (name, _) in enumerate(headings) if name]
        if not used:
            raise TdnfError("none of its headings is known; name its columns with --columns")
        rows = (line for line in itertools.chain([first], lines) if not line[1].startswith(_COMMENTS))
        parser = _Parser(delimiter, len(headings), used)
        chunks = iter(lambda: list(itertools.islice(rows, _ROWS_AT_ONCE)), [])
        total = 1 + path.stat().st_size // (_ROWS_AT_ONCE * (len(first[1]) + 1))
        data = np.concatenate(
            [parser.parse(chunk) for chunk in progress(chunks, f"reading {path.name}", total)]
        )
    return {headings[i][0]: Column(headings[i][1], values) for i, values in zip(used, data.T, strict=True)}


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(1 << 16)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head[:200].count(0) > len(head[:200]) // 3 > 0 and not (head[0] == head[1] == 0):
        return "utf-16-le" if head[1] == 0 else "utf-16-be"
    if b"\0" in head.rstrip(b"\0"):
        raise TdnfError("it is neither a text table nor an HDF5 file that tdnf wrote")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # only µ matters, and most code pages put it in the same place
    return "utf-8"


def _lines(file: Iterator[str]) -> Iterator[_Line]:
    """Those that hold more than blanks and separators, with their numbers."""
    for number, line in enumerate(file, 1):
        if len(line) == _LONGEST_LINE:
            raise TdnfError(f"line {number} is longer than the limit of {_LONGEST_LINE} characters")
        if line.strip(' \t\r\n,;"\x1a\0\xa0\ufeff'):
            yield number, line.strip(" \r\n\x1a\0")


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:  # a unit in brackets stays with its name
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?', line)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _until_numbers(lines: Iterator[_Line]) -> tuple[list[_Line], _Line]:
    """The lines before the first that is mostly numbers, and that one."""
    preamble: list[_Line] = []
    for line in itertools.islice(lines, _LONGEST_PREAMBLE):
        cells = [cell for cell in re.split(r'[\s,;|"]+', line[1]) if cell]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if numbers > max(1, len(cells) / 2) and not line[1].startswith(_COMMENTS):
            return preamble, line
        preamble.append(line)
    raise TdnfError("it holds no rows of numbers")


def _split(heading: str) -> tuple[str, str]:
    heading = unicodedata.normalize("NFKC", heading).strip("\ufeff \t")
    match = _HEADING.fullmatch(heading)
    return (match[1].lower(), match[2] or "") if match else (heading.lower(), "")


def _find_heading(
    preamble: list[_Line], row: str, name_of: Callable[[str], str | None]
) -> tuple[list[str], str | None]:
    """The last line above the numbers that names columns, in cells; and the delimiter."""
    unquoted = re.sub(r'"[^"]*"', "", row)
    delimiter = next((mark for mark in ";\t|," if mark in unquoted), None)
    if delimiter == "," and re.search(r"\d,\d+ +[-+]?\d", unquoted):
        delimiter = None
    candidates = [_cells(line.lstrip("#%!/ "), delimiter) for _, line in reversed(preamble)]
    for cells in candidates:
        if sum(name_of(_split(cell)[0]) is not None for cell in cells) >= 2:
            return cells, delimiter
    return next(
        (cells for cells in candidates[:1] if len(cells) == len(_cells(row, delimiter))), []
    ), delimiter


def _headings(
    cells: list[str], columns: Sequence[str] | None, name_of: Callable[[str], str | None]
) -> list[tuple[str, str]]:
    """Each column's name, empty for one to skip, and its unit."""
    if not cells and columns is None:
        raise TdnfError("it has no line of headings such as x,y,z,time,ex; name its columns with --columns")
    own = [_split(cell) for cell in cells]
    headings: list[tuple[str, str]] = []
    for i, (heading, unit) in enumerate(own if columns is None else map(_split, columns)):
        name = "" if heading in ("", "-") else name_of(heading)
        if name is None and columns is not None:
            raise TdnfError(f"--columns names {heading!r:.40}, which is no known column; skip one with -")
        name = name or ""
        if name and name in (earlier for earlier, _ in headings):
            raise TdnfError(f"two columns are named {name}")
        headings.append((name, unit or (own[i][1] if i < len(own) else "")))
    while columns is None and headings and not own[len(headings) - 1][0]:
        headings.pop()
    return headings


class _Parser:
    """NumPy reads clean rows. Whatever it refuses goes row by row, to be read or to have its fault named."""

    def __init__(self, delimiter: str | None, width: int, used: list[int]) -> None:
        self._delimiter, self._width, self._used = delimiter, width, used
        self._marks: set[str] = set()

    def parse(self, lines: list[_Line]) -> FloatArray:
        try:
            data = np.loadtxt([text for _, text in lines], delimiter=self._delimiter, comments=None, ndmin=2)
            if data.shape[1] == self._width and np.isfinite(data).all() and "," not in self._marks:
                self._marks |= {"."} if (data % 1).any() else set()
                return data[:, self._used]
        except ValueError:
            pass
        return np.array([self._row(*line) for line in lines])

    def _row(self, number: int, text: str) -> list[float]:
        cells = _cells(text, self._delimiter)
        while len(cells) > self._width and not cells[-1]:
            cells.pop()
        if len(cells) != self._width:
            raise TdnfError(f"line {number} has {len(cells)} values where there are {self._width} columns")
        values = []
        for cell in (cells[i] for i in self._used):
            values.append(
                float(re.sub("[dD]", "e", cell).translate(_PLAIN)) if _NUMBER.fullmatch(cell) else np.nan
            )
            if not np.isfinite(values[-1]):
                raise TdnfError(f"line {number} has {cell!r:.40} where a number should be")
            self._marks |= set() if "e" in cell.lower() else set(cell) & set(".,")
            if len(self._marks) > 1:
                raise TdnfError(
                    f"line {number} has {cell!r}, but the file uses both points and commas in numbers"
                )
        return values


_PLAIN = str.maketrans(",−", ".-")
