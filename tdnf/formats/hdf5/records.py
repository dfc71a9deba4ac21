"""What a box records of a pulse, with its feed."""

from functools import partial
from typing import Any

import h5py
import numpy as np

from ...expansions.multipoles.record import record_type
from ...expansions.multipoles.series import Record
from ...model.errors import TdnfError
from ...model.feed import Feed
from ...numerics import bases
from ...numerics.arrays import Array
from . import kinds, nodes

_POSITIVE = ("step", "radius", "fmax", "noise")


def check_modes(dimensions: int, values: Array, name: str) -> None:
    basis = bases.basis(dimensions)
    if basis.mode_count(basis.order_of(values.shape[2])) != values.shape[2]:
        count = "N(N+2)" if dimensions == 3 else "2N+1"
        raise TdnfError(f"{name} has shape {values.shape}, which is not (samples, 2, {count})")


def _write_record(file: h5py.Group, record: Record) -> None:
    nodes.set_common(file, record.medium, record.excitations, record.notes)
    file.attrs.update({name: getattr(record, name) for name in (*_POSITIVE, "start", "supported", "center")})
    file.attrs["linear"] = int(record.linear)
    nodes.set_array(file, "series", record.series)
    nodes.set_waveforms(file, "replaced", record.replaced)
    _write_feed(file, record.feed)
    if record.incident:
        nodes.set_waveforms(file, "incident", record.incident)


def _read_record(dimensions: int, file: h5py.Group) -> Record:
    series = nodes.array(file, "series", None, 2, None).astype(float, copy=False)
    check_modes(dimensions, series, "series")
    numbers: dict[str, Any] = {name: nodes.positive(file, name) for name in _POSITIVE}
    if (supported := nodes.positive(file, "supported")) not in range(1, len(series) + 1):
        raise TdnfError(f"supported is {supported:g}, but series has {len(series)} samples")
    if not 1e-6 < numbers["fmax"] * numbers["step"] <= 0.5:
        raise TdnfError(f"fmax, {numbers['fmax']:g}, does not suit samples {numbers['step']:g} apart")
    return record_type(dimensions)(
        series=series,
        start=nodes.number(file, "start"),
        supported=int(supported),
        center=nodes.vector(file, "center"),
        replaced=nodes.waveforms(file, "replaced"),
        incident=nodes.waveforms(file, "incident") if "incident" in file else (),
        feed=_read_feed(file),
        linear=bool(nodes.number(file, "linear")),
        **(numbers | nodes.common(file)),
    )


def _write_feed(parent: h5py.Group, feed: Feed | None) -> None:
    if feed is not None:
        group = parent.create_group("feed")
        group.attrs["resistance"] = feed.resistance
        nodes.set_waveform(group, "source", feed.source)
        nodes.set_array(group, "cells", feed.cells)
        if feed.imbalance.size:
            nodes.set_array(group, "imbalance", feed.imbalance)


def _read_feed(parent: h5py.Group) -> Feed | None:
    """Its band, units and drive are those of the record."""
    if "feed" not in parent:
        return None
    group = nodes.member(parent, "feed")
    source = nodes.waveform(group, "source")
    return Feed(
        resistance=nodes.positive(group, "resistance"),
        source=source,
        cells=nodes.array(group, "cells", len(source.values), None).astype(float),
        drive=nodes.waveform(nodes.member(parent, "excitations"), "0"),
        imbalance=nodes.array(group, "imbalance", 2, None) if "imbalance" in group else np.zeros((2, 0)),
        fmax=nodes.positive(parent, "fmax"),
        si=bool(nodes.number(parent, "si")),
    )


KINDS = {
    name: kinds.Kind(record_type(dimensions), _write_record, partial(_read_record, dimensions))
    for name, dimensions in (("multipoles", 3), ("circular harmonics", 2))
}
