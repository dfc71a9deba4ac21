"""A pattern along a circle, on polar or Cartesian axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import ticker

from ..analysis.comparison import Comparison
from ..analysis.polarisation import ellipse_at
from ..analysis.survey import intensity, toward
from ..model import checks
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import FloatArray
from . import style
from .looks import Look, look_at

PRINCIPAL = {"xz": (None, 0.0), "yz": (None, np.pi / 2), "xy": (np.pi / 2, None)}


@dataclass(frozen=True, eq=False)
class Circle:
    """Directions (D, 3) at `angle` (D,), which runs from −π to π."""

    name: str
    axis_label: str
    angle: FloatArray
    unit: FloatArray


def circle(look: Look, plane: str | None, theta: float | None = None, phi: float | None = None) -> Circle:
    if sum(given is not None for given in (plane, theta, phi)) != 1:
        raise TdnfError("give one of plane, theta and phi")
    angle = np.linspace(-np.pi, np.pi, 4 * math.ceil(np.pi / 2 / look.step) + 1)
    if plane in ("E", "H"):
        bearing, linear = look.bearings["EH".index(plane)], look.ellipse and look.ellipse.name == "linear"
        unit: np.ndarray = np.outer(np.cos(angle), look.peak) + np.outer(np.sin(angle), bearing)
        name = f"{plane} plane" if linear else f"through the peak along {'θ' if plane == 'E' else 'φ'}"
        return Circle(name, "angle from the peak [°]", angle, unit)
    if plane is not None:
        if plane not in PRINCIPAL:
            raise TdnfError(f"plane must be xz, yz, xy, E or H, not {plane!r}")
        theta, phi = PRINCIPAL[plane]
    fixed = np.full(len(angle), checks.angles(phi if theta is None else theta, "the cut's angle").item())
    name = f"{plane} plane" if plane else f"{'φ' if theta is None else 'θ'} = {math.degrees(fixed[0]):.4g}°"
    if theta is None:
        return Circle(name, "θ [°]", angle, harmonics.frames(angle, fixed)[0])
    return Circle(name, "φ [°]", angle, harmonics.frames(fixed, angle)[0])


def main_planes(antenna: Radiator, look: Look) -> list[str]:
    """Two principal planes that pass through the top of the beam, or else the beam's own."""
    if antenna.dimensions == 2:
        return ["xy"]
    tops = {}
    for plane in PRINCIPAL:
        levels, valid = look.levels(antenna, circle(look, plane).unit)
        # A plane that a file's cuts only cross is valid at a point or two.
        tops[plane] = (levels * valid).max() if valid.sum() > 4 else 0
    planes = [plane for plane in PRINCIPAL if tops[plane] > 0.8 * 10 ** (look.top / 10)]
    if len(planes) == 3:
        planes = ["xz", "xy"]
    if len(planes) == 1:
        normal = np.eye(3)[next(i for i, name in enumerate("xyz") if name not in planes[0])]
        other = "EH"[int(abs(look.bearings @ normal).argmax())]
        planes += [other] if look.levels(antenna, circle(look, other).unit)[1].sum() > 4 else []
    return planes or ["E", "H"]


def cut(
    antenna: Radiator,
    freq: float | None = None,
    plane: str | None = None,
    *,
    theta: float | None = None,
    phi: float | None = None,
    polar: bool = False,
    span: float = 50,
    ax: Any = None,
) -> Any:
    """The co- and cross-polar parts along one cut, down to `span` dB below the peak.

    The cut is a `plane` (xz, yz, xy, or E or H through the peak), or lies at a fixed `theta` or `phi`. By default it
    passes through the beam. Polar axes given as `ax` make a polar plot.
    """
    look = look_at(antenna, freq)
    if plane is None and theta is None and phi is None:
        plane = main_planes(antenna, look)[0]
    path = circle(look, plane, theta, phi)
    field, valid = toward(antenna, look.freq, path.unit)
    ax, x = _prepare(ax, polar, antenna, look, path, span, field.any(axis=1))
    levels = intensity(field) * look.scale * (valid | ~valid.any())
    top = int((levels * (1 + 1e-6 * path.unit @ look.peak)).argmax())
    great = abs(path.unit[:-1].mean(axis=0)).max() < 1e-9
    # Ludwig's components spin round the point opposite their axis, unless the cut passes straight through it.
    if look.ellipse and great and levels[top] > 10 ** (look.top / 10) / 2:
        look = replace(look, peak=path.unit[top], ellipse=ellipse_at(path.unit[top], field[top]))
    for (name, levels), line in zip(look.parts(field, path.unit).items(), ("-", "--"), strict=False):
        ax.plot(x, _drawn(ax, levels, look, span), line, label=name, linewidth=1.3)
    return _finish(ax, x, valid)


