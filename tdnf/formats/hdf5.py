"""tdnf's own HDF5 files. docs/file-format.md gives the layout."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py

from ..expansions.plane.results import ScanRadiator, StreamedRadiator
from ..expansions.record import MultipoleRecord
from ..expansions.unit_response import PerUnit, per_unit
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from ..numerics import harmonics
from . import hdf5_nodes as nodes
from . import hdf5_planar as planar

VERSION = 1

_POSITIVE = ("step", "radius", "fmax", "noise")


def write(content: Radiator | Scan, path: Path) -> None:
    inner = content.record if isinstance(content, PerUnit) else content
    kind = next((kind for kind, (cls, _, _) in _KINDS.items() if isinstance(inner, cls)), None)
    if kind is None:
        raise TdnfError(f"a {type(content).__name__} cannot be saved as HDF5")
    # HDF5's formats from 1.10 on carry checksums over attributes and structure, not only over data.
    with h5py.File(path, "w", libver=("v110", "v110")) as file:
        nodes.set_text(file, format="tdnf", kind=kind)
        file.attrs["version"] = VERSION
        _KINDS[kind][1](file, inner)
        if isinstance(content, PerUnit):
            nodes.set_waveform(file, "per_unit", content.reference)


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
    if (kind := nodes.text(file, "kind")) not in _KINDS:
        raise TdnfError(f"it holds {kind!r:.40}, which this tdnf does not know; upgrade tdnf")
    content = _KINDS[kind][2](file)
    if isinstance(content, Radiator) and "per_unit" in file:
        return per_unit(content, nodes.waveform(file, "per_unit"))
    return content


def _write_record(file: h5py.Group, record: MultipoleRecord) -> None:
    nodes.set_common(file, record.medium, record.excitations, record.notes)
    file.attrs.update({name: getattr(record, name) for name in (*_POSITIVE, "start", "supported", "center")})
    file.attrs["linear"] = int(record.linear)
    nodes.set_array(file, "series", record.series)
    nodes.set_waveforms(file, "replaced", record.replaced)


def _read_record(file: h5py.Group) -> MultipoleRecord:
    series = nodes.array(file, "series", None, 2, None).astype(float, copy=False)
    if harmonics.mode_count(harmonics.order_of(series.shape[2])) != series.shape[2]:
        raise TdnfError(f"series has shape {series.shape}, which is not (samples, 2, N(N+2))")
    numbers: dict[str, Any] = {name: nodes.positive(file, name) for name in _POSITIVE}
    if (supported := nodes.positive(file, "supported")) not in range(1, len(series) + 1):
        raise TdnfError(f"supported is {supported:g}, but series has {len(series)} samples")
    if not 1e-6 < numbers["fmax"] * numbers["step"] <= 0.5:
        raise TdnfError(f"fmax, {numbers['fmax']:g}, does not suit samples {numbers['step']:g} apart")
    return MultipoleRecord(
        series=series,
        start=nodes.number(file, "start"),
        supported=int(supported),
        center=nodes.vector(file, "center"),
        replaced=nodes.waveforms(file, "replaced"),
        linear=bool(nodes.number(file, "linear")),
        **(numbers | nodes.common(file)),
    )


_KINDS: dict[str, tuple[type, Callable[[h5py.Group, Any], None], Callable[[h5py.Group], Radiator | Scan]]] = {
    "multipoles": (MultipoleRecord, _write_record, _read_record),
    "scan": (Scan, planar.write_scan, planar.read_scan),
    "transformed scan": (ScanRadiator, planar.write_transformed, planar.read_transformed),
    "streamed plane": (StreamedRadiator, planar.write_streamed, planar.read_streamed),
}
