"""Scans, and the probes that took them."""

import h5py

from ...model import checks
from ...model.dispersion import Lattice, YeeDispersion
from ...model.medium import Medium
from ...model.probe import Probe
from ...model.scan import CHANNELS, Scan
from . import kinds, nodes

_VECTORS = ("polarisation", "pointing")


def write_scan(group: h5py.Group, scan: Scan) -> None:
    nodes.set_common(group, scan.medium, scan.excitations, scan.notes)
    nodes.set_text(group, facing=scan.facing, system=scan.system)
    group.attrs["derivative"] = int(scan.derivative)
    if scan.fmax:
        group.attrs["fmax"] = scan.fmax
    axes = {"time": scan.time, "start": scan.start} if scan.pulsed else {"freqs": scan.freqs}
    vectors = {name: getattr(scan, name) for name in _VECTORS if getattr(scan, name) is not None}
    for name, values in {"positions": scan.coordinates, **axes, **vectors, **scan.channels}.items():
        nodes.set_array(group, name, values)
    write_lattice(group, scan._lattice)


def read_scan(group: h5py.Group) -> Scan:
    options = nodes.common(group)
    positions, axis = nodes.array(group, "positions", None, 3), "time" if "time" in group else "freqs"
    options[axis] = nodes.array(group, axis, None)
    if axis == "time":
        options["start"] = nodes.array(group, "start", len(positions))
    read = nodes.array if axis == "time" else nodes.complex_array
    options |= {
        name: read(group, name, len(positions), len(options[axis])) for name in CHANNELS if name in group
    }
    options |= {name: nodes.array(group, name, len(positions), 3) for name in _VECTORS if name in group}
    return Scan(
        positions,
        system=nodes.text(group, "system") if "system" in group.attrs else "cartesian",
        derivative=bool(nodes.number(group, "derivative")),
        facing=nodes.text(group, "facing"),
        fmax=nodes.positive(group, "fmax") if "fmax" in group.attrs else None,
        _lattice=read_lattice(group, options["medium"]),
        copy=False,
        **options,
    )


def write_probe(parent: h5py.Group, probe: Probe) -> None:
    """Nothing is written for the ideal probe."""
    if probe._antenna is not None:
        kinds.write(parent.create_group("probe"), probe._antenna)
    elif probe.size is not None:
        parent.attrs["waveguide"] = [*probe.size, probe.reflection.real, probe.reflection.imag]


def read_probe(parent: h5py.Group) -> Probe:
    if "probe" in parent:
        return Probe(kinds.read_radiator(parent, "probe"))
    if "waveguide" not in parent.attrs:
        return Probe()
    width, height, real, imaginary = checks.axis(parent.attrs["waveguide"], "waveguide")
    return Probe((width, height), reflection=complex(real, imaginary))


def write_lattice(parent: h5py.Group, lattice: Lattice | None) -> None:
    if lattice:
        grid = lattice.dispersion
        parent.create_group("lattice").attrs.update(
            spacing=grid.spacing, time_step=grid.time_step, anchor=lattice.anchor
        )


def read_lattice(parent: h5py.Group, medium: Medium) -> Lattice | None:
    if "lattice" not in parent:
        return None
    group = nodes.member(parent, "lattice")
    spacing = nodes.vector(group, "spacing")
    checks.positive(spacing.min(), "the lattice's spacing")
    return Lattice(
        YeeDispersion(spacing, nodes.positive(group, "time_step"), medium.speed),
        nodes.vector(group, "anchor"),
    )


KINDS = {"scan": kinds.Kind(Scan, write_scan, read_scan)}
