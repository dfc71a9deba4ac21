"""The sums S = (ΔA / 2πc) Σ ∂/∂t E(r, t + r̂·r / c) over a plane, by each of three routes.

Times and phases here refer to the plane's centre.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy import fft

from ....model import checks
from ....model.errors import TdnfError
from ....model.progress import progress
from ....numerics import fourier
from ....numerics.arrays import Array, ComplexArray, FloatArray, batches
from ....numerics.planar_sums import spread_traces
from ....numerics.threads import in_threads
from ..geometry import Plane, Traces
from .bandwidth import Band

# Cubic weights on a grid so much finer delay a trace to within 4e-5 at Nyquist's frequency.
_PHASES = 16
_MANY = 500


class Sums(ABC):
    """Waveforms come as `count` samples, `step` apart from `start`, which is long enough for every echo."""

    start: float
    step: float
    count: int
    #: The bytes that one call's answer may take. A route with a large fixed cost for each call allows more.
    workspace: int = 16 << 20

    @abstractmethod
    def waveforms(self, unit: FloatArray, late: FloatArray, finer: int) -> FloatArray:
        """S (count × finer, D, channels) toward the directions (D, 3), each sampled `late` (D,) < step."""

    def spectra(self, freqs: FloatArray, unit: FloatArray) -> ComplexArray:
        """The spectra (F, D, channels) of the whole waveforms."""
        return fourier.spectrum(self.waveforms(unit, np.zeros(len(unit)), 1), self.start, self.step, freqs)

    def for_spectra(self, directions: int) -> "Sums":
        """The route by which to find spectra toward so many directions. It has the same times."""
        return self

    @abstractmethod
    def peaks(self, freqs: FloatArray) -> FloatArray:
        """About the far field's largest amplitude in any direction, (F,)."""

    def _to_time(self, spectra: ComplexArray, late: FloatArray, finer: int) -> FloatArray:
        """From the first bins (F, D, channels) of the samples' DFT."""
        freqs = fft.rfftfreq(self.count, self.step)[: len(spectra)]
        if late.any():
            spectra *= np.exp(2j * np.pi * np.outer(freqs, late))[..., None]
        waveforms: FloatArray = fft.irfft(spectra, self.count * finer, axis=0)
        waveforms *= finer
        return waveforms


