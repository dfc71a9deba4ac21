"""From a table with one sample a row to a scan. Every format of scan comes through here."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.scan import SYSTEMS, Scan
from ...model.waveform import ROUNDING, Waveform
from ...numerics.arrays import FloatArray, IntArray
from .. import quantities
from ..options import Options
from ..text import headings
from ..text.lines import Text
from ..text.table import Table, read_table
from . import columns, gathering

# No method takes samples this many wavelengths apart, and no scan is this small a share of one.
_WIDEST_STEP, _SMALLEST_SCAN = 10, 0.02


def scan_of(table: Table, options: Options, notes: Sequence[str] = (), solver: bool = False) -> Scan:
    """The table is emptied on the way, to spare memory.

    A `solver`'s plane of constant z may lie on either side of the antenna.
    """
    names = columns.channels_of(table)
    if "time" in table and "frequency" in table:
        raise TdnfError("it has columns of both time and frequency; skip one with - in --columns")
    if "valid" in table and not table.pop("valid").values.all():
        notes = [
            *notes,
            "its column valid has zeros, but a scan's rows are all used; delete those to be left out",
        ]
    system = _system(table)
    stated = {name for name, column in table.items() if column.unit}
    lines = _coordinates(table, system, options)
    if "time" not in table:
        gathering.check_last_line(lines)
    vectors = [name for name, parts in headings.VECTORS.items() if all(part in table for part in parts)]
    if "e" in names and "polarisation" not in vectors:
        raise TdnfError("it does not say along what e lies; name the channel ex, ey, … with --columns")
    lines += [table.pop(part).values for name in vectors for part in headings.VECTORS[name]]
    found, place = gathering.places(lines)
    del lines
    gather = _traces if "time" in table else _spectra
    found, arguments = gather(table, names, found, place, options)
    arguments |= {name: found[:, 3 * i + 3 : 3 * i + 6] for i, name in enumerate(vectors)}
    facing, doubts = _facing(found[:, :3], options, solver) if system == "cartesian" else (options.facing, [])
    scan = Scan(
        found[:, :3],
        system=system,
        medium=options.medium("p" in names),
        facing=facing or "+z",
        notes=(*notes, *arguments.pop("notes", ()), *doubts),
        copy=False,
        **arguments,
    )
    lengths = options.length_unit is not None or bool(stated & {"x", "y", "z", "rho", "r"})
    _check_size(scan, lengths, bool(stated & {"time", "frequency"}))
    return options.applied(scan)


def read_response_table(text: Text) -> Waveform:
    """Two columns: `time`, and `response` in units of output per field and second."""

    def name_of(heading: str) -> headings.Heading | None:
        name, unit = headings.split(heading)
        return (name, unit) if name == "response" else headings.known(heading)

    table = read_table(text, name_of)
    if not {"time", "response"} <= set(table):
        raise TdnfError("a probe's response needs the columns time and response")
    time = table["time"].values * quantities.scale(table["time"].unit, "time")
    per = re.fullmatch(r"(?:1?/(\S+))?", table["response"].unit.replace(" ", ""))
    if not per:
        raise TdnfError(f"the response's unit must be like 1/s or 1/ns, not {table['response'].unit!r}")
    order = np.argsort(time)
    return Waveform.from_samples(
        time[order], table["response"].values[order] / quantities.scale(per[1] or "", "time")
    )


def _system(table: Table) -> str:
    if {"x", "y", "z"} <= set(table) and not {"r", "rho"} & set(table):
        return "cartesian"
    if {"theta", "phi"} <= set(table):
        return "spherical"
    if {"phi", "z"} <= set(table):
        if "r" in table and "rho" not in table:
            table["rho"] = table.pop("r")
        return "cylindrical"
    if len({"x", "y", "z"} & set(table)) < 2:
        raise TdnfError(
            "it has no columns of position (x, y, z; rho, phi, z; or r, theta, phi); name them with --columns, "
            "or describe a bare grid with --grid and --step"
        )
    return "cartesian"


def _coordinates(table: Table, system: str, options: Options) -> list[FloatArray]:
    """In metres and radians. They are taken out of the table."""
    turning = [name for name in SYSTEMS[system] if name in ("theta", "phi")]
    lines = dict(zip(turning, columns.angles(table, turning), strict=True))
    lengths = {name: table.pop(name) for name in SYSTEMS[system] if name in table and name not in turning}
    given = options.metres
    for name, column in lengths.items():
        if column.unit and given and not np.isclose(quantities.scale(column.unit, "length"), given, atol=0):
            raise TdnfError(f"it gives {name} in {column.unit}, which contradicts --length-unit")
        if not column.unit and not given and any(other.unit for other in lengths.values()):
            raise TdnfError(f"{name} has no unit though another coordinate has; give one, or --length-unit")
        size = quantities.scale(column.unit, "length") if column.unit else given or 1.0
        lines[name] = column.values if size == 1 else column.values * size
    distance = None if options.distance is None else checks.number(options.distance, "distance")
    if distance and system == "cartesian" and len(lines) == 3 and not lines["z"].any():
        del lines["z"]  # a scanner's own z, which says nothing
    lacking = [name for name in SYSTEMS[system] if name not in lines]
    if lacking and distance is None:
        what = f"the plane's {lacking[0]}" if system == "cartesian" else "the radius"
        raise TdnfError(f"it has no column {lacking[0]}; give {what} with --distance")
    if lacking:
        lines[lacking[0]] = np.broadcast_to(np.float64(distance or 0), next(iter(lines.values())).shape)
    elif distance is not None:
        flat = (
            min("zyx", key=lambda name: np.ptp(lines[name])) if system == "cartesian" else SYSTEMS[system][0]
        )
        if not np.isclose(lines[flat].mean(), distance, 1e-3, 0):
            raise TdnfError(
                f"it has {flat} = {lines[flat].mean():g} m, which contradicts --distance; to replace that column, "
                "skip it with - in --columns"
            )
    for name in turning:
        del table[name]
    return [lines[name] for name in SYSTEMS[system]]


def _traces(
    table: Table, names: list[str], found: FloatArray, place: IntArray, options: Options
) -> tuple[FloatArray, dict[str, Any]]:
    if any(name not in table or np.iscomplexobj(table[name].values) for name in names):
        raise TdnfError("a scan against time has real channels, such as ex or p, not parts of complex ones")
    time = table.pop("time")
    rows = gathering.by_time(found, place, time.values)
    times, count = time.values[rows], rows.shape[1]
    times *= quantities.scale(time.unit, "time")
    del time
    step = float(np.mean(times[:, -1] - times[:, 0])) / (count - 1)
    times -= step * np.arange(count)
    start = times.mean(axis=1)
    off = np.maximum(times.max(axis=1) - start, start - times.min(axis=1))
    del times
    if not (step > 0 and off.max() <= ROUNDING * step):
        raise TdnfError(
            f"the times at {checks.shown(found[off.argmax(), :3])} are repeated, uneven, or written with too few digits"
        )
    units = {name: re.subn(r"/\s*s$", "", table[name].unit, flags=re.I) for name in names}
    if len({rate for _, rate in units.values()}) > 1:
        raise TdnfError("some channels' units are per second and some are not")
    arguments: dict[str, Any] = {
        name: table.pop(name).values[rows] * quantities.scale(unit, "field")
        for name, (unit, _) in units.items()
    }
    arguments["time"] = start.min() + step * np.arange(count)
    arguments["start"] = start - start.min() if np.ptp(start) > 1e-6 * step else 0.0
    arguments["derivative"] = options.derivative or any(rate for _, rate in units.values())
    return found, arguments


def _spectra(
    table: Table, names: list[str], found: FloatArray, place: IntArray, options: Options
) -> tuple[FloatArray, dict[str, Any]]:
    timeless = "frequency" not in table and options.freq is None and all(name in table for name in names)
    if timeless and len(place) > 1.5 * len(found):
        raise TdnfError("it has no column time; if it is headed otherwise, use --columns")
    doubts = columns.phase_doubts(table, names)
    channels = {name: columns.phasors(table, name) for name in names}
    if "frequency" in table:
        freqs, which = columns.freqs(table.pop("frequency"))
    else:
        freqs, which = options.lacking_frequencies(), np.zeros(len(place), np.int64)
    found, rows, notes = gathering.by_frequency(found, place, which, freqs)
    del which
    arguments: dict[str, Any] = {name: channels.pop(name)[rows.T].T for name in names}
    return found, arguments | {"freqs": freqs, "notes": doubts + notes, "derivative": options.derivative}


def _facing(positions: FloatArray, options: Options, solver: bool) -> tuple[str | None, list[str]]:
    extent = np.ptp(positions, axis=0)
    axis = 2 - int(extent[::-1].argmin())
    if not extent[axis] < 0.05 * np.sort(extent)[1]:
        return options.facing, []
    name, level = "xyz"[axis], float(positions[:, axis].mean())
    if options.facing is not None:
        if str(options.facing)[1:] != name:
            raise TdnfError(f"it is a plane of constant {name}, so --facing must be +{name} or -{name}")
        return options.facing, []
    if name == "z" and not (solver and level < 0):
        return "+z", []
    if abs(level) <= extent[axis]:
        raise TdnfError(
            f"it is the plane {name} = 0; say which side faces away from the antenna, with --facing=+{name} or -{name}"
        )
    facing = f"{'+' if level > 0 else '-'}{name}"
    return facing, [
        f"the antenna is taken to lie on the origin's side of the plane {name} = {level:g}, and to radiate "
        f"toward {facing}; --facing settles it"
    ]


def _check_size(scan: Scan, lengths: bool, axis: bool) -> None:
    """Refuse sizes that only a missing unit explains. `lengths` and `axis` say which units were given."""
    extent, speed = float(np.ptp(scan.positions, axis=0).max()), scan.medium.speed
    spacing = extent / np.sqrt(len(scan.positions))
    if len(scan.positions) < 16:
        return
    if scan.pulsed:
        wide = spacing > 300 * speed * scan.step and extent > speed * scan.step * len(scan.time)
        narrow = extent < 1e-3 * speed * scan.step
    else:
        wide = spacing * scan.freqs[0] > _WIDEST_STEP * speed
        narrow = extent * scan.freqs[-1] < _SMALLEST_SCAN * speed
    if wide and not lengths:
        raise TdnfError(
            f"its positions have no unit and span {extent:g} m, far too coarsely for its waves, which suggests "
            "millimetres read as metres; give --length-unit mm (or m, if that is right)"
        )
    if narrow and not axis:
        found, advice = (
            (f"time step is {scan.step:g} s", "head the column like time [ns]")
            if scan.pulsed
            else (
                f"highest frequency is {quantities.hertz(scan.freqs[-1])}",
                "write it like frequency [GHz] or --freq 10GHz",
            )
        )
        raise TdnfError(
            f"its {found}, too slow for a scan {extent:g} m wide, which suggests a missing unit; {advice}"
        )
