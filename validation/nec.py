"""Wire antennas solved by NEC-2 (Debian's nec2c), in SI and e^{+jωt}. It uses neither tdnf nor Meep."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .oracles import Array

SPEED = 299_792_458.0
# NEC takes light to be this fast, so it is given the frequency that has the same wavelength.
_NEC_SPEED = 299.8e6


@dataclass(frozen=True)
class Wire:
    """A straight wire. Its middle segment has a source of `voltage`, unless that is zero, and a `load` in ohms."""

    start: Sequence[float]
    end: Sequence[float]
    radius: float
    segments: int = 9
    voltage: complex = 0.0
    load: complex = 0.0


def dipole(
    center: ArrayLike, along: ArrayLike, length: float, voltage: complex = 1.0, load: complex = 0.0
) -> Wire:
    half = np.asarray(along) / np.linalg.norm(along) * length / 2
    return Wire(tuple(center - half), tuple(center + half), length / 500, 9, voltage, load)


@dataclass(frozen=True)
class Model:
    """With `ground`, the plane z = 0 is a perfect conductor."""

    wires: Sequence[Wire]
    freq: float
    ground: bool = False

    def near_field(self, points: ArrayLike, magnetic: bool = False) -> Array:
        """E, or H, (..., 3) at points (..., 3)."""
        flat = np.reshape(points, (-1, 3))
        text = self._run(f"N{'H' if magnetic else 'E'} 0 1 1 1 {_numbers(point)} 0 0 0" for point in flat)
        rows = np.array([_rows(block, 9)[0] for block in re.split(r"NEAR \w+ FIELDS", text)[1:]])
        return (rows[:, 3::2] * np.exp(1j * np.radians(rows[:, 4::2]))).reshape(np.shape(points))

    def far_field(self, theta: ArrayLike, phi: ArrayLike) -> Array:
        """F (T, P, 2)."""
        rows = self._pattern(theta, phi)
        return rows[..., -4::2] * np.exp(1j * np.radians(rows[..., -3::2]))

    def gain_dbi(self, theta: ArrayLike, phi: ArrayLike) -> Array:
        """NEC's own figure, (T, P), to two decimals."""
        return self._pattern(theta, phi)[..., 4]

    def currents(self) -> Array:
        """The current in each wire's middle segment."""
        rows = np.array(
            _rows(self._run(["XQ"]).split("CURRENTS AND LOCATION")[1].split("POWER BUDGET")[0], 10)
        )
        counts = np.array([wire.segments for wire in self.wires])
        middle = np.cumsum(counts) - counts + counts // 2
        return rows[middle, 6] + 1j * rows[middle, 7]

    def radiated_power(self) -> float:
        return float(re.findall(r"RADIATED POWER\s*=\s*(\S+)", self._run(["XQ"]))[0])

    def _pattern(self, theta: ArrayLike, phi: ArrayLike) -> Array:
        theta, phi = np.degrees(np.atleast_1d(theta)), np.degrees(np.atleast_1d(phi))
        text = self._run(f"RP 0 1 1 1000 {_numbers([t, p])} 0 0" for t in theta for p in phi)
        blocks = re.sub("LINEAR|RIGHT|LEFT", "", text).split("RADIATION PATTERNS")[1:]
        return np.array([_rows(block, 11)[0] for block in blocks]).reshape(len(theta), len(phi), 11)

    def _run(self, requests: Iterable[str]) -> str:
        if not shutil.which("nec2c"):
            raise RuntimeError("nec2c is not installed; on Debian, make test installs it")
        tagged = list(enumerate(self.wires, 1))
        cards = [
            "CE",
            *(f"GW {tag} {w.segments} {_numbers([*w.start, *w.end, w.radius])}" for tag, w in tagged),
            *(["GE 1", "GN 1"] if self.ground else ["GE 0"]),
            f"FR 0 1 0 0 {self.freq * _NEC_SPEED / SPEED / 1e6:.12g} 0",
            # Beyond this many wavelengths, one by default, NEC would approximate the segments' coupling.
            "KH 0 0 0 0 1000",
            *(
                f"LD 4 {tag} {w.segments // 2 + 1} {w.segments // 2 + 1} {_numbers([w.load.real, w.load.imag])}"
                for tag, w in tagged
                if w.load
            ),
            *(
                f"EX 0 {tag} {w.segments // 2 + 1} 0 {_numbers([w.voltage.real, w.voltage.imag])}"
                for tag, w in tagged
                if w.voltage
            ),
            *requests,
            "EN",
        ]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in").write_text("\n".join(cards) + "\n")
            subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True, capture_output=True)
            return Path(folder, "out").read_text()


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.8e}" for value in values)


def _rows(text: str, width: int) -> list[list[float]]:
    """The lines that hold exactly so many numbers."""
    lines = (line.split() for line in text.splitlines())
    return [
        list(map(float, cells))
        for cells in lines
        if len(cells) == width and cells[0].lstrip("-")[:1].isdigit()
    ]
