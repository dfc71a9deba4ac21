"""Scans and planar results in tdnf's HDF5 files."""

from typing import Any

import h5py
import numpy as np

from ..expansions.plane.geometry import FEWEST_LINES, FEWEST_SAMPLES, Plane, Traces, tangential_channels
from ..expansions.plane.results import ScanRadiator, StreamedRadiator, kept_indices
from ..expansions.plane.sums import StoredSums
from ..model import checks
from ..model.dispersion import Lattice, YeeDispersion
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.scan import CHANNELS, FACINGS, Scan
from . import hdf5_nodes as nodes

_KEPT = ("thinned", "rim_u", "rim_v")


def write_scan(group: h5py.Group, scan: Scan) -> None:
    nodes.set_common(group, scan.medium, scan.excitations, scan.notes)
    nodes.set_text(group, facing=scan.facing)
    group.attrs["derivative"] = int(scan.derivative)
    if scan.fmax:
        group.attrs["fmax"] = scan.fmax
    for name, values in {
        "positions": scan.positions,
        "time": scan.time,
        "start": scan.start,
        **scan.channels,
    }.items():
        nodes.set_array(group, name, values)
    _write_lattice(group, scan.lattice)


def read_scan(group: h5py.Group) -> Scan:
    common = nodes.common(group)
    positions, time = nodes.array(group, "positions", None, 3), nodes.array(group, "time", None)
    channels: dict[str, Any] = {
        name: nodes.array(group, name, len(positions), len(time)) for name in CHANNELS if name in group
    }
    return Scan(
        positions,
        time,
        start=nodes.array(group, "start", len(positions)),
        derivative=bool(nodes.number(group, "derivative")),
        facing=nodes.text(group, "facing"),
        fmax=nodes.positive(group, "fmax") if "fmax" in group.attrs else None,
        lattice=_read_lattice(group, common["medium"]),
        copy=False,
        **(common | channels),
    )


def write_transformed(group: h5py.Group, antenna: ScanRadiator) -> None:
    write_scan(group.create_group("scan"), antenna.scan)
    nodes.set_text(group, method=antenna.method, interpolation=antenna.interpolation)
    group.attrs["gate"] = int(antenna.gate)
    if antenna.probe is not None:
        nodes.set_waveform(group, "probe_response", antenna.probe)


def read_transformed(group: h5py.Group) -> ScanRadiator:
    return ScanRadiator(
        read_scan(nodes.member(group, "scan")),
        nodes.text(group, "method"),
        nodes.text(group, "interpolation"),
        bool(nodes.number(group, "gate")),
        nodes.waveform(group, "probe_response") if "probe_response" in group else None,
    )


def write_streamed(group: h5py.Group, antenna: StreamedRadiator) -> None:
    sums, plane, kept = antenna.stored, antenna.stored.plane, antenna.kept
    nodes.set_common(group, antenna.medium, antenna.excitations, antenna.recorded_notes)
    nodes.set_text(group, facing=plane.facing)
    group.attrs.update(center=plane.center, spacing=plane.spacing, shape=plane.shape, gate=int(antenna.gate))
    group.attrs.update(
        fmax=antenna.fmax, step=sums.step, start=sums.start, traces_start=kept[0].start.flat[0]
    )
    nodes.set_array(group, "directions", sums.unit)
    nodes.set_array(group, "sums", sums.series)
    for name, traces in zip(_KEPT, kept, strict=True):
        nodes.set_array(group, name, np.array(traces.values))
    _write_lattice(group, plane.lattice)


def read_streamed(group: h5py.Group) -> StreamedRadiator:
    common, facing, step = nodes.common(group), nodes.text(group, "facing"), nodes.positive(group, "step")
    spacing, counts = (checks.axis(nodes.attribute(group, name), name) for name in ("spacing", "shape"))
    if (
        facing not in FACINGS
        or not len(spacing) == len(counts) == 2
        or spacing.min() <= 0
        or counts.min() < FEWEST_LINES
    ):
        raise TdnfError("its facing, spacing and shape do not describe a plane")
    shape, channels = (
        (int(counts[0]), int(counts[1])),
        tangential_channels(facing),
    )
    checks.fits(shape, 16, "the plane")
    lattice = _read_lattice(group, common["medium"])
    plane = Plane(
        facing, nodes.vector(group, "center"), spacing, shape, channels, common.pop("medium"), lattice
    )
    kept = []
    for name, index in zip(_KEPT, kept_indices(shape), strict=True):
        size = np.broadcast(*index).shape
        values = nodes.array(group, name, 2, *size, None)
        if values.shape[-1] < FEWEST_SAMPLES:
            raise TdnfError(f"{name} has too few samples")
        kept.append(Traces(tuple(values), np.full(size, nodes.number(group, "traces_start")), step, False))
    unit = nodes.array(group, "directions", None, 3)
    sums = StoredSums(
        plane, unit, nodes.array(group, "sums", None, len(unit), 2), nodes.number(group, "start"), step
    )
    return StreamedRadiator(
        sums, kept, nodes.positive(group, "fmax"), bool(nodes.number(group, "gate")), **common
    )


def _write_lattice(parent: h5py.Group, lattice: Lattice | None) -> None:
    if lattice:
        grid = lattice.dispersion
        parent.create_group("lattice").attrs.update(
            spacing=grid.spacing, time_step=grid.time_step, anchor=lattice.anchor
        )


def _read_lattice(parent: h5py.Group, medium: Medium) -> Lattice | None:
    if "lattice" not in parent:
        return None
    group = nodes.member(parent, "lattice")
    spacing = nodes.vector(group, "spacing")
    checks.positive(spacing.min(), "the lattice's spacing")
    return Lattice(
        YeeDispersion(spacing, nodes.positive(group, "time_step"), medium.speed),
        nodes.vector(group, "anchor"),
    )
