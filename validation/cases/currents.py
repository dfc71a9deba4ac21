"""Equivalent currents against NEC-2, a faulty array and a measured horn."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Plot

import tdnf

from .. import nec, probes, shared
from ..oracles import Array, Dipole
from ..report import Figure, expecting

#: The wavelength is one metre.
FREQ = nec.SPEED
THETA, PHI = np.radians(np.arange(0, 61, 2)), np.radians(np.arange(0, 360, 15))
DEAD, REVERSED = (100, 529, 1023), 700


def square(count: int, step: float, z: float) -> Array:
    line = (np.arange(count) - (count - 1) / 2) * step
    return np.stack(np.meshgrid(line, line, [z], indexing="ij"), axis=-1).reshape(-1, 3)


def noisy(values: Array, decibels: float, seed: int = 0) -> Array:
    """With noise whose root mean square, in each channel, is so far below the largest sample."""
    noise = np.random.default_rng(seed).normal(size=(*values.shape, 2)) @ (1, 1j) / np.sqrt(2)
    return values + noise * abs(values).max() * 10 ** (decibels / 20)


def scan_of(positions: Array, field: Array, freq: float = FREQ) -> tdnf.Scan:
    return tdnf.Scan(positions, freqs=freq, ex=field[:, 0], ey=field[:, 1])


def error(antenna: tdnf.Radiator, exact: Array, scaled: bool = False) -> float:
    """The largest out to 60°, in dB against the peak; if `scaled`, after the best common factor."""
    field = antenna.pattern(FREQ, THETA, PHI).field[0]
    field = field * (np.vdot(field, exact) / np.vdot(field, field) if scaled else 1)
    return float(
        20 * np.log10(np.linalg.norm(field - exact, axis=-1).max() / np.linalg.norm(exact, axis=-1).max())
    )


@cache
def wire_array(shaken: bool = False) -> tuple[Array, Array, Array]:
    """Positions, near field and far field of 6 × 6 dipoles, λ/2 apart and λ/4 over ground."""
    model = nec.Model([nec.dipole(place, (0, 1, 0), 0.47) for place in square(6, 0.5, 0.25)], FREQ, True)
    positions = square(17, 0.45, 3) + shaken * np.random.default_rng(1).uniform(-0.15, 0.15, (289, 3))
    return positions, model.near_field(positions), model.far_field(THETA, PHI)


def wire_array_error(method: str, shaken: bool = False, noise: float = -np.inf, z: float = 0.0) -> float:
    positions, near, far = wire_array(shaken)
    with expecting("scan's edge"):
        return error(tdnf.transform(scan_of(positions, noisy(near, noise)), method, aperture=(3, 3, z)), far)


def faulty_array(count: int = 32, dead: Any = DEAD, turned: Any = REVERSED) -> tuple[tdnf.Scan, Array]:
    """The paper's array and its 81 × 81 scan at 3.3 GHz, or a part of both, with noise at −50 dB.

    Each element is a dipole a tenth of a wavelength over ground.
    """
    elements, positions = square(count, 1.5 / 32, 0), square(round(81 * count / 32), 0.04, 0.35)
    excitations = np.ones(len(elements))
    excitations[np.array(dead, int)], excitations[np.array(turned, int)] = 0, -1
    dipoles = [
        Dipole((x, y, 0.009 * side), (0, side * excitation, 0))
        for (x, y, _), excitation in zip(elements, excitations, strict=True)
        for side in (1, -1)
    ]
    field = probes.fields_of(dipoles, 3.3e9, tdnf.Medium())(positions)[0]
    return scan_of(positions, noisy(field, -50, len(dead)), 3.3e9), elements


def coupled_errors(shaken: bool, count: int = 13) -> tuple[float, float]:
    """Without and with the correction, for 2 × 2 dipoles over ground and a nearly shorted dipole 1.25λ away.

    NEC-2 solves the whole anew for each place and turn of the probe, whose current is the signal.
    """
    wires = [nec.dipole(place, (0, 1, 0), 0.47) for place in square(2, 0.6, 0.25)]
    positions = square(count, 0.4, 1.25) + shaken * np.random.default_rng(2).uniform(
        -0.15, 0.15, (count**2, 3)
    )
    signals = [
        [
            nec.Model([*wires, nec.dipole(place, along, 0.47, 0, 10)], FREQ, True).currents()[-1]
            for along in np.eye(3)[:2]
        ]
        for place in positions
    ]
    sinusoid = [Dipole((0, y, 0), (0, np.cos(2 * np.pi * y), 0)) for y in np.linspace(-0.2, 0.2, 9)]
    options = {"aperture": (1.2, 1.2), "probe": probes.radiator(sinusoid, FREQ, tdnf.Medium())}
    scan, exact = scan_of(positions, np.array(signals)), nec.Model(wires, FREQ, True).far_field(THETA, PHI)
    with expecting("too small"):
        plain = tdnf.transform(scan, "currents", **options)
    return error(plain, exact, True), error(
        tdnf.transform(scan, "currents", reflections=True, **options), exact, True
    )


def cropped_horn(data: Path, freq: float) -> tuple[float, float, float]:
    """The gain horn from the central half of each side of its scan.

    Gives the error of the samples left out over their own size, in dB, which zero-filling makes 0; and the changes
    in directivity from the whole scan's, by the currents and by the modal method.
    """
    whole = tdnf.read_scan(
        data / "sgh5ghz-planar/SGH_FullPlanarScan.mat",
        columns="ex=comp_x_measurement,ey=comp_y_measurement",
        grid="x,y,frequency",
        step=0.022,
        distance=0.088,
        freq=[5.2e9, 5.25e9, 5.3e9],
    )
    field = np.stack([whole.spectrum(name, freq)[0] for name in ("ex", "ey")], axis=1)
    kept = (abs(whole.positions[:, :2]) <= np.ptp(whole.positions[:, :2], axis=0) / 4).all(axis=1)
    part = scan_of(whole.positions[kept], field[kept], freq)
    with expecting("radiated power", "scan's edge"):
        antenna = tdnf.transform(part, "currents", aperture=_HORN)
        predicted = antenna.near_field(freq, whole.positions[~kept]).e[0, :, :2]
        full, own, modal = (
            float(tdnf.metrics(a, freq).directivity_dbi or np.nan)
            for a in (tdnf.transform(whole), antenna, tdnf.transform(part))
        )
    missed = np.linalg.norm(predicted - field[~kept]) / np.linalg.norm(field[~kept])
    return float(20 * np.log10(missed)), own - full, modal - full


# The horn's mouth is not recorded. This holds the field that the whole scan gives there.
_HORN = (0.25, 0.2)


def figures(plots: Path) -> Iterator[Figure]:
    yield Figure("6 × 6 NEC array, 17 × 17 scan: error to 60°, dB", wire_array_error("currents"), -38)
    yield Figure(
        "  with the aperture at the wires, not the ground", wire_array_error("currents", z=0.25), -38
    )
    yield Figure("  shaken by ±0.15λ", wire_array_error("currents", True), -38)
    yield Figure("  shaken, with the aperture at the wires", wire_array_error("currents", True, z=0.25), -38)
    yield Figure("  the modal method", wire_array_error("planar"))
    for noise in (-60, -50, -40, -30):
        modal = wire_array_error("planar", noise=noise)
        yield Figure(
            f"  noise at {noise} dB, against the modal method's",
            wire_array_error("currents", noise=noise),
            modal,
        )

    scan, elements = faulty_array()
    antenna: Any = tdnf.transform(scan, "currents", aperture=(1.5, 1.5))
    diagnosis, true = tdnf.diagnose(antenna, 3.3e9, elements), [*DEAD, REVERSED]
    yield Figure(
        "32 × 32 array, noise at −50 dB: faults found, of 4", np.isin(true, diagnosis.faults).sum(), 4, 4
    )
    yield Figure("  false ones", (~np.isin(diagnosis.faults, true)).sum(), 0)
    yield Figure(
        "  the faults' excitations, error", abs(diagnosis.excitations[true] - (0, 0, 0, -1)).max(), 0.05
    )
    yield Figure(
        "  the largest departure of a sound element", np.delete(diagnosis.departures, true).max(), 0.02
    )
    _draw(antenna.currents(3.3e9), elements[diagnosis.faults], plots / "faulty-array.png")

    for shaken in (False, True):
        plain, corrected = coupled_errors(shaken)
        yield Figure(f"NEC with the probe in the model{', shaken' * shaken}: error to 60°, dB", plain)
        yield Figure("  with reflections taken out", corrected, plain - 3)

    if not shared.DATA.is_dir():
        print(f"skipped the gain horn: {shared.ABSENT}")
        return
    for freq in (5.2e9, 5.25e9, 5.3e9):
        missed, change, modal = cropped_horn(shared.DATA, freq)
        yield Figure(f"gain horn, cropped, {freq / 1e9:g} GHz: error in the samples left out, dB", missed, 0)
        yield Figure("  change in directivity, dB", change, 0.3, -0.3)
        yield Figure("  the same by the modal method", modal)


def _draw(currents: Any, faults: Array, path: Path) -> None:
    plot = Plot(figsize=(6.5, 5.5), layout="constrained")
    axes = plot.subplots()
    x, y, strength = (a.reshape(currents.shape) for a in (*currents.positions.T[:2], currents.strength))
    plot.colorbar(axes.pcolormesh(x, y, strength / strength.max()), label="current / its peak")
    axes.scatter(faults[:, 0], faults[:, 1], s=250, facecolors="none", edgecolors="red")
    axes.set(
        title="The 32 × 32 array's currents, and the faults found", xlabel="x / m", ylabel="y / m", aspect=1
    )
    plot.savefig(path)
