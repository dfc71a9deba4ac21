"""Recognising the plane on which a scan lies."""

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.grids import even_lines
from ...model.scan import Scan
from ...model.waveform import ROUNDING
from ...numerics.arrays import FloatArray, IntArray
from ..plane.geometry import Plane, plane_axes

ELSEWHERE = "samples at other positions need --method currents"


def locate(scan: Scan) -> tuple[Plane, IntArray, IntArray]:
    """The scan's plane, and each position's row and column."""
    axes, level = plane_axes(scan.facing), level_of(scan)
    try:
        (rows, low_u, step_u), (columns, low_v, step_v) = (
            even_lines(scan.positions[:, a], "xyz"[a]) for a in axes
        )
    except TdnfError as error:
        if "evenly" not in str(error):
            raise
        raise TdnfError(f"{error}; a wide mesh needs --ellipsoid, and {ELSEWHERE}") from None
    shape, spacing = (int(rows.max()) + 1, int(columns.max()) + 1), np.array([step_u, step_v])
    check_flat(scan, spacing.min())
    checks.fits(shape, 8, "the scan's grid")
    center = np.full(3, level)
    center[axes] = [low_u, low_v] + np.array(shape) // 2 * spacing
    return (
        Plane(scan.facing, center, spacing, shape, channels_of(scan), scan.medium, scan.lattice),
        rows,
        columns,
    )


def level_of(scan: Scan) -> float:
    """The plane's coordinate along its normal."""
    extents, normal = np.array([np.ptp(line) for line in scan.positions.T]), "xyz".index(scan.facing[1])
    if extents[normal] > 0.1 * extents[plane_axes(scan.facing)].min():
        raise TdnfError(
            f"the scan is not a plane of constant {scan.facing[1]}: its extents are {checks.shown(extents)}; "
            + (
                f"give --facing +{'xyz'[extents.argmin()]} or its opposite"
                if not extents.min()
                else ELSEWHERE
            )
        )
    return float(scan.positions[:, normal].mean())


def check_flat(scan: Scan, spacing: float) -> None:
    name = scan.facing[1]
    if (varies := np.ptp(scan.positions[:, "xyz".index(name)])) > 2 * ROUNDING * spacing:
        raise TdnfError(f"the scan is not a plane of constant {name}: it varies by {varies:g}; {ELSEWHERE}")


def channels_of(scan: Scan) -> tuple[str, ...]:
    """Those that lie in the plane."""
    if others := set(scan.channels) - {"ex", "ey", "ez", "p"}:
        raise TdnfError(
            f"a planar scan has the channels ex, ey, ez or p; {', '.join(sorted(others))} needs --method currents"
        )
    normal = "e" + scan.facing[1]
    if set(scan.channels) == {normal}:
        raise TdnfError(
            f"the scan has only {normal}, which is normal to its plane; a tangential field is needed"
        )
    return tuple(channel for channel in scan.channels if channel != normal)


def node(plane: Plane, row: float, column: float) -> FloatArray:
    """Where a node lies."""
    return (
        plane.center + (([row, column] - np.array(plane.shape) // 2) * plane.spacing) @ np.eye(3)[plane.axes]
    )
