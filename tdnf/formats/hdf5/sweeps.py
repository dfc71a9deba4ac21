"""Multipoles at a list of frequencies, and those of a scanned sphere."""

import math
from dataclasses import fields
from typing import Any

import h5py

from ...expansions.multipoles.record import MultipoleRecord
from ...expansions.multipoles.scanned import CappedRecord, ScannedSweep
from ...expansions.multipoles.sound import SoundRecord, SoundSweep
from ...expansions.multipoles.sweep import MultipoleSweep
from ...model.errors import TdnfError
from ...numerics import harmonics
from ...numerics.arrays import Array
from . import kinds, nodes

_POSITIVE = ("step", "fmax", "noise")


def write_sweep(group: h5py.Group, antenna: MultipoleSweep) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    group.attrs.update(center=antenna.center, radius=antenna.radius, noise=antenna.noise)
    nodes.set_array(group, "freqs", antenna.freqs)
    nodes.set_array(group, "coefficients", antenna.coefficients)


def sweep_arguments(group: h5py.Group) -> dict[str, Any]:
    """Those of `MultipoleSweep`."""
    common, freqs = nodes.common(group), nodes.freqs(group)
    coefficients = nodes.complex_array(group, "coefficients", len(freqs), 2, None).astype(complex, copy=False)
    if harmonics.mode_count(harmonics.order_of(coefficients.shape[2])) != coefficients.shape[2]:
        raise TdnfError(f"coefficients has shape {coefficients.shape}, which is not (frequencies, 2, N(N+2))")
    return {
        "freqs": freqs,
        "coefficients": coefficients,
        "center": nodes.vector(group, "center"),
        "radius": nodes.positive(group, "radius"),
        "noise": nodes.positive(group, "noise"),
        "medium": common["medium"],
        "notes": common["notes"],
    }


def _write_marks(group: h5py.Group, antenna: ScannedSweep | SoundSweep) -> None:
    nodes.set_flags(group, "holds", antenna.holds)
    nodes.set_array(group, "spans", antenna.spans)


def _marks(group: h5py.Group) -> dict[str, Any]:
    count = len(nodes.freqs(group))
    return {"holds": nodes.flags(group, "holds", count), "spans": nodes.array(group, "spans", count, 2)}


def _write_scanned(group: h5py.Group, antenna: ScannedSweep) -> None:
    write_sweep(group, antenna)
    _write_marks(group, antenna)


def _write_capped(group: h5py.Group, record: CappedRecord) -> None:
    kinds.write(group.create_group("record"), MultipoleRecord(**_members(record)))
    nodes.set_array(group, "spans", record.spans)


def _read_capped(group: h5py.Group) -> CappedRecord:
    record = kinds.read_radiator(group, "record")
    if not isinstance(record, MultipoleRecord):
        raise TdnfError("its record is not one of multipoles")
    return CappedRecord(spans=nodes.array(group, "spans", 1, 2), **_members(record))


def _members(record: MultipoleRecord) -> dict[str, Any]:
    return {member.name: getattr(record, member.name) for member in fields(MultipoleRecord)}


def _write_sound(group: h5py.Group, antenna: SoundSweep | SoundRecord) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    group.attrs.update(center=antenna.center, radius=antenna.radius)
    if isinstance(antenna, SoundSweep):
        nodes.set_array(group, "freqs", antenna.freqs)
        nodes.set_array(group, "coefficients", antenna.coefficients)
        _write_marks(group, antenna)
    else:
        group.attrs.update({name: getattr(antenna, name) for name in (*_POSITIVE, "start", "supported")})
        nodes.set_array(group, "series", antenna.series)
        nodes.set_array(group, "spans", antenna.spans)


def _sound_arguments(group: h5py.Group, modes: Array) -> dict[str, Any]:
    if modes.shape[2] < 4 or math.isqrt(modes.shape[2]) ** 2 != modes.shape[2]:
        raise TdnfError(f"its multipoles have the shape {modes.shape}, whose last is not (N+1)²")
    common = nodes.common(group)
    del common["excitations"]
    return common | {"center": nodes.vector(group, "center"), "radius": nodes.positive(group, "radius")}


def _read_sound_sweep(group: h5py.Group) -> SoundSweep:
    freqs = nodes.freqs(group)
    modes = nodes.complex_array(group, "coefficients", len(freqs), 1, None).astype(complex, copy=False)
    return SoundSweep(freqs=freqs, coefficients=modes, **_marks(group), **_sound_arguments(group, modes))


def _read_sound_record(group: h5py.Group) -> SoundRecord:
    series = nodes.array(group, "series", None, 1, None).astype(float, copy=False)
    numbers: dict[str, Any] = {name: nodes.positive(group, name) for name in _POSITIVE}
    if not 1e-6 < numbers["fmax"] * numbers["step"] <= 0.5:
        raise TdnfError("its fmax does not suit its time step")
    return SoundRecord(
        series=series,
        start=nodes.number(group, "start"),
        supported=min(int(nodes.positive(group, "supported")), len(series)),
        spans=nodes.array(group, "spans", 1, 2),
        **(numbers | _sound_arguments(group, series)),
    )


KINDS = {
    "scanned sphere": kinds.Kind(
        ScannedSweep, _write_scanned, lambda group: ScannedSweep(**sweep_arguments(group), **_marks(group))
    ),
    "capped multipoles": kinds.Kind(CappedRecord, _write_capped, _read_capped),
    "sound sweep": kinds.Kind(SoundSweep, _write_sound, _read_sound_sweep),
    "sound record": kinds.Kind(SoundRecord, _write_sound, _read_sound_record),
    "multipole sweep": kinds.Kind(
        MultipoleSweep, write_sweep, lambda group: MultipoleSweep(**sweep_arguments(group))
    ),
}
