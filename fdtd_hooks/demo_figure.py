"""The demo's picture: a pattern, a cut, directivity across the band, and the radiated pulse."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import tdnf
from tdnf import plots
from tdnf.formats.atomic import write_whole
from tdnf.numerics.arrays import FloatArray


def draw(antenna: tdnf.Radiator, freqs: FloatArray, freq: float, path: Path) -> None:
    figure = Figure(figsize=(10, 7), layout="constrained")
    figure.suptitle("A Yagi–Uda antenna, all from one Meep run")
    plots.solid(antenna, freq, span=25, ax=figure.add_subplot(221, projection="3d"))
    plots.cut(antenna, freq, "xy", span=30, ax=figure.add_subplot(222, projection="polar"))
    plots.sweep(antenna, freqs, theta=np.pi / 2, phi=0, ax=figure.add_subplot(223))
    plots.waveforms(antenna, theta=np.pi / 2, ax=figure.add_subplot(224)).set_xlim(0.5, 6)
    write_whole(path, lambda file: figure.savefig(file, dpi=100))
