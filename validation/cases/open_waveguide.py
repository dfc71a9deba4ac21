"""Yaghjian's model of an open-ended WR-90 guide, against a real one in Meep."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp

from ..report import Figure, expecting

# In cells of 1.27 mm the guide is 18 × 8, and its walls are as thick as a standard one's.
CELL, WIDTH, HEIGHT, LENGTH = 1.27e-3, 18, 8, 70
FREQS = np.array([9e9, 10e9, 11e9])


def radiator() -> tdnf.Radiator:
    """A guide shorted at its far end, and open at z = 0."""
    middle = tdnf.Medium().speed / CELL
    walls = [
        mp.Block((WIDTH + 2.1, HEIGHT + 2.1, LENGTH + 0.1), center=(0, 0, -LENGTH / 2), material=mp.metal),
        mp.Block((WIDTH - 0.1, HEIGHT - 0.1, LENGTH), center=(0, 0, 1.1 - LENGTH / 2), material=mp.air),
    ]
    pulse = mp.GaussianSource(10e9 / middle, fwidth=4.5e9 / middle)
    sim = mp.Simulation(
        cell_size=(56, 46, LENGTH + 36),
        geometry_center=(0, 0, -LENGTH / 2 + 1),
        resolution=1,
        boundary_layers=[mp.PML(10)],
        geometry=walls,
        eps_averaging=False,
        sources=[mp.Source(pulse, mp.Ey, (0, 0, 10 - LENGTH), size=(0, HEIGHT - 1, 0))],
    )
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, -LENGTH / 2 + 1), (28, 18, LENGTH + 10), length_unit=CELL)
    sim.run(box.step, until_after_sources=1200)
    return box.result()


def figures(plots: Path) -> Iterator[Figure]:
    from matplotlib.figure import Figure as Picture

    mp.verbosity(0)
    with expecting("decayed", "ringing"):
        probes = {"Meep": tdnf.Probe(radiator()), "Yaghjian": tdnf.Probe("wr90")}
    picture, theta = Picture((11, 4), layout="constrained"), np.radians(np.arange(91))
    for (plane, axis), plot in zip((("E", 1), ("H", 0)), picture.subplots(1, 2, sharey=True), strict=True):
        unit: np.ndarray = np.outer(np.sin(theta), np.eye(3)[axis]) + np.outer(np.cos(theta), (0, 0, 1))
        sizes = np.array(
            [[probe._response(f, tdnf.Medium(), unit)[0] for f in FREQS] for probe in probes.values()]
        )
        levels = 20 * np.log10(np.linalg.norm(sizes, axis=-1))
        for name, curves, line in zip(probes, levels, ("-", "--"), strict=True):
            for colour, (freq, curve) in enumerate(zip(FREQS, curves, strict=True)):
                plot.plot(np.degrees(theta), curve, f"C{colour}{line}", label=f"{name}, {freq / 1e9:g} GHz")
        plot.set(title=f"{plane} plane", xlabel="θ (°)", ylabel="dB")
        yield Figure(
            f"WR-90 probe against Meep: {plane} plane to 60°, worst, dB",
            abs(levels[0] - levels[1])[:, :61].max(),
            0.8,
        )
    picture.axes[0].legend()
    picture.savefig(plots / "open-waveguide.png", dpi=100)
