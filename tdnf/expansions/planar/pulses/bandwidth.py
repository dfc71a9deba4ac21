"""The band that a scan's traces fill, and whether its samples can carry it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ....model.errors import TdnfError
from ....numerics import filters
from ....numerics.arrays import FloatArray
from ...excitation import WEAK
from ..geometry import Plane, Traces

# Shares of the spectrum's peak.
_EMPTY, _FAINT = 1e-5, 1e-3

# The ripple left by the taper above the band. A sharper figure would make it ring for longer.
_RIPPLE = 1e-3


@dataclass(frozen=True, eq=False)
class Band:
    freqs: FloatArray
    #: The field's mean amplitude spectrum, less its noise, as a share of its peak.
    level: FloatArray
    #: Where the time derivative is strongest.
    dominant: float
    #: Everything up to `edge` is kept as it is, and nothing from `stop`.
    edge: float
    stop: float
    #: Up to here nothing is aliased, in space or in time.
    holds: float
    notes: tuple[str, ...]

    def at(self, freqs: FloatArray) -> FloatArray:
        return np.interp(freqs, self.freqs, self.level)

    def taper(self, freqs: FloatArray) -> FloatArray:
        return filters.guard_taper(freqs, self.edge, self.stop, _RIPPLE)

    @property
    def ringing(self) -> float:
        """How long the taper's response lasts on either side."""
        return (math.log(1 / _RIPPLE) + 2) / (math.pi * (self.stop - self.edge))


def measure(plane: Plane, traces: Traces, fmax: float | None) -> Band:
    freqs, rate = _rate_spectrum(traces)
    if not rate.any():
        raise TdnfError("the scan holds no signal: its traces are constant, or nothing but noise")
    dominant = max(float(freqs[rate.argmax()]), 0.5 / (traces.count * traces.step))
    # A static field left behind would make the field's own spectrum infinite at zero.
    level = rate / np.maximum(freqs, dominant / 2)
    level /= level.max()
    if (width := 2 * plane.radius * dominant / plane.medium.speed) < 0.05:
        raise TdnfError(
            f"the plane is only {width:.2g} of the data's wavelength across; are the positions, the times and "
            "the wave speed in the right units?"
        )
    nyquist, shown = 0.5 / traces.step, plane.medium.shown
    highest = min(nyquist, plane.lattice.dispersion.highest if plane.lattice else math.inf)
    # The wider the guard band, the shorter its ringing; so it takes in the faintest content before it narrows.
    empty, faint = (1.2 * freqs[level > share].max() for share in (_EMPTY, _FAINT))
    edge = min(fmax or min(empty, max(faint, highest / 2)), 0.9 * highest)
    top = min(freqs[level > WEAK].max(), fmax or math.inf)

    notes, holds = [], plane.medium.speed / (2 * float(plane.spacing.max()))
    if top > holds * 1.02:
        notes.append(
            f"the samples are {shown(plane.spacing.max(), 'm')} apart, more than half the shortest wavelength in the "
            f"data, which reach {shown(top, 'Hz')}; the result holds up to {shown(holds, 'Hz')}"
        )
    if top > 0.97 * nyquist:
        clear = _clear_of_aliases(freqs, level)
        holds = min(holds, clear)
        notes.append(
            f"the time step, {shown(traces.step, 's')}, aliases: the data's spectrum is still strong at its Nyquist "
            f"frequency, {shown(nyquist, 'Hz')}; the result holds up to about {shown(clear, 'Hz')}"
        )
    return Band(freqs, level, dominant, float(edge), float(min(highest, 2 * edge)), holds, tuple(notes))


def _rate_spectrum(traces: Traces) -> tuple[FloatArray, FloatArray]:
    """The RMS amplitude spectrum of the time derivative, with what noise explains taken out."""
    sample = traces.strongest(512)
    # The window keeps a record that stops early from looking wide in band.
    window = np.sin(np.pi / 2 * np.minimum(np.arange(traces.count, 0, -1) / (0.4 * traces.count), 1)) ** 2
    length = 2 * fft.next_fast_len(max(traces.count, 128), real=True)
    freqs = fft.rfftfreq(length, traces.step)
    power, variance = np.zeros(len(freqs)), 0.0
    for channel, values in enumerate(sample.values):
        rates = sample.rates(channel)
        cut = abs(rates[:, -3:]).max(axis=1, keepdims=True) > 1e-4 * abs(rates).max()
        power += (abs(fft.rfft(rates * np.where(cut, window, 1), length)) ** 2).mean(axis=0)
        variance += (np.median(abs(values[:, 1] - values[:, 0])) / 0.6745) ** 2 / 2
    shape = np.ones(len(freqs)) if traces.derivative else (2 * np.sin(np.pi * freqs * traces.step)) ** 2
    # What the first samples suggest is white noise only if it shows at high frequencies too.
    variance = max(variance, len(sample.values) * traces.rounding() ** 2 / 4)
    floor = (
        2 * min(variance * traces.count, (power / np.maximum(shape, 1e-9))[len(freqs) // 2 :].max()) * shape
    )
    above = ndimage.minimum_filter1d(power - floor, 3) > 0
    return freqs, np.sqrt(np.where(above, power, 0.0)) * abs(traces.to_slope(freqs))


def _clear_of_aliases(freqs: FloatArray, level: FloatArray) -> float:
    """Where the spectrum, falling on past Nyquist's frequency as it does before, folds back 40 dB down."""
    before, last = (np.interp(share * freqs[-1], freqs, level) for share in (0.6, 0.8))
    if not before > last > 0:
        return 0.0
    top = freqs[-1] * (0.8 + 0.2 * math.log(last / WEAK) / math.log(before / last))
    return float(np.clip(2 * freqs[-1] - top, 0, 0.9 * freqs[-1]))
