"""Checked reading and writing of the pieces of an HDF5 file."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.medium import Medium
from ...model.waveform import Waveform
from ...numerics.arrays import Array, BoolArray

# Those of h5py itself. Any other would load a plug-in, or is seldom used and little tested.
_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32, h5py.h5z.FILTER_LZF}
# Deflate, the stronger of those, packs at most 1032 bytes into one.
_DENSEST = 1100


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    """For reading. Through Python's own file, because HDF5 wants locks that some network drives do not give."""
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


def attribute(node: h5py.HLObject, name: str) -> Any:
    if name not in node.attrs:
        raise TdnfError(f"{node.name} lacks the attribute {name!r}")
    return node.attrs[name]


def positive(node: h5py.HLObject, name: str) -> float:
    return checks.positive(attribute(node, name), name)


def number(node: h5py.HLObject, name: str) -> float:
    return checks.number(attribute(node, name), name)


def vector(node: h5py.HLObject, name: str) -> Array:
    return checks.vector(attribute(node, name), name)


def set_text(node: h5py.HLObject, **texts: str) -> None:
    """Strings of fixed length, because those of variable length lie outside the checksums."""
    for name, value in texts.items():
        data = value.encode()
        node.attrs.create(name, data, dtype=h5py.string_dtype(length=max(len(data), 1)))


def text(node: h5py.HLObject, name: str) -> str:
    value = attribute(node, name)
    return value.decode() if isinstance(value, bytes) else str(value)


def texts(node: h5py.HLObject, name: str) -> tuple[str, ...]:
    items = json.loads(text(node, name))
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise TdnfError(f"{name} is not a list of strings")
    return tuple(items)


def member(group: h5py.Group, name: str, kind: type = h5py.Group) -> Any:
    """A group or dataset that lies in this file. Links are not followed, and nothing may be there twice."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink) or not isinstance(group[name], kind):
        raise TdnfError(f"{group.name} lacks the {kind.__name__.lower()} {name!r}")
    if h5py.h5o.get_info(group[name].id).rc > 1:
        raise TdnfError(f"{group[name].name} is linked from several places")
    return group[name]


def set_array(group: h5py.Group, name: str, values: Array) -> h5py.Dataset:
    return group.create_dataset(name, data=values, fletcher32=True)


def set_flags(group: h5py.Group, name: str, values: BoolArray) -> None:
    set_array(group, name, values.astype(np.uint8))


def flags(group: h5py.Group, name: str, *shape: int | None) -> BoolArray:
    return np.asarray(array(group, name, *shape) != 0)


def array(group: h5py.Group, name: str, *shape: int | None) -> Array:
    """Finite real numbers. None in `shape` stands for any length but zero."""
    values = unchecked(group, name, *shape)
    if values.dtype not in (np.float32, np.float64) or not np.isfinite([values.min(), values.max()]).all():
        return checks.reals(values, name)
    return values


def complex_array(group: h5py.Group, name: str, *shape: int | None) -> Array:
    return checks.complexes(unchecked(group, name, *shape), name)


def unchecked(group: h5py.Group, name: str, *shape: int | None) -> Array:
    """An array of that shape, whatever it holds."""
    dataset = member(group, name, h5py.Dataset)
    if dataset.external or dataset.is_virtual:
        raise TdnfError(f"{dataset.name} keeps its data in another file")
    if len(dataset.shape) != len(shape) or not all(
        n and want in (None, n) for n, want in zip(dataset.shape, shape, strict=True)
    ):
        wanted = ", ".join("any" if n is None else str(n) for n in shape)
        raise TdnfError(f"{dataset.name} has shape {dataset.shape}, where ({wanted}) is needed")
    checks.fits(dataset.shape, dataset.dtype.itemsize, dataset.name)
    settings = dataset.id.get_create_plist()
    for code in {settings.get_filter(i)[0] for i in range(settings.get_nfilters())} - _FILTERS:
        raise TdnfError(
            f"{dataset.name} is packed by HDF5's filter {code}; repack the file with gzip, or with none"
        )
    if dataset.nbytes > (_DENSEST if dataset.compression else 1) * dataset.id.get_storage_size():
        raise TdnfError(f"{dataset.name} has the shape {dataset.shape}, but its values were not all written")
    values: Array = dataset[()]
    return values


def set_waveform(group: h5py.Group, name: str, value: Waveform) -> None:
    dataset = set_array(group, name, value.values)
    dataset.attrs.update(start=value.start, step=value.step)
    set_text(dataset, unit=value.unit)


def waveform(group: h5py.Group, name: str) -> Waveform:
    values, dataset = array(group, name, None), group[name]
    return Waveform(number(dataset, "start"), positive(dataset, "step"), values, text(dataset, "unit"))


def set_waveforms(parent: h5py.Group, name: str, values: Sequence[Waveform]) -> None:
    group = parent.create_group(name)
    for index, value in enumerate(values):
        set_waveform(group, str(index), value)


def waveforms(parent: h5py.Group, name: str) -> tuple[Waveform, ...]:
    group = member(parent, name)
    return tuple(waveform(group, str(index)) for index in range(len(group)))


def set_common(
    group: h5py.Group, medium: Medium, excitations: Sequence[Waveform], notes: Sequence[str]
) -> None:
    """What every kind of content has."""
    group.attrs.update(speed=medium.speed, impedance=medium.impedance, si=int(medium.si))
    set_waveforms(group, "excitations", excitations)
    set_text(group, notes=json.dumps(list(notes)))


def common(group: h5py.Group) -> dict[str, Any]:
    medium = Medium(positive(group, "speed"), positive(group, "impedance"), bool(number(group, "si")))
    return {"medium": medium, "excitations": waveforms(group, "excitations"), "notes": texts(group, "notes")}


def freqs(group: h5py.Group) -> Array:
    freqs = array(group, "freqs", None).astype(float)
    if (np.diff(freqs, prepend=0) <= 0).any():
        raise TdnfError("freqs must be positive and rising")
    return freqs
