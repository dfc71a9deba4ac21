"""A folder with a file for each position: Touchstone or CITI sweeps, or an oscilloscope's traces."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.progress import progress
from ...model.scan import Scan
from ...numerics.arrays import Array, FloatArray
from ..options import OF_SCANS, Options
from ..text import cells, headings
from ..text.lines import opened
from ..text.table import Column, Table
from ..vendors import networks, scopes
from . import grids
from .joining import join
from .scan_table import scan_of

MAX_FILES = 1_000_000

_SWEEPS, _TRACES = re.compile(r"\.(s\d+p|ts|cti|citi)", re.I), re.compile(r"\.(csv|txt|dat)", re.I)
# As in 12.5, -12,5, m12p5 and 30deg.
_VALUE = r"([-+mnp]?\d{1,12}(?:[.,p]\d+)?(?:e[-+]\d\d?)?)((?:mm|cm|um|m|in|deg|rad)(?![a-z]))?"
_NAMED = re.compile(rf"(?<![a-z])(x|y|z|rho|r|theta|phi)[=_ ]?{_VALUE}")
_CHANNEL = re.compile(r"(?<![a-z])(ex|ey|ez|etheta|ephi)(?![a-z])")
_PLACES = ("x", "y", "z", "rho", "r", "theta", "phi")


def read(folder: Path, options: Options) -> Scan:
    options.only("a folder", *OF_SCANS, "columns", "names", "positions", "grid", "step", "serpentine")
    files, places, notes = _placed(folder, options)
    plain = replace(options, grid=None, step=None)
    groups: dict[str, list[int]] = {}
    for index, file in enumerate(files):
        named = _CHANNEL.search(file.stem.lower())
        groups.setdefault(named[1] if named else "", []).append(index)
    scans = []
    for channel, members in groups.items():
        table, count = _samples([files[i] for i in members], channel, options)
        table |= {
            name: Column(line.unit, np.repeat(line.values[members], count)) for name, line in places.items()
        }
        scans.append(scan_of(table, plain, notes))
    return join(scans)


def _placed(folder: Path, options: Options) -> tuple[list[Path], Table, list[str]]:
    """The files, their positions, and any doubts."""
    if options.positions is not None:
        return *_listed(folder, options.positions), []
    files = [file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~"))]
    files = [file for file in files if _SWEEPS.fullmatch(file.suffix)] or [
        f for f in files if _TRACES.fullmatch(f.suffix)
    ]
    if not 0 < len(files) <= MAX_FILES:
        raise TdnfError(
            f"it holds {len(files)} Touchstone or CSV files, where from 1 to {MAX_FILES} are needed"
        )
    files.sort(key=lambda file: [part.zfill(20) for part in re.split(r"(\d+)", file.name)])
    grid = {name: value for name, value in grids.grid_of(options).items() if name != "time"}
    if grid:
        counted = {"_": Column("", np.zeros(len(files)))}
        table = grids.place_rows(counted, replace(options, grid=grid), "files")[0]
        return files, {name: column for name, column in table.items() if name != "_"}, []
    found = [_in_name(file, options.names) for file in files]
    kept = [(file, place) for file, place in zip(files, found, strict=True) if len(place) >= 2]
    if len(kept) <= len(files) / 2:
        odd = next(file for file, place in zip(files, found, strict=True) if len(place) < 2)
        raise TdnfError(
            f"names such as {odd.name} do not give positions; give their pattern, as in --names {{x}}_{{y}}, or a "
            "list with --positions, or their order with --grid"
        )
    units = {name: unit for name, (_, unit) in kept[0][1].items()}
    for file, place in kept:
        if {name: unit for name, (_, unit) in place.items()} != units:
            raise TdnfError(f"{file.name} and {kept[0][0].name} name their positions in different ways")
    table = {
        name: Column(unit, np.array([place[name][0] for _, place in kept])) for name, unit in units.items()
    }
    if options.step is not None:
        table = _from_indices(table, options)
    left = [file.name for file, place in zip(files, found, strict=True) if len(place) < 2]
    notes = [f"files whose names give no position are left out: {', '.join(left):.100}"] * bool(left)
    return [file for file, _ in kept], table, notes


def _in_name(file: Path, pattern: str | None) -> dict[str, tuple[float, str]]:
    stem = file.name.lower().removesuffix(file.suffix.lower())
    found = _NAMED.findall(stem)
    if pattern is not None:
        parts = re.split(
            r"\{(\w*)\}", checks.instance(pattern, str, "names").lower().removesuffix(file.suffix.lower())
        )
        if not 2 <= len(parts[1::2]) <= 3 or not set(parts[1::2]) <= set(_PLACES):
            raise TdnfError(
                f"--names must hold two or three of {', '.join(f'{{{name}}}' for name in _PLACES)}"
            )
        match = re.search(r"(?<![\d.])" * (not parts[0]) + _VALUE.join(map(re.escape, parts[::2])), stem)
        found = (
            list(zip(parts[1::2], match.groups("")[::2], match.groups("")[1::2], strict=True))
            if match
            else []
        )
    return {
        name: (float(re.sub("[,p]", ".", re.sub("^[mn]", "-", value.removeprefix("p")))), unit)
        for name, value, unit in found
    }


def _from_indices(table: Table, options: Options) -> Table:
    """With --step, the names count lines. The grid is centred on zero."""
    counted = sorted(
        name for name, column in table.items() if grids.AXES[name][1] == "m" and np.ptp(column.values)
    )
    steps = checks.axis(options.step, "step") / (options.metres or 1)
    if len(steps) not in (1, len(counted)) or any(
        table[name].unit or (table[name].values % 1).any() for name in counted
    ):
        raise TdnfError("its names give positions and not the numbers of lines, so --step does not apply")
    for name, step in zip(counted, np.resize(steps, len(counted)), strict=True):
        values = table[name].values
        table[name] = Column(
            "" if options.metres else "m", (values - (values.min() + values.max()) / 2) * step
        )
    return table


def _listed(folder: Path, name: str | Path) -> tuple[list[Path], Table]:
    """From a table with the columns file, x, y, …"""
    path = Path(name).expanduser() if isinstance(name, str | Path) else None
    if path is None or not (path.is_file() or (path := folder / path).is_file()):
        raise TdnfError(f"--positions names {name!s:.100}, and there is no such file")
    rows: list[tuple[int, list[str]]] = []
    with opened(path) as text:
        while (line := text.peek()) and not re.search(
            r"(?i)\b(file|filename|name)\b.*\b(x|y|z|theta|phi)|\b(x|y|z|theta|phi).*\b(file|filename|name)\b",
            line[:500],
        ):
            text.line("its headings")
        mark = cells.delimiter_of(line)
        names = cells.split(text.line("a line of headings such as file,x,y").lstrip("#% "), mark)
        while text.peek(cells.COMMENTS) and len(rows) <= MAX_FILES:
            rows.append((text.number + 1, cells.split(text.line("a row"), mark) + [""] * len(names)))
    column = next((i for i, name in enumerate(names) if re.search(r"(?i)file|name", name)), 0)
    files, table = [folder / row[column].replace("\\", "/").rpartition("/")[2] for _, row in rows], {}
    for (number, _), file in zip(rows, files, strict=True):
        if "\0" in file.name or not file.is_file():
            raise TdnfError(
                f"line {number} of {path.name} names {file.name!r:.60}, which is not in the folder"
            )
    for index, heading in enumerate(map(headings.known, names)):
        if heading and heading[0] in _PLACES:
            values = [cells.number(row[index]) for _, row in rows]
            for (number, row), _ in filter(lambda pair: pair[1] is None, zip(rows, values, strict=True)):
                raise TdnfError(
                    f"line {number} of {path.name} has {row[index]!r:.40} where a number should be"
                )
            table[heading[0]] = Column(heading[1], np.array(values))
    if not files or len(set(files)) < len(files):
        raise TdnfError(f"{path.name} must name each file once")
    return files, table


def _samples(files: list[Path], named: str, options: Options) -> tuple[Table, int]:
    """The columns of time or frequency and of the channels, file after file; and each file's count of rows."""
    sweeps = bool(_SWEEPS.fullmatch(files[0].suffix))
    given = grids.grid_of(options).get("time")
    axes: list[FloatArray] = []
    parts: list[dict[str, Array]] = []
    for file in progress(files, f"reading {files[0].parent.name}", len(files)):
        try:
            axis, values = networks.read(file) if sweeps else _traces(file, given)
            parts.append(_channels(values, named, options.headings, sweeps))
            if axes and (len(axis) != len(axes[0]) or parts[-1].keys() != parts[0].keys()):
                raise TdnfError(
                    f"it has {len(axis)} samples where {files[0].name} has {len(axes[0])}, or other channels"
                )
        except TdnfError as error:
            raise TdnfError(f"{file.name}: {error}") from None
        axes.append(axis)
        checks.fits((len(files), len(axis), 4 + 2 * len(parts[0])), 8, "the folder's samples")
    table = {name: Column("", np.concatenate([part[name] for part in parts])) for name in parts[0]}
    table["frequency" if sweeps else "time"] = Column("Hz" if sweeps else "s", np.concatenate(axes))
    return table, len(axes[0])


