"""Waveforms from pulses recorded on a cylinder, and how long they hold."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import fft

from ...model import checks
from ...model.answers import Transient
from ...model.progress import progress
from ...numerics import harmonics
from ...numerics.arrays import FloatArray
from . import validity

if TYPE_CHECKING:
    from .radiator import CylindricalWaves

# The pulse has arrived where a trace has reached this share of its ring's peak, or stands clear of the noise.
_ARRIVED = 1e-3


def transient(
    cylinder: "CylindricalWaves", theta: FloatArray, phi: FloatArray, time_step: float
) -> Transient:
    """The ends are left as they are: their echo comes late, and to guess at it would spread it over all times."""
    scan, speed = cylinder.scan, cylinder.medium.speed
    lead = harmonics.unit_vectors(theta, phi) @ cylinder.axis / speed
    heights = np.outer(np.cos(theta), cylinder.z[[0, -1]]) / speed
    first = scan.time[0] - cylinder.scan_radius / speed - heights.max() - lead.max()
    duration = scan.time[-1] + cylinder.scan_radius / speed - heights.min() - lead.min() - first
    length = fft.next_fast_len(math.ceil(2 * duration / scan.step), real=True)
    finer = math.ceil(scan.step / time_step * (1 - 1e-12))
    checks.fits((length * finer, len(theta), len(phi), 2), 16, "a transient")
    checks.fits((length, len(scan.positions)), 16, "the traces' spectra")
    freqs = fft.rfftfreq(length, scan.step)
    rates = [fft.rfft(values, length) for values in scan.channels.values()]
    size = np.max([abs(spectra).max(axis=0) for spectra in rates], axis=0)
    low, high = cylinder.probe._band(cylinder.medium)
    far = np.zeros((len(freqs), len(theta), len(phi), len(rates)), np.complex128)
    for i in progress(
        np.flatnonzero((freqs > low) & (freqs <= high) & (size > 1e-7 * size.max())), "waveforms"
    ):
        waves = cylinder._waves_of([spectra[:, i] for spectra in rates], freqs[i], continued=False)
        shift = np.exp(2j * np.pi * freqs[i] * (first - scan.time[0] + lead)) / (2j * np.pi * freqs[i])
        far[i] = cylinder._on_grid(waves, theta, phi) * shift[..., None]
    count = math.ceil(duration / scan.step) * finer
    field = fft.irfft(far, length * finer, axis=0) * finer
    # The spectrum at zero is not known, but the field before the pulse is.
    field = field[:count] - field[:1]
    time = first + np.arange(count) * scan.step / finer
    until = np.minimum(_echo(cylinder, theta, phi) - lead, time[-1])
    holds = validity.probe_sees(cylinder, cylinder._strongest, theta) & _unaliased(cylinder, theta)
    return Transient(
        time, theta, phi, field, np.where(holds[:, None], np.maximum(until, first), first), scan.medium
    )


def _unaliased(cylinder: "CylindricalWaves", theta: FloatArray) -> np.ndarray:
    if len(cylinder.z) == 1:
        return abs(np.cos(theta)) < 1e-6
    return abs(np.cos(theta)) <= validity.unaliased(cylinder, cylinder._strongest)


def _echo(cylinder: "CylindricalWaves", theta: FloatArray, phi: FloatArray) -> FloatArray:
    """When the first of what was not recorded can reach each direction, (T, P): at the ends, or after the record."""
    scan, speed = cylinder.scan, cylinder.medium.speed
    unit = harmonics.unit_vectors(theta, phi)
    until = np.full(unit.shape[:2], np.inf)
    places = scan.positions.reshape(cylinder.count, -1, 3)
    peak = max(np.ptp(values) for values in scan.channels.values())
    for end in (0, -1):
        traces = np.max(
            [abs(v.reshape(*places.shape[:2], -1)[:, end]) for v in scan.channels.values()], axis=0
        )
        noise = float(np.clip(8 * np.median(traces), 1e-6 * peak, 0.03 * peak))
        above = traces > max(_ARRIVED * traces.max(), noise)
        arrival = np.where(above.any(axis=1) & (len(cylinder.z) > 1), scan.time[above.argmax(axis=1)], np.inf)
        # Noise hides the pulse's foot, which comes about a period sooner.
        arrival -= scan.step + (noise > _ARRIVED * traces.max()) / cylinder._strongest
        for row, toward in zip(until, unit, strict=True):
            delays = np.minimum(arrival, cylinder.until) - toward @ places[:, end].T / speed
            np.minimum(row, delays.min(axis=1), out=row)
    return until
