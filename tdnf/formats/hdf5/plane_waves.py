"""Planar results against frequency, and probe-corrected pulses."""

import h5py
import numpy as np

from ...expansions.planar.geometry import Plane, tangential_channels
from ...expansions.planar.pulses.corrected import CorrectedPulses
from ...expansions.planar.pulses.radiator import PlanarRadiator
from ...expansions.planar.sight import Sight
from ...expansions.planar.sweeps.radiator import PlaneWaves
from ...model import checks
from ...model.errors import TdnfError
from ...model.scan import FACINGS
from . import kinds, nodes
from .scans import read_lattice, read_probe, write_lattice, write_probe


def _write_waves(group: h5py.Group, antenna: PlaneWaves) -> None:
    plane = antenna._sight.plane
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    nodes.set_text(group, facing=plane.facing)
    group.attrs.update(center=plane.center, spacing=plane.spacing, taper=antenna._taper)
    nodes.set_array(group, "freqs", antenna.freqs)
    for name, values in zip(plane.channels, antenna._values, strict=True):
        nodes.set_array(group, name, values)
    write_lattice(group, plane.lattice)
    write_probe(group, antenna._probe)
    _write_sight(group, antenna._sight)


def _read_waves(group: h5py.Group) -> PlaneWaves:
    common, freqs, facing = nodes.common(group), nodes.freqs(group), nodes.text(group, "facing")
    spacing = checks.axis(nodes.attribute(group, "spacing"), "spacing")
    if facing not in FACINGS or len(spacing) != 2 or spacing.min() <= 0:
        raise TdnfError("its facing and spacing do not describe a plane")
    channels = (
        ("p",) if "p" in group else tuple(name for name in tangential_channels(facing) if name in group)
    )
    values = [nodes.complex_array(group, name, len(freqs), None, None) for name in channels]
    if len({grid.shape for grid in values}) != 1:
        raise TdnfError("its channels are missing, or differ in shape")
    medium, shape = common["medium"], (values[0].shape[1], values[0].shape[2])
    plane = Plane(
        facing, nodes.vector(group, "center"), spacing, shape, channels, medium, read_lattice(group, medium)
    )
    sight, taper = _read_sight(group, plane), nodes.number(group, "taper")
    return PlaneWaves(freqs, values, sight, read_probe(group), taper, common["notes"])


def _write_pulses(group: h5py.Group, antenna: CorrectedPulses) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    kinds.write(group.create_group("uncorrected"), antenna._uncorrected)
    write_probe(group, antenna._probe)
    if antenna._sight:
        _write_sight(group, antenna._sight)


def _read_pulses(group: h5py.Group) -> CorrectedPulses:
    inner = kinds.read_radiator(group, "uncorrected")
    if not isinstance(inner, PlanarRadiator):
        raise TdnfError("uncorrected does not hold pulses on a plane")
    sight = _read_sight(group, inner._plane) if "sides" in group else None
    return CorrectedPulses(inner, read_probe(group), sight, nodes.common(group)["notes"])


def _write_sight(group: h5py.Group, sight: Sight) -> None:
    nodes.set_array(group, "sides", sight.sides)
    nodes.set_array(group, "corners", sight.corners.astype(np.float64))
    group.attrs["depth"] = sight.depth


def _read_sight(group: h5py.Group, plane: Plane) -> Sight:
    sides, corners = nodes.array(group, "sides", None, 3), nodes.array(group, "corners", None, 2)
    return Sight(plane, sides, corners, nodes.number(group, "depth"))


KINDS = {
    "plane waves": kinds.Kind(PlaneWaves, _write_waves, _read_waves),
    "corrected pulses": kinds.Kind(CorrectedPulses, _write_pulses, _read_pulses),
}
