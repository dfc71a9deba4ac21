"""tdnf's own tables: scans with one sample a row, and a probe's response."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import SPEED_OF_LIGHT, VACUUM_IMPEDANCE, Medium
from ..model.scan import CHANNELS, Scan
from ..model.waveform import ROUNDING, Waveform
from ..numerics.arrays import FloatArray
from . import quantities
from .table import Column, read_table

AIR_DENSITY = 1.204  # kg/m³ at 20 °C

_ALIASES = {"t": "time", "pressure": "p", "freq": "frequency", "f": "frequency"}
_OTHER_SCANS = {"frequency": "against frequency", "rho": "on a cylinder", "r": "on a sphere"}
_NAMES = re.compile(r"x|y|z|time|p|frequency|rho|r|theta|phi|(e(x|y|z|theta|phi)|p)(re|im|db|deg)?")


def _scan_name(heading: str) -> str | None:
    name = re.sub(r"[\s_]", "", heading)
    name = _ALIASES.get(name, name)
    return name if _NAMES.fullmatch(name) else None


def read_scan_table(
    path: Path,
    columns: Sequence[str] | None,
    length_unit: str | float | None,
    distance: float | None,
    speed: float | None,
    impedance: float | None,
    derivative: bool,
) -> Scan:
    table = read_table(path, _scan_name, columns)
    for name, kind in _OTHER_SCANS.items():
        if name in table:
            raise TdnfError(f"tdnf does not read scans {kind} yet, only planar ones against time")
    for name in ("x", "y", "time"):
        if name not in table:
            raise TdnfError(f"it has no column {name}; if it is headed otherwise, use --columns")
    if others := set(table) - {"x", "y", "z", "time", *CHANNELS}:
        raise TdnfError(
            f"a scan against time has the real channels ex, ey, ez or p, not {', '.join(sorted(others))}"
        )
    position = _positions(table, length_unit, distance)
    time = table["time"].values * quantities.scale(table["time"].unit, "time")
    order = np.lexsort((time, *position[::-1]))
    places, count = _places(position[:, order])
    times = time[order].reshape(-1, count)
    step = float(np.mean(times[:, -1] - times[:, 0])) / (count - 1)
    start = (times - step * np.arange(count)).mean(axis=1)
    off = abs(times - start[:, None] - step * np.arange(count)).max(axis=1)
    if not (step > 0 and off.max() <= ROUNDING * step):
        raise TdnfError(
            f"the times at {checks.shown(places[off.argmax()])} are repeated, uneven, or written with too few digits"
        )
    units = {name: re.subn(r"/\s*s$", "", table[name].unit, flags=re.I) for name in CHANNELS if name in table}
    if len({rate for _, rate in units.values()}) > 1:
        raise TdnfError("some channels' units are per second and some are not")
    channels = {
        name: table[name].values[order].reshape(-1, count) * quantities.scale(unit, "field")
        for name, (unit, _) in units.items()
    }
    options: dict[str, Any] = {
        "start": start - start.min() if np.ptp(start) > 1e-6 * step else 0.0,
        "derivative": derivative or any(rate for _, rate in units.values()),
        "medium": _medium("p" in table, speed, impedance),
        "copy": False,
    }
    return Scan(places, start.min() + step * np.arange(count), **options, **channels)


def read_response_table(path: Path) -> Waveform:
    """Two columns: `time`, and `response` in units of output per field and second."""
    table = read_table(path, {"time": "time", "t": "time", "response": "response"}.get, None)
    if set(table) != {"time", "response"}:
        raise TdnfError("a probe's response needs the columns time and response")
    time = table["time"].values * quantities.scale(table["time"].unit, "time")
    per = re.fullmatch(r"(?:1?/(\S+))?", table["response"].unit.replace(" ", ""))
    if not per:
        raise TdnfError(f"the response's unit must be like 1/s or 1/ns, not {table['response'].unit!r}")
    order = np.argsort(time)
    return Waveform.from_samples(
        time[order], table["response"].values[order] / quantities.scale(per[1] or "", "time")
    )


def _positions(
    table: dict[str, Column], length_unit: str | float | None, distance: float | None
) -> FloatArray:
    """(3, rows), in metres."""
    given = None
    if length_unit is not None:
        text = isinstance(length_unit, str)
        given = (
            quantities.scale(str(length_unit), "length")
            if text
            else checks.positive(length_unit, "length_unit")
        )
    lines = []
    for name in (name for name in "xyz" if name in table):
        unit = table[name].unit
        if unit and given and not np.isclose(quantities.scale(unit, "length"), given, atol=0):
            raise TdnfError(f"it gives {name} in {unit}, which contradicts --length-unit")
        if not unit and not given and any(table[other].unit for other in "xyz" if other in table):
            raise TdnfError(f"{name} has no unit though another coordinate has; give one, or --length-unit")
        lines.append(table[name].values * (quantities.scale(unit, "length") if unit else given or 1.0))
    if "z" not in table:
        if distance is None:
            raise TdnfError("it has no column z; give the plane's z with --distance")
        lines.append(np.full_like(lines[0], checks.number(distance, "distance")))
    elif distance is not None and not np.isclose(
        lines[2].mean(), checks.number(distance, "distance"), 1e-3, 0
    ):
        raise TdnfError(f"it has z = {lines[2].mean():g} m, which contradicts --distance")
    return np.array(lines)


def _places(position: FloatArray) -> tuple[FloatArray, int]:
    """The different positions (N, 3) among sorted rows, and how many rows each has."""
    firsts = np.flatnonzero(np.diff(position, prepend=np.inf).any(axis=0))
    counts = np.diff(firsts, append=position.shape[1])
    usual = int(np.bincount(counts).argmax())
    if usual < 2:
        raise TdnfError("its positions have one sample each, so it holds no traces")
    for odd in np.flatnonzero(counts != usual):
        raise TdnfError(
            f"the position {checks.shown(position[:, firsts[odd]])} has {counts[odd]} samples where the others "
            f"have {usual}; rows are missing or repeated, or the file is cut short"
        )
    return position[:, firsts].T, usual


def _medium(acoustic: bool, speed: float | None, impedance: float | None) -> Medium:
    if speed is None and acoustic:
        raise TdnfError("it is a scan of sound; give the speed of sound with --speed")
    speed = SPEED_OF_LIGHT if speed is None else checks.positive(speed, "speed")
    if not acoustic and speed > 1.001 * SPEED_OF_LIGHT:
        raise TdnfError(f"a speed of {speed:g} m/s is faster than light")
    usual = AIR_DENSITY * speed if acoustic else VACUUM_IMPEDANCE * speed / SPEED_OF_LIGHT
    return Medium(speed, usual if impedance is None else impedance)
