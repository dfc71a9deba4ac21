"""Giving bare values their positions, from --grid and --step."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...numerics.arrays import Array, FloatArray
from .. import quantities
from ..options import Options
from ..text import headings
from ..text.table import Column, Table
from . import columns

#: Each axis's kind of quantity, and its unit once it is in SI.
AXES = dict.fromkeys(("x", "y", "z", "rho", "r"), ("length", "m")) | {
    "theta": ("angle", "rad"),
    "phi": ("angle", "rad"),
    "frequency": ("frequency", "Hz"),
    "time": ("time", "s"),
}

#: For each axis in order: its values in SI, their count, or nothing more.
Grid = dict[str, FloatArray | int | None]


def grid_of(options: Options) -> Grid:
    given: Any = options.grid or {}
    if isinstance(given, str):
        given = {name: value or None for name, _, value in (item.partition("=") for item in given.split(","))}
    if not isinstance(given, Mapping):
        raise TdnfError('grid must be text such as "x=35,y=51", or a dict of the axes')
    grid: Grid = {}
    for heading, value in given.items():
        name = (headings.known(str(heading)) or ("",))[0]
        if name not in AXES or name in grid:
            raise TdnfError(
                f"--grid names {heading!r:.40}, where one of {', '.join(AXES)} should be, each once"
            )
        if isinstance(value, str) and value.strip().isdecimal():
            value = int(value[:18])
        elif isinstance(value, str):
            bare = AXES[name][0] == "length" and not value.strip()[-1:].isalpha()
            value = quantities.series(value, AXES[name][0]) * ((bare and options.metres) or 1)
        grid[name] = value if value is None or isinstance(value, int) else checks.axis(value, name)
    return grid


def lines_of(grid: Grid, shape: tuple[int, ...], options: Options) -> dict[str, Column]:
    """Each axis's values. Those given by a step are centred on zero."""
    bare = [
        name for name, value in grid.items() if not isinstance(value, np.ndarray) and AXES[name][1] == "m"
    ]
    steps = np.empty(0) if options.step is None else checks.axis(options.step, "step")
    if bare and len(steps) not in (1, len(bare)):
        raise TdnfError(
            f"it does not give {' or '.join(bare)}; give the spacing with --step, as in --step 22mm"
        )
    if len(steps) and not bare:
        raise TdnfError("its positions are known, so --step does not apply")
    spacing = dict(zip(sorted(bare), np.resize(steps, len(bare)), strict=True))
    lines = {}
    for (name, value), count in zip(grid.items(), shape, strict=True):
        if name in spacing:
            value = (np.arange(count) - (count - 1) / 2) * spacing[name]
        elif name == "frequency" and not isinstance(value, np.ndarray):
            value = options.lacking_frequencies(count)
        elif not isinstance(value, np.ndarray):
            raise TdnfError(f"it does not give {name}; write {name}=START:STOP:STEP in --grid")
        lines[name] = Column(AXES[name][1], value)
        if AXES[name][1] == "m" and options.metres:  # so that it agrees with --length-unit
            lines[name] = Column("", value / options.metres)
    return lines


def spread(lines: Mapping[str, Column], shape: tuple[int, ...]) -> Table:
    """Columns for an array of that shape, flattened with its last axis fastest."""
    grids = np.meshgrid(*(column.values for column in lines.values()), indexing="ij", sparse=True)
    return {
        name: Column(column.unit, np.broadcast_to(values, shape).ravel())
        for (name, column), values in zip(lines.items(), grids, strict=True)
    }


def place_rows(table: Table, options: Options, what: str = "rows of values") -> tuple[Table, list[str]]:
    """The table with the columns that --grid describes, whose first axis runs fastest; and any doubts."""
    grid, rows = grid_of(options), len(next(iter(table.values())).values)
    if not grid:
        options.only("a table without --grid", *(set(vars(options)) - {"step", "serpentine"}))
        return table, []
    for name in (name for name in grid if name in table):
        raise TdnfError(f"it has its own column {name}, which --grid gives too; skip one")
    if "frequency" in grid and grid["frequency"] is None and options.freqs is not None:
        grid["frequency"] = len(options.freqs)
    counts = [len(value) if isinstance(value, np.ndarray) else value or 0 for value in grid.values()]
    if counts.count(0) > 1:
        raise TdnfError("--grid must give the axes' counts, fastest first, as in x=35,y=51")
    known = int(np.prod([count for count in counts if count], dtype=object))
    shape = tuple(count or rows // known for count in reversed(counts))
    if np.prod(shape, dtype=object) != rows:
        wanted = f"a multiple of {known}" if 0 in counts else known
        raise TdnfError(f"it has {rows} {what}, where --grid needs {wanted}")
    lines = lines_of(dict(reversed(grid.items())), shape, options)
    placed = spread(lines, shape)
    moving = [name for name in lines if AXES[name][0] in ("length", "angle")]
    if options.serpentine and len(moving) > 1:
        slow, fast = (list(lines).index(name) for name in moving[-2:])
        values = placed[moving[-1]].values.reshape(shape)
        odd = (np.arange(shape[slow]) % 2 == 1).reshape(-1, *[1] * (len(shape) - slow - 1))
        placed[moving[-1]] = Column(
            lines[moving[-1]].unit, np.where(odd, np.flip(values, fast), values).ravel()
        )
    doubts = (
        _scrambled(table, shape, options.serpentine)
        if len(moving) == len(shape) == 2 and what != "files"
        else []
    )
    return table | placed, doubts


def _scrambled(table: Table, shape: tuple[int, ...], serpentine: bool) -> list[str]:
    """A field is smooth from line to line. Say so if another order of the rows makes it much smoother."""
    name = columns.channels_of(table)[0]
    values = columns.phasors(dict(table), name)

    def roughness(lines: Array, turning: bool) -> float:
        return float(np.linalg.norm(lines[1:] - (lines[:-1, ::-1] if turning else lines[:-1])))

    taken = roughness(values.reshape(shape), serpentine)
    others = {
        "the counts in --grid swapped": roughness(values.reshape(shape[::-1]), serpentine),
        f"--serpentine{' left out' * serpentine}": roughness(values.reshape(shape), not serpentine),
    }
    best = min(others, key=lambda name: others[name])
    return [f"the rows may be scrambled: the field is much smoother with {best}"] * (
        others[best] < 0.7 * taken
    )
