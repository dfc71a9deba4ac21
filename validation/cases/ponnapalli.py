"""Ponnapalli's Examples 1 to 7, in the paper's own frame: the antenna lies in y = 0. Lengths are in wavelengths.

Errors are those of the complex field in the cut φ = 90°, against its peak. The modal method is granted the best
common factor, as a normalised plot would grant it; the currents are not.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Plot

import tdnf

from .. import oracles
from ..oracles import Array, Dipole
from ..report import Figure, expecting
from .planar import NATURAL

#: From the antenna's normal.
ANGLES = np.arange(-88, 88.1, 0.25)
_THETA = np.radians(90 - ANGLES)


@dataclass(frozen=True)
class Example:
    """`plate` is the paper's surface of currents. The errors are bounded out to `reach` degrees."""

    name: str
    dipoles: list[Dipole]
    scan: tdnf.Scan
    plate: tuple[float, float]
    modal: str | None
    reach: int
    claim: str

    def cut(self, method: str, **options: Any) -> Array:
        antenna = tdnf.transform(self.scan, method, **options)
        return antenna.pattern(1, _THETA, np.pi / 2).field[0, :, 0]

    def currents(self, **options: Any) -> Array:
        return self.cut("currents", aperture=self.plate, currents="electric", **options)

    @property
    def exact(self) -> Array:
        return oracles.far_field(self.dipoles, 1, _THETA, np.pi / 2)[0, :, 0]

    def errors(self, cut: Array) -> Array:
        exact = self.exact
        return 20 * np.log10(np.linalg.norm(cut - exact, axis=1) / abs(exact).max())

    def worst(self, cut: Array, reach: float) -> float:
        return float(self.errors(cut)[abs(ANGLES) <= reach].max())


def scanned(dipoles: list[Dipole], positions: Array, channels: tuple[str, ...], **options: Any) -> tdnf.Scan:
    zeros: dict[str, Any] = dict.fromkeys(channels, np.zeros(len(positions), complex))
    empty = tdnf.Scan(positions, freqs=1, medium=NATURAL, **(zeros | options))
    field = oracles.near_field(dipoles, 1, empty.positions)[0][0]
    return empty.replace(**{name: (field * empty.direction(name)).sum(axis=1) for name in channels})


def _mesh(*lines: Any) -> Array:
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


def _line(length: float, count: int) -> Array:
    return (np.arange(count) - (count - 1) / 2) * length / count


def _corners(side: float) -> list[Dipole]:
    return [Dipole(place, (0, 0, 1)) for place in _mesh(_line(2 * side, 2), [0], _line(2 * side, 2))]


def first() -> Example:
    scan = scanned(_corners(4), _mesh(_line(4.5, 15), [30], _line(4.5, 15)), ("ex", "ez"), facing="+y")
    return Example("1", _corners(4), scan, (4.5, 4.5), "planar", 40, "very accurate to ±40°, 5 dB beyond")


def second() -> Example:
    """The paper gives no x, so the points are spread evenly in φ, from one end of the parabola to the other."""
    positions = _mesh([0], np.linspace(0, np.pi, 15), _line(4.5, 15))
    sine, cosine = np.sin(positions[:, 1]), np.cos(positions[:, 1])
    positions[:, 0] = 60 / (sine + np.sqrt(sine**2 + 120 * 0.0167 * cosine**2))
    scan = scanned(_corners(4), positions, ("ephi", "ez"), system="cylindrical", facing="+y")
    return Example("2", _corners(4), scan, (4.5, 4.5), None, 40, "about as Example 1")


def third(step: float) -> Example:
    positions = _mesh([12], np.linspace(0, np.pi, 23), _line(64 * step, 64))
    scan = scanned(_corners(6), positions, ("ephi", "ez"), system="cylindrical", facing="+y")
    return Example(f"3, Δz = {step:g}λ", _corners(6), scan, (6.5, 6.5), "cylindrical", 70, "agrees well")


