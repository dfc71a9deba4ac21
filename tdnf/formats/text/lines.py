"""Text files, as spreadsheets, instruments and solvers save them: their lines, and blocks of numbers."""

import codecs
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from ...model.errors import TdnfError
from ...model.progress import progress
from ...numerics.arrays import FloatArray
from . import cells

# Fifty million rows of six numbers.
MAX_FILE_BYTES = 4 << 30
# A row of a matrix with twenty thousand complex numbers.
LONGEST_LINE = 1 << 20
# Above this size, a compiled parser repays its loading.
BULK_BYTES = 32 << 20

_CHARACTERS_AT_ONCE = 1 << 19
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def opened(path: Path) -> Iterator["Text"]:
    size = path.stat().st_size
    if size > MAX_FILE_BYTES:
        raise TdnfError(f"it is larger than the limit of {MAX_FILE_BYTES >> 30} GiB for text; use HDF5")
    with path.open(encoding=_encoding(path), errors="replace") as file:
        chunks = _chunks(file)
        if size > _CHARACTERS_AT_ONCE:
            chunks = iter(progress(chunks, f"reading {path.name}", 1 + size // _CHARACTERS_AT_ONCE))
        try:
            yield Text(chunks, size)
        finally:
            getattr(chunks, "close", lambda: None)()


class Text:
    """A file's lines, read once from the top. `number` is that of the last line taken."""

    def __init__(self, chunks: Iterator[str], size: int) -> None:
        self._chunks, self._size = chunks, size
        self._lines: list[str] = []
        self._at = self.number = 0

    def ahead(self, count: int) -> list[str]:
        """The next lines, or as many as there are, without taking them."""
        while len(self._lines) - self._at < count and (chunk := next(self._chunks, None)) is not None:
            self._lines, self._at = self._lines[self._at :] + _lines(chunk), 0
        return self._lines[self._at : self._at + count]

    def line(self, what: str) -> str:
        """The next line, even if it is empty."""
        for line in self._take(1):
            return line.strip(cells.BLANKS)
        raise TdnfError(f"it ends at line {self.number}, before {what}; the file is cut short")

    def peek(self, comments: tuple[str, ...] = ()) -> str:
        """Pass over empty lines and comments, and show the next without taking it. At the end it is empty."""
        while following := self.ahead(1):
            line = following[0].strip(cells.BLANKS)
            if line.strip(cells.FILLER) and not cells.is_comment(line, comments):
                return line
            self._take(1)
        return ""

    def comments(self, mark: str) -> list[str]:
        """Take the lines that come next and begin with that mark."""
        taken = []
        while self.peek().lstrip('"').startswith(mark):
            taken.append(self.line("a comment"))
        return taken

    def numbers(self, what: str, count: int, comments: tuple[str, ...] = ()) -> list[float]:
        """The next line that is not empty, which must hold so many numbers."""
        self.peek(comments)
        line = self.line(what)
        for mark in comments:
            line = line.partition(mark)[0]
        values = cells.numbers(line, count)
        if values is None or len(values) != count:
            raise self.fault(f"has {' '.join(line.split())!r:.60} where {what} should be")
        return values

    def count(self, value: float, what: str, least: int = 1) -> int:
        """A count that the last line gave. Each thing counted takes a byte or more of the file."""
        if value != int(value) or value < least:
            raise self.fault(f"gives {value:g} as {what}")
        if value > self._size:
            raise self.fault(f"gives {value:.0f} as {what}, which is more than the file could hold")
        return int(value)

    def fault(self, cause: str) -> TdnfError:
        return TdnfError(f"line {self.number} {cause}")

    def block(self, shape: Sequence[int], width: int, used: Sequence[int] | None = None) -> FloatArray:
        """The rows that a header announced, (*shape, columns). They may have empty lines among them."""
        count, start = math.prod(shape), self.number
        if count * width > self._size:
            raise self.fault(f"announces {count} rows, which is more than the file could hold")
        parser = cells.Parser(cells.delimiter_of(self.peek(), width), width, used, comments=())
        parts, left = [], count
        while left:
            if not (lines := self._take(min(left, self._buffered()))):
                raise TdnfError(
                    f"it ends after {count - left} of the {count} rows announced by line {start}; the file is cut short"
                )
            try:
                parts.append(self._parsed(parser, lines))
            except TdnfError as error:
                raise TdnfError(f"{error}, among the {count} rows announced by line {start}") from None
            left -= len(parts[-1])
        return np.concatenate(parts).reshape(*shape, -1)

    def columns(self, parser: cells.Parser) -> list[FloatArray]:
        """The rows up to the end, column by column."""
        parts = [[values.copy()] for values in self._parsed(parser, self._take(self._buffered())).T]
        for chunk in self._chunks:
            if (data := parser.in_bulk(chunk) if self._size > BULK_BYTES else None) is not None:
                self.number += data.shape[1]
            else:
                lines = _lines(chunk)
                self.number += len(lines)
                data = self._parsed(parser, lines).T
            for part, values in zip(parts, data, strict=True):
                part.append(values.copy())
        if not sum(map(len, parts[0])):
            raise TdnfError(f"it holds no rows of numbers after line {self.number}")
        return [np.concatenate(parts.pop(0)) for _ in parser.used]

    def finish(self, comments: tuple[str, ...] = ()) -> None:
        """Refuse numbers beyond those that the header announced."""
        if cells.numbers(self.peek(comments)):
            raise TdnfError(f"line {self.number + 1} has more rows than the header announces")

    def _buffered(self) -> int:
        self.ahead(1)
        return len(self._lines) - self._at

    def _take(self, count: int) -> list[str]:
        lines = self.ahead(count)
        self._at, self.number = self._at + len(lines), self.number + len(lines)
        return lines

    def _parsed(self, parser: cells.Parser, lines: list[str]) -> FloatArray:
        if lines and isinstance(lines[-1], _Unended) and _stops_in_a_number(lines[-200:]):
            raise self.fault("stops in the middle of a number; the file is cut short")
        return parser.parse(lines, self.number - len(lines) + 1)


class _Unended(str):
    """A last line that no line end follows."""


def _chunks(file: TextIO) -> Iterator[str]:
    while text := file.read(_CHARACTERS_AT_ONCE):
        rest = file.readline(LONGEST_LINE)
        if len(rest) == LONGEST_LINE:
            raise TdnfError(f"it has a line longer than the limit of {LONGEST_LINE} characters")
        yield (text + rest).replace("\xa0", " ")


def _lines(chunk: str) -> list[str]:
    lines = chunk.split("\n")
    if last := lines.pop():
        lines.append(_Unended(last))
    return lines


def _stops_in_a_number(lines: list[str]) -> bool:
    """Whether the last number has fewer digits than the fixed format of those above it."""
    *above, last = (re.split(r"[\s,;]", line.strip(cells.FILLER)[-60:])[-1].lstrip("+-") for line in lines)
    *shapes, shape = (re.sub(r"[-+]", "+", re.sub(r"\d", "0", cell)).lstrip("0") for cell in (*above, last))
    padded = any(re.search(r"\.\d*0([eE]|$)", cell) for cell in above)
    fixed = padded and len(shapes) > 2 and len(set(shapes)) == 1
    return fixed and last[:1].isdigit() and shape != shapes[0] and shapes[0].startswith(shape)


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(1 << 16)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if len(head) > 1 and head[:200].count(0) > len(head[:200]) // 3 > 0 and not (head[0] == head[1] == 0):
        return "utf-16-le" if head[1] == 0 else "utf-16-be"
    if b"\0" in head.rstrip(b"\0"):
        spreadsheet = head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
        advice = "; if it is a spreadsheet, save it as CSV" if spreadsheet else ""
        raise TdnfError(f"it is neither text nor in a binary format that tdnf reads{advice}")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # only µ and ° matter, and most code pages put them in the same places
    return "utf-8"
