"""Arguments that carry units, and errors that carry a file's name."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..formats import quantities
from ..model.errors import TdnfError


def quantity(kind: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            return quantities.quantity(text, kind)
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


@contextmanager
def about(name: str) -> Iterator[None]:
    try:
        yield
    except TdnfError as error:
        raise TdnfError(f"{name}: {error}") from error
