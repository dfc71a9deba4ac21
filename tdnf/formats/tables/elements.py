"""A table of an array's elements."""

import re

import numpy as np

from ...model.errors import TdnfError
from ...numerics.arrays import ComplexArray, FloatArray
from .. import quantities
from ..files import FileName, reading
from ..text import headings
from ..text.lines import opened
from ..text.table import Column, read_table
from . import columns

_NAMES = re.compile("excitation|intended|weight", re.I)


def read_elements(path: FileName, length_unit: str | None = None) -> tuple[FloatArray, ComplexArray | None]:
    """Positions (E, 3) in metres, with z zero by default; and the intended excitations, if it has them."""
    with reading(path) as file, opened(file) as text:
        table = read_table(text, lambda heading: headings.known(_NAMES.sub("e", heading)))
        if not {"x", "y"} <= table.keys():
            raise TdnfError("a table of elements needs the columns x and y")
        lengths = [table.pop(name) for name in "xyz" if name in table]
        if not length_unit and len({bool(column.unit) for column in lengths}) > 1:
            raise TdnfError("one coordinate has no unit though another has; give one, or --length-unit")
        positions = np.zeros((len(lengths[0].values), 3))
        for axis, column in enumerate(lengths):
            positions[:, axis] = column.values * quantities.scale(column.unit or length_unit or "", "length")
        parts = {
            f"excitation{name.removeprefix('e')}": table[name] for name in table if re.match("e?_|e$", name)
        }
        if not parts:
            return positions, None
        # Either of amplitude and phase may be left out, and a plain amplitude may carry a sign.
        plain = parts.get("excitation")
        if plain and len(parts) == 1 and quantities.decibel_reference(plain.unit) is None:
            return positions, plain.values + 0j
        if parts.keys() == {"excitation_phase"}:
            parts["excitation_mag"] = Column("", np.ones(len(positions)))
        elif parts.keys() <= {"excitation", "excitation_mag"}:
            return positions, columns.magnitudes(parts.popitem()[1], "excitation") + 0j
        return positions, columns.phasors(parts, "excitation")
