"""What a plot needs to know of a pattern before it draws: its peak, its polarisation and its scale."""

import weakref
from dataclasses import dataclass

import numpy as np

from ..analysis.beam import Beam
from ..analysis.polarisation import Ellipse, carried, ellipse_at
from ..analysis.survey import Survey, intensity, resolving_spacing, tangents, toward
from ..model import checks
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray

# Plots across a band take as many frequencies as about so many directions in all allow.
_BUDGET = 4e6


@dataclass(frozen=True, eq=False)
class Look:
    """`scale` turns |F|² into what `quantity` names, and `top` is the peak in those terms, in dB."""

    freq: float
    peak: FloatArray
    ellipse: Ellipse | None
    scale: float
    top: float
    quantity: str
    #: The angle between samples that draws the lobes smoothly.
    step: float

    @property
    def bearings(self) -> FloatArray:
        """The directions (2, 3) of the E and H planes at the peak, or θ̂ and φ̂ if it has none."""
        linear = self.ellipse is not None and self.ellipse.name == "linear"
        return self.ellipse.axes if self.ellipse and linear else tangents(self.peak[None])[:, 0]

    def parts(self, field: ComplexArray, unit: FloatArray) -> dict[str, FloatArray]:
        """The co- and cross-polar intensities of Cartesian fields; for sound, the whole."""
        if self.ellipse is None:
            return {"pressure": intensity(field) * self.scale}
        names = ("co-polar", "cross-polar")
        if self.ellipse.name != "linear":
            names = (
                ("right-hand", "left-hand")
                if self.ellipse.name.startswith("right")
                else ("left-hand", "right-hand")
            )
        return {
            name: abs((field * carried(vector, self.peak, unit).conj()).sum(axis=-1)) ** 2 * self.scale
            for name, vector in zip(names, (self.ellipse.co, self.ellipse.cross), strict=True)
        }

    def levels(
        self, antenna: Radiator, unit: FloatArray, part: str = "total"
    ) -> tuple[FloatArray, BoolArray]:
        field, valid = toward(antenna, self.freq, unit)
        if part == "total":
            return intensity(field) * self.scale, valid
        if part not in ("co", "cross") or self.ellipse is None:
            raise TdnfError(f"part must be total, or for an electromagnetic field co or cross; not {part!r}")
        return list(self.parts(field, unit).values())[part == "cross"], valid


_LAST: "weakref.WeakKeyDictionary[Radiator, Look]" = weakref.WeakKeyDictionary()


def look_at(antenna: Radiator, freq: float | None) -> Look:
    """At the strongest frequency, by default. The last look is kept, since several plots usually share it."""
    checks.instance(antenna, Radiator, "antenna")
    freq = antenna._frequencies(antenna._strongest if freq is None else checks.positive(freq, "freq")).item()
    if antenna not in _LAST or _LAST[antenna].freq != freq:
        survey = Survey(antenna, freq)
        height, peak = survey.main_peak()
        scale, quantity = (
            scale_of(antenna, freq),
            "directivity [dBi]" if antenna.dimensions == 3 else "directivity [dB]",
        )
        if scale is None:
            scale, quantity = 1 / height, "level [dB of the peak]"
        field, width = survey.toward(peak)[0], Beam(survey, peak, height).extremes[0]
        ellipse = ellipse_at(peak, field) if len(field) == 3 else None
        step = min(max(survey.spacing / 3, (width or 0) / 30), (width or np.pi) / 15, np.radians(1))
        _LAST[antenna] = Look(freq, peak, ellipse, scale, 10 * np.log10(height * scale), quantity, step)
    return _LAST[antenna]


def scale_of(antenna: Radiator, freq: float) -> float | None:
    """Directivity over |F|², if the result knows its power."""
    try:
        return antenna._directivity_scale(np.array([freq])).item()
    except TdnfError:
        return None


def spread_over_band(antenna: Radiator, most: int) -> FloatArray:
    """At most so many frequencies across the valid band, and fewer for an antenna whose pattern is slow to survey."""
    freqs = np.linspace(*antenna.band, 401)[1:] if antenna.freqs is None else antenna.freqs
    valid = np.flatnonzero(antenna.valid(freqs))
    if antenna.freqs is None and len(valid):
        freqs = freqs[valid]
    directions = (np.pi / resolving_spacing(antenna, float(freqs[-1]))) ** (antenna.dimensions - 1) * 2
    count = min(most, len(freqs), max(5, int(_BUDGET / directions)))
    return freqs[np.linspace(0, len(freqs) - 1, count).round().astype(int)]


def in_space(antenna: Radiator, what: str) -> None:
    if checks.instance(antenna, Radiator, "antenna").dimensions != 3:
        raise TdnfError(f"a result in two dimensions has no {what}; draw its cut")
