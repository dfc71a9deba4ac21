"""tdnf's own HDF5 files. docs/formats.md gives the layout."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import h5py

from ... import __version__
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from .. import damage
from . import kinds, nodes

if TYPE_CHECKING:
    from ...model.scan import Scan

VERSION = 1


def recognises(path: Path) -> bool:
    if not (path.is_file() and h5py.is_hdf5(path)):
        return False
    with damage.named("HDF5"), nodes.opened(path) as file:
        return "format" in file.attrs and nodes.text(file, "format") == "tdnf"


def write(content: Radiator | Scan, path: Path) -> None:
    # HDF5's formats from 1.10 on carry checksums over attributes and structure, not only over data.
    # Nothing else knows of the temporary file, so it needs no lock, which some network drives do not give.
    with h5py.File(path, "w", libver=("v110", "v110"), locking=False) as file:
        nodes.set_text(file, format="tdnf", release=__version__)
        file.attrs["version"] = VERSION
        kinds.write(file, content)


def read(path: Path) -> Radiator | Scan:
    try:
        with nodes.opened(path) as file:
            return _read(file)
    except TdnfError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise TdnfError(f"the file is damaged or cut short: {' '.join(str(error).split())}") from error


def _read(file: h5py.File) -> Radiator | Scan:
    if (version := nodes.positive(file, "version")) > VERSION:
        raise TdnfError(
            f"its format version is {version:g}, and this tdnf reads up to {VERSION}; upgrade tdnf"
        )
    return kinds.read(file)
