"""Cylindrical waves, which are kept as the scan on its grid."""

import math

import h5py
import numpy as np

from ...expansions.cylinder.radiator import CylindricalWaves
from ...model.errors import TdnfError
from . import kinds, nodes, scans


def _write(group: h5py.Group, antenna: CylindricalWaves) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    scans.write_scan(group.create_group("scan"), antenna.scan)
    scans.write_probe(group, antenna.probe)
    group.attrs.update(
        columns=antenna.count, axis=antenna.axis, radius=antenna.radius, filtered=int(antenna.filtered)
    )
    if math.isfinite(antenna.until):
        group.attrs["until"] = antenna.until
    for name in ("signs", "heights", "surveyed"):
        nodes.set_array(group, name, getattr(antenna, name).astype(float))
    nodes.set_flags(group, "holds", antenna.holds)


def _read(group: h5py.Group) -> CylindricalWaves:
    scan, count = scans.read_scan(nodes.member(group, "scan")), int(nodes.positive(group, "columns"))
    if scan.system != "cylindrical" or tuple(scan.channels) not in (("p",), ("ez", "ephi")):
        raise TdnfError("its scan is not one of ez and ephi, or of p, on a cylinder")
    if count < 3 or len(scan.positions) % count:
        raise TdnfError(f"its {len(scan.positions)} positions do not make {count} columns")
    if (np.diff(scan.coordinates[: len(scan.positions) // count, 2]) <= 0).any():
        raise TdnfError("its scan's z does not rise along a column")
    surveyed = nodes.array(group, "surveyed", None if scan.pulsed else len(scan.freqs))
    return CylindricalWaves(
        scan=scan,
        count=count,
        axis=nodes.vector(group, "axis"),
        probe=scans.read_probe(group),
        signs=nodes.array(group, "signs", len(scan.channels)),
        radius=nodes.positive(group, "radius"),
        filtered=bool(nodes.number(group, "filtered")),
        heights=nodes.array(group, "heights", 2),
        surveyed=surveyed,
        holds=nodes.flags(group, "holds", len(surveyed)),
        until=nodes.number(group, "until") if "until" in group.attrs else math.inf,
        notes=nodes.common(group)["notes"],
    )


KINDS = {"cylindrical waves": kinds.Kind(CylindricalWaves, _write, _read)}
