"""Saving by suffix, and loading by content."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from ..model.scan import Scan
from ..model.waveform import Waveform
from . import hdf5, scan_table
from .atomic import check_writable, write_whole

FileName = str | os.PathLike[str]

_WRITERS = {".h5": hdf5.write, ".hdf5": hdf5.write}


def save(antenna: Radiator | Scan, path: FileName) -> None:
    """Write a radiator or a scan in the format that the suffix names. A failure leaves an older file as it was."""
    if not isinstance(antenna, Radiator | Scan):
        raise TdnfError(f"only a Radiator or a Scan can be saved, not a {type(antenna).__name__}")
    path = check_target(path)
    write_whole(path, lambda temporary: _WRITERS[path.suffix.lower()](antenna, temporary))


def check_target(path: FileName) -> Path:
    """Refuse a path that `save` could not write."""
    path = _path(path)
    if path.suffix.lower() not in _WRITERS:
        raise TdnfError(f"{path}: the suffix must be one of {', '.join(_WRITERS)}")
    check_writable(path)
    return path


def load(path: FileName) -> Radiator:
    """Read a radiator, whatever the file's suffix, and repeat the warnings that it was made with."""
    with _reading(path) as file:
        if not h5py.is_hdf5(file):
            raise TdnfError("it is in no format that holds a result; a scan is read by read_scan")
        antenna = hdf5.read(file)
        if isinstance(antenna, Scan):
            raise TdnfError("it holds a scan, not a result; read it with read_scan, and transform that")
    for note in antenna.notes:
        warn(f"{path}: {note}")
    return antenna


def read_scan(
    path: FileName,
    *,
    columns: Sequence[str] | str | None = None,
    length_unit: str | float | None = None,
    distance: float | None = None,
    speed: float | None = None,
    impedance: float | None = None,
    derivative: bool = False,
) -> Scan:
    """Read a scan from a table, or from HDF5 that `save` wrote. The options supply what a table leaves out.

    columns: the columns' names, with "-" for one to skip.
    length_unit: such as "mm", or its size in metres.
    distance: the plane's z, in metres.
    speed, impedance: of the medium, in SI. Sound needs a speed; its impedance defaults to that of air's density.
    derivative: the channels are the field's time derivative.
    """
    options = {"length_unit": length_unit, "distance": distance, "speed": speed, "impedance": impedance}
    content = read(path, columns=columns, derivative=derivative, **options)
    if not isinstance(content, Scan):
        raise TdnfError(f"{path}: it holds a result, not a scan")
    return content


def read(path: FileName, **options: Any) -> Radiator | Scan:
    """Whatever the file holds. The options are all those of `read_scan`."""
    with _reading(path) as file:
        if not h5py.is_hdf5(file):
            if isinstance(options["columns"], str):
                options["columns"] = options["columns"].split(",")
            return scan_table.read_scan_table(file, **options)
        for name in (name for name, value in options.items() if value is not None and value is not False):
            raise TdnfError(f"it says all about itself, so --{name.replace('_', '-')} does not apply")
        return hdf5.read(file)


def read_response(path: FileName) -> Waveform:
    with _reading(path) as file:
        return scan_table.read_response_table(file)


@contextmanager
def _reading(name: FileName) -> Iterator[Path]:
    """Yield the path of a file that has content, and put its name before any error."""
    path = _path(name)
    try:
        if not path.is_file():
            raise TdnfError("it is not a file" if path.exists() else "there is no such file")
        with path.open("rb") as file:
            if not file.read(1):
                raise TdnfError("the file is empty")
        yield path
    except (TdnfError, OSError) as error:
        raise TdnfError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _path(path: FileName) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TdnfError(f"path must be a file's name, not a {type(path).__name__}")
    if "\0" in os.fspath(path):
        raise TdnfError(f"the path {os.fspath(path)!r} holds a null character")
    return Path(path).expanduser()
