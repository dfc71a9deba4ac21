"""A list of positions to measure, as the first three columns of a scan's table."""

from pathlib import Path

import numpy as np

from ...model.scan import SYSTEMS
from ...numerics.arrays import FloatArray
from .. import quantities
from ..atomic import write_whole


def write_positions(path: Path, coordinates: FloatArray, system: str, length_unit: str) -> None:
    turns = [name in ("theta", "phi") for name in SYSTEMS[system]]
    scale = np.where(turns, np.pi / 180, quantities.scale(length_unit, "length"))
    unit = "".join(length_unit.split()) or "m"
    heading = ",".join(
        f"{name} [{'deg' if turn else unit}]" for name, turn in zip(SYSTEMS[system], turns, strict=True)
    )
    rows = coordinates / scale
    rows[abs(rows) < 1e-12 * abs(rows).max(axis=0)] = 0
    write_whole(
        path, lambda file: np.savetxt(file, rows, "%.9g", ",", header=heading, comments="", encoding="utf-8")
    )
