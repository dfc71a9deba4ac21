"""CST's far-field sources (.ffs), and its text exports of far and near fields."""

import re
from dataclasses import replace
from typing import TextIO

import numpy as np

from ...model import checks, sweeps
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics.arrays import ComplexArray
from .. import quantities
from ..options import OF_FAR_FIELDS, OF_SCANS, Options
from ..sampled import Sampled, degrees, write_rows
from ..tables import bases, columns, far_table
from ..tables.scan_table import scan_of
from ..text import headings
from ..text.lines import Text
from ..text.table import Table, read_table
from . import marks

_LABELS = ("//",)
_USUAL_AXES = [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]
_SOURCE, _FAR, _NEAR = (
    r"//\s*CST Farfield Source",
    r"Abs\(\w+.*Phase\(.*Ax\.\s*Ratio",
    r"\bE[xy]Re\b.*\bE[xy]Im\b",
)
_LUDWIG, _CIRCULAR, _SLANT = ("horiz", "verti"), ("right", "left"), ("cross", "copol")
_ELEVATION = ("eleva", "azimu")
_PAIRS = (("theta", "phi"), _LUDWIG, _CIRCULAR, _SLANT, _ELEVATION)
_FIELDS, _GAINS = ("v", "e"), ("dir", "gain", "grlz")


def recognises(head: list[str]) -> bool:
    return _has(head, _SOURCE) or _has(head, _FAR) or (_has(head, _NEAR) and _has(head, r"^#?-{20}|^#x \["))


def _has(head: list[str], pattern: str) -> bool:
    return any(re.search(pattern, line[:400], re.I) for line in head[:10])


def read(text: Text, options: Options) -> Radiator | Scan:
    if _has(text.ahead(10), _SOURCE):
        return _source(text, options)
    if _has(text.ahead(10), _FAR):
        return _listing(text, options)
    options.only("a CST near field", *OF_SCANS, "columns")
    return scan_of(read_table(text, columns=options.headings), options, solver=True)


def _source(text: Text, options: Options) -> Radiator:
    options.only("a far field", *OF_FAR_FIELDS)
    if (version := text.numbers("the version", 1, _LABELS)[0]) != 3:
        raise text.fault(f"gives the version {version:g}, and tdnf reads 3.0")
    text.peek(_LABELS)
    if text.line("the data type").strip('",;\t').lower() != "farfield":
        raise text.fault("gives a data type other than Farfield")
    count = text.count(text.numbers("the number of frequencies", 1, _LABELS)[0], "the number of frequencies")
    axes = [text.numbers(what, 3, _LABELS) for what in ("the position", "the z axis", "the x axis")]
    facts = np.array([text.numbers("a power or a frequency", 1, _LABELS) for _ in range(4 * count)]).reshape(
        -1, 4
    )
    blocks, valid = [], []
    for _ in range(count):
        shape = [
            text.count(n, "a number of samples") for n in text.numbers("the numbers of samples", 2, _LABELS)
        ]
        text.peek(_LABELS)
        blocks.append(text.block(shape, 6).reshape(-1, 6))
        valid.append(marks.parse(text.comments(*_LABELS), len(blocks[-1])))
    text.finish(_LABELS)
    chosen, freqs = options.blocks(list(facts[:, 3]))
    if any(not np.array_equal(blocks[i][:, :2], blocks[chosen[0]][:, :2]) for i in chosen):
        raise TdnfError("its frequencies lie on different grids; take one with --block")
    rows = np.concatenate([blocks[i] for i in chosen])
    which = np.repeat(np.arange(len(chosen)), len(blocks[chosen[0]]))
    phi, theta = np.radians(rows[:, :2].T)
    values, marked = rows[:, 2::2] + 1j * rows[:, 3::2], np.concatenate([valid[i] for i in chosen])
    table = far_table.tabulated(freqs, which, theta, phi, values, valid=marked)
    layout = {"format": "ffs", "axes": axes, "watts": facts[chosen, :3].tolist()}
    power = facts[chosen, 0] if (facts[chosen, 0] > 0).all() else None
    placed = "it places the source at a position or along axes of its own; the pattern is given in the source's axes"
    return far_table.finished(
        replace(table, layout=layout, power=power), options, [placed] * (axes != _USUAL_AXES)
    )


def _name_of(heading: str) -> headings.Heading | None:
    name, unit = headings.split(heading)
    name = re.sub(r"[^a-z]", "", name)
    if match := re.fullmatch(r"(abs|phase)([a-z]+)", name):
        return f"{match[2]}_{'mag' if match[1] == 'abs' else 'phase'}", unit
    return (name, unit) if name in ("theta", "phi", "elev", "azim") else None


