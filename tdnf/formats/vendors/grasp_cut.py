"""GRASP's cuts, .cut."""

from itertools import pairwise
from typing import NamedTuple, TextIO

import numpy as np

from ...expansions.tabulated.tabulation import Tabulation
from ...model.errors import TdnfError, warn
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from .. import quantities
from ..options import OF_FAR_FIELDS, Options
from ..sampled import Sampled, degrees, write_rows
from ..tables import bases, far_table, grids
from ..tables.scan_table import scan_of
from ..text import cells
from ..text.lines import Text
from ..text.table import Column
from . import marks

BASIS = "GRASP's scale, in which the antenna takes 4π W and |E|² is its gain"

_HEADER = "V_INI V_INC V_NUM C ICOMP ICUT NCOMP"


class _Cut(NamedTuple):
    freq: float | None
    constant: float
    #: V_INI, V_INC, V_NUM, ICOMP, ICUT and NCOMP, which a set of cuts must share.
    kind: tuple[float, ...]
    values: ComplexArray
    valid: BoolArray


def recognises(head: list[str]) -> bool:
    lines = [line for line in head[:8] if line.strip(cells.FILLER)]
    return any(
        _is_header(cells.numbers(line, 7)) and len(cells.numbers(row) or ()) in (4, 6)
        for line, row in pairwise(lines[:4])
    )


def _is_header(numbers: list[float] | None) -> bool:
    return numbers is not None and len(numbers) == 7 and numbers[5] in (1, 2) and numbers[6] in (2, 3)


def basis_of(icomp: float, text: Text) -> tuple[bool, bool]:
    """Whether GRASP's pair is circular, and whether it rests on Ludwig's third definition."""
    if icomp not in (1, 2, 3):
        lack = (
            "refers its polarisation to other axes" if icomp < 0 else "does not hold both components' phases"
        )
        raise text.fault(
            f"has ICOMP = {icomp:g}, which {lack}; export it as θ and φ, circular or linear components"
        )
    return icomp == 2, icomp != 1


def near_field_volts(freqs: FloatArray, options: Options) -> FloatArray:
    """V/m in GRASP's unit of near field."""
    medium = options.medium()
    return 2 * np.pi * freqs / medium.speed * np.sqrt(2 * medium.impedance)


def read(text: Text, options: Options) -> Radiator | Scan:
    sets = _sets(_cuts(text))
    near = sets[0][0].kind[-1] == 3
    if near and options.distance is None and any(cut.values[:, 2:].any() for cuts in sets for cut in cuts):
        raise TdnfError(
            "it holds cuts of a near field, and does not say on what surface; if they cover a sphere, give its "
            "radius with --distance"
        )
    chosen, freqs = options.blocks([cuts[0].freq for cuts in sets])
    shapes = {tuple((cut.constant, cut.kind) for cut in sets[i]) for i in chosen}
    if len(shapes) > 1:
        raise TdnfError(
            f"its {len(sets)} sets of cuts differ, or the file is cut short; take one with --block"
        )
    cuts = sets[chosen[0]]
    start, step, count, icomp, icut, _ = cuts[0].kind
    if any(cut.kind != cuts[0].kind for cut in cuts):
        raise TdnfError("its cuts differ in their angles or their polarisation")
    along, across = np.radians(start + step * np.arange(count)), np.radians([cut.constant for cut in cuts])
    pairs = np.array([[cut.values[:, :2] for cut in sets[i]] for i in chosen])
    theta, phi, valid = across, along, np.array([[cut.valid for cut in sets[i]] for i in chosen])
    if icut == 1:
        theta, phi, pairs, valid = along, across, pairs.swapaxes(1, 2), valid.swapaxes(1, 2)
    field = bases.to_polar(pairs, phi, icomp == 2, icomp != 1)
    if near and options.distance is not None:
        return _sphere(freqs, theta, phi, field, options)
    options.only("a far field", *OF_FAR_FIELDS)
    layout = {"format": "cut", "icomp": int(icomp), "icut": int(icut)}
    table = Tabulation(freqs, theta, phi, field, layout=layout, valid=valid)
    return far_table.finished(far_table.from_gains(table, options.medium(), BASIS), options)


