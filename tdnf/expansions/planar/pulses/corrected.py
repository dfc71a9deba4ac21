"""Probe correction and the valid angle, for pulses on a plane."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from ....model.answers import Transient
from ....model.errors import warn
from ....model.probe import Probe
from ....numerics import harmonics
from ....numerics.arrays import BoolArray, ComplexArray, FloatArray
from ..correction import Correction
from ..half_space import HalfSpace
from ..sight import Sight
from .radiator import PlanarRadiator


class CorrectedPulses(HalfSpace):
    """`uncorrected`, with the probe's pattern divided out after gating, and valid only within `sight`."""

    def __init__(
        self, uncorrected: PlanarRadiator, probe: Probe, sight: Sight | None, notes: Sequence[str]
    ) -> None:
        super().__init__(uncorrected._plane)
        self._uncorrected, self._probe, self._sight, self.notes = uncorrected, probe, sight, tuple(notes)

    @property
    def description(self) -> str:
        return f"{self._uncorrected.description}, with {self._probe._described(self.medium)}"

    @property
    def band(self) -> tuple[float, float]:
        return self._uncorrected.band

    @property
    def _strongest(self) -> float:
        low, high = self._probe._band(self.medium)
        return float(np.clip(self._uncorrected._strongest, min(1.25 * low, (low + high) / 2), high))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        low, high = self._probe._band(self.medium)
        return self._uncorrected._valid(freqs) & (freqs >= low) & (freqs <= high)

    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:
        self._uncorrected._remark(theta, phi)

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = self._uncorrected._toward(freqs, theta, phi)
        return field, valid & self._correct(freqs, field, theta, phi)

    def _correct(
        self, freqs: FloatArray, field: ComplexArray, theta: FloatArray, phi: FloatArray
    ) -> BoolArray:
        """Correct spectra (F, D, C) in place, and tell where that holds."""
        holds = np.ones(field.shape[:2], bool)
        if not self._probe.ideal:
            correction = Correction(self._plane, self._probe, theta, phi)
            for i, freq in enumerate(freqs):
                field[i], holds[i] = correction(freq, field[i])
        return holds & (self._sight.directions(harmonics.frames(theta, phi)[0]) if self._sight else True)

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        pulse = self._uncorrected._transient(theta, phi, time_step)
        time, step = pulse.time, pulse.time[1] - pulse.time[0]
        # The probe's parts lead or lag its origin, and its inverse spreads a pulse by as much.
        spread = 2 * self._probe._radius / self.medium.speed
        length = fft.next_fast_len(2 * len(time) + math.ceil(spread / step), real=True)
        freqs = fft.rfftfreq(length, step)
        spectra = fft.rfft(pulse.field.reshape(len(time), pulse.valid_until.size, -1), length, axis=0)
        energy = (abs(spectra) ** 2).sum(axis=-1)
        inside = slice(1, int(np.searchsorted(freqs, 1.5 * self.band[1])))
        holds = self._correct(
            freqs[inside], spectra[inside], np.repeat(theta, len(phi)), np.tile(phi, len(theta))
        )
        lost = (energy[inside] * ~holds).sum(axis=0) > 1e-4 * energy.sum(axis=0)
        if (lost & holds.any(axis=0)).any():
            warn("part of the pulse lies at frequencies where the probe is blind or its pattern is not known")
        until = np.where(
            lost.reshape(pulse.valid_until.shape), time[0], np.maximum(pulse.valid_until - spread, time[0])
        )
        field = fft.irfft(spectra, length, axis=0)[: len(time)].reshape(pulse.field.shape)
        return Transient(time, theta, phi, field, until, self.medium)
