"""Saving by suffix, and loading by content.

Other tools' formats are imported where they are first needed, so that tdnf's own files open quickly.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from . import hdf5, suffixes
from .atomic import check_writable, write_whole
from .options import Options, Request

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..model.scan import Scan
    from ..model.waveform import Waveform
    from ..numerics.arrays import ComplexArray, FloatArray
    from .text.table import Table

FileName = str | os.PathLike[str]


def save(
    antenna: Radiator | Scan,
    path: FileName,
    *,
    freq: ArrayLike | None = None,
    theta: ArrayLike | None = None,
    phi: ArrayLike | None = None,
    length_unit: str | float | None = None,
) -> None:
    """Write a radiator or a scan in the format that the suffix names. A failure leaves an older file as it was.

    `.h5` keeps everything. The options are for other tools' formats:
    freq: one frequency or several; by default all that the result lists, or else its strongest.
    theta, phi: the grid, in radians; by default the one it was read on, or one that resolves it.
    length_unit: Meep's unit of length, such as "1mm" or its size in metres, for a result in natural units.
    """
    from ..model.scan import Scan

    if not isinstance(antenna, Radiator | Scan):
        raise TdnfError(f"only a Radiator or a Scan can be saved, not a {type(antenna).__name__}")
    path = check_target(path)
    request = Request(freq, theta, phi, Options(length_unit=length_unit).metres)
    with _about(path):
        if path.suffix.lower() not in suffixes.OWN:
            from . import exports

            write = exports.writer(antenna, path.suffix.lower(), request)
        elif any(value is not None for value in request):
            raise TdnfError(
                "an .h5 file keeps the whole result, so no frequency, angle or length unit applies"
            )
        else:
            write = partial(hdf5.write, antenna)

    def named(temporary: Path) -> None:
        try:
            write(temporary)
        except TdnfError as error:
            raise TdnfError(f"{path}: {error}") from error

    write_whole(path, named)


def check_target(path: FileName) -> Path:
    """Refuse a path that `save` could not write."""
    path = _path(path)
    if path.suffix.lower() not in (known := (*suffixes.OWN, *suffixes.EXPORTS)):
        raise TdnfError(f"{path}: the suffix must be one of {', '.join(known)}")
    check_writable(path)
    return path


def load(
    path: FileName,
    *,
    freq: ArrayLike | None = None,
    columns: Sequence[str] | str | None = None,
    distance: float | None = None,
    speed: float | None = None,
    impedance: float | None = None,
    conjugate: bool = False,
    grid: str | Mapping[str, Any] | None = None,
    serpentine: bool = False,
    block: int | None = None,
) -> Radiator:
    """Read a result or another tool's far field, whatever its suffix, and repeat the warnings it was made with.

    freq: the frequency of a file that names none, or one for each of its blocks.
    distance: at which a far field in volts a metre was listed, in metres.
    The others are as in `read_scan`.
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    with reading(path) as file:
        antenna = _read(file, Options(**given), scans=False)
        if not isinstance(antenna, Radiator):
            raise TdnfError(
                "it holds a scan, not a result; run tdnf transform first (in Python, read_scan and transform)"
            )
    for note in antenna.notes:
        warn(f"{path}: {note}")
    return antenna


