"""tdnf's own HDF5 files. docs/file-format.md gives the layout."""

import importlib
import pkgutil
from pathlib import Path

import h5py

from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...model.scan import Scan
from . import kinds, nodes

VERSION = 1

for _module in pkgutil.iter_modules(__path__):  # each registers its kinds
    importlib.import_module(f".{_module.name}", __name__)


def write(content: Radiator | Scan, path: Path) -> None:
    # HDF5's formats from 1.10 on carry checksums over attributes and structure, not only over data.
    with h5py.File(path, "w", libver=("v110", "v110")) as file:
        nodes.set_text(file, format="tdnf")
        file.attrs["version"] = VERSION
        kinds.write(file, content)


def read(path: Path) -> Radiator | Scan:
    try:
        with h5py.File(path, "r") as file:
            return _read(file)
    except TdnfError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise TdnfError(f"the file is damaged or cut short: {' '.join(str(error).split())}") from error


def _read(file: h5py.File) -> Radiator | Scan:
    if "format" not in file.attrs or nodes.text(file, "format") != "tdnf":
        raise TdnfError("it is an HDF5 file, but not one that tdnf wrote")
    if (version := nodes.positive(file, "version")) > VERSION:
        raise TdnfError(
            f"its format version is {version:g}, and this tdnf reads up to {VERSION}; upgrade tdnf"
        )
    return kinds.read(file)
