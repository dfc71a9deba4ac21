"""Far fields that other tools tabulated. A table is kept as it was listed, and made a radiator again on reading."""

import json
from typing import Any

import h5py
import numpy as np

from ...expansions.tabulated.choice import radiator_of
from ...expansions.tabulated.radiators import ListedField, ListedMultipoles
from ...expansions.tabulated.tabulation import Tabulation
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from . import kinds, nodes, sweeps


def _write(group: h5py.Group, antenna: ListedField | ListedMultipoles) -> None:
    nodes.set_array(group, "layout", np.frombuffer(json.dumps(antenna._layout).encode(), np.uint8))
    if (table := antenna._table) is None:
        assert isinstance(antenna, ListedMultipoles)
        sweeps.write_sweep(group, antenna)
        return
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    nodes.set_text(group, chart=table.chart, basis=table.basis)
    arrays = {"freqs": table.freqs, "first": table.first, "second": table.second}
    for name, values in (arrays | {"field": np.nan_to_num(table.values)}).items():
        nodes.set_array(group, name, values)
    nodes.set_flags(group, "listed", ~np.isnan(table.values).any(axis=-1))
    if table.valid is not None:
        nodes.set_flags(group, "valid", table.valid)
    if table.power is not None:
        nodes.set_array(group, "power", table.power)


def _read_table(group: h5py.Group) -> Radiator:
    common, freqs = nodes.common(group), nodes.freqs(group)
    first, second = (nodes.array(group, name, None).astype(float) for name in ("first", "second"))
    shape = (len(freqs), len(first), len(second))
    values = nodes.complex_array(group, "field", *shape, None).astype(complex, copy=False)
    if values.shape[-1] > 2:
        raise TdnfError(f"field has {values.shape[-1]} components, where there are one or two")
    values[~nodes.flags(group, "listed", *shape)] = np.nan
    power = nodes.array(group, "power", len(freqs)) if "power" in group else None
    valid = nodes.flags(group, "valid", *shape) if "valid" in group else None
    chart, basis = nodes.text(group, "chart"), nodes.text(group, "basis")
    table = Tabulation(freqs, first, second, values, chart, power, basis, _layout(group), valid)
    return radiator_of(table, common["medium"], common["notes"])


def _read_multipoles(group: h5py.Group) -> Radiator:
    if "chart" in group.attrs:
        return _read_table(group)
    arguments = sweeps.sweep_arguments(group)
    del arguments["center"], arguments["radius"]
    return ListedMultipoles(layout=_layout(group), **arguments)


def _layout(group: h5py.Group) -> dict[str, Any]:
    layout = json.loads(nodes.array(group, "layout", None).astype(np.uint8).tobytes())
    if not isinstance(layout, dict):
        raise TdnfError("layout is not a JSON object")
    return layout


KINDS = {
    "listed field": kinds.Kind(ListedField, _write, _read_table),
    "listed multipoles": kinds.Kind(ListedMultipoles, _write, _read_multipoles),
}
