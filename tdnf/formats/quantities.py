"""Units as people write them, in column headings and on the command line."""

import math
import re

import numpy as np

from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..numerics.arrays import FloatArray

# No list of frequencies, positions or angles is longer.
LONGEST_RANGE = 1_000_000

_SMALL = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
_LENGTHS = {f"{p}m": s for p, s in _SMALL.items()} | {"cm": 0.01, "in": 0.0254, "ft": 0.3048, "mil": 2.54e-5}
_SPELLED = {
    "meter": "m",
    "metre": "m",
    "inch": "in",
    "inche": "in",
    "second": "s",
    "volt": "v",
    "micron": "um",
}
_SPELLED |= {"degree": "deg", "radian": "rad", "°": "deg", "º": "deg", "hertz": "hz"}
_PREFIXES = {"pico": "p", "nano": "n", "micro": "u", "milli": "m", "centi": "c"}
_PREFIXES |= {"kilo": "k", "mega": "M", "giga": "G"}
_SPELLED |= {
    word + name: letter + _SPELLED[name]
    for word, letter in _PREFIXES.items()
    for name in ("meter", "metre", "second", "volt", "hertz")
}
_UNITS = {
    "angle": {"deg": math.pi / 180, "rad": 1.0},
    "length": _LENGTHS,
    "time": {p + name: s for p, s in _SMALL.items() for name in ("s", "sec")},
    "frequency": {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12},
    "speed": {"m/s": 1.0, "km/s": 1e3},
    "impedance": {"ohm": 1.0, "rayl": 1.0, "mrayl": 1e6},
}
_FIELD = re.compile(r"([numMk]?)(?i:v|pa|v/m)")
_FIELD_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6}


def _plain(unit: str) -> str:
    plain = re.sub("[µμΜ]", "u", unit.replace(" ", ""))
    return _SPELLED.get(plain.lower().removesuffix("s"), plain.removesuffix("."))


def scale(unit: str, kind: str) -> float:
    """The size in SI of a unit of that kind. Letter case counts only where milli and mega are both usual.

    Without a unit, an angle is in degrees.
    """
    plain = _plain(unit) or ("deg" if kind == "angle" else "")
    if not plain:
        return 1.0
    if kind != "field":
        if plain.lower() not in _UNITS[kind]:
            raise TdnfError(f"{unit!r} is not a unit of {kind} that tdnf knows ({', '.join(_UNITS[kind])})")
        return _UNITS[kind][plain.lower()]
    if plain.lower() in ("a.u", "au", "arb", "1", "-", "lin", "linear", "u"):
        return 1.0
    match = _FIELD.fullmatch(plain)
    if not match or (match[1] == "M" and plain.isupper()):
        raise TdnfError(
            f"{unit!r} is not a linear unit of field that tdnf is sure of (V/m, V or Pa, with a prefix)"
        )
    return _FIELD_PREFIXES[match[1]]


def quantity(text: str, kind: str) -> float:
    """A number with an optional unit, such as 10GHz or 35 cm, in SI."""
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d,.]*)", text)
    if not match:
        raise TdnfError(f"{text!r} is not a number with an optional unit")
    return float(match[1]) * scale(match[2], kind)


def hertz(freq: float) -> str:
    """For a message, with the digits that --freq needs to find it."""
    return Medium().shown(freq, "Hz", 7)


def decibel_reference(unit: str) -> float | None:
    """The field that 0 dB stands for, in units such as dB or dBµV/m; None if the unit is not logarithmic."""
    plain = re.sub(r"[()]", "", _plain(unit))
    if not plain.lower().startswith("db"):
        return None
    return 1.0 if plain[2:].lower() in ("", "m", "i", "w", "c") else scale(plain[2:], "field")


def series(text: str, kind: str) -> FloatArray:
    """Quantities with commas between, each of which may be a range START:STOP:STEP."""
    words = [word.strip() for word in re.split("[,:]", text)]
    if len({word[-1:].isalpha() for word in words if quantity(word, kind)}) > 1 and kind != "angle":
        raise TdnfError(f"in {text!r} some numbers have a unit and some have not")
    parts = []
    for item in text.split(","):
        values = [quantity(word, kind) for word in item.split(":")]
        if len(values) not in (1, 3):
            raise TdnfError(f"{item!r} is neither one number nor START:STOP:STEP")
        parts.append(np.array(values) if len(values) == 1 else stepped(*values))
    return np.concatenate(parts)


def stepped(start: float, stop: float, step: float) -> FloatArray:
    """From start, as far toward stop as whole steps reach."""
    steps = 0.0 if start == stop else (stop - start) / step if step else -1.0
    if not 0 <= steps < LONGEST_RANGE:
        raise TdnfError(f"steps of {step:g} do not lead from {start:g} to {stop:g} within {LONGEST_RANGE}")
    return start + step * np.arange(math.floor(steps + 1e-6) + 1)


def frequency_in(line: str) -> float | None:
    """One that a line of free text states with its unit, as in `Frequency = 9E8 Hz` or `Freq [GHz]: 1.5`."""
    number = r"(\d+(?:[.,]\d*)?(?:e[-+]?\d{1,3})?)"
    if match := re.search(rf"freq\w*\s*[\[(](\w?hz)[\])]\s*[:=]?\s*{number}", line[:400], re.I):
        unit, value = match.groups()
    elif match := re.search(rf"freq[a-z]*\s*[:=]?\s*{number}\s*(\w?hz)\b", line[:400], re.I):
        value, unit = match.groups()
    else:
        return None
    return checks.positive(float(value.replace(",", ".")) * scale(unit, "frequency"), "a frequency")
