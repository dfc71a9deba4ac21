"""The files in which a monitor's state waits for a run to be resumed: one for each MPI rank."""

import hashlib
import json
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.formats.atomic import write_whole
from tdnf.numerics.arrays import Array

# It rises with any change to what a file holds or is called, and `read` must then convert the older ones.
_FORMAT = 1


def digest(*values: Any) -> str:
    """Of what JSON can hold, and arrays."""
    text = json.dumps(values, default=lambda value: np.asarray(value).tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def path(folder: Any, monitor: str, rank: int) -> Path:
    if not isinstance(folder, str | os.PathLike):
        raise TdnfError(f"dirname must be a folder's name, not a {type(folder).__name__}")
    return Path(folder, f"tdnf-{monitor}-{rank}.npz")


def write(file: Path, header: dict[str, Any], arrays: dict[str, Array]) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TdnfError(f"{file.parent}: cannot be made: {error.strerror}") from error
    contents: dict[str, Any] = arrays | {"header": np.array(json.dumps(header | {"format": _FORMAT}))}
    write_whole(file, lambda temporary: np.savez(temporary, **contents))


def read(file: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    if not file.is_file():
        raise TdnfError(
            f"{file.parent}: it holds no state of this monitor ({file.name}); the monitor must have been dumped "
            "there, and be added with the same arguments, on as many MPI ranks"
        )
    try:
        with np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        header = json.loads(arrays.pop("header").item())
        version = header["format"]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise TdnfError(f"{file}: it is damaged or cut short") from error
    if version != _FORMAT:
        raise TdnfError(f"{file}: it has format {version}, and this tdnf reads {_FORMAT}; upgrade tdnf")
    return header, arrays
