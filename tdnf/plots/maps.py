"""A pattern as a coloured map."""

import math
from typing import Any

import numpy as np

from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import BoolArray, FloatArray
from . import style
from .looks import Look, in_space, look_at

_MOST_CELLS = 500


def uv_map(
    antenna: Radiator, freq: float | None = None, *, part: str = "total", span: float = 50, ax: Any = None
) -> Any:
    """The half space round the axis nearest the beam, against the other two direction cosines.

    `part` is "total", "co" or "cross".
    """
    in_space(antenna, "u–v map")
    look = look_at(antenna, freq)
    facing = look.peak if antenna.normal is None else antenna.normal
    normal = int(abs(facing).argmax())
    across = [axis for axis in range(3) if axis != normal]
    line = np.linspace(-1, 1, 2 * min(math.ceil(1.5 / look.step), _MOST_CELLS // 2) + 1)
    u, v = np.meshgrid(line, line)
    inside = u**2 + v**2 <= 1
    unit = np.empty((inside.sum(), 3))
    unit[:, across] = np.stack([u[inside], v[inside]], axis=1)
    unit[:, normal] = np.sign(facing[normal]) * np.sqrt(np.maximum(1 - (u**2 + v**2)[inside], 0))
    levels, valid = np.full(u.shape, np.nan), np.ones(u.shape, bool)
    levels[inside], valid[inside] = look.levels(antenna, unit, part)
    ax = _draw(ax, antenna, look, line, line, levels, valid, part, span)
    names = ["u = sin θ cos φ", "v = sin θ sin φ", "w = cos θ"]
    ax.set(xlabel=names[across[0]], ylabel=names[across[1]], aspect="equal")
    ax.set_title(f"{ax.get_title()}, toward {'+' if facing[normal] > 0 else '−'}{'xyz'[normal]}")
    return ax


def sphere_map(
    antenna: Radiator, freq: float | None = None, *, part: str = "total", span: float = 50, ax: Any = None
) -> Any:
    """The pattern against φ and θ. `part` is "total", "co" or "cross"."""
    in_space(antenna, "θ–φ map")
    look = look_at(antenna, freq)
    rings = 12 * math.ceil(min(np.pi / look.step, 0.7 * _MOST_CELLS) / 12)
    theta, phi = np.linspace(0, np.pi, rings + 1), np.linspace(-np.pi, np.pi, 2 * rings + 1)
    levels, valid = look.levels(antenna, harmonics.unit_vectors(theta, phi), part)
    ax = _draw(ax, antenna, look, np.degrees(phi), np.degrees(theta), levels, valid, part, span)
    ax.set(xticks=range(-180, 181, 60), yticks=range(0, 181, 30))
    shown = np.degrees(theta[levels.any(axis=1)][[-1, 0]]) if levels.any(axis=1).sum() > 1 else (180, 0)
    ax.set(xlabel="φ [°]", ylabel="θ [°]", xlim=(-180, 180), ylim=shown)
    return ax


def _draw(
    ax: Any,
    antenna: Radiator,
    look: Look,
    x: FloatArray,
    y: FloatArray,
    levels: FloatArray,
    valid: BoolArray,
    part: str,
    span: float,
) -> Any:
    ax, drawn = style.axes(ax), style.decibels(levels, look.top, span)
    cells = ax.pcolormesh(
        x, y, drawn, cmap=style.LEVELS, vmin=look.top - span, vmax=look.top, rasterized=True
    )
    ax.figure.colorbar(cells, ax=ax, label=look.quantity)
    style.shade_cells(ax, x, y, ~valid)
    ax.set_title(("" if part == "total" else f"{part}-polar, ") + style.frequency(antenna.medium, look.freq))
    return ax
