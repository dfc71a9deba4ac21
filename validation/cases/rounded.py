"""Scans on cylinders and spheres, summed straight from near fields; and NEC-2's antennas on both."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Plot
from numpy.typing import ArrayLike

import tdnf
from tdnf.expansions.tabulated.radiators import ListedField

from .. import nec, oracles, probes, shared
from ..oracles import Array, Dipole
from ..report import Figure, expecting

NATURAL = tdnf.Medium(1, 1, si=False)
IDEAL = (Dipole((0, 0, 0), (0, 1, 0)),)
#: Probes for a wavelength of one. The first is of first order; the second is lopsided, and far from it.
ENDFIRE = (
    Dipole((0, 0, 0), (0, 1, 0)),
    Dipole((0, 0, -0.3), (0.2, 0.8j, 0)),
    Dipole((0, 0, -0.1), (-1, 0, 0), True),
)
LOPSIDED = (
    Dipole((0.3, 0, 0), (0, 1, 0)),
    Dipole((-0.2, 0, 0), (0, 1, 0)),
    Dipole((0, 0.1, -0.2), (0.1j, 0.5j, 0.2)),
)
#: An antenna with no symmetry, off centre.
MIXED = (
    Dipole((0.45, -0.2, 0.3), (0.2, -0.5j, 1.0)),
    Dipole((-0.1, 0.4, 0.5), (1.1, 0.3, 0.4j), magnetic=True),
    Dipole((0.2, 0.1, -0.4), (0.7j, 0.9, 0.4)),
)
THETA, PHI = np.radians(np.arange(0.0, 181, 5)), np.radians(np.arange(3.0, 360, 15))


def circle(count: int) -> Array:
    return 2 * np.pi * np.arange(count) / count


def sphere_scan(
    fields: probes.Fields,
    radius: float,
    theta: ArrayLike,
    phi: ArrayLike,
    probe: Sequence[Dipole] = IDEAL,
    freq: float = 1.0,
    medium: tdnf.Medium = NATURAL,
) -> tdnf.Scan:
    normal, tangents = oracles.frame(theta, phi)
    channels = _signals(fields, radius * normal, normal, tangents, ("etheta", "ephi"), probe, freq, medium)
    return tdnf.Scan.on_sphere(radius, theta, phi, freqs=freq, medium=medium, **channels)


def cylinder_scan(
    fields: probes.Fields,
    radius: float,
    phi: ArrayLike,
    z: ArrayLike,
    probe: Sequence[Dipole] = IDEAL,
    freq: float = 1.0,
    medium: tdnf.Medium = NATURAL,
) -> tdnf.Scan:
    z = np.atleast_1d(z)
    normal, tangents = (part.swapaxes(0, 1) for part in oracles.frame(np.full(len(z), np.pi / 2), phi))
    points = radius * normal + z[:, None] * (0, 0, 1)
    channels = _signals(fields, points, normal, tangents * [[-1], [1]], ("ez", "ephi"), probe, freq, medium)
    return tdnf.Scan.on_cylinder(radius, phi, z, freqs=freq, medium=medium, **channels)


def _signals(
    fields: probes.Fields,
    points: Array,
    normal: Array,
    tangents: Array,
    names: tuple[str, str],
    probe: Sequence[Dipole],
    freq: float,
    medium: tdnf.Medium,
) -> dict[str, Any]:
    flat, inward = points.reshape(-1, 3), -normal.reshape(-1, 3)
    return {
        name: probes.signal(probe, fields, flat, along, inward, freq, medium).reshape(points.shape[:2])
        for name, along in zip(names, tangents.reshape(-1, 2, 3).swapaxes(0, 1), strict=True)
    }


def sector_pattern(
    probe: Sequence[Dipole],
    freq: float,
    medium: tdnf.Medium,
    folder: Path,
    noise: float = 0.0,
    angle: float = 70,
) -> tdnf.Radiator:
    """The probe's far field within `angle` degrees of its boresight, through a table as a range would write it."""
    theta, phi = np.arange(0, angle + 1, 2.5), np.arange(0.0, 360, 5)
    field = oracles.far_field(
        probe, freq, np.radians(theta), np.radians(phi), medium.speed, medium.impedance
    )[0]
    field = field + noise * abs(field).max() * (
        np.random.default_rng(0).normal(size=(*field.shape, 2)) @ [1, 1j]
    )
    angles = np.stack(np.meshgrid(freq, theta, phi, indexing="ij"), axis=-1).reshape(-1, 3)
    header = "frequency,theta,phi,etheta_re,etheta_im,ephi_re,ephi_im"
    table = np.c_[angles, field.reshape(-1, 2).view(float)]
    np.savetxt(folder / "probe.csv", table, delimiter=",", header=header, comments="")
    with expecting(""):
        pattern = tdnf.load(folder / "probe.csv")
    assert isinstance(pattern, ListedField)
    return pattern


def error_db(got: Array, exact: Array, peak: float | None = None) -> float:
    """The largest difference of complex fields (..., C), in absolute scale, against the exact one's peak."""
    size = peak or np.linalg.norm(exact, axis=-1).max()
    return float(20 * np.log10(np.linalg.norm(got - exact, axis=-1).max() / size))


