"""Measures of how an antenna radiates a pulse: group delay, energy and fidelity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..model import checks, sweeps
from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from ..model.waveform import Waveform
from ..numerics.arrays import BoolArray, FloatArray, batches
from .survey import intensity

# A waveform that is still above this share of its peak when it stops being valid has been cut short.
_OVER = 0.01
# Correlations are sampled this much finer than the waveforms, which have twelve samples to the shortest period.
_FINER = 8


@dataclass(frozen=True, eq=False)
class PulseMetrics:
    """Each is (T, P). `valid` is false where the waveform stops being valid before it has died away.

    energy: ∫ |f|² dt / Z, the energy per steradian.
    peak: the greatest |f|.
    fidelity: the greatest normalised correlation with the reference, over delay, sign and linear polarisation;
        None if there is no reference.
    """

    theta: FloatArray
    phi: FloatArray
    energy: FloatArray
    peak: FloatArray
    fidelity: FloatArray | None
    valid: BoolArray


def pulse_metrics(
    antenna: Radiator,
    theta: ArrayLike,
    phi: ArrayLike,
    reference: Waveform | None = None,
    *,
    derivative: bool = False,
) -> PulseMetrics:
    """The radiated pulse's figures on the θ × φ grid.

    `reference` is by default the source's waveform, if there is just one. With `derivative`, its slope is used.
    """
    pulse = checks.instance(antenna, Radiator, "antenna").transient(theta, phi)
    if reference is None and len(sources := list(getattr(antenna, "excitations", []))) == 1:
        reference = sources[0]
    step, count = pulse.time[1] - pulse.time[0], len(pulse.time)
    held = np.searchsorted(pulse.time, pulse.valid_until.ravel() + 1e-6 * step)
    field = pulse.field.reshape(count, len(held), -1)
    field *= (np.arange(count)[:, None] < held)[..., None]
    size = np.sqrt(np.einsum("ndc,ndc->nd", field, field))
    period = max(1, round(0.5 / (antenna._strongest * step)))
    last = np.take_along_axis(size, np.maximum(held - 1 - np.arange(period)[:, None], 0), axis=0).max(axis=0)
    valid = (held > period) & (last <= _OVER * np.maximum(size.max(axis=0), 0.1 * size.max()))

    length, wanted = fft.next_fast_len(count, real=True), None
    if reference is not None:
        checks.instance(reference, Waveform, "reference")
        checks.fits(
            (int(len(reference.values) * reference.step / step),), 1 << 10, "the reference, resampled"
        )
        length = fft.next_fast_len(count + int(len(reference.values) * reference.step / step) + 1, real=True)
        wanted = _unit_spectrum(reference, fft.rfftfreq(length, step), derivative)
    squares, (peak, fidelity) = (size**2).sum(axis=0), np.zeros((2, len(held)))
    for part in batches(len(held), 4 * _FINER * length):
        spectra = fft.rfft(field[:, part], length, axis=0) * _FINER
        peak[part] = np.linalg.norm(fft.irfft(spectra, _FINER * length, axis=0), axis=-1).max(axis=0)
        if wanted is not None:
            overlap = fft.irfft(spectra * wanted.conj()[:, None, None], _FINER * length, axis=0)
            norm = np.sqrt(np.where(squares[part] > 0, squares[part], np.inf) / length)
            fidelity[part] = np.minimum(np.linalg.norm(overlap, axis=-1).max(axis=0) / norm, 1)
    shape, energy = pulse.valid_until.shape, squares * step / antenna.medium.impedance
    figures = (
        energy.reshape(shape),
        peak.reshape(shape),
        None if wanted is None else fidelity.reshape(shape),
    )
    return PulseMetrics(pulse.theta, pulse.phi, *figures, valid.reshape(shape))


def _unit_spectrum(reference: Waveform, freqs: FloatArray, derivative: bool) -> np.ndarray:
    """Scaled so that the squares of its two-sided spectrum add up to one, with what lies above `freqs` counted."""
    own, size = reference.amplitude_spectrum()
    size = size * (own if derivative else 1)
    total = (2 * (size**2).sum() - size[0] ** 2) * own[1] / freqs[1]
    if not total:
        raise TdnfError("the reference is zero throughout")
    spectrum = reference.spectrum(freqs) * (freqs < 0.5 / reference.step)
    return spectrum * (1j * freqs if derivative else 1) / np.sqrt(total)


def group_delay(antenna: Radiator, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> FloatArray:
    """−dψ/dω on the θ × φ grid, (F, T, P), where ψ is the phase of F: the delay beyond r/c.

    It is counted from the source's waveform where the result knows it, and otherwise from the scan's own zero.
    """
    if getattr(checks.instance(antenna, Radiator, "antenna"), "excitations", ()):
        antenna = antenna.per_unit_excitation()  # type: ignore[attr-defined]
    freqs, held = antenna._frequencies(freqs), antenna.freqs
    if held is None:
        sides = freqs * (1 - 1e-5), np.minimum(freqs * (1 + 1e-5), antenna.band[1])
    elif len(held) > 1:
        rows = sweeps.nearest(held, freqs)
        sides = held[np.maximum(rows - 1, 0)], held[np.minimum(rows + 1, len(held) - 1)]
    else:
        raise TdnfError("group delay needs more than one frequency")
    below, middle, above = (antenna.pattern(f, theta, phi) for f in (sides[0], freqs, sides[1]))
    turns = [np.angle((a.field * b.field.conj()).sum(axis=-1)) for a, b in ((below, middle), (middle, above))]
    level = intensity(middle.field)
    valid = middle.valid & (level > 1e-6 * level.max(axis=(1, 2), keepdims=True))
    if not valid.all():
        warn(
            f"{(~valid).sum()} of {valid.size} group delays lie in a null, or where the pattern is not valid"
        )
    if (np.abs(turns) * valid).max() > np.pi / 2:
        warn(
            "the phase turns by more than 90° from one frequency to the next, so the delay may be wrong by 1/Δf"
        )
    return (turns[0] + turns[1]) / (2 * np.pi * (sides[1] - sides[0]))[:, None, None]
