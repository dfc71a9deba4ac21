"""Radiated waveforms against angle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model import checks
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import FloatArray
from . import style
from .looks import look_at

_ANGLES = 181


@dataclass(frozen=True, eq=False)
class Fan:
    """The stronger component's waveforms (N, A) round one cut, over the span of time that holds the pulse."""

    name: str
    angle_name: str
    field_name: str
    angle: FloatArray
    time: FloatArray
    field: FloatArray
    valid_until: FloatArray

    @property
    def doubtful(self) -> np.ndarray:
        return self.time[:, None] > self.valid_until

    @property
    def peak(self) -> float:
        return float(abs(self.field * ~self.doubtful).max() or abs(self.field).max() or 1)


def main_cuts(antenna: Radiator) -> list[tuple[float | None, float | None]]:
    """θ or φ of two cuts through the beam, on principal planes where it is near them."""
    if antenna.dimensions == 2:
        return [(np.pi / 2, None)]
    theta, phi = map(float, harmonics.angles_of(look_at(antenna, None).peak))
    theta, phi = (
        x if abs(x - (near := round(x / np.pi * 2) * np.pi / 2)) > 0.1 else near for x in (theta, phi)
    )
    if math.sin(theta) < 0.5:
        first = phi % np.pi if theta not in (0, np.pi) else 0.0
        return [(None, first), (None, first + np.pi / 2)]
    return [(None, phi), (theta, None)]


def fan(antenna: Radiator, theta: float | None, phi: float | None) -> Fan:
    if theta is not None and phi is not None:
        raise TdnfError("give one of theta and phi")
    fixed = checks.angles(phi if theta is None else theta, "the cut's angle")
    angle = np.linspace(-np.pi, np.pi, _ANGLES)
    pulse = antenna.transient(angle, fixed) if theta is None else antenna.transient(fixed, angle)
    field, until = pulse.field.reshape(len(pulse.time), _ANGLES, -1), pulse.valid_until.ravel()
    component = int((field**2).sum(axis=(0, 1)).argmax())
    size = abs(field[..., component]).max(axis=1)
    first, last = np.flatnonzero(size >= 0.02 * size.max())[[0, -1]]
    rows = slice(max(0, first - 2 - (last - first) // 12), last + 3 + (last - first) // 12)
    name = f"{'φ' if theta is None else 'θ'} = {np.degrees(fixed.item()):.4g}°"
    symbol = "p" if field.shape[2] == 1 else ("Eθ", "Eφ")[component]
    field_name = f"{'r' if antenna.dimensions == 3 else '√ρ'} {symbol}"
    return Fan(
        name,
        "θ" if theta is None else "φ",
        field_name,
        angle,
        pulse.time[rows],
        field[rows, :, component],
        until,
    )


def waveforms(
    antenna: Radiator, *, theta: float | None = None, phi: float | None = None, ax: Any = None
) -> Any:
    """The radiated pulse against time and angle, round the cut at a fixed `theta` or `phi`, with `valid_until`."""
    checks.instance(antenna, Radiator, "antenna")
    waves = fan(antenna, *(main_cuts(antenna)[0] if theta is None and phi is None else (theta, phi)))
    ax, (time, size, unit), angle = (
        style.axes(ax),
        style.in_unit(waves.time, "s", antenna.medium),
        np.degrees(waves.angle),
    )
    cells = ax.pcolormesh(
        time, angle, waves.field.T, cmap=style.SIGNED, vmin=-waves.peak, vmax=waves.peak, rasterized=True
    )
    ax.figure.colorbar(cells, ax=ax, label=field_label(antenna, waves))
    if waves.doubtful.any():
        ax.plot(waves.valid_until / size, angle, "k-", linewidth=1, label="valid until")
        style.shade_cells(ax, time, angle, waves.doubtful.T)
    known = angle[waves.field.any(axis=0)]
    ax.set(yticks=range(-180, 181, 45), xlim=time[[0, -1]], ylim=known[[0, -1]] if len(known) > 1 else None)
    ax.set(title=f"Radiated pulse, {waves.name}", xlabel=f"t − r/c {unit}", ylabel=f"{waves.angle_name} [°]")
    return ax


def field_label(antenna: Radiator, waves: Fan) -> str:
    unit = "Pa m" if waves.field_name.endswith("p") else "V" if antenna.dimensions == 3 else "V/√m"
    return f"{waves.field_name} [{unit if antenna.medium.si else 'natural units'}]"
