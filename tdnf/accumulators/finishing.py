"""From an accumulator's raw series to a record fit to hand over: judged, and no larger than it must be."""

import math
from collections.abc import Sequence
from dataclasses import replace
from inspect import unwrap
from typing import Any, TypeVar

import numpy as np

from ..expansions import excitation
from ..expansions.multipoles.series import SPOILT, Record
from ..expansions.multipoles.spherical import highest_orders
from ..model import checks
from ..model.errors import TdnfError, decibels, warn
from ..model.waveform import Waveform
from ..numerics import harmonics
from ..numerics.arrays import FloatArray
from ..numerics.harmonics import outgoing

# A minimum sphere 150 wavelengths across. Its record takes 4 MB a sample.
MAX_ORDER = 500

# In 2-D, a minimum circle 1,500 wavelengths across.
MAX_ORDER_2D = 5000

# The far field of a small antenna needs only a few orders, but its near field needs more.
_FEWEST_ORDERS = 12

# The fields count as decayed below this many times tol: 60 dB by default.
DECAYED = 10

_R = TypeVar("_R", bound=Record)


def order_for(size: float, tol: float, dimensions: int = 3) -> int:
    """The order to accumulate for a minimum sphere with kr = `size` at fmax."""
    limit = MAX_ORDER if dimensions == 3 else MAX_ORDER_2D
    order = harmonics.order_needed(size, tol) if size < limit else math.ceil(size) + 1
    if order > limit:
        raise TdnfError(
            f"the surface is {size / math.pi:.3g} wavelengths across at fmax, which needs multipoles beyond "
            f"the limit of order {limit}; lower fmax or draw it closer round the antenna"
        )
    return max(order, _FEWEST_ORDERS)


def from_solver(excitations: Any, notes: Any) -> tuple[list[Waveform], list[str]]:
    """The arguments of a public accumulator's `result`. One waveform or note may come without a list."""
    waveforms, texts = (list(x) if isinstance(x, list | tuple) else [x] for x in (excitations, notes))
    for waveform in waveforms:
        checks.instance(waveform, Waveform, "an excitation")
    for text in texts:
        checks.instance(text, str, "a note")
    return waveforms, texts


def judge(record: Record, uncancelled: float, off: float) -> tuple[float, list[str]]:
    """The noise of a record whose `noise` is the accumulator's tol, and doubts that it has fallen to the share `off`.

    A wave that merely crossed the surface may have left √∫∮|f|² dΩ dt of tol × `uncancelled`.
    """
    freqs, amplitudes = record._survey
    radiated = math.sqrt(2 * (amplitudes**2).sum() * freqs[0])
    noise = record.noise * max(1.0, uncancelled / radiated) if radiated else 1.0
    return noise, _doubts(record, min(max(off, noise * min(off / record.noise, 1.0)), 1.0), off)


def finish(record: _R, uncancelled: float = 0.0) -> _R:
    """`judge` a record, drop its empty orders, and warn of its notes."""
    noise, doubts = judge(record, uncancelled, DECAYED * record.noise)
    for note in (notes := (*record.notes, *doubts)):
        warn(note)
    series = record.series
    if record.dimensions == 3:
        series = series[:, :, : harmonics.mode_count(_order_to_keep(record, record.noise))].copy()
    return replace(record, series=series, noise=noise, notes=notes)


def _doubts(record: Record, decayed: float, off: float) -> list[str]:
    if not record.series.any():
        return ["no field has reached the surface, so the result is zero; run for longer"]
    if record.residual > decayed:
        return [
            f"the run ended before the fields had decayed: the radiated field was still at "
            f"{decibels(record.residual)} of its peak, and should fall below {decibels(off)}; spectra may be "
            "wrong by that much, and by more near a resonance"
        ]
    ringing = decayed < SPOILT and record.residual > decayed / DECAYED
    if ringing and (share := _ringing_share(record)) > DECAYED * decayed:
        return [
            f"the run ended before a slow ringing had decayed: it is at {decibels(record.residual)} of the peak, "
            f"but lasts so long that spectra near its frequency may be wrong by {min(share, 1):.0%} of their peak"
        ]
    return unfinished_sources(record.excitations, record.end, off)


def _ringing_share(record: Record) -> float:
    """What the tail would still add to the spectrum at its own frequency, were it to decay as it has so far."""
    envelope = record._envelope
    level = record.residual * envelope.max()
    tail = (
        envelope[np.flatnonzero(envelope > 4 * level)[-1] + 1 :] if record.residual < 0.25 else envelope[:0]
    )
    if len(tail) * record.step * record._strongest < 3:
        return 0.0
    # The first third may still hold the end of the main pulse.
    _, earlier, later = (math.sqrt(np.mean(part**2)) for part in np.array_split(tail, 3))
    lifetime = len(tail) / 3 * record.step / max(math.log(earlier / later), 0.02)
    return level * lifetime / 2 / record._spectral_peak


def unfinished_sources(excitations: Sequence[Waveform], end: float, off: float) -> list[str]:
    """A note if any source is above the share `off` of the peak after the time `end`."""
    peak = max((abs(waveform.values).max() for waveform in excitations), default=0.0)
    late = max((abs(w.values[w.time > end]).max(initial=0.0) for w in excitations), default=0.0)
    if late > off * peak:
        return [
            f"the run ended before the sources and fields had decayed: after the record's end a source is "
            f"still at {decibels(late / peak)} of its peak"
        ]
    return []


def _order_to_keep(record: Record, tol: float) -> int:
    """The highest order that adds more than tol to a far field, or to a near field at the minimum sphere.

    Two more are kept, by which a near field's convergence is judged.
    """
    freqs, amplitudes = record._survey
    rows = slice(None, None, 1 + len(freqs) // 256)
    total = np.linalg.norm(amplitudes, axis=1)
    # Orders count against their own frequency's field down to 40 dB below the peak.
    signal = highest_orders(amplitudes, tol * np.maximum(total, excitation.WEAK * total.max()))
    order = max(int(signal.max()), 1)
    certain = highest_orders(amplitudes, record._noise_floor(freqs))
    hankel, terms = np.zeros(record.order + 1, np.complex128), np.zeros(record.order)
    # As plain Python these take far less time than Numba does to load.
    fill_terms, best_order = unwrap(outgoing.fill_terms), unwrap(outgoing.best_order)
    for i in np.arange(len(freqs))[rows][total[rows] > excitation.WEAK * total.max()]:
        fill_terms(2 * np.pi * freqs[i] / record.medium.speed * record.radius, amplitudes[i], hankel, terms)
        useful: FloatArray = terms[None, : best_order(terms, int(certain[i]))[0]]
        order = max(order, int(highest_orders(useful, tol * np.linalg.norm(useful, axis=1))[0]))
    return min(order + 2, record.order)
