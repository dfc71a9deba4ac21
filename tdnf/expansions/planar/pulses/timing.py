"""When the pulse passes each part of a plane, and so until when each direction's far field holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage, spatial

from ....model.errors import decibels
from ....numerics.arrays import BoolArray, FloatArray, batches
from ....numerics.planar_sums import earliest
from ..geometry import Traces
from .bandwidth import Band

# A pulse has arrived, and has passed, at these shares of its own trace's peak.
_ARRIVED, _PASSED = 1e-3, 2e-3

# A record has ended if every trace has fallen to this share within its last period.
_DYING = 0.03

# Anything below this share of the strongest trace's peak counts as no field; so does noise up to six sigma.
_NOTHING, _SIGMAS = 3e-5, 6

# With more events and more directions than this, it pays to sift the events first.
_MANY = 1000


@dataclass(frozen=True, eq=False)
class Timing:
    """Each set of events is an array (3, N) of time, u and v."""

    arrivals: FloatArray
    edge_arrivals: FloatArray
    passings: FloatArray
    #: The ends of traces that stop while their field is still changing.
    cuts: FloatArray
    is_cut: BoolArray
    #: The largest change at any trace's end, as a share of the peak.
    residual: float
    #: The RMS noise of one sample, over all channels.
    noise: float
    #: The share of the peak that had come before the traces began.
    missed: float
    #: The strongest trace, and the index of the sample at which its pulse is over.
    strongest: Traces
    strongest_over: int
    step: float
    notes: tuple[str, ...]
    #: How long before a cut the sums begin to feel it.
    margin: float = 0.0

    @property
    def _events(self) -> list[FloatArray]:
        return [self.arrivals, self.edge_arrivals, self.passings, self.cuts]

    @cached_property
    def _foremost(self) -> list[FloatArray]:
        """Only the corners of a set's convex hull can come first toward any direction."""
        return [_corners(events) for events in self._events]

    def spans(self, slowness: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For directions given as r̂_t / c, (D, 2): when the pulse begins and ends, and how long the sum holds.

        Times are retarded from the plane's centre. The last is −∞ where the pulse's first ray passes
        outside the recorded region, so that no part of the waveform holds.
        """
        sets = self._foremost if len(slowness) > _MANY else self._events
        first, echo, over, cut = (earliest(times, u, v, slowness) for times, u, v in sets)
        seen = np.minimum(echo, cut) > first + 1.5 * self.step
        return first, over, np.where(seen, np.minimum(echo, cut - self.margin), -np.inf)


def _corners(events: FloatArray) -> FloatArray:
    if events.shape[1] < _MANY:
        return events
    # Events often lie in one plane, which Qhull takes only if it may shake them a little.
    shifted = events - events.min(axis=1, keepdims=True)
    scaled = shifted / np.maximum(shifted.max(axis=1, keepdims=True), 1e-300)
    return np.ascontiguousarray(events[:, spatial.ConvexHull(scaled.T, qhull_options="QJ").vertices])


def measure(traces: Traces, offsets: FloatArray, band: Band, speed: float) -> Timing:
    """`traces` (U, V) lie at `offsets` (2, U, V); they may be a thinned grid that includes its edges."""
    lag = int(np.clip(round(0.25 / (band.dominant * traces.step)), 1, traces.count // 8))
    parts = list(batches(len(traces.start), 16 * traces.values[0][0].size))
    peak, first, second, recent = np.empty((4, *traces.start.shape))
    for rows in parts:
        change = _change(traces[rows], lag)
        peak[rows], first[rows] = change.max(axis=-1), change[..., 0]
        second[rows], recent[rows] = change[..., lag], change[..., -4 * lag :].max(axis=-1)
    top = float(peak.max())
    # Noise does not grow, but the front of a pulse does. A digitiser's rounding shows only under the pulse.
    growing = np.linalg.norm(second) > 2 * np.linalg.norm(first)
    sigma = 0.0 if growing else float(np.median(first)) / 0.6745
    noise = max(sigma / math.sqrt(2), traces.rounding() * math.sqrt(len(traces.values)) / 2)
    floor = max(_NOTHING * top, min(_SIGMAS * sigma, 0.2 * top))

    arrival, passing = np.empty((2, *peak.shape))
    for rows in parts:
        change = _change(traces[rows], lag)
        arrival[rows] = (
            (change > np.maximum(_ARRIVED * peak[rows], floor)[..., None]).argmax(axis=-1) + lag - 1
        )
        late = (change > np.maximum(_PASSED * peak[rows], floor)[..., None])[..., ::-1].argmax(axis=-1)
        passing[rows] = change.shape[-1] - late + min(lag, 1)
    reached, last = peak > floor, _final_swing(traces, lag, band.dominant, _SIGMAS * sigma)
    cut = last > np.maximum(_ARRIVED * peak, floor)
    # Windows that follow the pulse closely end in its tail.
    if (np.minimum(last, _after_tail(traces, lag)) <= _DYING * recent)[cut].all():
        cut[:] = False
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
    if (
        floor > _NOTHING * top
    ):  # where noise hides the pulse on the edge, take it to come on at the wave speed
        known = np.array([arrived[reached], *offsets[:, reached]])[:, :: 1 + reached.sum() // 4000]
        for i, j in np.argwhere(edge & ~reached):
            arrived[i, j] = (known[0] + np.hypot(*(known[1:] - offsets[:, i, j, None])) / speed).min()
    residual = float(last[cut].max(initial=0.0)) / top
    notes = []
    before = np.where(first > floor, first**2 / np.maximum(first, second).clip(min=floor), 0.0)
    missed = float(before.max()) / top
    if max(missed, sigma / top / 10) > 3e-3:
        notes.append(
            f"the traces begin at {decibels(first.max() / top)} of the peak, so they are noisy or miss the "
            "start of the pulse; the result may be wrong by that much, or more"
        )

    def events(times: FloatArray, where: BoolArray) -> FloatArray:
        return np.array([times[where], *offsets[:, where]], order="C")

    return Timing(
        events(arrived, reached),
        events(arrived, edge & (reached | (floor > _NOTHING * top))),
        events(passed, clear & (duration < 1e30) & (duration[strongest] < 1e30)),
        events(traces.start + (traces.count - 1) * traces.step, cut),
        cut,
        residual,
        noise,
        missed,
        traces[strongest],
        int(min(arrival[strongest] + duration[strongest], traces.count)),
        traces.step,
        tuple(notes),
    )


def _change(traces: Traces, lag: int) -> FloatArray:
    """|x[k + lag] − x[k]| over all channels. It ignores offsets and static fields."""
    squares = (
        np.square(values[..., lag:] - values[..., :-lag], dtype=np.float64) for values in traces.values
    )
    return np.sqrt(sum(squares))


def _last_three(traces: Traces, apart: int) -> FloatArray:
    """The last sample and two before it, (3, channels, U, V), each from the trace's first value."""
    ends = np.array(
        [v[..., [-1, -1 - apart, -1 - 2 * apart]] - v[..., :1] for v in traces.values], np.float64
    )
    return np.moveaxis(ends, -1, 0)


def _final_swing(traces: Traces, lag: int, dominant: float, noise: float) -> FloatArray:
    """The amplitude with which each trace still swings at its end, be that at a crest or at a crossing.

    It is the smaller of that about the trace's first value and, should a static field be left, that of its
    changes.
    """
    near = max(1, lag // 3)
    angle = min(2 * np.pi * dominant * near * traces.step, np.pi / 2)

    def swing(later: FloatArray, earlier: FloatArray) -> FloatArray:
        quadrature = np.maximum(abs(later * math.cos(angle) - earlier) - noise, 0) / math.sin(angle)
        return np.sqrt((np.maximum(abs(later) - noise, 0) ** 2 + quadrature**2).sum(axis=0))

    a, b, c = _last_three(traces, near)
    return np.minimum(swing(a, b), swing(a - b, b - c) / (2 * math.sin(angle / 2)))


def _after_tail(traces: Traces, lag: int) -> FloatArray:
    """The next sample's size where a trace ends in a pulse's tail, and infinity elsewhere.

    No swing falls so steeply without crossing.
    """
    a, b, c = ends = _last_three(traces, lag)
    x, y, z = np.linalg.norm(ends, axis=1)
    tail = (x < 0.35 * y) & (y < 0.5 * z) & ((a * c).sum(axis=0) >= 0) & ((b * c).sum(axis=0) > 0)
    return np.where(tail, x * (x / np.where(tail, y, 1)) ** (1 / lag), np.inf)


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
