"""HFSS's far-field data (.ffd), and the grids that its field calculator writes (.fld)."""

import math
import re
from typing import TextIO

import numpy as np

from ...expansions.tabulated.tabulation import Tabulation
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics.arrays import FloatArray
from .. import quantities
from ..options import OF_FAR_FIELDS, OF_SCANS, Options
from ..sampled import Sampled, degrees, write_rows
from ..tables import far_table
from ..tables.scan_table import scan_of
from ..text import cells
from ..text.lines import Text
from ..text.table import Column

_GRID = re.compile(r'"?Grid Output Min:\s*\[(.*?)\]\s*Max:\s*\[(.*?)\]\s*Grid Size:\s*\[(.*?)\]', re.I)
_QUANTITY = re.compile(r"(\w+),\s*(\w+),\s*(\w+),\s*((?:Complex )?(?:Vector|Scalar)) data(.*)", re.I)


def recognises(head: list[str]) -> bool:
    lines = [line for line in head[:12] if line.strip(cells.FILLER)][:3]
    if _is_grid(lines):
        return True
    if len(lines) < 3 or any(len(cells.numbers(line, 3) or ()) != 3 for line in lines[:2]):
        return False
    return "frequenc" in lines[2].lower() or len(cells.numbers(lines[2], 4) or ()) == 4


def _is_grid(lines: list[str]) -> bool:
    return any(_GRID.match(line) or _QUANTITY.match(line.lstrip('"')) for line in lines[:2])


def read(text: Text, options: Options) -> Radiator | Scan:
    return _near_field(text, options) if _is_grid([text.peek()]) else _far_field(text, options)


def _far_field(text: Text, options: Options) -> Radiator:
    options.only("a far field", *OF_FAR_FIELDS)
    lines = []
    for name in ("θ", "φ"):
        start, stop, count = text.numbers(f"the start, stop and count of {name}", 3)
        lines.append((start, stop, text.count(count, f"the count of {name}")))
    listed = "frequenc" in text.peek().lower()
    own: list[float | None] = []
    blocks = []
    for _ in range(text.count(_labelled(text, "Frequencies"), "the number of frequencies") if listed else 1):
        own.append(_labelled(text, "Frequency") if listed else None)
        blocks.append(text.block([count for *_, count in lines], 4).view(np.complex128))
    text.finish()
    if "frequenc" in text.peek().lower():
        raise TdnfError(f"line {text.number + 1} has more frequencies than the header announces")
    chosen, freqs = options.blocks(own)
    theta, phi = (np.linspace(math.radians(start), math.radians(stop), count) for start, stop, count in lines)
    layout = {"format": "ffd", "bare": not listed}
    return far_table.finished(
        Tabulation(freqs, theta, phi, np.array([blocks[i] for i in chosen]), layout=layout), options
    )


def _labelled(text: Text, label: str) -> float:
    text.peek()
    line = text.line(f"the line {label}").strip(cells.FILLER)
    match = re.fullmatch(rf'{label}[\s,;"]+(\S+)', line, re.I)
    if not match or (value := cells.number(match[1])) is None:
        raise text.fault(f"has {' '.join(line.split())!r:.60} where {label} and a number should be")
    return value


def _near_field(text: Text, options: Options) -> Scan:
    options.only("an HFSS grid", *OF_SCANS)
    grid = _GRID.match(text.line("its header")) if _GRID.match(text.peek()) else None
    text.peek()
    quantity = _QUANTITY.match(text.line("the name of its quantity").lstrip('"'))
    if not quantity or "".join(quantity.groups()[:3]).lower() != "xyz":
        raise text.fault("should name X, Y, Z and a quantity; export a Cartesian grid")
    if quantity[4].lower() != "complex vector" or re.search(r"<[HJBD]\w*x|Poynting", quantity[5]):
        raise text.fault(
            "names a quantity that is not the complex vector E, or that lacks its phase; export <Ex,Ey,Ez>"
        )
    notes, named = [], quantity[5].strip(cells.FILLER)
    if re.sub(r"\W|Smooth", "", named) != "ExEyEz":
        notes.append(f"its quantity, {named!r:.60}, is taken to be the electric field")
    unit = "" if options.length_unit else "m"
    if grid is None:
        rows = np.stack(text.columns(cells.Parser(cells.delimiter_of(text.peek(), 9), 9)), axis=1)
    else:
        rows, fitting = _grid_rows(text, grid)
        if not fitting and unit:
            raise TdnfError("its rows do not span the grid that line 1 gives; give --length-unit")
        unit = fitting or unit
        if (axes := re.search(r"CS:\W*(\w+)", grid.string)) and axes[1] != "Global":
            notes.append(
                f"its grid lies in the coordinate system {axes[1]:.40}, and the pattern is given in that"
            )
    table = {name: Column(unit, rows[:, i]) for i, name in enumerate("xyz")}
    table |= {
        f"e{name}": Column("", rows[:, 3 + 2 * i] + 1j * rows[:, 4 + 2 * i]) for i, name in enumerate("xyz")
    }
    return scan_of(table, options, notes, solver=True)


def _grid_rows(text: Text, grid: re.Match[str]) -> tuple[FloatArray, str]:
    """The rows, and the unit in which they span the grid, if any does. Older versions write metres."""
    words = [(part.replace(", ", " ").split() + [""] * 3)[:3] for part in grid.groups()]
    limits = np.array([[quantities.quantity(word, "length") for word in part] for part in words])
    if abs(limits).max() > 1e9:
        raise TdnfError("line 1 has limits beyond any real grid")
    lines = [quantities.stepped(low, high, step) if step else np.array([low]) for low, high, step in limits.T]
    rows = text.block((math.prod(map(len, lines)),), 9)
    text.finish()
    stated = re.findall(r"Unit:\W*(\w+)", grid.string)
    corners, reach = [[line[end] for line in lines] for end in (0, -1)], 1e-3 * abs(limits).max()
    for unit in (*stated, "m", *(word.lstrip("-+.0123456789eE") for word in words[0])):
        if np.allclose(rows[[0, -1], :3] * quantities.scale(unit, "length"), corners, 0, reach):
            return rows, unit
    return rows, ""


def write(file: TextIO, sampled: Sampled) -> None:
    for line in map(degrees, (sampled.theta, sampled.phi)):
        file.write(f"{line[0]:.12g} {line[-1]:.12g} {len(line)}\n")
    bare = sampled.layout_of("ffd").get("bare") is True and len(sampled.freqs) == 1
    file.write("" if bare else f"Frequencies {len(sampled.freqs)}\n")
    for freq, field in zip(sampled.freqs, sampled.fields(), strict=True):
        file.write("" if bare else f"Frequency {freq:.15e}\n")
        write_rows(file, "%.15e %.15e %.15e %.15e", field[..., 0], field[..., 1])
