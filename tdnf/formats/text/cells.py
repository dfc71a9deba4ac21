"""From lines to numbers, whatever their separators, decimal marks and exponents."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...model.errors import TdnfError
from ...numerics import decimals
from ...numerics.arrays import Array, FloatArray

BLANKS = " \r\x1a\0\xa0\ufeff"
#: What a row that counts as empty may hold.
FILLER = BLANKS + '\t,;"'
COMMENTS = ("#", "%", "!", "//", "```")

# Fortran writes D for E, and drops the letter before an exponent of three digits.
_NUMBER = re.compile(r"([-+−]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[eEdD]([-+−]?\d+)|(?<=[.,\d]{5})([-+]\d{3}))?")
_NULL_DB = -10_000.0
_PLAIN = str.maketrans(",−", ".-")
_WORDS = re.compile(r'"[^"]*"|[^\s\[("]+(?:\s?\([^()]*\))?(?:\s*\[[^\[\]]*\]|\s*\([^()]*\))?|\S+')
_ERROR = re.compile(r'#(?:N/A|NV|[A-Z/0]{3,9}[!?]|##+)"?[,;\t]"?[-+.\d#]')
_TOUCHING = re.compile(r"(?<=[eEdD][-+]\d\d)(?=-\d?\.\d)")


def is_comment(line: str, marks: tuple[str, ...] = COMMENTS) -> bool:
    """A row whose first cell is a spreadsheet's error is none, though it begins like one."""
    line = line.lstrip('"')
    return line.startswith(marks) and not _ERROR.match(line)


def number(cell: str) -> float | None:
    match = _NUMBER.fullmatch(cell) if len(cell) < 400 else None
    if not match:
        return None
    value = float(f"{match[1]}e{match[2] or match[3] or 0}".translate(_PLAIN))
    return value if math.isfinite(value) else None


def numbers(line: str, count: int | None = None) -> list[float] | None:
    """Those of a line that holds nothing else. Their expected count settles what a comma is."""
    line = line.strip(FILLER.replace('"', ""))
    values = [number(cell) for cell in split(line, delimiter_of(line, count)) if cell]
    return None if None in values else [value for value in values if value is not None]


def complex_numbers(line: str) -> list[complex] | None:
    """Those of a line of numbers such as 1-2i or (1.5+2j)."""
    words = re.split(r"[\s,;]+", re.sub(r"(?<=\d) ([-+]) (?=[\d.])", r"\1", line.strip(FILLER)))
    try:
        values = [complex(word.strip('"').lower().replace("+-", "-").replace("i", "j")) for word in words]
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def is_complex(cell: str) -> bool:
    return bool(re.search(r"[\d.][ij]\)?$", cell[-3:])) and len(complex_numbers(cell) or ()) == 1


def delimiter_of(row: str, width: int | None = None) -> str | None:
    """None stands for blanks."""
    unquoted = re.sub(r'"[^"]*"', "0", row)
    mark = next((mark for mark in ";\t|," if mark in unquoted), None)
    if mark == "\t" and re.search(r",\t|\t,", unquoted):
        return ","
    if mark == "\t" and re.search(r"\d +[-+]?\d|\t\t\S|^\t", unquoted) and len(unquoted.split()) == width:
        return None
    if mark == "," and (re.search(r"\d +[-+−]?\d", unquoted) or width == 1 == unquoted.count(",")):
        return None
    return mark


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:  # a unit in brackets stays with its name
        return [cell.strip('"') for cell in _WORDS.findall(_TOUCHING.sub(" ", line))]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [line]


