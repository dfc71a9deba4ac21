"""Dividing a probe's response out of a scan's traces."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from ....model.errors import TdnfError
from ....model.progress import progress
from ....model.waveform import Waveform
from ....numerics.arrays import BoolArray, ComplexArray, FloatArray
from ...excitation import WEAK
from ..geometry import Traces
from .bandwidth import Band

# The response is not divided out where it is below this share of its peak, however clean the data are.
_LEAST = 1e-5


class ProbeInverse:
    """Tikhonov's inverse H* / (|H|² + ε²) of a probe's response, for data of the given band.

    ε is the response's peak within that band, times `noise_share`, the data's ratio of noise to signal.
    """

    def __init__(self, response: Waveform, traces: Traces, band: Band, noise_share: float) -> None:
        span, size = len(response.values) * response.step, abs(response.values)
        if (
            not size.any()
            or not 1e-3 < response.step / traces.step < 1e3
            or span > 100 * traces.count * traces.step
        ):
            raise TdnfError(
                f"the probe's response is zero, or its time step, {response.step:g}, and length do not suit the "
                f"scan's step of {traces.step:g}"
            )
        self._response, self.delay = response, float(response.time[size.argmax()])
        self.duration = float(np.ptp(response.time[size > 1e-3 * size.max()]))
        strong = band.freqs[band.level >= WEAK]
        self._peak = float(abs(response.spectrum(strong)).max())
        if self._peak < 1e-3 * response.spectral_peak or 0.5 / response.step < strong.max():
            raise TdnfError("the probe's response does not cover the band of the scan's data")
        self._floor = max(noise_share, _LEAST) * self._peak
        # Past the last frequency at which the output holds anything, the inverse would only raise noise.
        edge = min(band.edge, float(band.freqs[band.level > _LEAST].max()))
        level = band.level * abs(self.gain(band.freqs)) * (band.freqs <= edge * 1.02)
        dominant = max(float(band.freqs[(level * band.freqs).argmax()]), band.dominant / 4)
        self.band = replace(
            band, level=level / level.max(), dominant=dominant, edge=edge, stop=min(band.stop, 1.3 * edge)
        )

    def gain(self, freqs: FloatArray) -> ComplexArray:
        """With the response's `delay` left out."""
        response = self._response.spectrum(freqs) * np.exp(2j * np.pi * freqs * self.delay)
        return response.conj() / (abs(response) ** 2 + self._floor**2)

    def sees(self, freqs: FloatArray) -> BoolArray:
        return abs(self._response.spectrum(freqs)) >= max(WEAK * self._peak, 15 * self._floor)

    def apply(self, traces: Traces) -> Traces:
        count = traces.count
        length = fft.next_fast_len(4 * count + math.ceil(self.duration / traces.step), real=True)
        freqs = fft.rfftfreq(length, traces.step)
        inverse = self.gain(freqs) * self.band.taper(freqs)
        corrected = tuple(np.empty_like(values) for values in traces.values)
        for row in progress(range(len(traces.start)), "deconvolving"):
            for values, target in zip(traces.values, corrected, strict=True):
                # Differences, so that neither an offset nor a static field is a jump.
                steps = np.diff(values[row].astype(np.float64), prepend=values[row, :, :1])
                steps = np.roll(fft.irfft(fft.rfft(steps, length) * inverse, length), count, axis=1)
                target[row] = np.cumsum(steps[:, : 2 * count], axis=1)[:, count:]
        return replace(traces, values=corrected, start=traces.start - self.delay)
