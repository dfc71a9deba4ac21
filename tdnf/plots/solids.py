"""A pattern as a solid, whose radius is its level in dB."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import cm, colors, patches
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from ..analysis.survey import intensity, tangents, toward
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import BoolArray, FloatArray
from . import style
from .looks import Look, in_space, look_at, scale_of

_COARSEST, _TURNS = np.radians(3), 120


@dataclass(frozen=True, eq=False)
class Solids:
    """Levels in dB (F, R, S) toward a closed mesh of directions (R, S, 3)."""

    freqs: FloatArray
    unit: FloatArray
    levels: FloatArray
    valid: BoolArray

    @property
    def tops(self) -> FloatArray:
        """Each frequency's highest level, among the valid ones if it has any."""
        counted = self.valid | ~self.valid.any(axis=(1, 2), keepdims=True)
        return np.where(counted, self.levels, -np.inf).max(axis=(1, 2))


def sample(antenna: Radiator, look: Look, freqs: FloatArray) -> Solids:
    """The mesh's pole is the peak, and its rings are closest there, so that a narrow beam is drawn whole."""
    tilts = [0.0]
    while tilts[-1] < np.pi:
        tilts.append(tilts[-1] + min(_COARSEST, max(1.5 * look.step, tilts[-1] / 25)))
    local = harmonics.unit_vectors(np.array(tilts) * np.pi / tilts[-1], np.linspace(0, 2 * np.pi, _TURNS + 1))
    unit = local @ [*tangents(look.peak[None])[:, 0], look.peak]
    levels, valid = np.empty((len(freqs), *unit.shape[:2])), np.empty((len(freqs), *unit.shape[:2]), bool)
    for i, freq in enumerate(freqs):
        field, valid[i] = toward(antenna, freq, unit)
        power = intensity(field)
        scale = look.scale if freq == look.freq else scale_of(antenna, freq) or 1 / (power.max() or 1)
        levels[i] = 10 * np.log10(np.maximum(power * scale, 1e-20))
    return Solids(freqs, unit, levels, valid)


def solid(antenna: Radiator, freq: float | None = None, *, span: float = 30, ax: Any = None) -> Any:
    """The 3-D pattern, down to `span` dB below the peak. `ax` must have the projection "3d"."""
    in_space(antenna, "3-D pattern")
    look, ax = look_at(antenna, freq), style.axes(ax, "3d")
    solids = sample(antenna, look, np.array([look.freq]))
    draw(ax, solids, 0, frame(ax, solids, look, look.top, span))
    ax.set_title(style.frequency(antenna.medium, look.freq))
    return ax


def view_of(look: Look) -> tuple[float, float]:
    """The elevation and azimuth, in degrees, from which the beam is seen from the side."""
    theta, phi = np.degrees(harmonics.angles_of(look.peak))
    return 22.0, float(phi - 65 if 20 < theta < 160 else -55)


def frame(ax: Any, solids: Solids, look: Look, top: float, span: float) -> cm.ScalarMappable:
    """Set up axes that hold all the solids, and give their colour scale."""
    scale = cm.ScalarMappable(colors.Normalize(top - span, top, clip=True), style.LEVELS)
    points = (np.asarray(scale.norm(solids.levels.max(axis=0)))[..., None] * solids.unit).reshape(-1, 3)
    low, high = np.minimum(points.min(axis=0), -0.1), np.maximum(points.max(axis=0), 0.1) + 0.15
    ax.view_init(*view_of(look))
    ax.computed_zorder, eye = False, _eye(ax)
    for axis, name in enumerate("xyz"):
        tip = np.eye(3)[axis] * high[axis]
        inner = max(
            0.0, np.where(abs(np.delete(points, axis, 1)).max(axis=1) < 0.04, points[:, axis], 0).max()
        )
        # Each axis passes behind the solid, and comes in front of it where it leaves it toward the eye.
        for start, order in ((0, 1), (inner, 4 if eye[axis] > 0 else 1)):
            ax.plot(*np.array([np.eye(3)[axis] * start, tip]).T, color="0.25", linewidth=0.9, zorder=order)
        ax.text(*tip * 1.06, name, ha="center", va="center", zorder=5)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]), proj_type="ortho")
    ax.set_box_aspect(high - low, zoom=1.25)
    ax.set_axis_off()
    ax.figure.colorbar(scale, ax=ax, label=look.quantity, shrink=0.75)
    if (~solids.valid & (solids.levels > top - span)).any():
        ax.legend(
            handles=[patches.Patch(color=style.GREY, label=style.NOT_VALID)],
            loc="lower left",
            fontsize="small",
        )
    return scale


def draw(ax: Any, solids: Solids, index: int, scale: cm.ScalarMappable) -> Poly3DCollection:
    def corners(grid: np.ndarray) -> np.ndarray:
        quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
        return quads.reshape(-1, *quads.shape[2:])

    radius = corners(np.asarray(scale.norm(solids.levels[index])))
    seen = radius.any(axis=1)
    quads = (radius[..., None] * corners(solids.unit))[seen]
    paint = scale.get_cmap()(radius[seen].mean(axis=1))[:, :3]
    paint[~corners(solids.valid[index])[seen].all(axis=1)] = style.GREY
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    paint *= 0.72 + 0.28 * abs(normals @ _eye(ax))[:, None] / (
        np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
    )
    surface = Poly3DCollection(
        quads, facecolors=paint, edgecolors=paint, linewidths=0.3, rasterized=True, clip_on=False, zorder=2
    )
    limits = ax.get_xlim(), ax.get_ylim(), ax.get_zlim()
    ax.add_collection3d(surface)
    ax.set(xlim=limits[0], ylim=limits[1], zlim=limits[2])
    return surface


def _eye(ax: Any) -> FloatArray:
    return harmonics.frames(np.radians([90 - ax.elev]), np.radians([ax.azim]))[0, 0]
