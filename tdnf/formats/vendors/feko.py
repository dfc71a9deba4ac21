"""Feko's far fields (.ffe) and electric near fields (.efe)."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TextIO

import numpy as np

from ...model import sweeps
from ...model.errors import TdnfError, warn
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics.arrays import BoolArray, FloatArray
from ..options import OF_FAR_FIELDS, OF_SCANS, Options
from ..sampled import Sampled, degrees, write_rows
from ..tables import far_table
from ..tables.scan_table import scan_of
from ..text import cells
from ..text.lines import Text
from ..text.table import Column
from . import marks

#: A near field's coordinates and components, in the order of its columns.
_SYSTEMS = {
    "cartesian": (("x", "y", "z"), ("ex", "ey", "ez")),
    "cylindrical": (("rho", "phi", "z"), ("", "ephi", "ez")),
    "spherical": (("r", "theta", "phi"), ("", "etheta", "ephi")),
}
_USUAL_AXES = {"origin": [0, 0, 0], "uvector": [1, 0, 0], "vvector": [0, 1, 0]}
_NOTHING_DB = -1000.0


class _Block(NamedTuple):
    freq: float
    keys: dict[str, str]
    header: list[str]
    names: list[str]
    rows: FloatArray
    valid: BoolArray


def recognises(head: list[str]) -> bool:
    return any(re.match(r'"?##\s*File Type\s*:', line, re.I) for line in head[:20])


def read(text: Text, options: Options) -> Radiator | Scan:
    title = []
    while text.peek().lstrip('"').startswith(("##", "**")):
        title.append(text.line("its header").strip(cells.FILLER))
    kind = next((line.partition(":")[2].strip().lower() for line in title if "file type" in line.lower()), "")
    if kind not in ("far field", "electric near field"):
        raise TdnfError(f"it is Feko's {kind!r:.40}, and tdnf reads its far fields and electric near fields")
    blocks = [_block(text)]
    while text.peek(("**",)):
        text.finish()
        blocks.append(_block(text))
    chosen, freqs = options.blocks([block.freq for block in blocks])
    blocks = [blocks[i] for i in chosen]
    places = 2 if kind == "far field" else 3
    for block in blocks:
        if block.names != blocks[0].names or not np.array_equal(
            block.rows[:, :places], blocks[0].rows[:, :places]
        ):
            raise TdnfError("its blocks lie on different grids; take one with --block")
    notes = [
        "it was computed in axes of its own (see its Origin, U-Vector and V-Vector), and is given in those"
        for name, usual in _USUAL_AXES.items()
        if cells.numbers(blocks[0].keys.get(name, "").strip("()")) not in ([], usual)
    ][:1]
    if kind == "far field":
        return _far_field(blocks, freqs, title, options, notes)
    return _near_field(blocks, freqs, options, notes)


def _block(text: Text) -> _Block:
    keys: dict[str, str] = {}
    names: list[str] = []
    header, counts, freq = [], [], None
    while text.peek(("**",)).lstrip('"').startswith("#"):
        header.append(line := text.line("a block's header"))
        if match := re.fullmatch(r'#([^:"]+):(.*)', line.strip(cells.FILLER)):
            key, value = re.sub(r"\W", "", match[1].lower()), match[2].strip(cells.FILLER)
            keys[key] = value
            if key == "frequency" or re.fullmatch(r"noof\w+samples", key):
                if (number := cells.number(value)) is None:
                    raise text.fault(f"has {value!r:.40} where {match[1].strip()} should be a number")
                freq = number if key == "frequency" else freq
                counts += [] if key == "frequency" else [text.count(number, match[1].strip())]
        elif not names:
            names = re.findall(r"\w[\w()]*", re.sub(r"reali[sz]ed\s+", "realised", line.lower()))
    if freq is None or not counts or len(names) < 6:
        raise text.fault("should end a block's header, with its frequency, its counts and its columns' names")
    if keys.get("coordinatesystem", "").lower() == "cartesian boundary":
        raise text.fault(
            "ends the header of a Cartesian boundary, which tdnf does not read; export a plane or a sphere"
        )
    start, rows = text.number, text.block((math.prod(counts),), len(names))
    found = [len(np.unique(column)) for column in rows.T[: len(counts)]]
    if sorted(found) != sorted(counts):
        raise TdnfError(
            f"the rows after line {start} lie on {found} lines, where the header announces {counts}"
        )
    return _Block(freq, keys, header, names, rows, marks.parse(text.comments("**"), len(rows)))


def _near_field(blocks: list[_Block], freqs: FloatArray, options: Options, notes: Sequence[str]) -> Scan:
    options.only("a Feko near field", *OF_SCANS, "block")
    system = blocks[0].keys.get("coordinatesystem", "cartesian").lower()
    result = blocks[0].keys.get("resulttype", "electric field values").lower()
    if system not in _SYSTEMS or "electric field" not in result or len(blocks[0].names) != 9:
        raise TdnfError(
            f"it holds {result!r:.40} in {system!r:.30} axes; tdnf reads fields in {', '.join(_SYSTEMS)} ones"
        )
    rows, (coordinates, components) = np.concatenate([block.rows for block in blocks]), _SYSTEMS[system]
    table = {
        name: Column("deg" if name in ("theta", "phi") else "m", rows[:, i])
        for i, name in enumerate(coordinates)
    }
    table |= {
        name: Column("", rows[:, 3 + 2 * i] + 1j * rows[:, 4 + 2 * i])
        for i, name in enumerate(components)
        if name
    }
    table["frequency"] = Column("Hz", np.repeat(freqs, len(blocks[0].rows)))
    return scan_of(table, options, notes, solver=True)


def _far_field(
    blocks: list[_Block], freqs: FloatArray, title: list[str], options: Options, notes: Sequence[str]
) -> Radiator:
    options.only("a far field", *OF_FAR_FIELDS)
    names, rows = blocks[0].names, np.concatenate([block.rows for block in blocks])
    sines = names[:2] == ["u", "v"]
    if names[2:6] != ["re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"] or not (
        sines or names[:2] == ["theta", "phi"]
    ):
        raise TdnfError(f"its columns are {', '.join(names[:6])}, not θ, φ and the parts of Etheta and Ephi")
    first, second = rows[:, :2].T if sines else np.radians(rows[:, :2].T)
    which = np.repeat(np.arange(len(freqs)), len(blocks[0].rows))
    values, valid = rows[:, 2:6:2] + 1j * rows[:, 3:6:2], np.concatenate([block.valid for block in blocks])
    table = far_table.tabulated(freqs, which, first, second, values, "sines" if sines else "polar", valid)
    layout = {"format": "ffe", "title": title, "headers": [block.header for block in blocks]}
    if (stated := _stated_power(blocks, options.medium().impedance)) is not None:
        watts, radiated, basis = stated
        table = replace(table, power=radiated, basis=basis)
        layout["watts"] = watts.tolist()
    return far_table.finished(replace(table, layout=layout), options, notes)


def _stated_power(blocks: list[_Block], impedance: float) -> tuple[FloatArray, FloatArray, str] | None:
    """The power to which its decibels refer; the radiated power; and what that rests on, if it is not exact."""
    names = blocks[0].names
    result = names[-1].removesuffix("(total)")
    if len(names) != 9 or result not in ("directivity", "gain", "realisedgain"):
        return None
    peaks = np.array([block.rows[block.rows[:, 8].argmax()] for block in blocks])
    if abs(peaks[:, 8]).max() > 2000 or not peaks[:, 2:6].any(axis=1).all():
        return None
    watts = 2 * np.pi * (peaks[:, 2:6] ** 2).sum(axis=1) / (impedance * 10 ** (peaks[:, 8] / 10))
    shares = np.array([cells.number(block.keys.get("efficiency", "")) or 0 for block in blocks])
    if result == "gain" and ((shares > 0) & (shares <= 1.1)).all():
        return watts, watts * shares, ""
    return watts, watts, "" if result == "directivity" else "its figures of gain"


def write(file: TextIO, sampled: Sampled) -> None:
    layout, held = sampled.layout_of("ffe") if sampled.as_listed else {}, sampled.antenna.freqs
    count = 0 if held is None else len(held)
    headers, watts = layout.get("headers"), sampled.kept_numbers(layout.get("watts"), (count,))
    kept = isinstance(headers, list) and len(headers) == count and watts is not None and (watts > 0).all()
    rows = sweeps.nearest(held, sampled.own_freqs) if kept and held is not None else None
    power = sampled.power() if rows is None or watts is None else watts[rows]
    if power is None:
        warn("the radiated power is not known, so the file's directivities take it to be 1 W")
        power = np.ones(len(sampled.freqs))
    title = sampled.lines(layout.get("title")) or [
        "##File Type: Far field",
        "##File Format: 4",
        "##Source: tdnf",
    ]
    file.write("\n".join(title) + "\n\n")
    theta, phi = degrees(sampled.theta), degrees(sampled.phi)[:, None]
    for index, field in enumerate(sampled.fields()):
        header = _header(sampled, index) if rows is None else sampled.lines(layout["headers"][rows[index]])
        file.write("\n".join(header) + "\n")
        ratios = abs(field.T) ** 2 * (2 * np.pi / (sampled.medium.impedance * power[index]))
        levels = 10 * np.log10(np.maximum([*ratios, ratios.sum(axis=0)], 10 ** (_NOTHING_DB / 10)))
        write_rows(file, " " * 16 + "%18.8E" * 9, theta, phi, *field.T, *levels)
        file.writelines(f"** {line}\n" for line in marks.lines(sampled.valid.T))
        file.write("\n")


def _header(sampled: Sampled, index: int) -> list[str]:
    names = ["Theta", "Phi", *(f"{part}(E{axis})" for axis in ("theta", "phi") for part in ("Re", "Im"))]
    names += [f"Directivity({axis})" for axis in ("Theta", "Phi", "Total")]
    return [
        "#Request Name: FarField",
        f"#Frequency: {sampled.freqs[index]:.11E}",
        "#Coordinate System: Spherical",
        f"#No. of Theta Samples: {len(sampled.theta)}",
        f"#No. of Phi Samples: {len(sampled.phi)}",
        "#Result Type: Directivity",
        "#No. of Header Lines: 1",
        "#" + " " * 17 + " ".join(f'"{name}"'.ljust(17) for name in names),
    ]
