"""A five-element Yagi–Uda antenna in Meep: `python -m fdtd_hooks.demo`."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

import tdnf

from . import add_huygens_box
from .demo_figure import draw
from .real_meep import mp

LENGTH_UNIT = 0.125  # metres: a Meep frequency of 1 is 2.4 GHz
RESOLUTION = 20
FREQS = np.linspace(1.6e9, 2.6e9, 101)

# Position along x and length of the reflector and the directors. The feed is at FEED.
ELEMENTS = ((-0.45, 0.6), (-0.05, 0.4), (0.2, 0.4), (0.45, 0.4))
FEED = -0.25


def yagi() -> Any:
    """Metal rods along z, one cell thick, fed by a line of current."""
    cell = 1 / RESOLUTION
    rods = [
        mp.Block((0.5 * cell, 0.5 * cell, length), center=(x, 0, 0), material=mp.metal)
        for x, length in ELEMENTS
    ]
    return mp.Simulation(
        cell_size=(2.8, 1.8, 2.4),
        resolution=RESOLUTION,
        boundary_layers=[mp.PML(0.5)],
        geometry=rods,
        eps_averaging=False,
        sources=[mp.Source(mp.GaussianSource(0.9, fwidth=1.2), mp.Ez, (FEED, 0, 0), size=(0, 0, 0.4))],
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fdtd_hooks.demo", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="for demo.h5 and demo.png")
    folder = parser.parse_args().folder
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        parser.error(f"{folder} is not a folder that can be written to")
    mp.verbosity(0)
    print("Running a five-element Yagi–Uda antenna in Meep, once...", flush=True)

    sim = yagi()
    box = add_huygens_box(sim, center=(0, 0, 0), size=(1.5, 0.6, 1.1), length_unit=LENGTH_UNIT)
    sim.run(box.step, until_after_sources=100)
    antenna = box.result()

    print("\n  GHz   directivity   toward θ, φ")
    peaks = [tdnf.metrics(antenna, freq) for freq in FREQS[::10]]
    for peak in peaks:
        theta, phi = np.degrees([peak.peak_theta, peak.peak_phi])
        print(f"{peak.freq / 1e9:5.1f}   {peak.directivity_dbi:7.2f} dBi   {theta:5.0f}°, {phi:3.0f}°")
    tdnf.save(antenna, folder / "demo.h5")
    draw(antenna, FREQS, max(peaks, key=lambda peak: peak.directivity_dbi or 0).freq, folder / "demo.png")
    print(f"\nThe record is {folder / 'demo.h5'}, and the picture {folder / 'demo.png'}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
