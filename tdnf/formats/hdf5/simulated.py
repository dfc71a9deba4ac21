"""What a box in a simulation yields."""

from typing import Any

import h5py

from ...expansions.record import MultipoleRecord
from ...model.errors import TdnfError
from ...numerics import harmonics
from . import kinds, nodes

_POSITIVE = ("step", "radius", "fmax", "noise")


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


kinds.register("multipoles", MultipoleRecord, _write_record, _read_record)
