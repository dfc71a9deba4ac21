"""MATLAB and NumPy files."""

import math
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...numerics import harmonics
from ...numerics.arrays import Array
from .. import damage
from ..hdf5 import nodes
from ..options import Options
from ..text import headings
from ..text.table import Column, Table
from . import grids

Variables = dict[str, Array]


def read_matlab(path: Path) -> Variables:
    from scipy import io

    with damage.named("MATLAB"):
        if h5py.is_hdf5(path):
            with nodes.opened(path) as file:
                return dict(_of_hdf5(file, ""))
        for name, shape, _ in io.whosmat(path):
            checks.fits(shape, 16, name)
        return dict(_of_structures(io.loadmat(path, simplify_cells=True), ""))


def _of_structures(content: dict[str, object], prefix: str) -> Iterator[tuple[str, Array]]:
    for name, value in content.items():
        if isinstance(value, dict):
            yield from _of_structures(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | float | int | complex) and np.asarray(value).dtype.kind in "iufc":
            yield prefix + name, np.asarray(value)


def _of_hdf5(group: h5py.Group, prefix: str) -> Iterator[tuple[str, Array]]:
    """Version 7.3 stores each array transposed, and complex numbers as pairs."""
    for name in (name for name in group if not name.startswith("#")):
        node = nodes.member(group, name, h5py.HLObject)
        if isinstance(node, h5py.Group):
            yield from _of_hdf5(node, f"{prefix}{name}.") if prefix.count(".") < 4 else ()
        elif _holds_numbers(node):
            values = nodes.unchecked(group, name, *[None] * node.ndim)
            yield prefix + name, (values["real"] + 1j * values["imag"] if node.dtype.names else values).T


def _holds_numbers(node: h5py.Dataset) -> bool:
    """Text is stored as integers too, and so is the shape of an empty array."""
    kind = nodes.text(node, "MATLAB_class") if "MATLAB_class" in node.attrs else "double"
    numeric = node.dtype.names == ("real", "imag") or node.dtype.kind in "iuf"
    return (
        bool(numeric and node.size and re.match("double|single|u?int", kind))
        and "MATLAB_empty" not in node.attrs
    )


def read_numpy(path: Path) -> Variables:
    with damage.named("NumPy"):
        if not zipfile.is_zipfile(path):
            return dict(_of_records("array", np.array(np.load(path, mmap_mode="r", allow_pickle=False))))
        found: Variables = {}
        with zipfile.ZipFile(path) as archive:
            checks.fits((sum(member.file_size for member in archive.infolist()),), 1, "its content")
            for member in (member for member in archive.infolist() if member.filename.endswith(".npy")):
                with archive.open(member) as file:
                    first = np.lib.format.read_magic(file) == (1, 0)
                    read = (
                        np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
                    )
                    shape, _, dtype = read(file)
                    if math.prod(shape) * dtype.itemsize > member.file_size and not dtype.hasobject:
                        raise TdnfError(
                            f"{member.filename} announces the shape {shape}, which it is too short for"
                        )
                    if not dtype.hasobject:
                        file.seek(0)
                        found.update(_of_records(member.filename[:-4], np.lib.format.read_array(file)))
        if not found:
            raise TdnfError("it is a ZIP file without NumPy arrays; if it is a spreadsheet, save it as CSV")
        return found


def _of_records(name: str, array: Array) -> Iterator[tuple[str, Array]]:
    for key, values in (
        ((key, array[key]) for key in array.dtype.names) if array.dtype.names else [(name, array)]
    ):
        if values.dtype.kind in "iufc":
            yield key, values


