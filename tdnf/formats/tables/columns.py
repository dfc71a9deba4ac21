"""From a table's columns to quantities: channels, angles and levels."""

import numpy as np

from ...model import sweeps
from ...model.errors import TdnfError
from ...numerics.arrays import Array, ComplexArray, FloatArray, IntArray
from .. import quantities
from ..options import check_frequencies
from ..text.headings import CHANNELS
from ..text.table import Column, Table

_PARTS = ("", "_re", "_im", "_mag", "_phase")


def channels_of(table: Table) -> list[str]:
    found = [name for name in CHANNELS if any(name + part in table for part in _PARTS)]
    if len(found) > 1 and "e" in found and "polarisationx" not in table:  # the total, beside its components
        found.remove("e")
    if not found:
        unnamed = any(name.startswith("_") for name in table)
        raise TdnfError(
            ("it does not say which component it holds" if unnamed else "it has no column of field values")
            + "; name the columns with --columns, as in x,y,ey_db,ey_deg"
        )
    return found


def phasors(table: Table, name: str) -> ComplexArray:
    """A channel's complex values, in SI. Its columns are taken out of the table."""
    bare, real, imaginary, size, phase = (table.pop(name + part, None) for part in _PARTS)
    if bare and np.iscomplexobj(bare.values):
        return bare.values * complex(quantities.scale(bare.unit, "field"))
    if real and imaginary:
        values = np.empty(len(real.values), np.complex128)
        values.real = real.values * quantities.scale(real.unit or imaginary.unit, "field")
        values.imag = imaginary.values * quantities.scale(imaginary.unit or real.unit, "field")
        return values
    size = size or bare
    if size and phase:
        values = np.exp(1j * _phase(phase, name))
        values *= magnitudes(size, name)
        return values
    if size:
        raise TdnfError(
            f"it has the amplitude of {name} but no phase, and amplitudes alone cannot be transformed; if a "
            f"column holds the phase, name it {name}_deg with --columns"
        )
    have, lack = ("re", "im") if real else ("im", "re") if imaginary else ("deg", "db")
    raise TdnfError(f"it has {name}_{have} but no {name}_{lack}; if it is headed otherwise, use --columns")


def magnitudes(column: Column, name: str) -> FloatArray:
    reference = quantities.decibel_reference(column.unit)
    if reference is None:
        if column.values.min() < 0:
            raise TdnfError(
                f"the magnitude of {name} is negative in places; if it is in dB, name it {name}_db with --columns"
            )
        return column.values * quantities.scale(column.unit, "field")
    if column.values.max() > 1000:
        raise TdnfError(f"{name} reaches {column.values.max():g} dB, which no field does")
    return reference * 10 ** (column.values / 20)


def _phase(column: Column, name: str) -> FloatArray:
    if not column.unit and 0 < abs(column.values).max() < 6.2833:
        raise TdnfError(
            f"the phase of {name} has no unit, and is small enough to be in radians; name it {name}_rad or "
            f"{name}_deg with --columns"
        )
    return column.values * quantities.scale(column.unit, "angle")


def phase_doubts(table: Table, names: list[str]) -> list[str]:
    """Phases that fill just one turn, of another unit than their heading's."""
    notes = []
    for name in names:
        column = table.get(f"{name}_phase")
        if not column or not column.unit or f"{name}_re" in table:
            continue
        low, high = column.values.min(), column.values.max()
        radians = quantities.scale(column.unit, "angle") == 1
        turn, said, likely = (360, "radians", "degrees") if radians else (2 * np.pi, "degrees", "radians")
        wrapped = max(-low, high) <= 0.501 * turn or (low >= 0 and high <= 1.002 * turn)
        if wrapped and high - low > 0.75 * turn:
            notes.append(
                f"the phase of {name} is read in {said}, but runs from {low:.3g} to {high:.3g}, which suggests "
                f"{likely}; if so, name it {name}_{likely[:3]}, in the heading or with --columns"
            )
    return notes


def angles(table: Table, names: list[str]) -> list[FloatArray]:
    """In radians. Without a unit they are in degrees, unless they look like radians."""
    tops = [abs(table[name].values).max() for name in names if not table[name].unit]
    if tops and 1 < max(tops) < 6.2833 and abs(100 * max(tops) - round(100 * max(tops))) > 1e-6:
        raise TdnfError(
            f"its angles have no unit and reach only {max(tops):.5g}, which suggests radians; head the column "
            f"{names[-1]} [rad] or {names[-1]} [deg], or say so with --columns"
        )
    values = [table[name].values * quantities.scale(table[name].unit, "angle") for name in names]
    for name, value in zip(names, values, strict=True):
        if abs(value).max() > 4 * np.pi * (1 + 1e-9):
            raise TdnfError(f"{name} reaches {np.degrees(abs(value).max()):g}°, which is more than two turns")
    return values


def levels(values: Array) -> tuple[Array, IntArray]:
    """The different values, rising, and each one's place among them. Quick where they are few."""
    found = np.unique(values[:: 1 + 2 * (len(values) // 50_000)])
    index = np.searchsorted(found[:-1], values)
    if (missed := found[index] != values).any():
        found = np.union1d(found, values[missed])
        index = np.searchsorted(found, values)
    return found, index


def near_levels(values: FloatArray, gap: float, relative: bool = False) -> tuple[FloatArray, IntArray]:
    """The same, where values no farther apart than `gap` count as one."""
    found, index = levels(values)
    new = np.diff(found, prepend=-np.inf) > gap * (abs(found) if relative else 1)
    if new.all():
        return found, index
    group = np.cumsum(new) - 1
    return np.bincount(group, found) / np.bincount(group), group[index]


def freqs(column: Column) -> tuple[FloatArray, IntArray]:
    found, index = near_levels(column.values, sweeps.SAME / 1000, relative=True)
    check_frequencies(found := found * quantities.scale(column.unit, "frequency"))
    return found, index
