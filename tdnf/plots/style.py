"""What all the plots share: axes, units, and the shading of what is not valid."""

from typing import Any

import numpy as np
from matplotlib import colors, patches

from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..numerics.arrays import Array, BoolArray, FloatArray

LEVELS, SIGNED, PHASES = "viridis", "RdBu_r", "twilight"
GREY, VEIL = (0.62, 0.62, 0.62), 0.75
NOT_VALID = "not valid"


def axes(ax: Any, projection: str = "rectilinear") -> Any:
    if ax is None:
        from matplotlib import pyplot  # only here, so that reports and films need no display

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if getattr(ax, "name", None) != projection:
        raise TdnfError(f"ax must be Matplotlib axes with the projection {projection!r}")
    return ax


def in_unit(values: Array, unit: str, medium: Medium) -> tuple[FloatArray, float, str]:
    """The values in a unit that suits them, that unit's size, and its name in brackets."""
    size, name = medium.unit_for(float(abs(values).max()), unit)
    return values / size, size, f"[{name or 'natural units'}]"


def frequency(medium: Medium, freq: float) -> str:
    return ("" if medium.si else "f = ") + medium.shown(freq, "Hz")


def decibels(power: FloatArray, top: float, span: float) -> FloatArray:
    """Levels that stop a little below the plot's floor."""
    return 10 * np.log10(np.maximum(power, 10 ** ((top - checks.positive(span, "span") - 3) / 10)))


def shade_spans(ax: Any, x: FloatArray, valid: BoolArray) -> None:
    """Shade the stretches of the x axis, or of the angle, that are not valid."""
    if valid.all():
        return
    edges = np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]]
    label = None if NOT_VALID in ax.get_legend_handles_labels()[1] else NOT_VALID
    doubled = np.repeat(edges, 2)[1:-1]
    where, transform = np.repeat(~valid, 2), ax.get_xaxis_transform()
    ax.fill_between(
        doubled, 0, 1, where, color=GREY, alpha=0.35, linewidth=0, transform=transform, label=label
    )


def shade_cells(ax: Any, x: FloatArray, y: FloatArray, doubtful: BoolArray) -> None:
    if doubtful.any():
        veil: Array = np.ma.masked_array(np.ones(doubtful.shape), ~doubtful)
        ax.pcolormesh(x, y, veil, cmap=colors.ListedColormap([GREY]), alpha=VEIL, rasterized=True)
        handles = [*ax.get_legend_handles_labels()[0], patches.Patch(color=GREY, label=NOT_VALID)]
        ax.legend(handles=handles, loc="lower right", fontsize="small")


def plain(text: str) -> str:
    """Users' text, which Matplotlib must not read as mathematics, nor hide for its underscore."""
    return (
        "".join(c if c.isprintable() else " " for c in text)
        .replace("$", r"\$")
        .replace("_", "\u200b_", text[:1] == "_")
    )