def table_of(variables: Variables, options: Options) -> tuple[Table, list[str]]:
    """One row for each element of the channels' arrays, and any doubts."""
    variables = {name: np.squeeze(values) for name, values in variables.items() if values.size}
    if {"dataCoords", "dataMeas"} <= set(variables) and options.columns is None:
        return _of_samples(variables), []
    if options.headings and not any("=" in item for item in options.headings) and len(options.headings) > 1:
        return grids.place_rows(_of_matrix(variables, options.headings), options)
    table = _named(variables, options.headings or [])
    fields = [name for name in table if name.partition("_")[0] in headings.CHANNELS]
    if not fields:
        listing = ", ".join(f"{name} {values.shape}" for name, values in list(variables.items())[:8])
        raise TdnfError(
            f"none of its arrays has a channel's name; say which is which, as in --columns ex=NAME,ey=NAME. "
            f"It holds {listing or 'no numbers'}"
        )
    shape = table[fields[0]].values.shape
    if not shape or any(table[name].values.shape != shape for name in fields):
        raise TdnfError(f"its channels {', '.join(fields)} are not arrays of one shape")
    rows = {name: column for name, column in table.items() if column.values.shape == shape}
    rest = {name: column for name, column in table.items() if name not in rows}
    for name, column in list(rest.items()):
        listed = column.values.shape == shape[:-1] and name not in ("frequency", "time")
        if not column.values.ndim or (listed and not _is_line(column.values, shape)):
            rows[name] = Column(column.unit, np.broadcast_to(rest.pop(name).values[..., None], shape))
    rows = {name: Column(column.unit, column.values.ravel()) for name, column in rows.items()}
    if len(shape) == 1 and not rest:
        return grids.place_rows(rows, options)
    placed, notes = _axes(rest, set(rows), shape, options)
    return rows | placed, notes


def _is_line(values: Array, shape: tuple[int, ...]) -> bool:
    """Whether the coordinates that match a matrix's rows are one axis of a grid, not a list of positions."""
    return values.ndim == 1 and len(shape) == 2 and len(np.unique(values)) == len(values) > 1


def _axes(
    lines: Table, placed: set[str], shape: tuple[int, ...], options: Options
) -> tuple[Table, list[str]]:
    """The columns of the arrays' axes, from variables that hold them and from the options."""
    grid, notes = grids.grid_of(options), []
    if (
        len(placed & set(grids.AXES) - {"frequency", "time"}) >= 2 and not grid
    ):  # only the last axis can be wanting
        name = next((name for name in ("time", "frequency") if name in lines), "frequency")
        if not lines and ({"frequency", "time"} & placed or options.freqs is None or len(options.freqs) == 1):
            return {}, []
        column = lines.get(name) or Column("Hz", options.lacking_frequencies(shape[-1]))
        if column.values.shape != shape[-1:]:
            raise TdnfError(
                f"{name} has the shape {column.values.shape}, where the channels' last axis has {shape[-1]}"
            )
        return {name: Column(column.unit, np.broadcast_to(column.values, shape).ravel())}, []
    if not grid:
        names = [name for name in grids.AXES if name in lines]
        names = names if set(names) - {"frequency", "time"} else ["x", "y", *names]
        names += ["frequency"] * (len(names) + 1 == len(shape))
        sizes = [lines[name].values.size if name in lines else None for name in names]
        if len(set(sizes)) == len(sizes) and sorted(filter(None, sizes)) == sorted(shape):
            names = [names[sizes.index(count)] for count in shape]
        elif len(shape) == len(names) > 1:
            if None not in sizes[:2] and sizes[0] != sizes[1] and tuple(sizes[1::-1]) == shape[:2]:
                names[:2] = names[1::-1]
            elif None in sizes[:2] or sizes[0] == sizes[1]:
                notes.append(
                    f"the arrays' axes are taken to be {', '.join(names)}, in that order; --grid settles it"
                )
        grid = dict.fromkeys(names)
    for name in (name for name in lines if name not in grid):
        raise TdnfError(
            f"{name} has the shape {lines[name].values.shape}, which is no axis of the channels' {shape}"
        )
    own = {name: lines[name].values.size for name in grid if name in lines}
    counts = [
        own.get(name, len(value) if isinstance(value, np.ndarray) else value) for name, value in grid.items()
    ]
    if len(grid) != len(shape) or any(
        count not in (None, size) for count, size in zip(counts, shape, strict=True)
    ):
        raise TdnfError(
            f"its channels have the shape {shape}, which does not fit the axes {', '.join(grid)}; name the axes in "
            "order with --grid, as in --grid y,x,frequency"
        )
    lacking = {name: value for name, value in grid.items() if name not in lines}
    sizes_lacking = tuple(size for name, size in zip(grid, shape, strict=True) if name in lacking)
    lines = lines | grids.lines_of(lacking, sizes_lacking, options)
    return grids.spread({name: lines[name] for name in grid}, shape), notes