class _ScanSums(Sums):
    def __init__(self, plane: Plane, traces: Traces, band: Band) -> None:
        self.plane, self.traces, self.step = plane, traces, traces.step
        pad = math.ceil((plane.reach((band.edge + band.stop) / 2) + band.ringing) / self.step) + 2
        span = traces.count + math.ceil(np.ptp(traces.start) / self.step) + 2 * pad
        if span > 1 << 22:
            raise TdnfError(
                f"the plane's width and the traces' start times span {span:.3g} time steps; are the positions, "
                "the times and the wave speed in the same units?"
            )
        self.start, self.count = (
            float(traces.start.min()) - pad * self.step,
            fft.next_fast_len(span, real=True),
        )
        freqs = fft.rfftfreq(self.count, self.step)
        self._freqs = freqs[freqs < band.stop]
        self._transfer = plane.weight * band.taper(self._freqs) * traces.to_slope(self._freqs)
        self._latest: tuple[FloatArray, ComplexArray] | None = None

    def _slopes(self, freqs: FloatArray) -> ComplexArray:
        """`Traces.slope_spectra`, kept for the next call, which mostly asks for the same."""
        if self._latest is None or not np.array_equal(self._latest[0], freqs):
            self._latest = freqs.copy(), self.traces.slope_spectra(freqs)
        return self._latest[1]

    def _frequency_batches(self, count: int) -> list[slice]:
        size = max(1, self.workspace // (32 * self.traces.start.size * len(self.traces.values)))
        return [slice(i, i + size) for i in range(0, count, size)]

    def peaks(self, freqs: FloatArray) -> FloatArray:
        """From the FFT's own directions."""
        shape, peaks = [fft.next_fast_len(3 * n // 2) for n in self.plane.shape], []
        u, v = (fft.fftfreq(n, step) for n, step in zip(shape, self.plane.spacing, strict=True))
        transverse = (u[:, None] ** 2 + v**2) * self.plane.medium.speed**2
        for part in self._frequency_batches(len(freqs)):
            for freq, slopes in zip(freqs[part], self._slopes(freqs[part]), strict=True):
                power = (abs(fft.fft2(slopes, shape)) ** 2).sum(axis=0)
                peaks.append(math.sqrt((power * (1 - transverse / freq**2)).max()))
        return self.plane.weight * np.array(peaks)


class FftSums(_ScanSums):
    """Hansen and Yaghjian's (5) to (7). The padding leaves no room for time aliasing."""

    def __init__(self, plane: Plane, traces: Traces, band: Band) -> None:
        super().__init__(plane, traces, band)
        checks.fits((len(self._freqs), len(traces.values), *plane.shape), 8, "the scan's padded spectra")
        self.workspace = max(Sums.workspace, sum(values.nbytes for values in traces.values) // 8)

    @cached_property
    def _bins(self) -> tuple[Array, float]:
        """Every trace's DFT (F, channels, U, V), in single precision and so over a scale."""
        traces = self.traces
        scale = max(float(max(values.max(), -values.min())) for values in traces.values)
        bins = np.empty((len(self._freqs), len(traces.values), *self.plane.shape), np.complex64)
        even = not np.ptp(traces.start)
        for row in progress(range(self.plane.shape[0]), "transforming traces"):
            part = traces[row]
            delay = np.exp(
                -2j * np.pi * np.outer((part.start[:1] if even else part.start) - self.start, self._freqs)
            )
            for channel in range(len(traces.values)):
                spectra = fft.rfft(part.rates(channel), self.count)[:, : len(self._freqs)]
                bins[:, channel, row] = (spectra * (delay / scale)).T
        return bins, scale

    def waveforms(self, unit: FloatArray, late: FloatArray, finer: int) -> FloatArray:
        bins, scale = self._bins
        spectra = np.empty((len(bins), len(unit), bins.shape[1]), np.complex128)

        def fill(rows: slice) -> None:
            for i in range(rows.start, rows.stop):
                spectra[i] = self.plane.sum_toward(bins[i], self._freqs[i], unit) * (
                    scale * self._transfer[i]
                )

        parts = list(batches(len(bins), bins[0].nbytes + 64 * len(unit)))
        for _ in progress(in_threads(fill, parts), "summing frequencies", len(parts)):
            pass
        return self._to_time(spectra, late, finer)

    def spectra(self, freqs: FloatArray, unit: FloatArray) -> ComplexArray:
        spectra = [
            self.plane.sum_toward(slopes, freq, unit)
            for part in self._frequency_batches(len(freqs))
            for freq, slopes in zip(freqs[part], self._slopes(freqs[part]), strict=True)
        ]
        return self.plane.weight * np.array(spectra)


class DirectSums(_ScanSums):
    """Hansen and Yaghjian's (11), with band-limited (13) or linear (14) interpolation.

    The traces are delayed and added on a finer grid of time first, so that one filter serves them all.
    """

    def __init__(self, plane: Plane, traces: Traces, band: Band, linear: bool) -> None:
        super().__init__(plane, traces, band)
        self._linear, self._band = linear, band
        self._by_fft: FftSums | None = None

    def for_spectra(self, directions: int) -> Sums:
        """Power and metrics take thousands of directions, toward which FFTs give the same sums far sooner."""
        if self._by_fft is None and directions > _MANY and not self._linear:
            self._by_fft = FftSums(self.plane, self.traces, self._band)
        return self._by_fft or self

    def waveforms(self, unit: FloatArray, late: FloatArray, finer: int) -> FloatArray:
        result = np.empty((self.count * finer, len(unit), len(self.traces.values)))
        offsets = self.plane.offsets().reshape(2, -1) / self.plane.medium.speed
        for d in progress(range(len(unit)), "summing directions"):
            starts = self.traces.start.ravel() - unit[d, self.plane.axes] @ offsets
            places = (starts - self.start - late[d]) / self.step
            for channel, values in enumerate(self.traces.values):
                flat = values.reshape(len(places), -1)
                if self._linear:
                    for phase in range(finer):
                        result[phase::finer, d, channel] = self._sum(flat, places - phase / finer, 1, 1)
                else:
                    result[:, d, channel] = self._sum(flat, places, _PHASES, finer)
        return result

    def _sum(self, traces: Array, places: FloatArray, phases: int, finer: int) -> FloatArray:
        fine = np.zeros((phases, self.count))
        spread_traces(traces, places, not self.traces.derivative, fine)
        if self._linear and self.traces.derivative:
            return self.plane.weight * fine[0]
        spectrum = fft.rfft(fine.T.ravel())[: len(self._freqs)] * self._transfer
        return finer * fft.irfft(spectrum, self.count * finer)


class StoredSums(Sums):
    """Sums (N, D, channels) that were accumulated during a run, toward the directions `unit` (D, 3)."""

    def __init__(self, plane: Plane, unit: FloatArray, series: FloatArray, start: float, step: float) -> None:
        self.plane, self.unit, self.series, self.start, self.step = plane, unit, series, start, step
        self.count = fft.next_fast_len(len(series) + 2, real=True)

    def waveforms(self, unit: FloatArray, late: FloatArray, finer: int) -> FloatArray:
        index = np.concatenate(
            [(unit[part] @ self.unit.T).argmax(axis=1) for part in batches(len(unit), 8 * len(self.unit))]
        )
        off = np.linalg.norm(self.unit[index] - unit, axis=1)
        if off.max() > 1e-7:
            x, y, z = unit[off.argmax()]
            raise TdnfError(
                f"θ = {math.acos(z):g}, φ = {math.atan2(y, x) % (2 * math.pi):g} is not among the directions that "
                "were named before the run, and no scan was kept"
            )
        return self._to_time(
            fft.rfft(self.series[:, index], self.count, axis=0)[: (self.count + 1) // 2], late, finer
        )

    def peaks(self, freqs: FloatArray) -> FloatArray:
        """From the named directions."""
        size = np.linalg.norm(fourier.spectrum(self.series, self.start, self.step, freqs), axis=-1)
        return (size * (self.unit @ self.plane.normal)).max(axis=1)
