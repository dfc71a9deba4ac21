"""tdnf's own HDF5 files. docs/file-format.md gives the layout."""

import json
from pathlib import Path
from typing import Any

import h5py

from ..expansions.record import MultipoleRecord
from ..expansions.unit_response import PerUnit, per_unit
from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.radiator import Radiator
from ..model.waveform import Waveform
from ..numerics import harmonics
from ..numerics.arrays import FloatArray

VERSION = 1

_POSITIVE = ("step", "radius", "fmax", "noise")
_WAVEFORMS = ("excitations", "replaced")


def write(antenna: Radiator, path: Path) -> None:
    record = antenna.record if isinstance(antenna, PerUnit) else antenna
    if not isinstance(record, MultipoleRecord):
        raise TdnfError(f"a {type(antenna).__name__} cannot be saved as HDF5")
    # HDF5's formats from 1.10 on carry checksums over attributes and structure, not only over data.
    with h5py.File(path, "w", libver=("v110", "v110")) as file:
        _set_text(file, format="tdnf", kind="multipoles", notes=json.dumps(record.notes))
        file.attrs.update(
            {name: getattr(record, name) for name in (*_POSITIVE, "start", "supported", "center")}
        )
        medium = record.medium
        file.attrs.update(version=VERSION, speed=medium.speed, impedance=medium.impedance)
        file.attrs.update(si=int(medium.si), linear=int(record.linear))
        file.create_dataset("series", data=record.series, fletcher32=True)
        for name in _WAVEFORMS:
            group = file.create_group(name)
            for index, waveform in enumerate(getattr(record, name)):
                _write_waveform(group, str(index), waveform)
        if isinstance(antenna, PerUnit):
            _write_waveform(file, "per_unit", antenna.reference)


def read(path: Path) -> Radiator:
    try:
        with h5py.File(path, "r") as file:
            return _read(file)
    except TdnfError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise TdnfError(f"the file is damaged or cut short: {' '.join(str(error).split())}") from error


def _read(file: h5py.File) -> Radiator:
    if "format" not in file.attrs or _text(file, "format") != "tdnf":
        raise TdnfError("it is an HDF5 file, but not one that tdnf wrote")
    version = checks.positive(_attribute(file, "version"), "version")
    if version > VERSION:
        raise TdnfError(
            f"its format version is {version:g}, and this tdnf reads up to {VERSION}; upgrade tdnf"
        )
    if (kind := _text(file, "kind")) != "multipoles":
        raise TdnfError(f"it holds {kind!r:.40}, which this tdnf does not know; upgrade tdnf")
    series = _array(file, "series")
    modes = series.shape[-1] if series.ndim == 3 and series.shape[1] == 2 else 0
    if not modes or harmonics.mode_count(harmonics.order_of(modes)) != modes:
        raise TdnfError(f"series has shape {series.shape}, which is not (samples, 2, N(N+2))")
    numbers = {
        name: checks.positive(_attribute(file, name), name)
        for name in (*_POSITIVE, "supported", "speed", "impedance")
    }
    if numbers["supported"] not in range(1, len(series) + 1):
        raise TdnfError(f"supported is {numbers['supported']:g}, but series has {len(series)} samples")
    if not 1e-6 < numbers["fmax"] * numbers["step"] <= 0.5:
        raise TdnfError(f"fmax, {numbers['fmax']:g}, does not suit samples {numbers['step']:g} apart")
    notes = json.loads(_text(file, "notes"))
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise TdnfError("notes is not a list of strings")
    excitations, replaced = (_read_waveforms(_member(file, name, h5py.Group)) for name in _WAVEFORMS)
    record = MultipoleRecord(
        series=series,
        start=checks.number(_attribute(file, "start"), "start"),
        step=numbers["step"],
        supported=int(numbers["supported"]),
        center=checks.vector(_attribute(file, "center"), "center"),
        radius=numbers["radius"],
        fmax=numbers["fmax"],
        noise=numbers["noise"],
        medium=Medium(numbers["speed"], numbers["impedance"], bool(_attribute(file, "si"))),
        excitations=excitations,
        replaced=replaced,
        linear=bool(_attribute(file, "linear")),
        notes=tuple(notes),
    )
    return per_unit(record, _read_waveform(file, "per_unit")) if "per_unit" in file else record


def _write_waveform(group: h5py.Group, name: str, waveform: Waveform) -> None:
    dataset = group.create_dataset(name, data=waveform.values, fletcher32=True)
    dataset.attrs.update(start=waveform.start, step=waveform.step)
    _set_text(dataset, unit=waveform.unit)


def _read_waveform(group: h5py.Group, name: str) -> Waveform:
    values, dataset = _array(group, name), group[name]
    return Waveform(_attribute(dataset, "start"), _attribute(dataset, "step"), values, _text(dataset, "unit"))


def _read_waveforms(group: h5py.Group) -> tuple[Waveform, ...]:
    return tuple(_read_waveform(group, str(index)) for index in range(len(group)))


def _set_text(node: h5py.HLObject, **texts: str) -> None:
    """Strings of fixed length, because those of variable length lie outside the checksums."""
    for name, text in texts.items():
        data = text.encode()
        node.attrs.create(name, data, dtype=h5py.string_dtype(length=max(len(data), 1)))


def _text(node: h5py.HLObject, name: str) -> str:
    value = _attribute(node, name)
    return value.decode() if isinstance(value, bytes) else str(value)


def _attribute(node: h5py.HLObject, name: str) -> Any:
    if name not in node.attrs:
        raise TdnfError(f"{node.name} lacks the attribute {name!r}")
    return node.attrs[name]


def _member(group: h5py.Group, name: str, kind: type) -> Any:
    """A group or dataset that lies in this file. Links to other files are not followed."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink) or not isinstance(group[name], kind):
        raise TdnfError(f"{group.name} lacks the {kind.__name__.lower()} {name!r}")
    return group[name]


def _array(group: h5py.Group, name: str) -> FloatArray:
    dataset = _member(group, name, h5py.Dataset)
    if dataset.external or dataset.is_virtual:
        raise TdnfError(f"{dataset.name} keeps its data in another file")
    checks.fits(dataset.shape, max(8, dataset.dtype.itemsize), dataset.name)
    return checks.reals(dataset[()], dataset.name)
