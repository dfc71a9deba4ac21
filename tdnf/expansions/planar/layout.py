"""Recognising the plane on which a scan lies."""

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.grids import even_lines
from ...model.scan import Scan
from ...model.waveform import ROUNDING
from ...numerics.arrays import FloatArray, IntArray
from .geometry import FEWEST_SAMPLES, Plane, Traces, plane_axes

ELSEWHERE = "samples at other positions need --method currents"


def locate(scan: Scan) -> tuple[Plane, IntArray, IntArray]:
    """The scan's plane, and each position's row and column."""
    axes, level = plane_axes(scan.facing), level_of(scan)
    try:
        (rows, low_u, step_u), (columns, low_v, step_v) = (
            even_lines(scan.positions[:, a], "xyz"[a]) for a in axes
        )
    except TdnfError as error:
        if "evenly" not in str(error) or scan.pulsed:
            raise
        raise TdnfError(f"{error}; a wide mesh needs --ellipsoid, and {ELSEWHERE}") from None
    shape, spacing = (int(rows.max()) + 1, int(columns.max()) + 1), np.array([step_u, step_v])
    check_flat(scan, spacing.min())
    checks.fits(shape, 8, "the scan's grid")
    center = np.full(3, level)
    center[axes] = [low_u, low_v] + np.array(shape) // 2 * spacing
    return (
        Plane(scan.facing, center, spacing, shape, channels_of(scan), scan.medium, scan._lattice),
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
        raise TdnfError(
            f"the scan is not a plane of constant {name}: it varies by {scan.medium.shown(varies, 'm')}; {ELSEWHERE}"
        )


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


def arrange(scan: Scan) -> tuple[Plane, Traces]:
    """Recognise the grid of a scan against time, and put its tangential channels in the grid's order."""
    plane, rows, columns = locate(scan)
    shape, places = plane.shape, rows * plane.shape[1] + columns
    visits = np.bincount(places, minlength=shape[0] * shape[1]).reshape(shape)
    for wrong, fault in ((visits > 1, "repeats"), (visits == 0, "lacks")):
        if wrong.any():
            where = checks.shown(node(plane, *np.argwhere(wrong)[0]))
            raise TdnfError(
                f"the scan {fault} {wrong.sum()} of its {shape[0]} × {shape[1]} positions, first {where}"
            )
    if len(scan.time) < FEWEST_SAMPLES:
        raise TdnfError(f"the scan has {len(scan.time)} samples in time, and needs {FEWEST_SAMPLES} or more")
    order = np.argsort(places)
    index = slice(None) if (np.diff(order) == 1).all() else order
    values = tuple(scan.channels[channel][index].reshape(*shape, -1) for channel in plane.channels)
    return plane, Traces(
        values, (scan.time[0] + scan.start[index]).reshape(shape), scan.step, scan.derivative
    )
