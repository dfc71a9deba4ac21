"""Network analysers' files: Touchstone 1 and 2, and CITI.

scikit-rf is not used. It drops the rows of a falling sweep, takes some comments for HFSS's data, and fails on
the CITI file that a Keysight analyser saves of S21 alone.
"""

import re
from itertools import chain, product
from pathlib import Path

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...numerics.arrays import ComplexArray, FloatArray
from .. import damage, quantities
from ..text import cells
from ..text.lines import opened

_TOUCHSTONE = re.compile(r"\.(s(\d+)p|ts)", re.I)
_MOST_PORTS = 64
_NOISE_COLUMNS = 5


def recognises(path: Path, head: list[str]) -> bool:
    return bool(_TOUCHSTONE.fullmatch(path.suffix)) or any(line.startswith("CITIFILE") for line in head[:20])


def read(path: Path) -> tuple[FloatArray, dict[str, ComplexArray]]:
    """The rising frequencies, and each S-parameter by a name such as s21."""
    with opened(path) as text:
        lines = [line.strip(cells.BLANKS) for line in text.ahead(1 << 62)]
    if not recognises(path, lines):
        raise TdnfError("it is neither a Touchstone file, named like .s2p, nor a CITI file")
    citi = any(line.startswith("CITIFILE") for line in lines[:20])
    with damage.named("CITI" if citi else "Touchstone"):
        freqs, parameters = _citi(lines) if citi else _touchstone(lines, path.suffix)
    freqs = checks.axis(freqs, "its frequencies")
    order = np.argsort(freqs)
    return freqs[order], {name: checks.complexes(values, name)[order] for name, values in parameters.items()}


def chosen(parameters: dict[str, ComplexArray], name: str | None, usual: str) -> ComplexArray:
    """The one that is named; or else the only one, or the usual one."""
    name = name.lower() if name else next(iter(parameters)) if len(parameters) == 1 else usual
    if name not in parameters:
        raise TdnfError(f"it holds {', '.join(parameters):.80}, not {name}")
    return parameters[name]


def _phasors(pairs: FloatArray, form: str) -> ComplexArray:
    first, second = pairs[..., 0], pairs[..., 1]
    if form == "ri":
        return first + 1j * second
    size = 10 ** (first / 20) if form.startswith("db") else first
    return size * np.exp(1j * np.radians(second))


def _touchstone(lines: list[str], suffix: str) -> tuple[FloatArray, dict[str, ComplexArray]]:
    keys, rows = _touchstone_parts(lines)
    words = set(keys.get("#", "").split())  # in any order, and each may be left out
    for kind in words & set("yzgh"):
        raise TdnfError(f"it holds {kind.upper()}-parameters, where S-parameters are needed")
    if odd := [w for w in words if not re.fullmatch(r"[kmg]?hz|s|r|ri|ma|db|[-+.,\de]+", w)]:
        raise TdnfError(f"its line of options has {odd[0]!r:.40}, which Touchstone does not define")
    if "mixed-mode order" in keys:
        raise TdnfError("it holds mixed-mode parameters, where those of single ports are needed")
    ports = int(keys.get("number of ports") or re.sub(r"\D", "", suffix) or 0)
    if not 0 < ports <= _MOST_PORTS:
        raise TdnfError(f"it gives {ports} as its number of ports, where from 1 to {_MOST_PORTS} are needed")
    shape = keys.get("matrix format", "full")
    places = [
        (i, j)
        for i, j in product(range(1, ports + 1), repeat=2)
        if {"full": True, "lower": i >= j, "upper": i <= j}[shape]
    ]
    if ports == 2 and keys.get("two-port data order") != "12_21":
        places = [place[::-1] for place in places]
    if (
        ports == 2 and "version" not in keys
    ):  # a row of noise parameters is shorter, and starts the sweep again
        for index in range(1, len(rows)):
            if (
                len(rows[index]) == _NOISE_COLUMNS
                and rows[index][0] <= rows[index - 1][0]
                and len(rows[0]) == 9
            ):
                rows = rows[:index]
                break
    width, table = 1 + 2 * len(places), np.array(list(chain.from_iterable(rows)))
    whole = np.isin(np.arange(width, len(table) + width, width), np.cumsum([len(row) for row in rows])).all()
    count = int(keys.get("number of frequencies", len(table) // width))
    if not count or not whole or len(table) != count * width:
        raise TdnfError(
            f"its rows are not whole sweeps of {width} numbers a frequency; is the file cut short?"
        )
    table = table.reshape(count, width)
    values = _phasors(table[:, 1:].reshape(count, -1, 2), min(words & {"ri", "db"}, default="ma"))
    parameters = {f"s{i}{j}": column for (i, j), column in zip(places, values.T, strict=True)}
    if shape != "full":
        parameters |= {f"s{j}{i}": parameters[f"s{i}{j}"] for i, j in places}
    unit = next((word for word in words if word.endswith("hz")), "ghz")
    return table[:, 0] * quantities.scale(unit, "frequency"), parameters


def _touchstone_parts(lines: list[str]) -> tuple[dict[str, str], list[list[float]]]:
    """The keywords' values, with the options under #; and the rows of the network's data."""
    keys: dict[str, str] = {}
    rows, section = [], "network data"
    for number, whole in enumerate(lines, 1):
        line = whole.partition("!")[0].strip(cells.FILLER).lower()
        if line.startswith("#"):
            keys.setdefault("#", line[1:])
        elif match := re.fullmatch(r"\[([^\]]*)\]\s*(.*)", line):
            section = match[1].strip().replace("_", " ")
            keys[section] = match[2]
        elif line and section == "network data":
            try:
                row = list(map(float, line.split()))
            except ValueError:
                if not (row := cells.numbers(line) or []):
                    raise TdnfError(f"line {number} has {line!r:.40} where numbers should be") from None
            rows.append(row)
    return keys, rows


def _citi(lines: list[str]) -> tuple[FloatArray, dict[str, ComplexArray]]:
    content = "\n".join(line for line in lines if line)
    names = re.findall(r"(?m)^DATA\s+(\S+)\s+(\w+)", content)
    blocks = re.findall(r"(?ms)^BEGIN\n(.*?)\nEND$", content)
    variables = re.findall(r"(?m)^VAR\s+(\S+)\s+\w+\s+(\d+)", content)
    listed = re.search(r"(?ms)^VAR_LIST_BEGIN\n(.*?)\nVAR_LIST_END", content)
    segments = re.findall(r"(?m)^SEG\s+(\S+)\s+(\S+)\s+(\d{1,7})$", content)
    if len(variables) != 1 or not variables[0][0].lower().startswith("freq") or not (listed or segments):
        raise TdnfError("it is not one sweep against listed frequencies")
    freqs = (
        np.array(listed[1].split(), float)
        if listed
        else np.concatenate(
            [np.linspace(float(low), float(high), int(count)) for low, high, count in segments]
        )
    )
    parameters = {}
    for (name, form), block in zip(names, blocks, strict=False):
        if form.upper() not in ("RI", "MAGANGLE", "DBANGLE"):
            raise TdnfError(f"it gives {name} as {form}, without a phase")
        pairs = np.array(block.replace(",", " ").split(), float).reshape(len(freqs), 2)
        values = _phasors(pairs, form.lower())
        parameters[re.sub(r"\W", "", name.lower())] = values
    if not names or len(blocks) != len(names) or len(freqs) != int(variables[0][1]):
        raise TdnfError("its data do not match its header; the file is damaged or cut short")
    return freqs, parameters
