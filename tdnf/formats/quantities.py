"""Units as people write them, in column headings and on the command line."""

import re

from ..model.errors import TdnfError

_SMALL = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
_LENGTHS = {f"{p}m": s for p, s in _SMALL.items()} | {"cm": 0.01, "in": 0.0254, "ft": 0.3048, "mil": 2.54e-5}
_UNITS = {
    "length": _LENGTHS,
    "time": {p + name: s for p, s in _SMALL.items() for name in ("s", "sec")},
    "frequency": {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12},
    "speed": {"m/s": 1.0, "km/s": 1e3},
    "impedance": {"ohm": 1.0, "rayl": 1.0, "mrayl": 1e6},
}
_FIELD = re.compile(r"([numMk]?)(?i:v|pa|v/m)")
_FIELD_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6}


def _plain(unit: str) -> str:
    return re.sub("[µμΜ]", "u", unit.replace(" ", ""))


def scale(unit: str, kind: str) -> float:
    """The size in SI of a unit of that kind. Letter case counts only where milli and mega are both usual."""
    plain = _plain(unit)
    if not plain:
        return 1.0
    if kind != "field":
        if plain.lower() not in _UNITS[kind]:
            raise TdnfError(f"{unit!r} is not a unit of {kind} that tdnf knows ({', '.join(_UNITS[kind])})")
        return _UNITS[kind][plain.lower()]
    if plain.lower() in ("a.u.", "arb", "1", "-"):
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