def _cuts(text: Text) -> list[_Cut]:
    cuts: list[_Cut] = []
    while line := text.peek():
        title = ""
        if cells.numbers(line, 7) is None:
            title = text.line("a cut")
        elif cuts and not _is_header(cells.numbers(line, 7)):
            text.finish()
        numbers = text.numbers(_HEADER, 7)
        if not _is_header(numbers) or max(abs(numbers[0]), abs(numbers[1]), abs(numbers[3])) > 1e6:
            raise text.fault(f"is not {_HEADER}")
        start, step, count, constant, icomp, icut, components = numbers
        basis_of(icomp, text)
        values = text.block((text.count(count, "V_NUM"),), 2 * int(components)).view(np.complex128)
        kind, valid = (start, step, count, icomp, icut, components), marks.parse([title], len(values))
        cuts.append(_Cut(quantities.frequency_in(title), constant, kind, values, valid))
    return cuts


def _sets(cuts: list[_Cut]) -> list[list[_Cut]]:
    """A set ends where its first cut comes again."""
    sets: list[list[_Cut]] = []
    for cut in cuts:
        if not sets or cut.constant == sets[-1][0].constant or cut.freq != sets[-1][0].freq:
            sets.append([])
        sets[-1].append(cut)
    return sets


def _sphere(
    freqs: FloatArray, theta: FloatArray, phi: FloatArray, field: ComplexArray, options: Options
) -> Scan:
    options.only("a near field's cuts", *OF_FAR_FIELDS, "distance")
    if abs(theta).max() < np.pi / 2 - 1e-6 or len(phi) < 2:
        raise TdnfError("its near-field cuts do not reach 90° from the pole, so they are no scan on a sphere")
    lines = {"frequency": Column("Hz", freqs), "theta": Column("rad", theta), "phi": Column("rad", phi)}
    volts = field * near_field_volts(freqs, options)[:, None, None, None]
    channels = {name: Column("", volts[..., i].ravel()) for i, name in enumerate(("etheta", "ephi"))}
    return scan_of(grids.spread(lines, field.shape[:3]) | channels, options)


def write(file: TextIO, sampled: Sampled) -> None:
    """|E|² is directivity, unless the result came in GRASP's own scale, which is then kept."""
    layout, theta, phi = sampled.layout_of("cut"), degrees(sampled.theta), degrees(sampled.phi)
    icomp = layout["icomp"] if layout.get("icomp") in (2, 3) else 1
    conical = layout.get("icut") == 2 or len(theta) == 1 < len(phi)
    power = np.full(len(sampled.freqs), 4 * np.pi)
    if not sampled.layout.get("gains"):
        if (known := sampled.power()) is None:
            warn("the radiated power is not known, so |E|² in the cuts is watts a steradian, not directivity")
        power = power if known is None else known
    along, across = (phi, theta) if conical else (theta, phi)
    if not (conical or sampled.as_listed or sampled.chosen_phi):
        across = across[:-1]
    step = (along[-1] - along[0]) / max(len(along) - 1, 1)
    for freq, watts, field in zip(sampled.freqs, power, sampled.fields(), strict=True):
        pairs = bases.from_polar(field, sampled.phi, icomp == 2, icomp != 1)
        pairs = pairs * np.sqrt(2 * np.pi / (sampled.medium.impedance * watts))
        cuts, valid = (pairs, sampled.valid) if conical else (pairs.swapaxes(0, 1), sampled.valid.T)
        for constant, cut, own in zip(across, cuts, valid, strict=False):
            title = [f"Field data in cuts, frequency={freq:.12g}Hz", *marks.lines(own, single=True)]
            file.write(", ".join(title) + "\n")
            file.write(
                f"{along[0]:18.10E}{step:18.10E} {len(along):4}{constant:18.10E}{icomp:5.0f}{1 + conical:5}    2\n"
            )
            write_rows(file, " %17.10E" * 4, *cut.T)