def _named(variables: Variables, items: list[str]) -> Table:
    """The variables under the names of columns: their own, or those that NAME=VARIABLE gives them."""
    pairs = [item.partition("=")[::2] for item in items]
    if len(pairs) == 1 and not pairs[0][1]:
        pairs = [(pairs[0][0], _only_matrix(variables))]
    taken = {variable.strip() for _, variable in pairs}
    table = {}
    for heading, variable in [
        (name.rpartition(".")[2], name) for name in variables if name not in taken
    ] + pairs:
        found, variable = headings.known(heading), variable.strip()
        if (heading, variable) in pairs and heading != "-" and (found is None or variable not in variables):
            raise TdnfError(
                f"--columns must pair a column's name with one of its arrays ({', '.join(variables):.200}), not "
                f"{heading}={variable}"
            )
        if found and not found[0].startswith("_"):
            table[found[0]] = _column(found, variables[variable], variable)
    return table


def _column(heading: headings.Heading, values: Array, variable: str) -> Column:
    if heading[0] in headings.CHANNELS and values.dtype.kind == "c":
        return Column(heading[1], checks.complexes(values, variable).astype(np.complex128, copy=False))
    return Column(heading[1], checks.reals(values if values.imag.any() else values.real, variable))


def _only_matrix(variables: Variables) -> str:
    names = [
        name for name, values in variables.items() if values.size == max(v.size for v in variables.values())
    ]
    if len(names) != 1:
        raise TdnfError(f"it holds {', '.join(variables) or 'nothing':.200}; choose with --columns ex=NAME")
    return names[0]


def _of_matrix(variables: Variables, items: list[str]) -> Table:
    """A table that was saved as one matrix."""
    name = _only_matrix(variables)
    if variables[name].shape[1:] != (len(items),):
        raise TdnfError(
            f"--columns names {len(items)} columns, and {name} has the shape {variables[name].shape}"
        )
    by_index = {str(index): values for index, values in enumerate(variables[name].T)}
    return _named(by_index, [f"{item}={index}" for index, item in enumerate(items)])


def _of_samples(variables: Variables) -> Table:
    """The layout of Righero's nf2ff_po: rows of a count, a position and two polarisations; and of two phasors."""
    places, measured = (
        np.atleast_2d(checks.reals(variables[name], name)) for name in ("dataCoords", "dataMeas")
    )
    if places.ndim != 2 or places.shape[1] < 10 or measured.shape != (len(places), 4):
        raise TdnfError(f"dataCoords and dataMeas have the shapes {places.shape} and {measured.shape}")
    position, along = places[:, 1:4], places[:, 4:10].reshape(-1, 2, 3)
    values = measured[:, 0::2] + 1j * measured[:, 1::2]
    table = {}
    if "freq" in variables and variables["freq"].size == 1:
        table["frequency"] = Column("Hz", np.full(len(places), checks.positive(variables["freq"], "freq")))
    theta, phi = harmonics.angles_of(position)[0], np.arctan2(-along[:, 0, 0], along[:, 0, 1])
    frames, radius = harmonics.frames(theta, phi), np.linalg.norm(position, axis=1)
    if np.allclose(frames, [position / radius.max(initial=1e-300), along[:, 1], along[:, 0]], atol=1e-6):
        phi = (phi + 1e-9) % (2 * np.pi) - 1e-9
        lines = {"r": Column("m", np.full_like(radius, radius.mean()))}
        lines |= {"theta": Column("rad", theta.round(12)), "phi": Column("rad", phi.round(12))}
        return table | lines | {"ephi": Column("", values[:, 0]), "etheta": Column("", values[:, 1])}
    table |= {name: Column("m", line) for name, line in zip("xyz", position.T, strict=True)}
    table = {name: Column(column.unit, np.repeat(column.values, 2)) for name, column in table.items()}
    for name, line in zip(headings.VECTORS["polarisation"], along.reshape(-1, 3).T, strict=True):
        table[name] = Column("", line)
    return table | {"e": Column("", values.ravel())}


def is_matlab(head: bytes) -> bool:
    return bool(re.match(rb"MATLAB \d\.\d MAT-file", head))


def is_numpy(head: bytes, path: Path) -> bool:
    return head.startswith(b"\x93NUMPY") or (
        head.startswith(b"PK\3\4") and (b".npy" in head or path.suffix == ".npz")
    )
