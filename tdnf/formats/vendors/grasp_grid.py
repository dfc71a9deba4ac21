"""GRASP's grids, .grd: far fields on any of its spherical grids, and near fields on a plane."""

import re

import numpy as np

from ...expansions.tabulated.tabulation import Tabulation
from ...model import checks
from ...model.errors import TdnfError
from ...model.medium import SPEED_OF_LIGHT
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics.arrays import ComplexArray, FloatArray
from .. import quantities
from ..options import OF_FAR_FIELDS, OF_SCANS, Options
from ..tables import bases, far_table, grids
from ..tables.scan_table import scan_of
from ..text import cells
from ..text.lines import Text
from ..text.table import Column
from .grasp_cut import BASIS, basis_of, near_field_volts

_PLANE, _SPHERICAL = 3, (1, 4, 5, 6, 7, 9, 10)
# GRASP may begin the next key right after a list's last number.
_LISTED = re.compile(
    r"(FREQUENCIES|WAVELENGTHS)\W{0,9}\[(\w+)\]:((?:[-+\d\s.,;]|(?<=\d)[ED](?=[-+\d]))*)", re.I
)


def recognises(head: list[str]) -> bool:
    marked = any(line.startswith("VERSION: TICRA") for line in head[:3])
    return marked or any(line.strip(cells.FILLER) == "++++" for line in head)


def read(text: Text, options: Options) -> Radiator | Scan:
    listed = _frequencies(text)
    if text.numbers("KTYPE", 1) != [1]:
        raise text.fault("has a KTYPE other than 1")
    count, icomp, components, igrid = text.numbers("NSET ICOMP NCOMP IGRID", 4)
    count, basis = text.count(count, "NSET"), basis_of(icomp, text)
    planar = (components, igrid, icomp) == (3, _PLANE, 3)
    if not planar and (components != 2 or igrid not in _SPHERICAL):
        raise text.fault(
            f"has NCOMP = {components:g} and IGRID = {igrid:g}; tdnf reads far fields, and a near field's linear "
            "components on an x-y grid"
        )
    centres = [text.numbers("a set's centre", 2) for _ in range(count)]
    sets = [_set(text, centre, int(components)) for centre in centres]
    text.finish()
    own: list[float | None] = (
        [*listed] if len(listed) == count else [*listed * count] if len(listed) == 1 else [None] * count
    )
    chosen, freqs = options.blocks(own)
    x, y, _ = sets[chosen[0]]
    if any(not (np.array_equal(sets[i][0], x) and np.array_equal(sets[i][1], y)) for i in chosen):
        raise TdnfError("its sets lie on different grids; take one with --block")
    values = np.array([sets[i][2] for i in chosen])
    if planar:
        return _plane(freqs, x, y, values, options)
    options.only("a far field", *OF_FAR_FIELDS)
    chart, first, second, values = _charted(int(igrid), x, y, values)
    table = Tabulation(freqs, first, second, bases.on_chart(values, chart, first, second, *basis), chart)
    return far_table.finished(far_table.from_gains(table, options.medium(), BASIS), options)


def _frequencies(text: Text) -> list[float]:
    """Those that the lines above ++++ list, as such or as wavelengths. Each source may list them again."""
    lines = []
    while not (line := text.line("the line ++++").strip(cells.FILLER)).startswith("++++"):
        lines.append(line[:1000])
    lists = set()
    for kind, unit, values in _LISTED.findall("\n".join(lines)):
        numbers = [number for line in values.splitlines() for number in cells.numbers(line) or ()]
        if kind.upper() == "FREQUENCIES":
            lists.add(tuple(number * quantities.scale(unit, "frequency") for number in numbers))
        else:
            metres = quantities.scale(unit, "length")
            lists.add(tuple(SPEED_OF_LIGHT / checks.positive(n * metres, "a wavelength") for n in numbers))
    if lists:
        return list(lists.pop()) if len(lists) == 1 else []
    single = [quantities.frequency_in(line) for line in lines if line.upper().startswith("FREQUENCY:")]
    return list(dict.fromkeys(filter(None, single)))


def _set(text: Text, centre: list[float], components: int) -> tuple[FloatArray, FloatArray, ComplexArray]:
    """x, y and the values (Y, X, components)."""
    limits = text.numbers("XS YS XE YE", 4)
    if max(map(abs, limits + centre)) > 1e9:
        raise text.fault("has limits beyond any real grid")
    columns, rows, limited = text.numbers("NX NY KLIMIT", 3)
    shape = text.count(rows, "NY"), text.count(columns, "NX")
    if not limited:
        values = text.block(shape, 2 * components).view(np.complex128)
    else:
        text.count(shape[0] * shape[1] // 8 + 1, "an eighth of NX × NY")
        checks.fits((*shape, components), 16, "a grid")
        values = np.full((*shape, components), np.nan, np.complex128)
        for row in values:
            start, count = (
                text.count(value, "a row's limit", 0) for value in text.numbers("a row's IS and IN", 2)
            )
            if count and not 1 <= start <= len(row) + 1 - count:
                raise text.fault("has a row that reaches beyond NX")
            if count:
                row[start - 1 : start - 1 + count] = text.block((count,), 2 * components).view(np.complex128)
    lines = []
    for low, high, middle, size in zip(limits[:2], limits[2:], centre, shape[::-1], strict=True):
        line = np.linspace(low, high, size) + middle * (high - low) / max(size - 1, 1)
        lines.append(np.where(abs(line) < 1e-12 * abs(line).max(), 0.0, line))
    return lines[0], lines[1], values


def _charted(
    igrid: int, x: FloatArray, y: FloatArray, values: ComplexArray
) -> tuple[str, FloatArray, FloatArray, ComplexArray]:
    """The chart, its two lines, and the values (F, Y, X, 2) in their order."""
    if igrid == 1:
        return "sines", x, y, values.swapaxes(1, 2)
    azimuth, elevation = np.radians(-x if igrid in (4, 5, 6) else x), np.radians(y)
    if igrid == 5:
        return "arcs", azimuth, elevation, values.swapaxes(1, 2)
    if igrid == 7:
        return "polar", elevation, azimuth, values
    if igrid in (4, 9):
        return "polar about y", np.pi / 2 - elevation, azimuth, values
    return "polar about x", np.pi / 2 - azimuth, np.pi / 2 - elevation, values.swapaxes(1, 2)


def _plane(freqs: FloatArray, x: FloatArray, y: FloatArray, values: ComplexArray, options: Options) -> Scan:
    options.only("a near field's grid", *OF_SCANS, "block")
    if options.length_unit is None or options.distance is None:
        raise TdnfError(
            "it is a near field on a plane, and gives no unit or z; give --length-unit and --distance"
        )
    lines = {"frequency": Column("Hz", freqs), "y": Column("", y), "x": Column("", x)}
    volts = (values * near_field_volts(freqs, options)[:, None, None, None]).reshape(-1, 3)
    table = grids.spread(lines, values.shape[:3]) | {
        f"e{axis}": Column("", volts[:, i]) for i, axis in enumerate("xyz")
    }
    listed = ~np.isnan(volts[:, 0])
    return scan_of(
        {name: Column(column.unit, column.values[listed]) for name, column in table.items()},
        options,
        solver=True,
    )
