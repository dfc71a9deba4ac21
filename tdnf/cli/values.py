"""Arguments that several subcommands check alike: quantities with units, files, and errors that name them."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..formats import quantities
from ..formats.atomic import check_writable
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from ..model.sweeps import SAME
from ..numerics.arrays import FloatArray

_Value = TypeVar("_Value")


def quantity(kind: str) -> Callable[[str], float]:
    return _argument(quantities.quantity, kind)


def series(kind: str) -> Callable[[str], FloatArray]:
    return _argument(quantities.series, kind)


def _argument(read: Callable[[str, str], _Value], kind: str) -> Callable[[str], _Value]:
    """A type for argparse, which shows the message of its own error only."""

    def convert(text: str) -> _Value:
        try:
            return read(text, kind)
        except TdnfError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def lengths(*counts: int) -> Callable[[str], tuple[float, ...]]:
    """So many lengths, such as 30cm,20cm."""

    def convert(text: str) -> tuple[float, ...]:
        parts = text.split(",")
        if len(parts) not in counts:
            wanted = " or ".join(map(str, counts))
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted} lengths with commas between")
        values = tuple(map(quantity("length"), parts))
        if len({part.strip()[-1].isalpha() for part, value in zip(parts, values, strict=True) if value}) > 1:
            raise argparse.ArgumentTypeError(f"in {text!r} some lengths have a unit and some have not")
        return values

    return convert


def one_frequency(arguments: argparse.Namespace, *contents: Radiator | Scan) -> float | None:
    """Several may be given only to name those of a file."""
    freq: float | None = arguments.freq
    several = freq is None and arguments.freqs is not None
    if several and not any(holds_just(content, arguments.freqs) for content in contents):
        raise TdnfError("the figures are at one frequency, so --freq must name one")
    return freq


def holds_just(content: Radiator | Scan, freqs: FloatArray) -> bool:
    """Whether it is a sweep of these frequencies and no others."""
    if isinstance(content, Scan):
        return not content.pulsed  # reading it kept no others
    held = content.freqs
    return held is not None and len(held) == len(freqs) and np.allclose(held, np.sort(freqs), SAME, 0)


def result_in(name: str, content: Radiator | Scan) -> Radiator:
    if isinstance(content, Scan):
        raise TdnfError(f"{name}: it holds a scan, not a result; run tdnf transform first")
    return content


def check_output(name: str, suffixes: Sequence[str], inputs: Sequence[str | None]) -> Path:
    """Refuse, before any long work, an output that cannot be written or that would replace an input."""
    output = Path(name).expanduser()
    if output.suffix.lower() not in suffixes:
        raise TdnfError(f"{name}: the suffix must be {' or '.join(suffixes)}")
    check_writable(output)
    check_distinct(output, inputs)
    return output


def check_distinct(output: Path, inputs: Sequence[str | None]) -> None:
    for name in filter(None, inputs):
        if output.exists() and Path(name).exists() and output.samefile(name):
            raise TdnfError(f"{output}: the output would overwrite an input")


@contextmanager
def about(name: str) -> Iterator[None]:
    try:
        yield
    except TdnfError as error:
        raise TdnfError(f"{name}: {error}") from error
