"""Rows of plain decimal numbers, from bytes. Several times as quick as NumPy's reader, with the same values."""

from fractions import Fraction
from functools import cache

import numpy as np

from .arrays import Array, FloatArray
from .compiled import kernel

_REACH = 280
_NEWLINE, _SPACE, _TAB, _PLUS, _MINUS, _ZERO, _E, _D = b"\n \t+-0ed"


@cache
def powers_of_ten() -> FloatArray:
    """Each from 10^−_REACH to 10^_REACH, as the sum of two doubles."""
    exact = [Fraction(10) ** exponent for exponent in range(-_REACH, _REACH + 1)]
    return np.array([(float(power), float(power - Fraction(float(power)))) for power in exact])


@kernel(inline="always")
def _halves(value: float) -> tuple[float, float]:
    scaled = 134217729.0 * value
    high = scaled - (scaled - value)
    return high, value - high


@kernel(inline="always")
def _scaled(digits: int, exponent: int, powers: FloatArray) -> float:
    """digits × 10^exponent, rounded once. Dekker's (1971) product keeps what a plain one would lose."""
    value = float(digits)
    if digits < 1 << 53 and -22 <= exponent <= 0:
        return value / powers[_REACH - exponent, 0]
    power, rest = powers[_REACH + exponent, 0], powers[_REACH + exponent, 1]
    (a, b), (c, d), product = _halves(value), _halves(power), value * power
    lost = ((a * c - product) + a * d + b * c) + b * d
    return product + (lost + value * rest + (digits - int(value)) * power)


@kernel()
def parse(text: Array, delimiter: int, point: int, slots: Array, powers: FloatArray, out: FloatArray) -> int:
    """Put column i into out[slots[i]], and give the count of lines; or −1 on meeting anything unusual.

    `text` ends with a line end. A `delimiter` of 0 stands for blanks, and a negative slot skips its column.
    """
    at = row = 0
    while at < len(text):
        for column in range(len(slots)):
            while text[at] == _SPACE or (text[at] == _TAB and not delimiter):
                at += 1
            negative = text[at] == _MINUS
            at += negative or text[at] == _PLUS
            digits = exponent = count = 0
            fraction = False
            while True:
                digit = int(text[at]) - _ZERO
                if 0 <= digit <= 9:
                    if digits > 900_000_000_000_000_000:
                        return -1
                    digits, exponent, count = 10 * digits + digit, exponent - fraction, count + 1
                elif text[at] == point and not fraction:
                    fraction = True
                else:
                    break
                at += 1
            if text[at] | 32 == _E or text[at] | 32 == _D:
                down, power = text[at + 1] == _MINUS, 0
                at = start = at + 1 + (down or text[at + 1] == _PLUS)
                while _ZERO <= text[at] <= _ZERO + 9 and power < 1000:
                    power, at = 10 * power + int(text[at]) - _ZERO, at + 1
                exponent, count = exponent + (-power if down else power), count * (at > start)
            if not count or abs(exponent) > _REACH or row >= out.shape[1]:
                return -1
            if slots[column] >= 0:
                value = _scaled(digits, exponent, powers)
                out[slots[column], row] = -value if negative else value
            end = at
            while text[at] == _SPACE or (text[at] == _TAB and not delimiter):
                at += 1
            if delimiter and text[at] == delimiter:
                at += 1
            elif column < len(slots) - 1 and (delimiter or at == end):
                return -1
        if text[at] != _NEWLINE:
            return -1
        at, row = at + 1, row + 1
    return row
