"""What lies in and around a box: sources, other structures, and the cell's walls."""

from typing import Any

import numpy as np

from tdnf import Medium, TdnfError, YeeBox
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.numerics.arrays import FloatArray

from . import materials
from .grid import FACES, SLACK, Grid, faces_cut


def enclosed_sources(sim: Any, box: YeeBox) -> list[FloatArray]:
    """Two opposite corners of each source inside the box. One that touches a face is refused.

    Meep spreads a source over the nodes within a cell of it, and the nodes on a face count as inside.
    """
    corners: list[FloatArray] = []
    half = box.reach / box.spacing - 0.5
    for index, source in enumerate(sim.sources):
        center, size = (np.array(tuple(v), float) for v in (source.center, source.size))
        ends = {side: center + side * abs(size) / 2 for side in (-1, 1)}
        cells = {side: (end - box.center) / box.spacing for side, end in ends.items()}
        if (cells[-1] >= half + 1 - SLACK).any() or (cells[1] <= -half - 1 + SLACK).any():
            continue
        cut = [(axis, side) for axis, side in FACES if side * cells[side][axis] > half[axis] - 0.5 + SLACK]
        if cut:
            raise TdnfError(
                f"{faces_cut(cut)} by source {index}, centred at {checks.shown(center)}; keep each source at "
                "least a cell inside or outside the box"
            )
        corners += ends.values()
    return corners


def anchor(sim: Any, box: YeeBox, medium: Medium, sources: list[FloatArray]) -> FloatArray:
    """The middle of the enclosed sources, or else of the enclosed structures.

    It does not depend on where the box is drawn, so neither does the result.
    """
    points = sources or materials.structures(sim, box, medium)[0] or [box.center]
    return (np.min(points, axis=0) + np.max(points, axis=0)) / 2


def doubts(sim: Any, grid: Grid, box: YeeBox, medium: Medium, holds_sources: bool) -> list[str]:
    """What the result, which is the box's contents radiating into endless space, leaves out."""
    inside, outside = materials.structures(sim, box, medium)
    notes = []
    if outside:
        notes.append(
            f"a structure lies outside the box, at {checks.shown(outside[0])}; the result "
            "leaves out the field that it scatters"
        )
    walls = ", ".join(face_name(*face) for face in FACES if face not in grid.layers)
    if walls and (holds_sources or inside):
        if not sim.k_point:
            raise TdnfError(
                f"tdnf does not handle metal walls or ground planes yet, and the cell has no PML or absorber "
                f"at {walls}"
            )
        notes.append(
            f"the cell is periodic at {walls}; the result is the field of one period's contents alone"
        )
    return notes
