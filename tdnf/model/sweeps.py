"""What is known at a list of frequencies only: finding one of them, and the waveform that they make."""

import math

import numpy as np

from ..numerics.arrays import FloatArray, IntArray, batches
from . import checks
from .answers import Pattern, Transient
from .errors import TdnfError, decibels, warn
from .medium import Medium

# Two frequencies this close, as a share of either, are the same one. Files often keep seven digits.
SAME = 1e-6

_FEWEST = 8
# A spectrum that stops above this share of its peak rings, and so does a waveform that never falls below it.
_QUIET = 0.01


def nearest(held: FloatArray, freqs: FloatArray) -> IntArray:
    return np.searchsorted((held[1:] + held[:-1]) / 2, freqs)


def rows(held: FloatArray, freqs: FloatArray, unit: str = "Hz") -> IntArray:
    """Where each of `freqs` stands among the rising `held`."""
    index = nearest(held, freqs)
    for i in np.flatnonzero(abs(held[index] - freqs) > SAME * freqs):
        known = (
            f"only {held[0]:.7g} {unit}"
            if len(held) == 1
            else f"{len(held)} from {held[0]:.7g} to {held[-1]:.7g} {unit}, the nearest being {held[index[i]]:.7g}"
        )
        hint = "; a bare number is in hertz" if unit == "Hz" and freqs[i] < 2e-3 * held[0] else ""
        raise TdnfError(f"frequency {freqs[i]:.7g} is not among those held: {known}{hint}")
    return index


def described(held: FloatArray, medium: Medium) -> str:
    low, high = (medium.shown(freq, "Hz", 6) for freq in held[[0, -1]])
    return f"at {low}" if len(held) == 1 else f"at {len(held)} frequencies from {low} to {high}"


def check_for_waveforms(freqs: FloatArray) -> None:
    if len(freqs) < _FEWEST:
        have = "one frequency" if len(freqs) == 1 else f"{len(freqs)} frequencies"
        raise TdnfError(
            f"a transient cannot be made from {have}; it needs a sweep of {_FEWEST} or more, or pulses"
        )
    even = np.linspace(freqs[0], freqs[-1], len(freqs))
    if abs(freqs - even).max() > 1e-3 * (even[1] - even[0]):
        raise TdnfError("a transient needs evenly spaced frequencies")


def waveforms(pattern: Pattern, earliest: float, time_step: float) -> Transient:
    """The waveform whose spectrum an even sweep samples, over one period of 1/Δf.

    The period begins at `earliest`, or a tenth of it before zero if that is later.
    """
    freqs, field = pattern.freqs, pattern.field
    spacing = (freqs[-1] - freqs[0]) / (len(freqs) - 1)
    count = math.ceil(1 / (spacing * time_step))
    checks.fits((count, *field.shape[1:]), 8, "a transient")
    time = max(earliest - 2 / (freqs[-1] - freqs[0]), -0.1 / spacing) + np.arange(count) / (count * spacing)
    flat, waves, envelope = (
        field.reshape(len(freqs), -1),
        np.empty((count, *field.shape[1:])),
        np.empty(count),
    )
    for part in batches(count, 16 * max(flat.shape)):
        analytic = 2 * spacing * np.exp(2j * np.pi * np.outer(time[part], freqs)) @ flat
        waves[part], envelope[part] = analytic.real.reshape(-1, *field.shape[1:]), abs(analytic).max(axis=1)
    size = abs(flat).max(axis=1)
    if (end := max(size[0], size[-1])) > _QUIET * size.max():
        warn(
            f"the sweep ends at {decibels(end / size.max())} of its peak, so this waveform rings; weight the "
            "scan with a pulse's spectrum that falls to zero at both ends"
        )
    elif envelope[0] > _QUIET * envelope.max():
        warn(f"the waveform does not fit the sweep's period of {1 / spacing:.4g}, so it wraps round")
    holds = pattern.valid[size >= _QUIET * size.max()].all(axis=0)
    return Transient(
        time, pattern.theta, pattern.phi, waves, np.where(holds, time[-1], time[0]), pattern.medium
    )
