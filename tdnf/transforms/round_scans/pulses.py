"""Recorded pulses as the spectra that a transform takes, and its answers as waveforms again."""

import math

import numpy as np
from scipy import fft, ndimage

from ...expansions.excitation import WEAK
from ...model import checks
from ...model.errors import TdnfError, decibels
from ...model.scan import Scan
from ...model.waveform import Waveform
from ...numerics import filters
from ...numerics.arrays import Array, ComplexArray, FloatArray, batches

# Shares of a peak: below which a spectrum is empty, the band's ripple, and above which a trace has not died away.
_EMPTY, _RIPPLE, _QUIET = 1e-6, 1e-5, 1e-3
# The share of a record that stops early over which it is faded out.
_FADE = 0.15
_SURVEYED = 256


class Pulses:
    """The spectra of the field's time derivative at `freqs`, from zero up, with times counted from `start`.

    Derivatives drop offsets and static fields. `rates` (N, F) holds each channel's.
    """

    def __init__(self, scan: Scan, response: Waveform | None, radius: float) -> None:
        self._scan, count = scan, len(scan.time)
        if count < 8:
            raise TdnfError(f"the scan has {count} samples in time, and needs 8 or more")
        self.notes: list[str] = []
        self._window = np.ones(count)
        sample = self._sample()
        #: The share of the peak at which the traces are cut off, and the time until which they are left whole.
        self.residual, self.until = 0.0, math.inf
        self._judge_the_ends(sample)
        self._find_the_band(sample)
        ringing = (math.log(1 / _RIPPLE) + 2) / (math.pi * (self._stop - self.edge))
        delay, lasting = _timing(response, scan.step)
        span = count * scan.step + float(np.ptp(scan.start))
        lead = min(ringing, span) + lasting
        self.start, self.duration = scan.time[0] + scan.start.min() - lead - delay, span + 2 * lead
        self.until -= delay + lasting
        checks.fits((len(scan.positions), math.ceil(self.duration / scan.step)), 16, "the traces' spectra")
        # A field that is cut off rings on in the lowest orders, for some times that a wave takes to cross the scan.
        rest = np.clip(16 * radius / scan.medium.speed * (self.residual > _QUIET) / self.duration, 0.25, 4)
        self._length = fft.next_fast_len(math.ceil((1 + rest) * self.duration / scan.step), real=True)
        freqs = fft.rfftfreq(self._length, scan.step)
        self.freqs = freqs[freqs < self._stop]
        gain = filters.guard_taper(self.freqs, self.edge, self._stop, _RIPPLE) * scan.step + 0j
        if not scan.derivative:
            gain *= filters.difference_to_slope(self.freqs, scan.step)
        #: The field's amplitude at each frequency, as a share of its peak.
        self.level = np.interp(self.freqs, *self._level)
        if response is not None:
            gain *= self._inverse(response)
        self.rates = {name: self._spectra(values, gain) for name, values in scan.channels.items()}
        self._count = fft.next_fast_len(math.ceil(2.2 * len(self.freqs)), real=True)
        #: The time between the samples that `waveforms` gives.
        self.step = self._length * scan.step / self._count

    def waveforms(self, spectra: ComplexArray, integrated: bool = False) -> FloatArray:
        """From `start` on, of spectra (F, ...). An `integrated` one is zero before it."""
        if integrated:
            spectra = (spectra.T * np.r_[0, 1 / (2j * np.pi * self.freqs[1:])]).T
        series = fft.irfft(spectra, self._count, axis=0) / self.step
        count = math.ceil(self.duration / self.step)
        return series[:count] - (
            np.median(series[-max((len(series) - count) // 3, 1) :], axis=0) if integrated else 0
        )

    def _rates(self, traces: Array) -> FloatArray:
        traces = traces.astype(np.float64)
        return (traces if self._scan.derivative else np.diff(traces, prepend=traces[:, :1])) * self._window

    def _sample(self) -> Array:
        """Some of the strongest traces, and as many of all."""
        traces = list(self._scan.channels.values())
        size = np.array([np.ptp(values, axis=1) for values in traces])
        if not size.any():
            raise TdnfError("the scan holds no signal: its traces are constant")
        ranked = np.argsort(-size.max(axis=0))
        groups = ranked[: max(_SURVEYED, len(ranked) // 16)], ranked
        rows = np.unique(np.concatenate([group[:: max(1, len(group) // _SURVEYED)] for group in groups]))
        return np.concatenate([values[rows] for values in traces])

    def _judge_the_ends(self, sample: Array) -> None:
        scan, rates = self._scan, self._rates(sample)
        power = (rates**2).mean(axis=0)
        # Noise shows as what is left in the top quarter of the spectrum.
        spectra = fft.rfft(rates * np.hanning(len(power)))
        noise = np.median((abs(spectra[:, 3 * spectra.shape[1] // 4 :]) ** 2).mean(axis=0)) / (
            0.375 * len(power)
        )
        first, last = (
            math.sqrt(max(end.mean() - 1.5 * min(noise, 0.01 * power.max()), 0) / power.max())
            for end in (power[1:4], power[-3:])
        )
        if first > 10 * _QUIET:
            self.notes.append(
                f"the traces begin at {decibels(first)} of their peak, so they miss the pulse's start"
            )
            self.residual = first
        self.residual = max(self.residual, last)
        if last <= _QUIET:
            return
        # The fade leaves alone what is much stronger than the end. Its own ringing begins a little sooner.
        stronger = np.flatnonzero(power > 10 * last**2 * power.max() + 1.5 * noise).max(initial=0)
        fade = max(min(round(_FADE * len(power)), len(power) - stronger), 2)
        self._window[-fade:] = np.cos(np.linspace(0, np.pi / 2, fade + 2)[1:-1]) ** 2
        spoilt = fade + fade // 3 + 1
        self.until = scan.time[-spoilt] + scan.start.min()
        lost = math.sqrt(max(power[-spoilt:].max() - 1.5 * noise, 0) / power.max())
        self.residual = max(self.residual, lost)
        if lost > 10 * _QUIET:
            self.notes.append(
                f"the record ends while the field is at {decibels(last)} of its peak, so spectra lack what "
                "follows; waveforms hold until valid_until"
            )

    def _find_the_band(self, sample: Array) -> None:
        scan, nyquist = self._scan, 0.5 / self._scan.step
        length = 2 * fft.next_fast_len(max(len(scan.time), 128), real=True)
        freqs = fft.rfftfreq(length, scan.step)
        rate = np.sqrt((abs(fft.rfft(self._rates(sample), length)) ** 2).mean(axis=0))
        rate *= 1 if scan.derivative else abs(filters.difference_to_slope(freqs, scan.step))
        # A static field left behind would make the field's own spectrum infinite at zero.
        lowest = freqs[max((rate / np.sqrt(np.maximum(freqs, freqs[1]))).argmax(), 2)] / 4
        level = rate / np.maximum(freqs, lowest)
        level /= level.max()
        self._noise = float(np.median(level[3 * len(level) // 4 :]))
        if self._noise > 3 * WEAK:
            self.notes.append(
                f"near its Nyquist frequency, {scan.medium.shown(nyquist, 'Hz')}, the data's spectrum is at "
                f"{decibels(self._noise)} of its peak: the time step aliases, or the traces are very noisy"
            )
        self._noise = min(self._noise, 3 * WEAK)
        signal = ndimage.minimum_filter1d(level, 3) > max(2 * self._noise, _EMPTY)
        self.edge = float(min(scan.fmax or 1.1 * freqs[signal | (level == 1)].max(), 0.9 * nyquist))
        self.edge = max(self.edge, 4 * freqs[1])
        self._stop = min(1.4 * self.edge, nyquist)
        self._level = freqs, np.sqrt(np.maximum(level**2 - 4 * self._noise**2, 0))

    def _inverse(self, response: Waveform) -> ComplexArray:
        """Tikhonov's, regularised by the traces' own noise."""
        spectrum = response.spectrum(self.freqs)
        peak = abs(spectrum[self.level >= WEAK]).max()
        if peak < 1e-3 * response.spectral_peak or 0.5 / response.step < self.freqs[self.level >= WEAK].max():
            raise TdnfError("the probe's response does not cover the band of the scan's data")
        return spectrum.conj() / (abs(spectrum) ** 2 + (max(self._noise, 1e-5) * peak) ** 2)

    def _spectra(self, traces: Array, gain: ComplexArray) -> ComplexArray:
        spectra = np.empty((len(traces), len(self.freqs)), np.complex128)
        late = self._scan.time[0] + self._scan.start - self.start
        for rows in batches(len(traces), 16 * self._length):
            delay = np.exp(-2j * np.pi * np.outer(late[rows] if np.ptp(late) else late[0], self.freqs))
            spectra[rows] = (
                fft.rfft(self._rates(traces[rows]), self._length)[:, : len(self.freqs)] * gain * delay
            )
        return spectra


def _timing(response: Waveform | None, step: float) -> tuple[float, float]:
    """A response's delay, and how long it lasts."""
    if response is None:
        return 0.0, 0.0
    size = abs(checks.instance(response, Waveform, "probe_response").values)
    if not size.any() or not 1e-3 < response.step / step < 1e3:
        raise TdnfError(
            f"the probe's response is zero, or its time step, {response.step:g}, does not suit the scan's {step:g}"
        )
    return float(response.time[size.argmax()]), float(np.ptp(response.time[size > 1e-3 * size.max()]))
