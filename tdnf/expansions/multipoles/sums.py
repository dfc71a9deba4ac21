"""Adding records that differ in their centres, orders and times."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ...model import checks
from ...model.waveform import Waveform
from ...numerics import bases, fourier, harmonics
from ...numerics.arrays import ComplexArray, FloatArray
from ..excitation import DISTORTED

if TYPE_CHECKING:
    from .series import Record

_R = TypeVar("_R", bound="Record")

# Records farther apart than this many radians at fmax are cheaper to keep as they are.
_FARTHEST = 100


def add(records: Sequence[_R], center: FloatArray, radius: float) -> _R | None:
    """Their sum, about `center`. None if they lie too far from it."""
    first, speed = records[0], records[0].medium.speed
    step, fmax = min(r.step for r in records), min(r.fmax for r in records)
    delays = [float(np.linalg.norm(r.center - center)) / speed for r in records]
    if 2 * np.pi * fmax * max(delays) > _FARTHEST:
        return None
    orders = [
        r.order + (harmonics.order_needed(2 * np.pi * fmax * delay, r.noise / 10) + 2 if delay else 0)
        for r, delay in zip(records, delays, strict=True)
    ]
    # A record that has decayed holds for ever after. One that has not limits the sum.
    over = [r.residual <= max(DISTORTED, r.noise) for r in records]
    limits = [r.end - delay for r, delay, done in zip(records, delays, over, strict=True) if not done]
    end = min(limits) if limits else max(r.end + delay for r, delay in zip(records, delays, strict=True))
    margin = math.ceil(max(delays) / step)
    start = min(r.start for r in records) - margin * step
    count = math.ceil((max(r.start + len(r.series) * r.step for r in records) - start) / step) + margin
    length, width = fourier.fast_length(count), bases.basis(first.dimensions).mode_count(max(orders))
    checks.fits((length, 2, width), 8, "the sum of these records")
    freqs = np.fft.rfftfreq(length, step)
    total = np.zeros((len(freqs), 2, width), np.complex128)
    for record, delay, order, done in zip(records, delays, orders, over, strict=True):
        spectra = _spectra(record, record.supported if done else len(record.series), start, step, length)
        if delay:
            phases = np.outer(2 * np.pi * freqs / speed, record.center - center)
            spectra = bases.moved(first.dimensions, spectra, phases, order)
        total[..., : spectra.shape[-1]] += spectra
    summed = replace(
        first,
        series=np.fft.irfft(total, length, axis=0),
        start=start,
        step=step,
        supported=int(np.clip(math.floor((end - start) / step + 1e-6) + 1, 1, length)),
        center=center,
        radius=radius,
        fmax=fmax,
        feed=None,
        excitations=_distinct([r.excitations for r in records])
        if all(r.excitations for r in records)
        else (),
        replaced=_distinct([r.replaced for r in records]),
        incident=first.incident if all(_same(first.incident, r.incident) for r in records) else (),
        linear=all(r.linear for r in records),
        notes=tuple(dict.fromkeys(note for r in records for note in r.notes)),
    )
    # What was cut from each record stays as large as it was, however much of their fields cancels.
    floor = sum(
        max(r.noise, r.residual * done) * r._spectral_peak for r, done in zip(records, over, strict=True)
    )
    return replace(summed, noise=floor / summed._spectral_peak if floor and summed._spectral_peak else 1.0)


def _spectra(record: "Record", count: int, start: float, step: float, length: int) -> ComplexArray:
    """The DFT of its first `count` samples, as if they had been taken `step` apart from `start`."""
    freqs = np.fft.rfftfreq(length, step)
    if math.isclose(record.step, step, rel_tol=1e-12):
        late = np.exp(-2j * np.pi * freqs * (record.start - start))
        return np.fft.rfft(record.series[:count], length, axis=0) * late[:, None, None]
    spectra = fourier.spectrum(record.series[:count], record.start - start, record.step, freqs)
    spectra[freqs * record.step >= 0.5] = 0
    return spectra / step


def _same(ones: Sequence[Waveform], others: Sequence[Waveform]) -> bool:
    return len(ones) == len(others) and all(
        (a.start, a.step, a.unit) == (b.start, b.step, b.unit) and np.array_equal(a.values, b.values)
        for a, b in zip(ones, others, strict=True)
    )


def _distinct(lists: Sequence[Sequence[Waveform]]) -> tuple[Waveform, ...]:
    kept: list[Waveform] = []
    for waveform in (waveform for waveforms in lists for waveform in waveforms):
        if not any(_same([waveform], [other]) for other in kept):
            kept.append(waveform)
    return tuple(kept)
