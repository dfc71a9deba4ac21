"""A real signal in time, such as the current that drives an antenna."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import fourier
from ..numerics.arrays import ComplexArray, FloatArray
from . import checks
from .errors import TdnfError

# The share of a step by which a recorded time or position may be off its even grid.
ROUNDING = 0.02


def even_step(time: FloatArray, name: str) -> float:
    """The step between times that are even but for their rounding in a file."""
    step = float(time[-1] - time[0]) / max(len(time) - 1, 1)
    if step <= 0 or abs(time - time[0] - step * np.arange(len(time))).max() > ROUNDING * step:
        raise TdnfError(f"{name} must be two or more that rise in even steps")
    return step


@dataclass(frozen=True, eq=False)
class Waveform:
    """`values` at the times start, start + step, …, and zero outside them.

    `unit` names the SI unit of the values, or the one that they take once a length unit is given.
    """

    start: float
    step: float
    values: FloatArray
    unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", checks.number(self.start, "a waveform's start"))
        object.__setattr__(self, "step", checks.positive(self.step, "a waveform's step"))
        object.__setattr__(self, "values", checks.axis(self.values, "a waveform's values"))
        self.values.flags.writeable = False

    @classmethod
    def from_samples(cls, time: ArrayLike, values: ArrayLike, unit: str = "") -> "Waveform":
        """From values at evenly spaced times."""
        time, values = checks.axis(time, "time"), checks.axis(values, "the waveform")
        if len(time) != len(values):
            raise TdnfError(f"a waveform has {len(time)} times, but {len(values)} values")
        return cls(time[0], even_step(time, "a waveform's times"), values, unit)

    @property
    def time(self) -> FloatArray:
        return self.start + self.step * np.arange(len(self.values))

    def spectrum(self, freqs: ArrayLike) -> ComplexArray:
        """∫ f(t) e^{-jωt} dt, (F,). Zero above the samples' Nyquist frequency."""
        freqs = checks.axis(freqs, "freqs")
        return fourier.spectrum(self.values, self.start, self.step, freqs) * (abs(freqs) * self.step <= 0.5)

    def amplitude_spectrum(self) -> tuple[FloatArray, FloatArray]:
        """Frequencies from zero to Nyquist's, close enough to show every peak, and |spectrum| at them."""
        length = 1 << (8 * len(self.values)).bit_length()
        return np.fft.rfftfreq(length, self.step), abs(np.fft.rfft(self.values, length)) * self.step

    @cached_property
    def spectral_peak(self) -> float:
        return float(self.amplitude_spectrum()[1].max())