def nec_antennas() -> dict[str, nec.Model]:
    """For a wavelength of one metre."""
    center, boom, along = (
        np.array([0.25, -0.15, 0.3]),
        np.array([0.8, 0.48, -0.36]),
        np.array([0.0, 0.6, 0.8]),
    )
    elements = ((-0.2, 0.5, 0), (0, 0.47, 1), (0.2, 0.44, 0))
    crossed = [
        nec.dipole((-0.3, 0.2, -0.4), (1, 0, 0.5), 0.47),
        nec.dipole((0.1, 0.35, 0.2), (0, 1, -1), 0.47, 1j),
    ]
    return {
        "dipole": nec.Model([nec.dipole((0.3, 0.2, 0.4), (1, 0.5, 1), 0.48)], nec.SPEED),
        "Yagi": nec.Model(
            [nec.dipole(center + x * boom, along, size, v) for x, size, v in elements], nec.SPEED
        ),
        "two dipoles": nec.Model(crossed, nec.SPEED),
    }


def nec_patterns(model: nec.Model, step: float = 0.4) -> dict[str, Array]:
    """NEC's own far field at THETA and PHI, and those from a cylinder with this step in z and from a sphere."""
    known: dict[bytes, Array] = {}

    def fields(points: Array) -> tuple[Array, Array]:
        if (key := points.tobytes()) not in known:
            known[key] = model.near_field(points)
        return known[key], known[key]

    options: dict[str, Any] = {"freq": model.freq, "medium": tdnf.Medium()}
    scans = {
        "cylinder": cylinder_scan(
            fields, 2, circle(24), np.linspace(-15, 15, round(30 / step) + 1), **options
        ),
        "sphere": sphere_scan(fields, 2, np.linspace(0, np.pi, 16), circle(30), **options),
    }
    patterns = {
        name: tdnf.transform(scan).pattern(model.freq, THETA, PHI).field[0] for name, scan in scans.items()
    }
    return patterns | {"NEC": model.far_field(THETA, PHI)}


def probe_errors(probe: Sequence[Dipole], known: Any, scale: float = 1.0) -> dict[str, tuple[float, float]]:
    """On each surface, the error in dB with the probe corrected for and without. `scale` is the wavelength."""
    medium, freq = tdnf.Medium(), nec.SPEED / scale
    antenna = [Dipole(np.multiply(d.position, scale).tolist(), d.moment, d.magnetic) for d in MIXED]
    fields, options = probes.fields_of(antenna, freq, medium), (probe, freq, medium)
    scans = {
        "cylinder": (
            cylinder_scan(fields, 3 * scale, circle(30), scale * np.arange(-20, 20, 0.4), *options),
            THETA[10:27],
        ),
        "sphere": (sphere_scan(fields, 3 * scale, np.linspace(0, np.pi, 19), circle(36), *options), THETA),
    }
    errors = {}
    for name, (scan, theta) in scans.items():
        exact = oracles.far_field(antenna, freq, theta, PHI, medium.speed, medium.impedance)
        with expecting("undersampled"):
            plain = tdnf.transform(scan)
        corrected, uncorrected = (
            a.pattern(freq, theta, PHI).field for a in (tdnf.transform(scan, probe=known), plain)
        )
        errors[name] = error_db(corrected, exact), error_db(uncorrected, exact)
    return errors


def figures(plots: Path) -> Iterator[Figure]:
    plot = Plot(figsize=(12, 4), layout="constrained")
    for axes, (name, model) in zip(plot.subplots(1, 3, sharey=True), nec_antennas().items(), strict=True):
        patterns = nec_patterns(model)
        exact = patterns.pop("NEC")
        peak = float(np.linalg.norm(exact, axis=-1).max())
        for (surface, got), rows, target in zip(
            patterns.items(), (slice(8, 29), slice(None)), (-52, -60), strict=True
        ):
            yield Figure(
                f"NEC's {name} from a {surface}, dB", error_db(got[rows], exact[rows], peak), at_most=target
            )
            axes.plot(
                np.degrees(THETA),
                [error_db(*pair, peak) for pair in zip(got, exact, strict=True)],
                label=surface,
            )
        coarse = nec_patterns(model, 0.5)["cylinder"]
        yield Figure(
            "    from the cylinder with steps of λ/2, dB",
            error_db(coarse[8:29], exact[8:29], peak),
            at_most=-52,
        )
        axes.set(title=name, xlabel="θ (degrees)", ylabel="largest error against NEC-2 (dB)")
        axes.legend()
    plot.savefig(plots / "rounded-nec.png")

    for name, probe in (("first-order", ENDFIRE), ("lopsided", LOPSIDED)):
        known = {
            "whole": (probes.radiator(probe, nec.SPEED, tdnf.Medium()), -65),
            "within 70°": (sector_pattern(probe, nec.SPEED, tdnf.Medium(), plots), -60),
            "within 70°, noisy": (sector_pattern(probe, nec.SPEED, tdnf.Medium(), plots, 0.01), -45),
        }
        for how, (pattern, target) in known.items():
            for surface, (corrected, plain) in probe_errors(probe, pattern).items():
                yield Figure(f"{name} probe, known {how}, on a {surface}, dB", corrected, at_most=target)
                if how == "whole":
                    yield Figure("    not corrected, dB", plain)
    (plots / "probe.csv").unlink()

    if not shared.DATA.is_dir():
        print(f"The measured reflector is left out: {shared.ABSENT}")
        return
    folder = shared.DATA / "mvg-sr40-spherical"
    fine, sparse = (tdnf.read_scan(folder / f"SR40_SH4000_8d000GHz_theta{s}phi{s}.mat") for s in (2.25, 4.5))
    directivity = tdnf.metrics(tdnf.transform(fine), 8e9).directivity_dbi or 0.0
    yield Figure("the measured reflector, dBi", directivity, at_least=27.65, at_most=27.85)
    with expecting("undersampled"):
        warned = sum("undersampled" in note for note in tdnf.transform(sparse).notes)
    yield Figure("its undersampled twin's warnings", warned, at_least=1)