def read_scan(
    path: FileName | Sequence[FileName],
    *,
    freq: ArrayLike | None = None,
    columns: Sequence[str] | Sequence[Sequence[str]] | str | None = None,
    length_unit: str | float | None = None,
    distance: float | None = None,
    facing: str | None = None,
    speed: float | None = None,
    impedance: float | None = None,
    derivative: bool = False,
    conjugate: bool = False,
    grid: str | Mapping[str, Any] | None = None,
    step: ArrayLike | None = None,
    serpentine: bool = False,
    names: str | None = None,
    positions: FileName | None = None,
    block: int | None = None,
) -> Scan:
    """Read a scan from a file, a folder, or a list of them. The options supply what the files leave out.

    freq: the frequencies of a file that names none; or those to keep, of one that does.
    columns: the columns' names, with "-" for one to skip; or a list of names for each file.
    length_unit: such as "mm", or its size in metres.
    distance: the plane's place along its normal, or the radius, in metres.
    facing: the side of a plane that faces away from the antenna, such as "-x".
    speed, impedance: of the medium, in SI. Sound needs a speed; its impedance defaults to that of air's density.
    derivative: the channels are the field's time derivative.
    conjugate: the phases follow e^{-iωt}.
    grid, step, serpentine: where bare values lie, as in grid="x=35,y=51" and step=0.03.
    names, positions: where a folder's files were taken: a pattern such as "{x}_{y}", or a table of them.
    block: which of a solver's blocks to take, counting from 1.
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    from .tables.joining import join

    paths = [_path(each) for each in (path if isinstance(path, list | tuple) and path else [path])]
    options = Options(**given)
    lists: list[Any] = [columns] * len(paths)
    if (
        isinstance(columns, list | tuple)
        and columns
        and all(isinstance(item, list | tuple) for item in columns)
    ):
        lists = list(columns)
    if len(lists) != len(paths):
        raise TdnfError(f"--columns is given {len(lists)} times, for {len(paths)} files")
    scans: list[Scan] = []
    waiting: Table = {}
    for each, own in zip(paths, lists, strict=True):
        with reading(each, folders=True):
            content = _read_part(each, replace(options, columns=own), waiting if len(paths) > 1 else None)
            if isinstance(content, Radiator):
                hint = "; a scan on a sphere needs a column r, or --distance" * (not hdf5.recognises(each))
                raise TdnfError(f"it holds a result, not a scan{hint}")
            scans += [content] if content else []
    with _about(", ".join(map(str, paths))):
        for name in waiting:
            raise TdnfError(f"no file holds the other part of {name}")
        return join(scans)


def read(path: FileName, **options: Any) -> Radiator | Scan:
    """Whatever the file holds. The options are those of `read_scan`."""
    with reading(path, folders=True) as file:
        return _read(file, Options(**options))


def is_own(path: FileName) -> bool:
    """Whether it is tdnf's own HDF5, and so has its own units and medium."""
    with reading(path, folders=True) as file:
        return hdf5.recognises(file)


def read_response(path: FileName) -> Waveform:
    from .tables import scan_table
    from .text.lines import opened

    with reading(path) as file, opened(file) as text:
        return scan_table.read_response_table(text)


def read_network(path: FileName, usual: str, name: str | None = None) -> tuple[FloatArray, ComplexArray]:
    """Rising frequencies, and an S-parameter of a Touchstone or CITI file: the named, the only, or the usual one."""
    from .vendors import networks

    with reading(path) as file:
        freqs, parameters = networks.read(file)
        values = networks.chosen(parameters, name, usual)
        if name is None and len(parameters) == 1:
            only = next(iter(parameters))
            if usual == "s11" and only in ("s21", "s12"):
                raise TdnfError(
                    f"it holds {only.upper()} alone, a transmission, where a reflection is needed"
                )
            if usual == "s21" and only in ("s11", "s22"):  # an analyser may save any one trace as .s1p
                warn(
                    f"{path}: it holds {only.upper()} alone, which is taken as the transmission; if it is a "
                    "reflection, give the file that was saved with the cables joined"
                )
        return freqs, values


def _read(path: Path, options: Options, scans: bool = True) -> Radiator | Scan:
    if not hdf5.recognises(path):
        from . import recognition

        return recognition.read(path, options, scans)
    content = hdf5.read(path)
    if isinstance(content, Radiator):
        options.only("a file that says all about itself")
        return content
    options.only("a file that says all about itself", "conjugate")
    return options.applied(content)


def _read_part(path: Path, options: Options, waiting: Table | None) -> Radiator | Scan | None:
    if waiting is None or hdf5.recognises(path):
        return _read(path, options)
    from . import recognition

    return recognition.read_part(path, options, waiting)


@contextmanager
def _about(name: object) -> Iterator[None]:
    try:
        yield
    except (TdnfError, OSError) as error:
        raise TdnfError(f"{name}: {getattr(error, 'strerror', None) or error}") from error


@contextmanager
def reading(name: FileName, folders: bool = False) -> Iterator[Path]:
    """Yield the path of a file that has content, and put its name before any error."""
    path = _path(name)
    with _about(path):
        if not (folders and path.is_dir()):
            if not path.is_file():
                raise TdnfError("it is not a file" if path.exists() else "there is no such file")
            with path.open("rb") as file:
                if not file.read(1):
                    raise TdnfError("the file is empty")
        try:
            with np.errstate(over="raise"):
                yield path
        except (FloatingPointError, OverflowError):
            raise TdnfError("it holds numbers beyond any real size") from None


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TdnfError(f"path must be a file's name, not a {type(path).__name__}")
    if "\0" in os.fspath(path):
        raise TdnfError(f"the path {os.fspath(path)!r} holds a null character")
    return Path(path).expanduser()
