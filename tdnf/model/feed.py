"""What a lumped feed saw during a run, and the impedance and powers that follow."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import fourier
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import checks
from .errors import TdnfError, warn
from .medium import VACUUM_IMPEDANCE, Medium
from .units import NaturalUnits
from .waveform import Waveform

# The source counts as too weak 40 dB below its peak.
_WEAK = 1e-2

# S11 may be off by so much, and a resistance or an accepted power by twice this share, before they are warned of.
_DOUBT = 2e-2

# What the record's end has cut off is judged by this last share of it, and by its ratio to the share before, which
# counts as at most the second number.
_TAIL, _SLOWEST = 0.15, 0.99

# The rows of `Feed._errors`.
_CAUSES = (
    "the run was too short",
    "the voltage is uneven over the feed, which is too large",
    "a PML or absorber is so close that it takes or gives power",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Feed:
    """A voltage source behind a resistance, across an antenna's terminals.

    Impedances are in ohms, which need no unit of length. All else is in the units of the result.
    """

    resistance: float
    #: The source's open-circuit voltage during the run.
    source: Waveform
    #: At the same times, the voltage that each cell of the gap would give if all were like it, (N, cells).
    cells: FloatArray
    #: The open-circuit voltage that the powers belong to; None for a sinusoid of amplitude one.
    drive: Waveform | None
    fmax: float
    #: Rising frequencies, and the share of the accepted power that the far field fails to account for, (2, K).
    imbalance: FloatArray = field(default_factory=lambda: np.zeros((2, 0)))
    si: bool = False
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Feed: {'; '.join((f'{self.resistance:g} Ω, {self._top}', *self.notes))}>"

    @property
    def _top(self) -> str:
        return f"fmax {Medium(si=self.si).shown(self.fmax, 'Hz')}"

    @cached_property
    def voltage(self) -> Waveform:
        """Across the terminals, during the run."""
        return replace(self.source, values=self.cells.mean(axis=1))

    @cached_property
    def current(self) -> Waveform:
        """Into the antenna, at the same times. The gap's own capacitance counts as part of the antenna."""
        values = (self.source.values - self.voltage.values) / self._resistance
        return replace(self.source, values=values, unit="A")

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency, up to `fmax`, at which the source is strong enough."""
        freqs, size = self.source.amplitude_spectrum()
        strong = freqs[(size > _WEAK * size.max()) & (freqs > 0) & (freqs <= self.fmax)]
        if not len(strong):
            raise TdnfError("the feed's source holds nothing below fmax")
        return float(strong[0]), float(strong[-1])

    def valid(self, freqs: ArrayLike) -> BoolArray:
        """Where the source is within 40 dB of its peak, and S11 is known to 0.02, (F,)."""
        freqs = self._frequencies(freqs)
        valid = self._strong(freqs)
        if valid.any():
            valid[valid] = self._errors(freqs[valid]).sum(axis=0) <= _DOUBT
        return valid

    def s11(self, freqs: ArrayLike) -> ComplexArray:
        """The reflection coefficient against `resistance`, (F,)."""
        s11 = self._s11(freqs := self._frequencies(freqs))
        self._warn_beyond(
            _DOUBT, freqs, "S11 may be off by more than 0.02; feed.valid(freqs) tells where it holds"
        )
        return s11

    def impedance(self, freqs: ArrayLike) -> ComplexArray:
        """The antenna's input impedance in ohms, (F,).

        Far from a match it magnifies the error of S11, so it may be warned of where S11 is valid.
        """
        s11 = self._s11(freqs := self._frequencies(freqs))
        self._warn_beyond(
            _allowed_to_resistance(s11), freqs, "the impedance may be off by more than 4% of its real part"
        )
        return self.resistance * (1 + s11) / (1 - s11)

    def available_power(self, freqs: ArrayLike) -> FloatArray:
        """What a matched load would take, in the scale of the result's `radiated_power`, (F,)."""
        freqs = self._frequencies(freqs)
        outcome = "so ratios to the available power, such as realised gain, are unreliable"
        _warn_at(freqs[~self._strong(freqs)], f"the feed's source is more than 40 dB down, {outcome}")
        _warn_at(freqs[self._imbalance(freqs) > 2 * _DOUBT], f"{_CAUSES[-1]}, {outcome}")
        return self._available(freqs)

    def accepted_power(self, freqs: ArrayLike) -> FloatArray:
        """½ Re V I*, in the same scale, (F,)."""
        s11 = self._s11(freqs := self._frequencies(freqs))
        self._warn_beyond(
            _allowed_to_resistance(s11),
            freqs,
            "accepted power, gain and efficiency may be off by more than 4%",
        )
        return self._available(freqs) * (1 - abs(s11) ** 2)

    def with_length_unit(self, length_unit: float) -> "Feed":
        """From natural units, such as Meep's, to SI."""
        if self.si:
            raise TdnfError("this is in SI already")
        unit = NaturalUnits(checks.positive(length_unit, "length_unit"))
        source, drive = unit.currents((self.source, self.drive or self.source))
        cells = self.cells * VACUUM_IMPEDANCE
        return replace(
            self,
            source=source,
            cells=cells,
            drive=self.drive and drive,
            fmax=self.fmax / unit.time,
            imbalance=self.imbalance / [[unit.time], [1]],
            si=True,
        )

    def _driven_by(self, drive: Waveform | None) -> "Feed":
        return replace(self, drive=drive)

    @property
    def _resistance(self) -> float:
        """In the units of the result."""
        return self.resistance / (1 if self.si else VACUUM_IMPEDANCE)

    def _available(self, freqs: FloatArray) -> FloatArray:
        voltage = abs(self.drive.spectrum(freqs)) if self.drive else np.ones(len(freqs))
        return voltage**2 / (8 * self._resistance)

    def _accepted(self, freqs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The accepted power and how far it may be off, with no warning."""
        available = self._available(freqs)
        return available * (1 - abs(self._s11(freqs)) ** 2), 2 * available * self._errors(freqs)[:2].sum(
            axis=0
        )

    def _resistance_holds(self, freqs: FloatArray) -> BoolArray:
        """Where impedance and accepted power draw no warning."""
        allowed = _allowed_to_resistance(self._s11(freqs))
        return self._strong(freqs) & (self._errors(freqs).sum(axis=0) <= allowed)

    def _strong(self, freqs: FloatArray) -> BoolArray:
        return abs(self.source.spectrum(freqs)) > _WEAK * self.source.spectral_peak

    def _imbalance(self, freqs: FloatArray) -> FloatArray:
        return np.interp(freqs, *self.imbalance) if self.imbalance.size else np.zeros(len(freqs))

    def _s11(self, freqs: FloatArray) -> ComplexArray:
        if not (source := self.source.spectrum(freqs)).all():
            raise TdnfError(f"the feed's source holds nothing at frequency {freqs[source == 0][0]:g}")
        return np.asarray(2 * self.voltage.spectrum(freqs) / source - 1, complex)

    def _errors(self, freqs: FloatArray) -> FloatArray:
        """How far each of `_CAUSES` may move S11, (3, F). A power moves by twice that share of the available one."""
        source, size = abs(self.source.spectrum(freqs)), abs(self._s11(freqs))
        spectra = fourier.spectrum(self.cells, self.source.start, self.source.step, freqs)
        wasted = 4 * spectra.var(axis=1) / source**2  # in the feed's own resistance
        cut_off = self._cut_off(freqs) / source
        layers = self._imbalance(freqs) * abs(1 - size**2) / 2
        # No antenna gives back more than it gets.
        return np.array([cut_off, wasted, np.maximum(layers, size - 1 - cut_off)])

    def _warn_beyond(self, allowed: FloatArray | float, freqs: FloatArray, outcome: str) -> None:
        """Where S11 may be off by more than is allowed, name the largest cause."""
        errors, strong = self._errors(freqs), self._strong(freqs)
        _warn_at(freqs[~strong], f"the feed's source is more than 40 dB down, so {outcome}")
        doubtful = strong & (errors.sum(axis=0) > allowed)
        for row, cause in enumerate(_CAUSES):
            _warn_at(freqs[doubtful & (errors.argmax(axis=0) == row)], f"{cause}, so {outcome}")

    def _cut_off(self, freqs: FloatArray) -> FloatArray:
        """About how much the reflected wave, 2V − source, lacks because the record ends.

        That is what fading its tail out would change, and what the tail would add if it rang on as it decays.
        """
        wave = 2 * self.voltage.values - self.source.values
        count = max(int(_TAIL * len(wave)), 1)
        earlier, tail = (float(np.linalg.norm(wave[-n * count :][:count])) for n in (2, 1))
        # While the source lasts, its own reflection dies away quickly and hides any slower ringing.
        hidden = np.linalg.norm(self.source.values[-2 * count :]) > 0.1 * earlier
        decay = _SLOWEST if hidden or not earlier else min(tail / earlier, _SLOWEST)
        turn = np.linspace(0, np.pi, count)
        windows = np.transpose([np.sin(turn / 2) ** 2, np.sin(turn) ** 2 * decay / (1 - decay)])
        spectra = fourier.spectrum(wave[-count:, None] * windows, 0, self.source.step, freqs)
        return 2 * abs(spectra).sum(axis=1)

    def _frequencies(self, freqs: ArrayLike) -> FloatArray:
        freqs = checks.axis(freqs, "freqs")
        for freq in freqs[(freqs <= 0) | (freqs > self.fmax * (1 + 1e-9))]:
            unit = "Hz" if self.si else "in units of c per length unit"
            raise TdnfError(
                f"a frequency must be positive and at most {self.fmax:g} {unit}, not {freq:g}"
                + checks.hint_of_hertz(freq, self.fmax, self.si)
            )
        if self.si:
            checks.in_hertz(freqs, self.fmax)
        return freqs


def _allowed_to_resistance(s11: ComplexArray) -> FloatArray:
    """The error of S11 that moves the resistance, and the accepted power, by 4%."""
    return _DOUBT * (1 - abs(s11) ** 2)


def _warn_at(freqs: FloatArray, doubt: str) -> None:
    if len(freqs) > 1:
        warn(f"at {len(freqs)} frequencies from {freqs.min():g} to {freqs.max():g} {doubt}")
    elif len(freqs):
        warn(f"at frequency {freqs[0]:g} {doubt}")
