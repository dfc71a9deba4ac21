"""Results from pulses on a plane."""

import h5py
import numpy as np

from ...expansions.planar.geometry import FEWEST_SAMPLES, Plane, Traces, tangential_channels
from ...expansions.planar.pulses.results import ScanRadiator, StreamedRadiator, kept_indices
from ...expansions.planar.pulses.sums import StoredSums
from ...model import checks
from ...model.errors import TdnfError
from ...model.grids import FEWEST_LINES
from ...model.scan import FACINGS
from . import kinds, nodes
from .scans import read_lattice, read_scan, write_lattice, write_scan

_KEPT = ("thinned", "rim_u", "rim_v")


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
    write_lattice(group, plane.lattice)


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
    lattice = read_lattice(group, common["medium"])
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


KINDS = {
    "transformed scan": kinds.Kind(ScanRadiator, write_transformed, read_transformed),
    "streamed plane": kinds.Kind(StreamedRadiator, write_streamed, read_streamed),
}