def strip(number: int) -> Example:
    """(60), by Gauss's rule."""
    half, length, count, reach, claim = {
        4: (2.25, 10, 189, 80, "excellent"),
        5: (5.25, 20, 189, 70, "good to ±70°"),
        6: (10.25, 40, 189, 50, "good to ±50°"),
        7: (10.25, 50, 1385, 80, "excellent"),
    }[number]
    (x, across), (z, along) = (np.polynomial.legendre.leggauss(n) for n in (5, round(8 * half) + 12))
    moments = np.outer(0.25 * across, half * along * np.cos(2 * np.pi * half * z)).ravel()
    dipoles = [Dipole(p, (0, 0, m)) for p, m in zip(_mesh(0.25 * x, [0], half * z), moments, strict=True)]
    scan = scanned(dipoles, _mesh(_line(1, 21), [3], _line(length, count)), ("ex", "ez"), facing="+y")
    return Example(str(number), dipoles, scan, (1, length), "planar", reach, claim)


def _modal(example: Example) -> Array | None:
    if example.modal is None:
        return None
    scan = example.scan
    if example.modal == "cylindrical":  # the half that was not scanned is filled with zeros
        phi = scan.coordinates[:, 1]
        back = scan.coordinates[(phi > 0.01) & (phi < np.pi - 0.01)] + (0, np.pi, 0)
        channels = {name: np.pad(values, ((0, len(back)), (0, 0))) for name, values in scan.channels.items()}
        scan = scan.replace(positions=np.vstack([scan.coordinates, back]), **channels)
    with expecting(""):
        cut = replace(example, scan=scan).cut(example.modal)
    central = abs(ANGLES) <= example.reach
    return cut * np.vdot(cut[central], example.exact[central]) / np.vdot(cut[central], cut[central])


# In dB: the plain fit, and where the sources are points, the sparse one.
_TARGETS = {
    "1": (-12, -35),
    "2": (-9, -42),
    "3, Δz = 1λ": (-70,),
    "3, Δz = 1.5λ": (-70,),
    "3, Δz = 2.5λ": (-29,),
    "4": (-33,),
    "5": (-40,),
    "6": (-50,),
    "7": (-50,),
}


def figures(plots: Path) -> Iterator[Figure]:
    plot = Plot(figsize=(15, 11), layout="constrained")
    examples = (first(), second(), *map(third, (1, 1.5, 2.5)), *map(strip, (4, 5, 6, 7)))
    for example, axes in zip(examples, plot.subplots(3, 3, sharex=True, sharey=True).flat, strict=True):
        cuts = {"currents": example.currents()}
        if example.name in ("1", "2"):
            cuts["sparse currents"] = example.currents(sparse=True)
        if (modal := _modal(example)) is not None:
            cuts["modal"] = modal
        exact = np.linalg.norm(example.exact, axis=1)
        axes.plot(ANGLES, 20 * np.log10(exact / exact.max() + 1e-9), color="0.8", label="the pattern")
        bounds = dict(zip(("currents", "sparse currents"), _TARGETS[example.name], strict=False))
        for label, cut in cuts.items():
            name = f"Example {example.name}: {label}, error to ±{example.reach}°, dB"
            claim = example.claim if label == "currents" else ""
            yield Figure(name, example.worst(cut, example.reach), bounds.get(label, np.inf), paper=claim)
            color = {"currents": "C0", "sparse currents": "C2", "modal": "C3"}[label]
            axes.plot(ANGLES, example.errors(cut), color=color, linewidth=1, label=f"error: {label}")
        if example.name == "1":
            yield Figure("Example 1: currents, error to ±10°, dB", example.worst(cuts["currents"], 10))
            yield Figure("Example 1: currents, error to ±20°, dB", example.worst(cuts["currents"], 20))
        axes.set(title=f"Example {example.name}. The paper: {example.claim}", ylim=(-100, 5), xlim=(-90, 90))
        axes.legend(loc="lower center", ncols=2, fontsize="small")
    plot.supxlabel("degrees from the antenna's normal, in the plane φ = 90°")
    plot.supylabel("dB against the pattern's peak")
    plot.savefig(plots / "ponnapalli-1-7.png")
