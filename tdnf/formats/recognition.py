"""Telling a file's format from its content, and handing it to its reader."""

from pathlib import Path
from typing import Any

import h5py

from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from . import arrays, cells, far_table, grids, hdf5, networks, pnf, scan_table
from .options import OF_SCANS, Options
from .table import Table, read_table
from .text import opened

# Each has `recognises(head)`, for a file's first lines, and `read(text, options)`.
_TEXT_FORMATS: tuple[Any, ...] = (pnf,)
_HEAD = 400


def read(path: Path, options: Options, scans: bool = True) -> Radiator | Scan:
    """Without `scans`, a table that is no far field is refused before its faults as a scan are looked for."""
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
        table = read_table(text, columns=options.headings)
    return _of_table(*grids.place_rows(table, options), options, scans)


def _of_table(table: Table, notes: list[str], options: Options, scans: bool) -> Radiator | Scan:
    if far_table.holds_far_field(table, options):
        return far_table.far_field_of(table, options, notes)
    if not scans:
        raise TdnfError("it is in no format that holds a result; a scan is read by read_scan")
    options.only("a table", *OF_SCANS, "columns", "grid", "step", "serpentine")
    return scan_table.scan_of(table, options, notes)


def _of_hdf5(path: Path, options: Options) -> Radiator | Scan:
    content = hdf5.read(path)
    options.only("a file that says all about itself", *["conjugate"] * isinstance(content, Scan))
    return scan_table.finished(content, options) if isinstance(content, Scan) else content
