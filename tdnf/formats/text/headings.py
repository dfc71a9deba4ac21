"""The names that people give to columns and variables."""

import re
import unicodedata

#: A column's name and unit. A part of a complex channel is named like ex_re, ex_im, ex_mag or ex_phase.
Heading = tuple[str, str]

CHANNELS = ("ex", "ey", "ez", "etheta", "ephi", "e", "p")
VECTORS = {name: tuple(name + axis for axis in "xyz") for name in ("polarisation", "pointing")}

_AXES = {
    **{name: f"{name}(?:pos|position|coord|axis)?|(?:pos|position){name}" for name in "xyz"},
    "rho": "rho",
    "r": "r|radius",
    "theta": "theta|th",
    "phi": "phi",
    "frequency": "frequency|frequencies|freqs?|f",
    "time": "times?|t",
    "valid": "valid",
    **{f"polarisation{axis}": f"pol(?:ari[sz]ation)?{axis}" for axis in "xyz"},
    **{f"pointing{axis}": f"pointing{axis}" for axis in "xyz"},
}
_UNIT_IN_NAME = r"(mm|cm|um|m|in|[kmgt]?hz|[mnupf]?s|deg|rad|)"
_CHANNEL = r"(r?e(?:x|y|z|theta|phi|th|ph)|e|pressure|p|)"
_PARTS = {
    "re": "real|re",
    "im": "imaginary|imag|im",
    "mag": "magnitude|mag|amplitude|ampl?|abs|logmag|lin|level",
    "phase": "phase|phs|pha|angle|ang|arg",
}
_ANY_PART = "|".join(_PARTS.values())
_PART = f"({_ANY_PART}|)(?:part)?(db|deg|rad|)"
_SPELLINGS = {"eth": "etheta", "eph": "ephi", "pressure": "p"}
_GREEK = str.maketrans({"θ": "theta", "ϑ": "theta", "φ": "phi", "ϕ": "phi", "ρ": "rho"})


def split(heading: str) -> Heading:
    """The name in lower case, and the unit that follows it in brackets or after "in"."""
    heading = unicodedata.normalize("NFKC", heading[:200]).strip("\ufeff \t\"'")
    heading = re.sub(r" in ([\w°/]+)$", r" [\1]", heading)
    match = re.fullmatch(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))", heading)
    return (match[1].lower(), (match[2] or match[3] or "").strip()) if match else (heading.lower(), "")


def known(heading: str) -> Heading | None:
    """What a heading such as `Freq (GHz)`, `x_mm`, `Re(Ex)` or `Ex Mag [dB]` names, if anything.

    A part that names no channel, such as `Phase`, comes back as _phase.
    """
    name, unit = split(heading)
    if unit and re.fullmatch(f"{_CHANNEL}|(?:{_ANY_PART})(?:db|deg|rad|)", _squashed(unit) or "?"):
        name, unit = name + unit.lower(), ""
    name = _squashed(re.sub(r"\|(.+)\|", r"mag\1", name))
    for axis, spellings in _AXES.items():
        if match := re.fullmatch(f"(?:{spellings}){_UNIT_IN_NAME}", name):
            return axis, unit or match[1]
    if match := re.fullmatch(_CHANNEL + _PART, name):
        channel, part, scale = match.groups()
    elif match := re.fullmatch(f"{_PART}{_CHANNEL}(db|deg|rad|)", name):
        part, scale, channel = match[1], match[2] or match[4], match[3]
    if not match or not name:
        return None
    channel = _SPELLINGS.get(channel.removeprefix("r"), channel.removeprefix("r"))
    part = next((key for key, spellings in _PARTS.items() if re.fullmatch(spellings, part)), "")
    if not part and (scale or re.match("deg|rad|°", unit.lower())):
        part = "mag" if scale == "db" else "phase"
    if scale == "db" and not unit.lower().startswith("db"):
        unit = f"dB{unit}"
    return (f"{channel}_{part}" if part else channel), unit or scale


def _squashed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower().translate(_GREEK).replace("μ", "u"))
