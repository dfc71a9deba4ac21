"""Telling the format of a file that tdnf did not write from its content, and handing it to its reader."""

from pathlib import Path
from typing import Any

import h5py

from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from . import damage
from .hdf5 import nodes
from .options import OF_SCANS, Options
from .tables import arrays, far_table, folders, grids, scan_table
from .text import cells, headings
from .text.lines import opened
from .text.table import Table, read_table
from .vendors import cst, feko, grasp_cut, grasp_grid, hfss, networks, nsi, openems, pnf, scopes, sph

# Each has `recognises(head)`, for a file's first lines, and `read(text, options)`.
_TEXT_FORMATS: tuple[Any, ...] = (feko, cst, nsi, pnf, grasp_grid, sph, grasp_cut, hfss)
_HEAD = 400


def read(path: Path, options: Options, scans: bool = True) -> Radiator | Scan:
    """Without `scans`, a table that is no far field is refused before its faults as a scan are looked for."""
    if path.is_dir():
        return folders.read(path, options)
    with path.open("rb") as file:
        start = file.read(512)
    if arrays.is_matlab(start):
        return _of_table(*arrays.table_of(arrays.read_matlab(path), options), options, scans)
    if arrays.is_numpy(start, path):
        return _of_table(*arrays.table_of(arrays.read_numpy(path), options), options, scans)
    if h5py.is_hdf5(path):
        return _of_hdf5(path, options)
    with opened(path) as text:
        head = [line[:1000].strip(cells.BLANKS) for line in text.ahead(_HEAD)]
        for module in (module for module in _TEXT_FORMATS if module.recognises(head)):
            content: Radiator | Scan = module.read(text, options)
            return content
        if networks.recognises(path, head):
            raise TdnfError("it holds one position's S-parameters; give the folder that holds them all")
        if options.columns is None and scopes.recognises(head):
            raise TdnfError(
                "it holds one position's traces from an oscilloscope; give the folder that holds them all"
            )
        table = read_table(text, columns=options.headings)
    return _of_table(*grids.place_rows(table, options), options, scans)


def read_part(path: Path, options: Options, waiting: Table) -> Radiator | Scan | None:
    """One of several files. A matrix of amplitudes, say, is left `waiting` for the one of its phases."""
    names = [(headings.known(name) or ("",))[0] for name in options.headings or ()]
    if len(names) != 1 or "_" not in names[0] or path.is_dir():
        return read(path, options)
    with opened(path) as text:
        table = read_table(text, columns=options.headings)
    other = next((name for name in waiting if name.partition("_")[0] == names[0].partition("_")[0]), None)
    if other is None:
        waiting.update(table)
        return None
    if len(waiting[other].values) != len(table[names[0]].values):
        raise TdnfError(
            f"it has {len(table[names[0]].values)} values, and {other} has {len(waiting[other].values)}"
        )
    return _of_table(*grids.place_rows(table | {other: waiting.pop(other)}, options), options, scans=True)


def _of_table(table: Table, notes: list[str], options: Options, scans: bool) -> Radiator | Scan:
    if far_table.holds_far_field(table, options):
        return far_table.far_field_of(table, options, notes)
    if not scans:
        raise TdnfError(
            "it is in no format that holds a result; if it is a scan, run tdnf transform first "
            "(in Python, read_scan and transform)"
        )
    options.only("a table", *OF_SCANS, "columns", "grid", "step", "serpentine")
    return scan_table.scan_of(table, options, notes)


def _of_hdf5(path: Path, options: Options) -> Radiator | Scan:
    with damage.named("HDF5"), nodes.opened(path) as file:
        if openems.recognises(file):
            return openems.read(file, options)
    raise TdnfError("it is an HDF5 file, but not one that tdnf wrote")
