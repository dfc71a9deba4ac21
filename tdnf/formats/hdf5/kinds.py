"""The kinds of content, and how each is written to a group and read from one. Groups may nest."""

from __future__ import annotations

import json
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import h5py

from ...expansions.unit_response import PerUnit, per_unit
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from . import nodes

if TYPE_CHECKING:
    from ...model.scan import Scan

#: The module whose `KINDS` holds each kind. It is imported when that kind is first met.
MODULES = {
    "multipoles": "records",
    "circular harmonics": "records",
    "steady multipoles": "steady",
    "steady circular harmonics": "steady",
    "bounded": "composed",
    "sum": "composed",
    "scan": "scans",
    "multipole sweep": "sweeps",
    "scanned sphere": "sweeps",
    "capped multipoles": "sweeps",
    "sound sweep": "sweeps",
    "sound record": "sweeps",
    "listed field": "tabulated",
    "listed multipoles": "tabulated",
    "transformed scan": "pulsed_planes",
    "streamed plane": "pulsed_planes",
    "plane waves": "plane_waves",
    "corrected pulses": "plane_waves",
    "cylindrical waves": "cylinders",
    "equivalent currents": "currents",
}
# A result holds its probe, which holds a result, and so on; but never this often.
_DEEPEST = 12


class Kind(NamedTuple):
    cls: type
    write: Callable[[h5py.Group, Any], None]
    read: Callable[[h5py.Group], Radiator | Scan]


def _kind(name: str) -> Kind:
    kind: Kind = import_module(f".{MODULES[name]}", __package__).KINDS[name]
    return kind


def _name_of(content: Radiator | Scan) -> str:
    for cls in type(content).__mro__:
        for name in (name for name in MODULES if _kind(name).cls is cls):
            return name
    raise TdnfError(f"a {type(content).__name__} cannot be saved as HDF5")


def write(group: h5py.Group, content: Radiator | Scan) -> None:
    inner = content.record if isinstance(content, PerUnit) else content
    nodes.set_text(group, kind=(name := _name_of(inner)))
    _kind(name).write(group, inner)
    if isinstance(inner, Radiator) and inner.history:
        nodes.set_text(group, history=json.dumps(inner.history))
    if isinstance(content, PerUnit):
        nodes.set_waveform(group, "per_unit", content.reference)


def read(group: h5py.Group) -> Radiator | Scan:
    if group.name.count("/") > _DEEPEST:
        raise TdnfError("its groups nest without end")
    if (name := nodes.text(group, "kind")) not in MODULES:
        raise TdnfError(
            f"it holds {name!r:.40}, a kind of content that this tdnf does not know; upgrade tdnf"
        )
    content = _kind(name).read(group)
    if isinstance(content, Radiator) and "history" in group.attrs:
        content._recount(*nodes.texts(group, "history"))
    if isinstance(content, Radiator) and "per_unit" in group:
        return per_unit(content, nodes.waveform(group, "per_unit"))
    return content


def read_radiator(parent: h5py.Group, name: str) -> Radiator:
    content = read(nodes.member(parent, name))
    if not isinstance(content, Radiator):
        raise TdnfError(f"{name} holds a scan, where a result is needed")
    return content