def overlay(
    first: Radiator,
    second: Radiator,
    comparison: Comparison,
    plane: str | None = None,
    *,
    names: Sequence[str] = ("first", "second"),
    polar: bool = False,
    span: float = 70,
    ax: Any = None,
) -> Any:
    """Two results along one cut, the second scaled and moved as `tdnf.compare` found, with their difference."""
    look = look_at(first, checks.instance(comparison, Comparison, "comparison").freq)
    path = circle(look, plane or main_planes(first, look)[0])
    (a, valid), (b, also) = (
        toward(each, each._frequencies(look.freq).item(), path.unit) for each in (first, second)
    )
    phase = 2 * np.pi * look.freq / first.medium.speed * path.unit @ comparison.shift
    b = b * comparison.constant * np.exp(1j * phase)[:, None]
    ax, x = _prepare(ax, polar, first, look, path, span, a.any(axis=1) & b.any(axis=1))
    lines = (
        (a, style.plain(names[0]), "C0-", 1.6),
        (b, style.plain(names[1]), "C1--", 1.3),
        (a - b, "difference", "C2-", 0.8),
    )
    for field, name, line, width in lines:
        ax.plot(x, _drawn(ax, intensity(field) * look.scale, look, span), line, label=name, linewidth=width)
    return _finish(ax, x, valid & also)


def _prepare(
    ax: Any, polar: bool, antenna: Radiator, look: Look, path: Circle, span: float, known: np.ndarray
) -> tuple[Any, FloatArray]:
    ax = style.axes(ax, "polar" if polar or getattr(ax, "name", "") == "polar" else "rectilinear")
    title, limits = (
        f"{path.name}, {style.frequency(antenna.medium, look.freq)}",
        (look.top - span, look.top + 2),
    )
    if ax.name == "polar":
        if not path.axis_label.startswith("φ"):
            ax.set(theta_zero_location="N", theta_direction=-1)
        marks = np.arange(0, 360, 30)
        ax.set_thetagrids(marks, [f"{mark - 360 * (mark > 180)}°".replace("-", "−") for mark in marks])
        ax.set(title=title, ylim=limits, xlabel=f"{look.quantity} against {path.axis_label[:-4]}")
        ax.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], prune="lower"))
        ax.tick_params(axis="y", labelsize="small")
        ax.set_rlabel_position(255 if path.axis_label.startswith("φ") else 165)
        return ax, path.angle
    x = np.degrees(path.angle)
    ends = x[known][[0, -1]] if known.sum() > 2 else x[[0, -1]]
    ax.set(title=title, xlabel=path.axis_label, ylabel=look.quantity, xlim=ends, ylim=limits)
    ax.locator_params(axis="x", steps=[1, 1.5, 3, 4.5, 6, 10])
    ax.grid(alpha=0.3)
    return ax, x


def _drawn(ax: Any, levels: FloatArray, look: Look, span: float) -> FloatArray:
    """On polar axes a level below the floor would come out on the other side."""
    drawn = style.decibels(levels, look.top, span)
    return np.maximum(drawn, look.top - span) if ax.name == "polar" else drawn


def _finish(ax: Any, x: FloatArray, valid: np.ndarray) -> Any:
    style.shade_spans(ax, x, valid)
    place = (
        {"loc": "upper left", "bbox_to_anchor": (0.92, 0.1), "frameon": False} if ax.name == "polar" else {}
    )
    ax.legend(fontsize="small", **place)
    return ax