def _listing(text: Text, options: Options) -> Radiator:
    table, notes = read_table(text, _name_of), []
    pair = next(
        (
            pair
            for pair in _PAIRS
            if all(f"{name}_phase" in table and f"{name}_mag" in table for name in pair)
        ),
        None,
    )
    total = next((name for name in (*_FIELDS, *_GAINS) if f"{name}_mag" in table), None)
    angles = ["elev", "azim"] if pair == _ELEVATION else ["theta", "phi"]
    if pair is None or total is None or not set(angles) <= set(table):
        raise TdnfError(
            "tdnf reads CST's E-field, E-pattern, gain or directivity in spherical, Ludwig 3 or azimuth and elevation "
            "components; export it as one of those, or as .ffs"
        )
    per_metre = "/m" in table[f"{total}_mag"].unit
    options.only("a far field", *OF_FAR_FIELDS[:-1], *["distance"] * per_metre)
    if per_metre and options.distance is None:
        notes.append("it gives volts a metre, which are taken at CST's usual 1 m; --distance settles it")
    first, second = columns.angles(table, angles)
    values = np.stack([_phasors(table, name, total in _GAINS) for name in pair], axis=1)
    values *= 1.0 if options.distance is None else checks.positive(options.distance, "distance")
    freqs, which = options.lacking_frequencies(), np.zeros(len(first), np.int64)
    if pair == _ELEVATION:
        listed = far_table.tabulated(
            freqs, which, np.pi / 2 - first, second, values * [-1, 1], "polar about y"
        )
    else:
        listed = far_table.tabulated(freqs, which, first, second, values)
        fields = [
            bases.to_polar(listed.values, listed.second, pair == _CIRCULAR, ludwig)
            for ludwig in (False, True)
        ]
        ludwig = pair == _LUDWIG
        # Both definitions have the same headings, but only one makes the pole one vector.
        if pair in (_CIRCULAR, _SLANT):
            plain, third = (bases.spread_at_pole(listed.first, listed.second, field) for field in fields)
            if listed.second.any() and not min(plain, third) < max(plain, third) / 10 > 1e-3:
                raise TdnfError(
                    "it does not say which axes its components rest on, and its pole does not show it; export "
                    "θ and φ components"
                )
            ludwig = third < plain
        if pair == _SLANT:
            notes.append(
                f"it does not give its slant angle, so Copol is taken to lie along {'y' if ludwig else 'φ'}; "
                "directivity does not depend on that, but polarisation does"
            )
        listed = replace(listed, values=fields[ludwig])
    if total in _GAINS:
        listed = far_table.from_gains(
            listed, options.medium(), "" if total == "dir" else "its figures of gain"
        )
    return far_table.finished(listed, options, notes)


def _phasors(table: Table, name: str, gain: bool) -> ComplexArray:
    size = table[f"{name}_mag"]
    if gain and quantities.decibel_reference(size.unit) is None:
        table[f"{name}_mag"] = replace(size, values=np.sqrt(columns.magnitudes(size, name)))
    return columns.phasors(table, name)


def write(file: TextIO, sampled: Sampled) -> None:
    layout, held = sampled.layout_of("ffs"), sampled.antenna.freqs
    axes = sampled.kept_numbers(layout.get("axes"), (3, 3))
    watts = sampled.kept_numbers(layout.get("watts"), (0 if held is None else len(held), 3))
    if watts is not None and held is not None:
        watts = watts[sweeps.nearest(held, sampled.own_freqs)]
    else:
        power = sampled.power()  # CST takes -1 for a power that is not known
        watts = np.repeat(np.full(len(sampled.freqs), -1.0) if power is None else power, 3).reshape(-1, 3)
        if power is not None and (feed := sampled.antenna.feed) is not None:
            taken = np.c_[feed.accepted_power(sampled.own_freqs), feed.available_power(sampled.own_freqs)]
            watts[:, 1:] = taken * sampled.watts
    file.write("// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n")
    file.write(f"// #Frequencies\n{len(sampled.freqs)} \n\n")
    for label, vector in zip(
        ("Position", "zAxis", "xAxis"), _USUAL_AXES if axes is None else axes, strict=True
    ):
        file.write(f"// {label}\n{''.join(f'{value:e} ' for value in vector)}\n\n")
    file.write("// Radiated/Accepted/Stimulated Power , Frequency \n")
    for powers, freq in zip(watts, sampled.freqs, strict=True):
        exact = f"{freq:e}" if float(f"{freq:e}") == freq else f"{freq:.11e}"
        file.write("".join(f"{value:e} \n" for value in powers) + f"{exact} \n\n")
    theta, phi = degrees(sampled.theta), degrees(sampled.phi)[:, None]
    angle = "%8.3f" if all((line.round(3) == line).all() for line in (theta, phi)) else "%13.8f"
    for field in sampled.fields():
        file.write(f"\n// >> Total #phi samples, total #theta samples\n{len(phi)} {len(theta)}\n\n")
        file.write("// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n")
        write_rows(file, f"{angle}  {angle}  %15.8e  %15.8e %15.8e  %15.8e", phi, theta, *field.T)
        file.writelines(f"// {line}\n" for line in marks.lines(sampled.valid.T))
    file.write("\n")
