"""Planar scans against frequency: a wire array solved by NEC-2, probes made of dipoles, and measured horns."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

import tdnf

from .. import nec, probes
from ..oracles import Array, Dipole
from ..report import Figure, expecting

FREQ = nec.SPEED  # so that lengths are in wavelengths
MEDIUM = tdnf.Medium()
THETA, PHI = np.radians(np.arange(0, 50.1, 1)), np.radians(np.arange(0, 360, 15))

_Z = MEDIUM.impedance
PROBES = {
    "four dipoles": [Dipole((x, y, 0), (0, 1, 0)) for x in (-0.13, 0.13) for y in (-0.08, 0.08)],
    "no symmetry": [
        Dipole((0.15, 0.1, -0.1), (0.2, 1, 0.3j)),
        Dipole((-0.2, 0, 0.1), (-0.8 * _Z, 0.1 * _Z, 0.1j * _Z), magnetic=True),
        Dipole((0, -0.2, 0), (0.1j, 0.5, 0)),
    ],
}


class WireArray:
    """Slanted dipoles over ground, tapered, off centre, and steered to θ = 20°, φ = 30°; scanned at 2.5λ."""

    def __init__(self, count: int = 8, segments: int = 9) -> None:
        lines, wires = np.arange(count) - (count - 1) / 2, []
        for i, j in ((i, j) for i in lines for j in lines):
            steering = np.exp(-1j * np.pi * np.sin(np.radians(20)) * (i * np.sqrt(0.75) + j / 2))
            voltage = np.cos(np.pi * i / (count + 0.5)) * np.cos(np.pi * j / (count + 0.5)) * steering
            wire = nec.dipole(np.array([0.3 + i / 2, j / 2 - 0.2, 0.25]), (1, 2, 0), 0.45, voltage)
            wires.append(nec.Wire(wire.start, wire.end, wire.radius, segments, voltage))
        self.model = nec.Model(wires, FREQ, ground=True)
        line = np.linspace(-12, 12, 51)
        self.positions = np.stack(np.meshgrid(line, line, 2.5, indexing="ij"), axis=-1).reshape(-1, 3)

    @cached_property
    def exact(self) -> Array:
        return self.model.far_field(THETA, PHI)

    def scan(self, probe: Sequence[Dipole] = (Dipole((0, 0, 0), (0, 1, 0)),)) -> tdnf.Scan:
        magnetic = any(dipole.magnetic for dipole in probe)

        def fields(points: Array) -> tuple[Array, Array]:
            e = self.model.near_field(points)
            return e, self.model.near_field(points, magnetic=True) if magnetic else e

        ex, ey = (
            probes.signal(probe, fields, self.positions, along, (0, 0, -1), FREQ, MEDIUM)
            for along in np.eye(3)[:2]
        )
        return tdnf.Scan(self.positions, freqs=FREQ, ex=ex, ey=ey)

    def errors_db(self, antenna: tdnf.Radiator) -> Array:
        """The worst error of the complex field at each θ, against the peak."""
        error = np.linalg.norm(antenna.pattern(FREQ, THETA, PHI).field[0] - self.exact, axis=-1)
        return 20 * np.log10(error.max(axis=1) / np.linalg.norm(self.exact, axis=-1).max())

    def directivity_dbi(self, theta: float, phi: float) -> float:
        """From NEC's far field alone, which is surer than its account of the input power."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        tilt = np.pi / 4 * (nodes + 1)
        squares = (abs(self.model.far_field(tilt, np.arange(48) * np.pi / 24)) ** 2).sum(axis=(1, 2))
        total = squares @ (weights * np.sin(tilt)) * np.pi**2 / 96
        return float(10 * np.log10(4 * np.pi * (abs(self.model.far_field(theta, phi)) ** 2).sum() / total))


def figures(plots: Path) -> Iterator[Figure]:
    from matplotlib.figure import Figure as Picture

    array, picture = WireArray(), Picture((7, 4.5), layout="constrained")
    antenna = tdnf.transform(array.scan(), aperture=(4.4, 4.4))
    curves = {"ideal probe": array.errors_db(antenna)}
    yield Figure("NEC-2 array: complex far field to 50°, dB", curves["ideal probe"].max(), -50)
    with expecting("half space"):
        found = tdnf.metrics(antenna, FREQ)
    assert found.directivity_dbi is not None
    peak = found.peak_theta, found.peak_phi
    yield Figure("NEC-2 array: directivity, dBi", found.directivity_dbi)
    yield Figure(
        "  off that of NEC's pattern, dB", abs(found.directivity_dbi - array.directivity_dbi(*peak)), 0.05
    )
    yield Figure(
        "  off NEC's own gain, dB", abs(found.directivity_dbi - array.model.gain_dbi(*peak).item()), 0.05
    )
    broader = WireArray(6)
    for label, case, taper in (("8 × 8", array, 0.2), ("6 × 6", broader, 0), ("6 × 6", broader, 0.2)):
        errors = case.errors_db(tdnf.transform(case.scan(), taper=taper))
        yield Figure(f"NEC-2 array of {label}, edge taper {taper}: complex far field, dB", errors.max())
    for name, probe in PROBES.items():
        scan, pattern = array.scan(probe), probes.radiator(probe, FREQ, MEDIUM)
        for state, known in (("uncorrected", None), ("corrected", pattern)):
            curves[f"{name}, {state}"] = errors = array.errors_db(tdnf.transform(scan, probe=known))
            limit = -53 if known and name == "four dipoles" else np.inf
            yield Figure(f"probe of {name}, {state}, dB", errors.max(), limit)
        # What is left after correction is the plane's truncation, as for the ideal probe. A taper lowers it.
        errors = array.errors_db(tdnf.transform(scan, probe=pattern, taper=0.2))
        yield Figure(f"probe of {name}, corrected, edge taper 0.2, dB", errors.max(), -53)
    axes = picture.subplots()
    for label, errors in curves.items():
        axes.plot(np.degrees(THETA), errors, "--" if "uncorrected" in label else "-", label=label)
    axes.set(xlabel="θ (°)", ylabel="worst error against NEC-2 (dB of the peak)")
    axes.legend()
    picture.savefig(plots / "planar-probes.png", dpi=110)
