"""Dividing a probe's response out of a scan's traces."""

import math

import numpy as np
from scipy import fft

from ..expansions.excitation import WEAK
from ..expansions.plane import bandwidth
from ..expansions.plane.geometry import arrange
from ..model.errors import TdnfError
from ..model.progress import progress
from ..model.scan import Scan
from ..model.waveform import Waveform
from ..numerics.arrays import batches

# The response is not divided out where it is below this share of its peak, however clean the data are.
_LEAST = 1e-5


def deconvolve(scan: Scan, response: Waveform) -> Scan:
    """The field, from a probe's output, by Tikhonov's inverse H* / (|H|² + ε²).

    ε is the response's peak within the data's band, times the data's ratio of noise to signal.
    """
    band, count = bandwidth.measure(*arrange(scan), scan.fmax), len(scan.time)
    span = len(response.values) * response.step
    if (
        not response.values.any()
        or not 1e-3 < response.step / scan.step < 1e3
        or span > 100 * count * scan.step
    ):
        raise TdnfError(
            f"the probe's response is zero, or its time step, {response.step:g}, and length do not suit the "
            f"scan's step of {scan.step:g}"
        )
    length = fft.next_fast_len(4 * count + math.ceil(span / scan.step), real=True)
    freqs = fft.rfftfreq(length, scan.step)
    delay = response.time[abs(response.values).argmax()]
    gain = response.spectrum(freqs) * np.exp(2j * np.pi * freqs * delay)
    strong = band.at(freqs) >= WEAK
    peak = abs(gain[strong]).max()
    if peak < 1e-3 * response.spectral_peak or 0.5 / response.step < freqs[strong].max():
        raise TdnfError("the probe's response does not cover the band of the scan's data")
    inverse = (
        gain.conj() / (abs(gain) ** 2 + (max(_noise_share(scan), _LEAST) * peak) ** 2) * band.taper(freqs)
    )
    channels = {name: np.empty_like(values) for name, values in scan.channels.items()}
    for rows in progress(list(batches(len(scan.positions), 16 * length)), "deconvolving"):
        for name, values in scan.channels.items():
            # Differences, so that neither an offset nor a trace that stops early is a jump.
            steps = np.diff(values[rows].astype(np.float64), prepend=values[rows, :1])
            corrected = np.roll(fft.irfft(fft.rfft(steps, length) * inverse, length), count, axis=1)
            channels[name][rows] = np.cumsum(corrected[:, : 2 * count], axis=1)[:, count:]
    return scan.replace(time=scan.time - delay, copy=False, **channels)


def _noise_share(scan: Scan) -> float:
    """The noise before the pulse, over the strongest trace's peak."""
    noise = max(np.median(abs(values[:, 1] - values[:, 0])) for values in scan.channels.values())
    return float(noise / max(np.ptp(values, axis=1).max() for values in scan.channels.values()))
