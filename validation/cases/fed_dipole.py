"""A wire dipole with a lumped feed, in Meep and in NEC-2."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Picture

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from .. import nec
from ..oracles import Array
from ..report import Figure

mp.verbosity(0)

#: In cells. A current on one line of a square grid has, on that line, the field that a tube of this radius has on
#: itself: the grid's Green's function falls off as ln(ρ / radius) / 2π.
RADIUS = np.exp(-np.euler_gamma) / np.sqrt(8)

#: In cells. The charge on a wire's last grid point spreads round it, so the wire acts about so much longer at each end.
END = 0.35


def wire(start: Any, end: Any, material: Any = mp.metal) -> Any:
    """It covers the grid's edges between two grid points, and no others."""
    start, end = np.array(start, float), np.array(end, float)
    return mp.Block(
        mp.Vector3(*abs(end - start) + 1e-4), center=mp.Vector3(*(start + end) / 2), material=material
    )


def simulation(cells: int, gap: int = 1, margin: int = 5, pml: int = 8, **options: Any) -> tuple[Any, Any]:
    """A dipole of so many cells along z, each one unit long, and its feed. It is half a wave long at 0.5 / cells."""
    low, high = -(cells // 2), cells - cells // 2
    start, end = (0, 0, -(gap // 2)), (0, 0, gap - gap // 2)
    sim = mp.Simulation(
        cell_size=2 * (np.array([0.0, 0.0, high]) + margin + pml),
        resolution=1,
        boundary_layers=[mp.PML(pml)],
        geometry=[wire((0, 0, low), start), wire(end, (0, 0, high))],
        **options,
    )
    return sim, fdtd_hooks.add_lumped_feed(sim, mp.GaussianSource(0.5 / cells, fwidth=1 / cells), start, end)


def short_run(_: None) -> list[float]:
    """A job for MPI ranks, whose chunks meet in the gap: the impedance's two parts, and the realised gain."""
    sim, _feed = simulation(
        10, gap=2, margin=4, pml=5, chunk_layout=mp.BinaryPartition(data=[(mp.Z, 0), 0, 1])
    )
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (4, 4, 14))
    sim.run(box.step, until=200)
    antenna = box.result()
    return [*antenna.feed.impedance(0.05).view(float).tolist(), antenna.realised_gain(0.05, 1, 0).item()]


def in_nec(length: float, freqs: Array, segments: int, radius: float = RADIUS) -> tuple[Array, Array]:
    """The input impedance, and the gain broadside in dBi. With a unit of one metre, f is in units of c."""
    rod = nec.Wire((0, 0, -length / 2), (0, 0, length / 2), radius, segments, voltage=1)
    models = [nec.Model([rod], freq * nec.SPEED) for freq in freqs]
    impedance = np.array([1 / model.currents()[0] for model in models])
    return impedance, np.array([model.gain_dbi(np.pi / 2, 0).item() for model in models])


def figures(plots: Path) -> Iterator[Figure]:
    cells = 41
    sim, _ = simulation(cells, margin=12, pml=12, symmetries=[mp.Mirror(mp.X), mp.Mirror(mp.Y)])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0.5), (6, 6, cells + 6), length_unit=1)
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box, 1e-8))
    antenna, lengths = box.result(), np.linspace(0.3, 0.7, 41)
    freqs, half_wave = lengths / cells, 20
    impedance = antenna.feed.impedance(freqs * nec.SPEED)
    gain = 10 * np.log10(antenna.gain(freqs * nec.SPEED, np.pi / 2, 0).ravel())
    theirs, their_gain = in_nec(cells, freqs, cells)
    longer, _ = in_nec(cells + 2 * END, freqs, cells)

    yield Figure("fed half-wave dipole: gain, dBi", gain[half_wave])
    yield Figure("  against NEC-2's, dB", abs(gain - their_gain)[half_wave], at_most=0.05)
    yield Figure("  the same from 0.3 to 0.7 wavelengths, dB", abs(gain - their_gain).max(), at_most=0.05)
    yield Figure(
        "  efficiency's distance from 1", abs(antenna.efficiency(freqs * nec.SPEED) - 1).max(), at_most=0.005
    )
    (ours, resistance), (other, their_resistance) = (_resonance(lengths, z) for z in (impedance, theirs))
    yield Figure(
        "  resonant length against NEC-2's, relative", abs(ours / other - 1), at_most=2.5 * END / cells
    )
    yield Figure(
        "  resistance at resonance against NEC-2's, Ω", abs(resistance - their_resistance), at_most=1
    )

    figure = Picture(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for values, style, name in (
        (impedance, "-", "Meep"),
        (theirs, "--", "NEC-2"),
        (longer, ":", f"NEC-2, {2 * END:g} cells longer"),
    ):
        left.plot(lengths, values.real, style, color="C0", label=f"R, {name}")
        left.plot(lengths, values.imag, style, color="C1", label=f"X, {name}")
    right.plot(lengths, gain, label="Meep")
    right.plot(lengths, their_gain, "--", label="NEC-2")
    for axes, name in ((left, "input impedance (Ω)"), (right, "gain broadside (dBi)")):
        axes.set(xlabel="length (wavelengths)", ylabel=name)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.suptitle(f"A dipole of {cells} cells, and a wire of radius {RADIUS:.3f} cells")
    figure.savefig(plots / "fed-dipole.png", dpi=120)


def _resonance(lengths: Array, impedance: Array) -> tuple[float, float]:
    """The length at which the reactance rises through zero, and the resistance there."""
    near = abs(lengths - 0.48) < 0.06
    length, resistance = (
        float(np.interp(0, impedance.imag[near], y[near])) for y in (lengths, impedance.real)
    )
    return length, resistance
