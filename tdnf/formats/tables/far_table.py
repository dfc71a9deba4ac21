"""Far fields with one direction a row: our own tables, and what other formats of that kind share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TextIO

import numpy as np

from ...expansions.tabulated.choice import radiator_of
from ...expansions.tabulated.tabulation import Tabulation
from ...model import checks
from ...model.errors import TdnfError
from ...model.medium import Medium
from ...model.radiator import Radiator
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from ..options import OF_FAR_FIELDS, Options
from ..sampled import Sampled, degrees, write_rows
from ..text.table import Table
from . import bases, columns, gathering


def holds_far_field(table: Table, options: Options) -> bool:
    spatial = {"x", "y", "z", "r", "rho", "time"} & set(table)
    return {"theta", "phi"} <= set(table) and not spatial and options.distance is None


def far_field_of(table: Table, options: Options, doubts: Sequence[str]) -> Radiator:
    options.only("a far field", *OF_FAR_FIELDS[:-1], "columns", "grid", "serpentine")
    names = columns.channels_of(table)
    if names != ["p"] and not {"etheta", "ephi"} & set(names):
        raise TdnfError(
            "a far field has the channels etheta and ephi, or p; a scan needs a column r, or --distance"
        )
    wanted = ["p"] if names == ["p"] else ["etheta", "ephi"]
    notes = [*doubts, *(f"it has no {name}, which is taken as zero" for name in wanted if name not in names)]
    directivity = any(column.unit.lower() == "dbi" for name, column in table.items() if name.endswith("_mag"))
    theta, phi = columns.angles(table, ["theta", "phi"])
    values = np.zeros((len(theta), len(wanted)), np.complex128)
    for name in set(names) & set(wanted):
        values[:, wanted.index(name)] = columns.phasors(table, name)
    if "frequency" in table:
        freqs, which = columns.freqs(table["frequency"])
    else:
        freqs, which = options.lacking_frequencies(), np.zeros(len(theta), np.int64)
    valid = table["valid"].values if "valid" in table else np.ones(len(theta))
    if not np.isin(valid, (0, 1)).all():
        raise TdnfError("its column valid holds other numbers than 0 and 1; skip it with - in --columns")
    listed = tabulated(freqs, which, theta, phi, values, valid=valid == 1)
    if (holes := np.isnan(listed.values[..., 0])).any():
        notes.append(
            f"its grid of θ and φ lacks {holes.sum()} of {holes.size} values; near them nothing is valid"
        )
    medium = options.medium(names == ["p"])
    return finished(from_gains(listed, medium) if directivity else listed, options, notes, medium)


def tabulated(
    freqs: FloatArray,
    which: IntArray,
    first: FloatArray,
    second: FloatArray,
    values: ComplexArray,
    chart: str = "polar",
    valid: BoolArray | None = None,
) -> Tabulation:
    """From rows in any order, with values (rows, C)."""
    gathering.check_last_line([which.astype(float), first, second])
    (rows, row), (lines, line) = (_lines(angle) for angle in (first, second))
    shape = (len(freqs), len(rows), len(lines))
    if np.prod(shape, dtype=float) > 4 * len(values):
        raise TdnfError("its directions lie on no grid of θ and φ that its frequencies share")
    checks.fits((*shape, values.shape[1]), 16, "a far field")
    grid = np.full((*shape, values.shape[1]), np.nan, np.complex128)
    grid[which, row, line] = values
    if (differs := abs(grid[which, row, line] - values).max(axis=1) > 0.03 * abs(values).max()).any():
        at = differs.argmax()
        raise TdnfError(
            f"it gives different values for θ = {np.degrees(first[at]):g}°, φ = {np.degrees(second[at]):g}° at one "
            "frequency; does it lack a column, such as frequency or r?"
        )
    marks = np.ones(shape, bool)
    if valid is not None:
        marks[which[~valid], row[~valid], line[~valid]] = False
    return Tabulation(freqs, rows, lines, grid, chart, valid=marks)


def _lines(angles: FloatArray) -> tuple[FloatArray, IntArray]:
    """The lines that a positioner's readings scatter about."""
    found, index = columns.levels(angles)
    gaps = np.diff(found)
    if len(found) > 8 and len(found) ** 2 > len(angles):
        wide = gaps > 0.5 * gaps.max()
        lines, place = columns.near_levels(angles, 0.1 * gaps.max())
        if wide.sum() == len(lines) - 1 > 2 and abs(lines[place] - angles).max() < 0.03 * gaps.max():
            return lines, place
    return found, index


def from_gains(table: Tabulation, medium: Medium, basis: str = "its own scale of gain") -> Tabulation:
    """From values whose squares are gain or directivity. Such an antenna takes 4π watts."""
    power = np.full(len(table.freqs), 4 * np.pi)
    values = table.values * np.sqrt(2 * medium.impedance)
    return replace(table, values=values, power=power, basis=basis, layout=table.layout | {"gains": True})


def finished(
    table: Tabulation, options: Options, notes: Sequence[str] = (), medium: Medium | None = None
) -> Radiator:
    if table.valid is not None:  # a zero that is not valid stands for no value
        unknown = ~table.valid & ~table.values.any(axis=-1)
        values = np.where(unknown[..., None], np.nan, table.values) if unknown.any() else table.values
        valid = table.valid | unknown
        table = replace(table, values=values, valid=None if valid.all() else valid)
    if options.conjugate:
        table = replace(table, values=table.values.conj())
    table, doubts = bases.mended(table)
    return radiator_of(table, medium or options.medium(), (*notes, *doubts))


def write(file: TextIO, sampled: Sampled) -> None:
    """With a last column `valid`, if any direction is not."""
    if not _written(file, sampled, marked=False):
        file.seek(0)
        file.truncate()
        _written(file, sampled, marked=True)


def _written(file: TextIO, sampled: Sampled, marked: bool) -> bool:
    names = ["frequency", "theta", "phi"]
    for name in ["p"] if sampled.components == 1 else ["etheta", "ephi"]:
        names += [f"{name}_re", f"{name}_im"]
    names += ["valid"] * marked
    file.write(",".join(names) + "\n")
    form, theta, phi = ",".join(["%.12g"] * len(names)), degrees(sampled.theta)[:, None], degrees(sampled.phi)
    for freq, field in zip(sampled.freqs, sampled.fields(), strict=True):
        if not (marked or sampled.valid.all()):
            return False
        write_rows(
            file, form, np.array(freq), theta, phi, *np.moveaxis(field, -1, 0), *[sampled.valid] * marked
        )
    return True
