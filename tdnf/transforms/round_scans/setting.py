"""What both transforms check before they begin, and the doubts that they share."""

import math

import numpy as np

from ...expansions import modes
from ...expansions.excitation import WEAK
from ...model import checks
from ...model.errors import TdnfError, decibels
from ...model.probe import Probe
from ...model.scan import Scan
from ...model.waveform import Waveform
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from .channels import Channels
from .pulses import Pulses
from .surface import Surface

CONJUGATE = "the data may follow e^{-iωt}; if so, use --conjugate or scan.conjugated(), or undo it if you did"


class Setting:
    """A scan on its surface, as spectra. Those of pulses are of the time derivative, and begin at zero."""

    def __init__(
        self,
        scan: Scan,
        surface: Surface,
        probe: Probe | None,
        antenna_radius: float | None,
        probe_response: Waveform | None,
    ) -> None:
        self.scan, self.surface, self.probe = scan, surface, probe or Probe()
        self.antenna_radius = (
            None if antenna_radius is None else checks.positive(antenna_radius, "antenna_radius")
        )
        self.check_inside(self.antenna_radius or 0.0, "antenna_radius")
        if probe_response is not None and not scan.pulsed:
            raise TdnfError("probe_response belongs to a scan against time")
        self.channels = Channels(scan, surface, self.probe)
        self.pulses = Pulses(scan, probe_response, surface.radius) if scan.pulsed else None
        self.freqs = self.pulses.freqs if self.pulses else scan.freqs
        self.wavenumbers = 2 * np.pi * self.freqs / scan.medium.speed
        #: Each frequency's size beside the strongest. Those of a sweep are all alike.
        self.level = self.pulses.level * (self.freqs > 0) if self.pulses else np.ones(len(self.freqs))
        if not self.pulses and not any(values.any() for values in scan.channels.values()):
            raise TdnfError("the scan holds no signal: its values are all zero")
        #: The index of the frequency that stands for all.
        self.typical = int((self.level * self.freqs).argmax()) if self.pulses else len(self.freqs) // 2
        size = self.wavenumbers[self.typical] * surface.radius
        if not 1e-3 < size < 1e8:
            raise TdnfError(
                f"the scan's radius is {size / (2 * np.pi):.2g} wavelengths; are its lengths, its "
                f"{'times' if scan.pulsed else 'frequencies'} and the wave speed in the right units?"
            )
        self.notes = [*scan.notes, *self.channels.notes, *(self.pulses.notes if self.pulses else ())]
        self.notes += self.probe._check(self.freqs[self.strong], scan.medium, scan.acoustic)
        if not scan.acoustic:
            self._refuse_circular_probe()
        # Through a pole the probe is upside down, and may well give another value.
        if self.probe.ideal or not surface.reversed.any():
            self.notes += self.channels.disagreement(self.values(slice(self.typical, self.typical + 1)))
        if (size := self.wavenumbers[self.strong].max() * surface.radius / (2 * np.pi)) < 0.02:
            self.notes.append(f"the scan's radius is only {size:.2g} wavelengths; are its units right?")
        if (phase := self.wavenumbers[self.strong].max() * surface.roughness) > 0.05:
            self.notes.append(
                f"the positions stray from their surface by {math.degrees(phase):.0f}° of phase, which is taken to "
                "be rounding; if it is real, use the currents method"
            )

    @property
    def strong(self) -> BoolArray:
        return self.level >= WEAK * self.level.max()

    def shown(self, freq: float) -> str:
        return self.scan.medium.shown(freq, "Hz", 6)

    def values(self, rows: slice) -> dict[str, ComplexArray]:
        """Each channel's (N, B), at some of the frequencies."""
        if self.pulses:
            return {name: rates[:, rows] for name, rates in self.pulses.rates.items()}
        return {name: self.scan.spectrum(name, self.freqs[rows]).T for name in self.scan.channels}

    def check_inside(self, radius: float, name: str) -> None:
        if radius >= self.surface.radius:
            raise TdnfError(
                f"{name} reaches {self.scan.medium.shown(radius, 'm')} from the middle, which is not inside the "
                f"scan's radius of {self.scan.medium.shown(self.surface.radius, 'm')}"
            )

    def minimum_radius(self, orders: IntArray, holds: BoolArray, at_least: float) -> float:
        """The antenna's radius as it was given, or else as the highest frequencies' `orders` show it."""
        if self.antenna_radius:
            return self.antenna_radius
        counted = self.level >= 0.1 * self.level.max()
        counted &= holds if (counted & holds).any() else True
        counted &= self.freqs >= 0.7 * self.freqs[counted].max()
        pairs = zip(orders[counted].tolist(), self.wavenumbers[counted], strict=True)
        return min(max(at_least, *(modes.size_of(n) / k for n, k in pairs)), self.surface.radius)

    def sampling_doubts(self, crowding: FloatArray, steps: str) -> list[str]:
        """`crowding` is the outermost modes' share of the power, and `steps` names the angles at fault."""
        crowded = np.flatnonzero(crowding > modes.CROWDED)
        if not len(crowded):
            return []
        others = f" and {len(crowded) - 1} more frequencies" if len(crowded) > 1 and not self.pulses else ""
        where = f"{'from' if self.pulses else 'at'} {self.shown(self.freqs[crowded[0]])}{others}"
        return [
            f"the scan is undersampled in {steps}, or noisy: {where} its outermost modes hold "
            f"{'up to ' if len(crowded) > 1 else ''}{100 * crowding.max():.2g}% of the power; take smaller steps, "
            "or put the antenna nearer the middle"
        ]

    def rule_doubts(self, order: int, radius: float, step: str) -> list[str]:
        """Modes beyond the `order` may fold onto any others, which only a known `radius` can show."""
        needed = self.wavenumbers[self.strong].max() * max(radius, self.antenna_radius or 0)
        if order + 1 >= needed:
            return []
        return [
            f"the scan is undersampled in {step} for an antenna of the size given, which needs steps below "
            f"{180 / needed:.3g}°"
        ]

    def above_noise(self, crowding: FloatArray) -> FloatArray:
        """Where a pulse is weak, noise fills the outermost modes. That is no fault of the steps."""
        if not self.pulses:
            return crowding
        absolute = crowding * self.level**2
        floor = np.median(absolute[self.strong][: max(self.strong.sum() // 3, 1)])
        return np.where(self.strong & (absolute > 4 * floor) | (self.level > 0.5), crowding, 0)

    def pulse_limits(
        self, holds: BoolArray, crowding: FloatArray, amplitude: FloatArray, notes: list[str]
    ) -> tuple[float, float]:
        """A record's fmax, and the share of its peak `amplitude` below which it is not valid. It may add a note."""
        assert self.pulses is not None
        spoilt = np.flatnonzero(~holds & self.strong)
        fmax = min(self.pulses.edge, self.probe._band(self.scan.medium)[1])
        if len(spoilt):
            fmax = min(fmax, self.freqs[max(spoilt[0] - 1, 1)])
            notes.append(f"the result holds up to {self.scan.medium.shown(fmax, 'Hz')}")
        below = (self.freqs > 0) & (self.freqs <= fmax)
        outer = np.median((np.sqrt(crowding) * amplitude)[below]) / amplitude.max()
        return float(fmax), float(
            min(max(outer / math.sqrt(modes.CROWDED), 10 * self.pulses.residual, 1e-4), 1)
        )

    def size_doubt(self, i: int, power: FloatArray, counts: FloatArray, order: int) -> str:
        """Of the `power` beyond the `order` that the antenna can radiate, at one frequency. Noise does not count."""
        beyond = np.maximum(power - 3 * modes.noise_in(power, counts), 0)[order + 1 :].sum()
        if not self.strong[i] or beyond <= power.sum() * (modes.SPOILT if self.antenna_radius else 0.5):
            return ""
        cause = "antenna_radius may be too small" if self.antenna_radius else "are its units right?"
        return (
            f"at {self.shown(self.freqs[i])}, {100 * beyond / power.sum():.3g}% of the scan's power is in orders "
            f"that the antenna is too small to radiate; {cause}"
        )

    def noise_doubt(self, freq: float, share: float) -> str:
        return f"at {self.shown(freq)} noise may reach {decibels(share)} of the pattern's peak"

    def _refuse_circular_probe(self) -> None:
        x, y, _ = self.probe._response(self.freqs[self.typical], self.scan.medium, np.eye(3)[2:])[0][0]
        if abs(x**2 + y**2) < 0.1:
            raise TdnfError(
                "the probe is circularly polarised, so turning it by 90° tells nothing new, and its two channels "
                "cannot give both polarisations"
            )

    def delay_doubts(self) -> list[str]:
        """A wave takes time to reach the scan, so its phase must fall as the frequency rises."""
        if self.pulses or len(self.freqs) < 2:
            return []
        i = min(self.typical, len(self.freqs) - 2)
        turn = (self.wavenumbers[i + 1] - self.wavenumbers[i]) * self.surface.radius
        pairs = self.values(slice(i, i + 2)).values()
        seen = np.angle(sum(np.vdot(values[:, 0], values[:, 1]) for values in pairs))
        if turn < np.pi / 4 and 0.5 * turn < seen < 1.5 * turn:
            return [f"the phase rises with frequency, as if the wave arrived before it left: {CONJUGATE}"]
        return []
