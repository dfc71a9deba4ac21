"""The demo's picture: a pattern, its cuts, directivity across the band, and the radiated pulse."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cm, colors
from matplotlib.figure import Figure

import tdnf
from tdnf.formats.atomic import replacing
from tdnf.numerics.arrays import FloatArray
from tdnf.numerics.harmonics import unit_vectors

_FLOOR = -15.0  # dBi
_ENDS = {"forward (+x)": 0.0, "backward (−x)": np.pi}


def draw(antenna: tdnf.Radiator, freqs: FloatArray, freq: float, path: Path) -> None:
    figure = Figure(figsize=(10, 7), layout="constrained")
    figure.suptitle("A Yagi–Uda antenna, all from one Meep run")
    _solid(figure.add_subplot(2, 2, 1, projection="3d"), antenna, freq)
    _cuts(figure.add_subplot(2, 2, 2, projection="polar"), antenna, freq)
    _sweep(figure.add_subplot(2, 2, 3), antenna, freqs)
    _pulse(figure.add_subplot(2, 2, 4), antenna)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=100)


def _dbi(antenna: tdnf.Radiator, freqs: Any, theta: Any, phi: Any) -> FloatArray:
    return 10 * np.log10(np.maximum(antenna.directivity(freqs, theta, phi), 10 ** (_FLOOR / 10))).squeeze()


def _solid(axes: Any, antenna: tdnf.Radiator, freq: float) -> None:
    theta, phi = np.linspace(0, np.pi, 61), np.linspace(0, 2 * np.pi, 121)
    level = _dbi(antenna, freq, theta, phi)
    scale = cm.ScalarMappable(colors.Normalize(_FLOOR, level.max()), "viridis")
    x, y, z = np.moveaxis(unit_vectors(theta, phi), -1, 0) * (level - _FLOOR)
    axes.plot_surface(x, y, z, facecolors=scale.to_rgba(level), rstride=1, cstride=1, shade=False)
    axes.set(title=f"Pattern at {freq / 1e9:g} GHz", xticks=[], yticks=[], zticks=[])
    axes.set_box_aspect([np.ptp(v) for v in (x, y, z)])
    for name in "xyz":
        getattr(axes, f"set_{name}label")(name, labelpad=-12)
    axes.view_init(22, -70)
    axes.figure.colorbar(scale, ax=axes, label="directivity [dBi]", shrink=0.8)


def _cuts(axes: Any, antenna: tdnf.Radiator, freq: float) -> None:
    angle = np.linspace(0, 2 * np.pi, 361)
    axes.plot(angle, _dbi(antenna, freq, np.pi / 2, angle), "C2", label="H plane (xy)")
    axes.plot(angle, _dbi(antenna, freq, np.pi / 2 - angle, 0), "C4", label="E plane (xz)")
    axes.set(title=f"Cuts at {freq / 1e9:g} GHz [dBi], from +x", rmin=_FLOOR, rticks=[-10, 0, 10])
    axes.set_rlabel_position(100)
    axes.legend(loc="upper left", bbox_to_anchor=(0.95, 0.1), frameon=False)


def _sweep(axes: Any, antenna: tdnf.Radiator, freqs: FloatArray) -> None:
    axes.plot(freqs / 1e9, _dbi(antenna, freqs, np.pi / 2, list(_ENDS.values())), label=list(_ENDS))
    axes.set(title="Across the band", xlabel="frequency [GHz]", ylabel="directivity [dBi]")
    axes.grid(alpha=0.3)
    axes.legend()


def _pulse(axes: Any, antenna: tdnf.Radiator) -> None:
    pulse = antenna.transient(np.pi / 2, list(_ENDS.values()), time_step=1e-11)
    axes.plot(pulse.time * 1e9, pulse.field[:, 0, :, 0], label=list(_ENDS))
    axes.set(title="Radiated pulse", xlabel="t − r/c [ns]", ylabel=r"$r\,E_\theta$ [V]", xlim=(0, 12))
    axes.grid(alpha=0.3)
    axes.legend()