class Parser:
    """NumPy reads clean rows, and tidied ones. Whatever it refuses goes row by row, to have its fault named."""

    def __init__(
        self,
        delimiter: str | None,
        width: int,
        used: Sequence[int] | None = None,
        comments: tuple[str, ...] = COMMENTS,
        decibels: Sequence[int] = (),
    ) -> None:
        """The columns of `decibels` may hold minus infinity, for a null."""
        self._delimiter, self._width, self._comments = delimiter, width, comments
        self.used = list(range(width) if used is None else used)
        self._marks: set[str] = set()
        self._floors = np.where(np.isin(self.used, decibels), _NULL_DB, -np.inf)

    def parse(self, lines: list[str], first: int) -> FloatArray:
        """(rows, used columns), from lines of which the first has that number."""
        if "," not in self._marks and (data := self._quickly(lines)) is not None:
            if not self._marks and self._delimiter != "," and (data % 1).any():
                self._marks.add(".")
            return data
        kept = list(self._filled(lines, first))
        if kept and (data := self._tidied([line for _, line in kept])) is not None:
            return data
        return np.array([self._row(*line) for line in kept]).reshape(-1, len(self.used))

    def in_bulk(self, text: str) -> FloatArray | None:
        """(used columns, rows), if the text is whole lines of plain numbers like those before it."""
        if not text.endswith("\n") or not text.isascii() or not (self._marks or self._delimiter == ","):
            return None
        slots = np.full(self._width, -1)
        slots[self.used] = range(len(self.used))
        codes, point = np.frombuffer(text.encode(), np.uint8), "," if "," in self._marks else "."
        data = np.empty((len(self.used), np.count_nonzero(codes == ord("\n"))))
        count = decimals.parse(
            codes, ord(self._delimiter or "\0"), ord(point), slots, decimals.powers_of_ten(), data
        )
        return data if count >= 0 and point != self._delimiter else None

    def _filled(self, lines: list[str], first: int) -> Iterator[tuple[int, str]]:
        for index, line in enumerate(lines, first):
            content = line.lstrip(FILLER)
            if content and not is_comment(content, self._comments):
                yield index, line.strip(BLANKS)

    def _quickly(self, lines: list[str], some: bool = False) -> FloatArray | None:
        if not lines or not lines[0].strip():
            return None
        used: Any = self.used if some else None
        try:
            data = np.loadtxt(lines, delimiter=self._delimiter, comments=None, ndmin=2, usecols=used)
        except ValueError:
            return None
        if not some and data.shape[1] != self._width:
            return None
        data = data if data.shape[1] == len(self.used) else data[:, self.used]
        data = np.maximum(data, self._floors, out=data)
        return data if np.isfinite(data).all() else None

    def _tidied(self, lines: list[str]) -> FloatArray | None:
        mark = self._delimiter
        text = "\n".join(line.rstrip(f" {mark or ''}") for line in lines)
        marks = self._marks | {sign for sign in ".," if sign != mark and sign in text}
        if len(marks) > 1 or (mark == "," and re.search(r'"[^",]*\d,\d[^",]*"', text)):
            return None
        text = text.replace('"', "").replace("D", "E").replace("d", "e")
        rows = (text if mark == "," else text.replace(",", ".")).split("\n")
        whole = mark is not None and all(row.count(mark) == self._width - 1 for row in rows)
        data = self._quickly(rows, some=whole)
        if data is not None:
            self._marks = marks
        return data

    def _number(self, cell: str) -> complex | None:
        return number(cell)

    def _row(self, index: int, line: str) -> list[complex]:
        row = split(line, self._delimiter)
        while len(row) > self._width and not row[-1]:
            row.pop()
        if len(row) != self._width:
            cause = ""
            if self._delimiter == "," and len(row) > self._width and "." not in line:
                cause = "; if commas are both its separators and its decimal marks, save it with semicolons"
            raise TdnfError(
                f"line {index} has {len(row)} values where there are {self._width} columns{cause}"
            )
        values = []
        for cell, floor in zip((row[i] for i in self.used), self._floors, strict=True):
            if (
                value := _NULL_DB if floor == _NULL_DB and cell.lower() == "-inf" else self._number(cell)
            ) is None:
                found = f"{cell!r:.40}" if cell else "an empty cell"
                raise TdnfError(f"line {index} has {found} where a number should be")
            values.append(value)
            self._marks |= set() if "e" in cell.lower() else set(cell) & set(".,")
            if len(self._marks) > 1:
                raise TdnfError(
                    f"line {index} has {cell!r}, but the file uses both points and commas in numbers"
                )
        return values


class ComplexParser(Parser):
    """For rows with cells such as 1-2i or (1.5+2j)."""

    def parse(self, lines: list[str], first: int) -> Array:
        rows = [self._row(*line) for line in self._filled(lines, first)]
        return np.array(rows, np.complex128).reshape(-1, len(self.used))

    def _number(self, cell: str) -> complex | None:
        values = complex_numbers(cell) if is_complex(cell) else None
        return values[0] if values else number(cell)
