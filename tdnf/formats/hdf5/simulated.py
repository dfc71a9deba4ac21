"""What a box in a simulation yields, and sums of results."""

from functools import partial
from typing import Any

import h5py
import numpy as np

from ...expansions.bounded import Bounded, Opening
from ...expansions.multipoles.record import record_type
from ...expansions.multipoles.series import Record
from ...expansions.multipoles.steady import SteadyState, steady_type
from ...model.combination import Combination
from ...model.errors import TdnfError
from ...numerics import bases
from ...numerics.arrays import Array
from . import feeds, kinds, nodes

_POSITIVE = ("step", "radius", "fmax", "noise")
_SIZES = ("floor", "change", "incident")


def _check_modes(dimensions: int, values: Array, name: str) -> None:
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
    feeds.write(file, record.feed)
    if record.incident:
        nodes.set_waveforms(file, "incident", record.incident)


def _read_record(dimensions: int, file: h5py.Group) -> Record:
    series = nodes.array(file, "series", None, 2, None).astype(float, copy=False)
    _check_modes(dimensions, series, "series")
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
        feed=feeds.read(file),
        linear=bool(nodes.number(file, "linear")),
        **(numbers | nodes.common(file)),
    )


def _write_steady(group: h5py.Group, state: SteadyState) -> None:
    nodes.set_common(group, state.medium, (), state.notes)
    group.attrs.update(center=state.center, radius=state.radius)
    nodes.set_array(group, "freqs", state.frequencies)
    for name in ("coefficients", "drive", *_SIZES):
        nodes.set_array(group, name, getattr(state, name))


def _read_steady(dimensions: int, group: h5py.Group) -> SteadyState:
    common, freqs = nodes.common(group), nodes.frequencies(group)
    coefficients = nodes.complex_array(group, "coefficients", len(freqs), 2, None).astype(complex, copy=False)
    _check_modes(dimensions, coefficients, "coefficients")
    sizes: dict[str, Any] = {name: nodes.array(group, name, len(freqs)) for name in _SIZES}
    return steady_type(dimensions)(
        frequencies=freqs,
        coefficients=coefficients,
        center=nodes.vector(group, "center"),
        radius=nodes.positive(group, "radius"),
        drive=nodes.complex_array(group, "drive", len(freqs)),
        medium=common["medium"],
        notes=common["notes"],
        **sizes,
    )


def _write_bounded(group: h5py.Group, antenna: Bounded) -> None:
    kinds.write(group.create_group("whole"), antenna.whole)
    if len(antenna.grounds):
        nodes.set_array(group, "grounds", antenna.grounds)
    if antenna.openings:
        nodes.set_array(group, "openings", np.array([(o.distances, o.faces) for o in antenna.openings]))


def _read_bounded(group: h5py.Group) -> Bounded:
    grounds = nodes.array(group, "grounds", None, 4) if "grounds" in group else np.empty((0, 4))
    normals = grounds[:, :3]
    openings = (
        nodes.array(group, "openings", None, 2, 3, 2) if "openings" in group else np.empty((0, 2, 3, 2))
    )
    if (
        len(normals) > 3
        or not np.allclose(normals @ normals.T, np.eye(len(normals)))
        or (openings[:, 0] <= 0).any()
    ):
        raise TdnfError("its ground planes are not at right angles, or its open box has no size")
    return Bounded(kinds.read_radiator(group, "whole"), grounds, [Opening(o[0], o[1] > 0) for o in openings])


def _write_sum(group: h5py.Group, antenna: Combination) -> None:
    nodes.set_array(group, "weights", np.array([weight for weight, _ in antenna.terms], complex))
    for index, (_, term) in enumerate(antenna.terms):
        kinds.write(group.create_group(str(index)), term)


def _read_sum(group: h5py.Group) -> Combination:
    weights = nodes.complex_array(group, "weights", None).tolist()
    return Combination([(w, kinds.read_radiator(group, str(index))) for index, w in enumerate(weights)])


for _dimensions, _waves in ((3, "multipoles"), (2, "circular harmonics")):
    kinds.register(_waves, record_type(_dimensions), _write_record, partial(_read_record, _dimensions))
    kinds.register(
        f"steady {_waves}", steady_type(_dimensions), _write_steady, partial(_read_steady, _dimensions)
    )
kinds.register("bounded", Bounded, _write_bounded, _read_bounded)
kinds.register("sum", Combination, _write_sum, _read_sum)
