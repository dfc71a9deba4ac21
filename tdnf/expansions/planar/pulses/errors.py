"""Estimates of a planar far field's error, from each of its causes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....numerics.arrays import ComplexArray, FloatArray
from ..geometry import Plane, Traces
from . import echo
from .bandwidth import Band
from .timing import Timing

# Errors from noise count at so many times their RMS.
_SIGMAS = 2.5


@dataclass(frozen=True, eq=False)
class ErrorModel:
    plane: Plane
    band: Band
    timing: Timing
    rims: Sequence[Traces]
    #: The RMS noise of one recorded sample, over all channels; and the gain that a probe's correction gave it.
    noise: float
    gain: Callable[[FloatArray], ComplexArray] | None = None

    def _trace_noise(self, freqs: FloatArray) -> FloatArray:
        """In one trace's `slope_spectra`."""
        rim = self.rims[0]
        size = self.noise * math.sqrt(rim.count) * rim.step * (1 if rim.derivative else 2 * np.pi * freqs)
        return size * (abs(self.gain(freqs)) if self.gain else np.ones(len(freqs)))

    def of_noise(self, freqs: FloatArray, until: FloatArray) -> FloatArray:
        """(F, D), for spectra of the waveforms up to the times `until` (D,)."""
        rim = self.rims[0]
        kept = np.clip((until - rim.start.min()) / (rim.count * rim.step) + 0.1, 0.1, 1)
        return (
            _SIGMAS
            * self.plane.weight
            * np.outer(self._trace_noise(freqs), np.sqrt(kept * math.prod(self.plane.shape)))
        )

    def of_noise_in_time(self) -> float:
        freqs, rim = np.linspace(0, self.band.stop, 256), self.rims[0]
        density = (self.of_noise(freqs, np.array([np.inf]))[:, 0] * self.band.taper(freqs)) ** 2
        return math.sqrt(2 * density.mean() * self.band.stop / (rim.count * rim.step))

    def of_echo(self, freqs: FloatArray, unit: FloatArray, matrix: FloatArray) -> FloatArray:
        """(F, D), toward directions (D, 3) whose polarisation is `matrix`."""
        # The estimate has nulls that the true error has not, but they move with frequency.
        bound = np.zeros((len(freqs), len(unit), matrix.shape[-1]))
        for nearby in (freqs, 0.97 * freqs, np.minimum(1.03 * freqs, self.band.edge)):
            scale = np.minimum(self.band.at(freqs) / np.maximum(self.band.at(nearby), 1e-300), 2)
            beyond = echo.missing(self.plane, self.rims, nearby, unit, self._trace_noise(nearby))
            bound = np.maximum(bound, beyond * scale[:, None, None])
        return np.linalg.norm(np.einsum("dck,fdk->fdc", abs(matrix), bound), axis=-1)

    def share_lost(self, freqs: FloatArray, jump: float) -> FloatArray:
        """(F,): of each frequency's own field, where traces begin or end with that share of their peak."""
        return jump / np.maximum(self.band.at(freqs), 1e-9)

    def share_gated_out(self, freqs: FloatArray, room: FloatArray) -> FloatArray:
        """(F, D): what gates cut from the strongest trace if they close `room` (D,) after its pulse is over.

        A tail too weak to count as pulse can still matter at its own frequency, if it is long.
        """
        trace, over = self.timing.strongest, self.timing.strongest_over
        index = np.minimum(over + np.minimum(room / trace.step, trace.count), trace.count).astype(int)
        shares = np.zeros((len(freqs), len(room)))
        rates = np.array([trace.rates(channel) for channel in range(len(trace.values))])
        noise = self._trace_noise(freqs) / (abs(trace.to_slope(freqs)) * trace.step)
        for row, freq, hiss in zip(shares, freqs, noise, strict=True):
            turned = rates * np.exp(-2j * np.pi * freq * trace.step * np.arange(trace.count))
            tails = np.linalg.norm(np.cumsum(np.pad(turned, ((0, 0), (0, 1)))[:, ::-1], axis=1), axis=0)[::-1]
            # Differences of noise do not cancel at a cut, which leaves one sample's worth.
            row[:] = np.maximum(tails[index] - _SIGMAS * hiss - 4 * self.timing.noise, 0) / (tails[0] or 1)
        return shares