def _traces(file: Path, given: FloatArray | int | None) -> tuple[FloatArray, dict[str, Array]]:
    with opened(file) as text:
        time, channels = scopes.read(text, timed=not isinstance(given, np.ndarray))
    count = len(next(iter(channels.values())))
    if time is not None and given is None:
        return np.linspace(time[0], time[-1], count), channels
    if time is not None or not isinstance(given, np.ndarray) or len(given) != count:
        raise TdnfError(
            f"it has {count if time is None else 'its own'} times, which those in --grid contradict"
        )
    return given, channels


def _channels(
    values: dict[str, Array], named: str, items: list[str] | None, sweeps: bool
) -> dict[str, Array]:
    """Those that --columns picks: by their order, or as in ey=s12 and ex=CH2."""
    if items is None and not named:
        raise TdnfError(
            f"it does not say which component it holds; name it, as in --columns ey or ey={next(iter(values))}"
        )
    chosen = {}
    for index, item in enumerate(items or [named]):
        name, _, source = (part.strip().lower() for part in item.partition("="))
        if name == "-":
            continue
        if name not in headings.CHANNELS or (
            named and name != named and len(items or ()) == 1 and not source
        ):
            raise TdnfError(f"--columns names {name!r:.40}, which is not {named or 'a channel'}")
        if sweeps:
            chosen[named or name] = networks.chosen(values, source, "s21")
        elif source not in values and (source or index >= len(values) or (items is None and len(values) > 1)):
            raise TdnfError(
                f"it holds the channels {', '.join(values)}; choose, as in --columns {name}={next(iter(values))}"
            )
        else:
            chosen[name if len(items or ()) > 1 else named or name] = (
                values[source] if source else list(values.values())[index]
            )
    if sweeps and len({id(values) for values in chosen.values()}) < sum(
        item.strip() != "-" for item in items or "a"
    ):
        raise TdnfError("say which S-parameter each channel is, as in --columns ex=s21,ey=s31")
    return chosen
