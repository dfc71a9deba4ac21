"""Leach and Paris's (1973) ten-slot Chebyshev array at 9.68 GHz, on their cylinder and on their single circle.

Slots and probes are sums of point dipoles, so every signal comes straight from a closed-form near field.
"""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Plot
from scipy import signal

import tdnf
from tdnf.numerics.arrays import BoolArray, ComplexArray, FloatArray

from .. import oracles, probes
from ..oracles import Array, Dipole
from ..report import Figure, expecting
from .rounded import circle, cylinder_scan, error_db

FREQ, MEDIUM, INCH = 9.68e9, tdnf.Medium(), 0.0254
WAVELENGTH, RADIUS = MEDIUM.speed / FREQ, 12 * INCH
#: Each mouth's width and height, and the half angles of its flares in the H and E planes.
PROBES = {"waveguide": (1.0, 0.5, 0.0, 0.0), "horn": (1.88, 0.81, 15.7, 5.7)}


def array(upright: bool = True) -> list[Dipole]:
    """Half-wave slots, half a guide wavelength apart, in the broad wall of a WR-90 guide that faces +x.

    The guide's shadow is modelled by an electric current across each slot, which leaves a back lobe of −15 dB.
    """
    pitch = WAVELENGTH / np.sqrt(1 - (WAVELENGTH / (1.8 * INCH)) ** 2) / 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy finds so shallow a window unfit for spectral analysis
        weights = signal.windows.chebwin(10, 20)
    along, across = (np.eye(3)[2], np.eye(3)[1]) if upright else (np.eye(3)[1], -np.eye(3)[2])
    dipoles = []
    for slot, weight in enumerate(weights):
        for part in (-1 / 6, 0, 1 / 6):
            place = ((slot - 4.5) * pitch + part * WAVELENGTH) * along + 0.002 * (-1) ** slot * across
            place, strength = place + np.array([0.25 * INCH, 0, 0]), weight * np.cos(2 * np.pi * part)
            dipoles += [
                Dipole(place, strength * along, True),
                Dipole(place, 0.7 * strength * across / MEDIUM.impedance),
            ]
    return dipoles


def mouth(width: float, height: float, h_flare: float, e_flare: float) -> list[Dipole]:
    """The TE10 field's equivalent currents, with a horn's phase, on Gauss's nodes. Sizes are in inches."""
    nodes = [np.polynomial.legendre.leggauss(round(3 * side) + 1) for side in (width, height)]
    k, guided = 2 * np.pi / WAVELENGTH, np.sqrt(1 - (WAVELENGTH / (2 * width * INCH)) ** 2)
    sags = [
        side * INCH / 4 * np.tan(np.radians(flare)) for side, flare in ((width, h_flare), (height, e_flare))
    ]
    dipoles = []
    for u, first in zip(*nodes[0], strict=True):
        for v, second in zip(*nodes[1], strict=True):
            field = (
                first * second * np.cos(np.pi * u / 2) * np.exp(-1j * k * (sags[0] * u**2 + sags[1] * v**2))
            )
            place = (u * width * INCH / 2, v * height * INCH / 2, 0)
            dipoles += [
                Dipole(place, (field, 0, 0), True),
                Dipole(place, (0, -guided * field / MEDIUM.impedance, 0)),
            ]
    return dipoles


class Sector(tdnf.Radiator):
    """A probe's far field, known only where the paper's was: within 60° of boresight in elevation and azimuth."""

    description, notes, medium, freqs = "a probe's sector", (), MEDIUM, np.array([FREQ])
    minimum_sphere = (np.zeros(3), INCH)

    def __init__(self, dipoles: Sequence[Dipole]) -> None:
        self._whole = probes.radiator(dipoles, FREQ, MEDIUM)

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        x, y, z = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
        known = (abs(y) <= np.sin(np.pi / 3)) & (abs(np.arctan2(x, z)) <= np.pi / 3)
        return self._whole._toward(freqs, theta, phi)[0] * known[:, None], known[None]


def levels(field: Array) -> Array:
    """In dB, along a cut."""
    return 20 * np.log10(np.linalg.norm(field, axis=-1).ravel())


def side_lobe_error(got: Array, exact: Array) -> float:
    """The most by which any side lobe's height below the main beam is wrong, in dB. Each is sought near its place."""
    got, exact = got - got.max(), exact - exact.max()
    tops = [i for i in signal.find_peaks(exact)[0] if exact[i] < -3]
    assert len(tops) >= 8
    return float(max(abs(got[max(i - 10, 0) : i + 11].max() - exact[i]) for i in tops))


def cuts(name: str, upright: bool) -> tuple[Array, dict[str, Array]]:
    """The angle along the array's own plane, and the exact, corrected and uncorrected far fields there."""
    probe, slots = mouth(*PROBES[name]), array(upright)
    angle = np.radians(np.arange(-58, 58.01, 0.1))
    if upright:
        grid, directions = (
            (circle(32), (np.arange(128) - 63.5) * WAVELENGTH / 3),
            (np.pi / 2 + angle, np.zeros(1)),
        )
    else:
        grid, directions = (circle(1024), np.zeros(1)), (np.array([np.pi / 2]), angle)
    scan = cylinder_scan(probes.fields_of(slots, FREQ, MEDIUM), RADIUS, *grid, probe, FREQ, MEDIUM)
    with expecting("single circle"):
        results = {
            "corrected": tdnf.transform(scan, probe=Sector(probe)),
            "uncorrected": tdnf.transform(scan),
        }
    fields = {how: result.pattern(FREQ, *directions).field for how, result in results.items()}
    return angle, {
        "exact": oracles.far_field(slots, FREQ, *directions, MEDIUM.speed, MEDIUM.impedance),
        **fields,
    }


def figures(plots: Path) -> Iterator[Figure]:
    plot = Plot(figsize=(12, 8), layout="constrained")
    for row, upright in zip(plot.subplots(2, 2, sharey=True), (True, False), strict=True):
        for axes, name in zip(row, PROBES, strict=True):
            angle, fields = cuts(name, upright)
            case, exact = f"{'cylinder' if upright else 'single circle'}, {name}", levels(fields["exact"])
            errors = [side_lobe_error(levels(fields[how]), exact) for how in ("corrected", "uncorrected")]
            yield Figure(
                f"slot array, {case}: side lobes' error, dB", errors[0], at_most=0.2 if upright else np.inf
            )
            yield Figure("    not corrected", errors[1])
            yield Figure("    the complex field's error, dB", error_db(fields["corrected"], fields["exact"]))
            for (how, field), style in zip(fields.items(), ("k", "C1--", "C0:"), strict=True):
                axes.plot(np.degrees(angle), levels(field) - exact.max(), style, label=how)
            axes.set(
                title=case, ylim=(-50, 2), ylabel="dB", xlabel=("θ − 90°" if upright else "φ") + " (degrees)"
            )
            axes.legend()
    plot.savefig(plots / "slot-array.png")
