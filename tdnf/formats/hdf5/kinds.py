"""The kinds of content, and how each is written to a group and read from one. Groups may nest."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import h5py

from ...expansions.unit_response import PerUnit, per_unit
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...model.scan import Scan
from . import nodes

# A result holds its probe, which holds a result, and so on; but never this often.
_DEEPEST = 12


class _Kind(NamedTuple):
    cls: type
    write: Callable[[h5py.Group, Any], None]
    read: Callable[[h5py.Group], Radiator | Scan]


_KINDS: dict[str, _Kind] = {}


def register(
    name: str,
    cls: type,
    write: Callable[[h5py.Group, Any], None],
    read: Callable[[h5py.Group], Radiator | Scan],
) -> None:
    _KINDS[name] = _Kind(cls, write, read)


def write(group: h5py.Group, content: Radiator | Scan) -> None:
    inner = content.record if isinstance(content, PerUnit) else content
    names = {kind.cls: name for name, kind in _KINDS.items()}
    name = next((names[cls] for cls in type(inner).__mro__ if cls in names), None)
    if name is None:
        raise TdnfError(f"a {type(content).__name__} cannot be saved as HDF5")
    nodes.set_text(group, kind=name)
    _KINDS[name].write(group, inner)
    if isinstance(inner, Radiator) and inner.history:
        nodes.set_text(group, history=json.dumps(inner.history))
    if isinstance(content, PerUnit):
        nodes.set_waveform(group, "per_unit", content.reference)


def read(group: h5py.Group) -> Radiator | Scan:
    if group.name.count("/") > _DEEPEST:
        raise TdnfError("its groups nest without end")
    if (name := nodes.text(group, "kind")) not in _KINDS:
        raise TdnfError(f"it holds {name!r:.40}, which this tdnf does not know; upgrade tdnf")
    content = _KINDS[name].read(group)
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
