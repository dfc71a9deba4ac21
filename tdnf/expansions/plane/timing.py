"""When the pulse passes each part of a plane, and so until when each direction's far field holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ...model.errors import decibels
from ...numerics.arrays import FloatArray, batches
from ...numerics.planar_sums import earliest
from .bandwidth import Band
from .geometry import Traces

# A pulse has arrived, and has passed, at these shares of its own trace's peak.
_ARRIVED, _PASSED = 1e-3, 2e-3

# Anything below this share of the strongest trace's peak counts as no field; so does noise up to six sigma.
_NOTHING, _SIGMAS = 3e-5, 6


@dataclass(frozen=True, eq=False)
class Timing:
    """Each set of events is an array (3, N) of time, u and v."""

    arrivals: FloatArray
    edge_arrivals: FloatArray
    passings: FloatArray
    #: The ends of traces that stop while their field is still changing.
    cuts: FloatArray
    #: The largest change at any trace's end, as a share of the peak.
    residual: float
    step: float
    notes: tuple[str, ...]
    #: How long before a cut the sums begin to feel it.
    margin: float = 0.0

    def spans(self, slowness: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For directions given as r̂_t / c, (D, 2): when the pulse is over, and until when the sum holds.

        Times are retarded from the plane's centre. The second is −∞ where the pulse's first ray passes
        outside the recorded region, so that no part of the waveform holds.
        """
        first, echo, over, cut = (
            earliest(*events, slowness)
            for events in (self.arrivals, self.edge_arrivals, self.passings, self.cuts)
        )
        seen = np.minimum(echo, cut) > first + 1.5 * self.step
        return over, np.where(seen, np.minimum(echo, cut - self.margin), -np.inf)


def measure(traces: Traces, offsets: FloatArray, band: Band) -> Timing:
    """`traces` (U, V) lie at `offsets` (2, U, V); they may be a thinned grid that includes its edges."""
    lag = int(np.clip(round(0.25 / (band.dominant * traces.step)), 1, traces.count // 8))
    parts = list(batches(len(traces.start), 16 * traces.values[0][0].size))
    peak, first, last = np.empty((3, *traces.start.shape))
    for rows in parts:
        change = _change(traces[rows], lag)
        peak[rows], first[rows] = change.max(axis=-1), change[..., 0]
        last[rows] = change[..., -min(2 * lag + 1, change.shape[-1] // 4) :].max(axis=-1)
    top = float(peak.max())
    sigma = float(np.median(first)) / 0.6745
    floor = max(_NOTHING * top, min(_SIGMAS * sigma, 0.2 * top))

    arrival, passing = np.empty((2, *peak.shape))
    for rows in parts:
        change = _change(traces[rows], lag)
        arrival[rows] = (
            (change > np.maximum(_ARRIVED * peak[rows], floor)[..., None]).argmax(axis=-1) + lag - 1
        )
        late = (change > np.maximum(_PASSED * peak[rows], floor)[..., None])[..., ::-1].argmax(axis=-1)
        passing[rows] = change.shape[-1] - late + min(lag, 1)
    reached, cut = peak > floor, last > np.maximum(_ARRIVED * peak, floor)
    # A later pulse may have a null at one position, but not at all its neighbours too.
    duration = ndimage.maximum_filter(np.where(cut, 1e30, np.where(reached, passing - arrival, 0)), 3)
    strongest = np.unravel_index(peak.argmax(), peak.shape)
    clear = (peak > 10 * floor) | (peak == top)
    passed = traces.start + (arrival + np.maximum(duration, duration[strongest])) * traces.step
    # Noise hides the foot of a pulse, which began earlier by a like share of its rise.
    rise = (_change(traces[strongest], lag).argmax() + lag - arrival[strongest]) * traces.step
    hidden = np.log(np.maximum(_SIGMAS * sigma / (_ARRIVED * np.maximum(peak, floor)), 1)) / -math.log(
        _ARRIVED
    )
    arrived = traces.start + arrival * traces.step - rise * np.minimum(hidden, 1)

    edge = np.ones(peak.shape, bool)
    edge[1:-1, 1:-1] = False
    residual = float(last[cut].max(initial=0.0)) / top
    notes = []
    if first.max() > max(0.03 * top, floor) or sigma > 0.03 * top:
        notes.append(
            f"the traces begin at {decibels(first.max() / top)} of the peak, so they are noisy or miss the "
            "start of the pulse; the result may be wrong by that much"
        )

    def events(times: FloatArray, where: np.ndarray) -> FloatArray:
        return np.array([times[where], *offsets[:, where]], order="C")

    return Timing(
        events(arrived, reached),
        events(arrived, reached & edge),
        events(passed, clear & (duration < 1e30) & (duration[strongest] < 1e30)),
        events(traces.start + (traces.count - 1) * traces.step, cut),
        residual,
        traces.step,
        tuple(notes),
    )


def _change(traces: Traces, lag: int) -> FloatArray:
    """|x[k + lag] − x[k]| over all channels. It ignores offsets and static fields."""
    squares = (
        np.square(values[..., lag:] - values[..., :-lag], dtype=np.float64) for values in traces.values
    )
    return np.sqrt(sum(squares))


def ringing_time(band: Band, step: float, miss: float, predictor: Sequence[float] = (1.0,)) -> float:
    """How long before a cut the band's filter feels the error after it.

    The error begins with `miss`, as a share of the peak, and runs on as `predictor` says: by default it stays.
    """
    length = 8 * math.ceil(band.ringing / step + 16)
    order = len(predictor)
    error = np.zeros(order + length)
    error[order] = miss
    for i in range(1, length):
        error[order + i] = np.dot(predictor, error[i : order + i])
    fade = np.exp(-((5 * np.arange(length) / length) ** 2))
    spectrum = fft.rfft(error[order:] * fade, 2 * length) * band.taper(fft.rfftfreq(2 * length, step))
    before = 4 * abs(fft.irfft(spectrum, 8 * length))[: -2 * length : -1]
    return (1 + np.flatnonzero(before > _ARRIVED / 2).max(initial=0) / 4) * step
