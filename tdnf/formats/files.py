"""Saving by suffix, and loading by content."""

import os
from pathlib import Path

import h5py

from ..model import checks
from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from . import hdf5
from .atomic import replacing

_WRITERS = {".h5": hdf5.write, ".hdf5": hdf5.write}


def save(antenna: Radiator, path: str | os.PathLike[str]) -> None:
    """Write `antenna` in the format that the suffix names. A failure leaves any older file as it was."""
    antenna, path = checks.instance(antenna, Radiator, "antenna"), _path(path)
    if path.suffix.lower() not in _WRITERS:
        raise TdnfError(f"{path}: the suffix must be one of {', '.join(_WRITERS)}")
    with replacing(path) as temporary:
        _WRITERS[path.suffix.lower()](antenna, temporary)


def load(path: str | os.PathLike[str]) -> Radiator:
    """Read a radiator, whatever the file's suffix, and repeat the warnings that it was made with."""
    path = _path(path)
    try:
        if not path.is_file():
            raise TdnfError("it is not a file" if path.exists() else "there is no such file")
        with path.open("rb") as file:
            if not file.read(1):
                raise TdnfError("the file is empty")
        if not h5py.is_hdf5(path):
            raise TdnfError("it is in no format that tdnf reads; tdnf's own files are HDF5")
        antenna = hdf5.read(path)
    except (TdnfError, OSError) as error:
        raise TdnfError(f"{path}: {getattr(error, 'strerror', None) or error}") from error
    for note in antenna.notes:
        warn(f"{path}: {note}")
    return antenna


def _path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TdnfError(f"path must be a file's name, not a {type(path).__name__}")
    return Path(path).expanduser()
