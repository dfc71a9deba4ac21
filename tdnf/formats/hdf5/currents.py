"""Equivalent currents."""

import h5py
import numpy as np

from ...expansions.currents.radiator import EquivalentCurrents
from ...expansions.currents.solution import Solution
from ...model import checks
from ...model.errors import TdnfError
from ...numerics.rooftops import Sheet
from . import kinds, nodes


def _write(group: h5py.Group, antenna: EquivalentCurrents) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    group.attrs["front"] = antenna._front
    nodes.set_array(group, "freqs", antenna.freqs)
    for index, solution in enumerate(antenna._solutions):
        member = group.create_group(f"solutions/{index}")
        member.attrs.update(residual=solution.residual, iterations=solution.iterations, peaks=solution.peaks)
        arrays = {
            "corners": np.array([sheet.corner for sheet in solution.sheets]),
            "edges": np.array([sheet.edges for sheet in solution.sheets]),
            "shapes": np.array([sheet.shape for sheet in solution.sheets]),
            "coefficients": solution.coefficients,
            "misses": solution.misses,
        }
        for name, values in arrays.items():
            nodes.set_array(member, name, values)
        nodes.set_flags(member, "trusted", solution.trusted)


def _read(group: h5py.Group) -> EquivalentCurrents:
    common, freqs, members = nodes.common(group), nodes.freqs(group), nodes.member(group, "solutions")
    solutions = [_solution(nodes.member(members, str(index))) for index in range(len(freqs))]
    front = nodes.vector(group, "front")
    if abs(np.linalg.norm(front) - 1) > 1e-9:
        raise TdnfError("front is not a unit vector")
    return EquivalentCurrents(freqs, solutions, front=front, medium=common["medium"], notes=common["notes"])


def _solution(group: h5py.Group) -> Solution:
    corners = nodes.array(group, "corners", None, 3)
    edges, shapes = (
        nodes.array(group, "edges", len(corners), 2, 3),
        nodes.array(group, "shapes", len(corners), 2),
    )
    if shapes.min() < 1 or not np.cross(edges[:, 0], edges[:, 1]).any(axis=1).all():
        raise TdnfError(f"{group.name} holds a face without cells")
    sheets = [Sheet(c, e, (int(u), int(v))) for c, e, (u, v) in zip(corners, edges, shapes, strict=True)]
    size = sum(sheet.size for sheet in sheets)
    far, near = checks.axis(nodes.attribute(group, "peaks"), "peaks")
    return Solution(
        sheets,
        nodes.complex_array(group, "coefficients", size).astype(np.complex128),
        nodes.number(group, "residual"),
        int(nodes.number(group, "iterations")),
        nodes.flags(group, "trusted", None, None),
        nodes.complex_array(group, "misses", None, size),
        (far, near),
    )


KINDS = {"equivalent currents": kinds.Kind(EquivalentCurrents, _write, _read)}
