"""The result of a cylindrical scan. It keeps the samples, and finds each frequency's waves when asked."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ...model import checks, sweeps
from ...model.answers import Transient
from ...model.errors import TdnfError, warn
from ...model.probe import Probe, probe_axes
from ...model.progress import progress
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...numerics import fourier, harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, batches
from ...numerics.harmonics import spin, wigner
from ...numerics.threads import one_blas_thread
from .. import modes, probe_waves
from . import near, timing, validity
from .noise import Noise
from .rows import Rows, Source
from .waves import Waves, frame_axes

# Evanescent waves are kept until they would fall by e to this power over a quarter of the radius.
_DECAY = 12.0


@dataclass(eq=False, repr=False, kw_only=True)
class CylindricalWaves(Radiator):
    #: `ez` and `ephi`, or `p`, on `Scan.on_cylinder`'s grid of `count` columns, about the vertical `axis` (x, y, 0).
    scan: Scan
    count: int
    axis: FloatArray
    probe: Probe
    #: −1 where the probe's y lay against its channel.
    signs: FloatArray
    #: The minimum cylinder's radius, and whether the degrees beyond it are filtered out.
    radius: float
    filtered: bool
    #: The antenna's lowest and highest z; if they are not known, both are the middle of what it lights.
    heights: FloatArray
    #: Some frequencies, and whether the data support each.
    surveyed: FloatArray
    holds: BoolArray
    #: The time until which pulses were recorded in full.
    until: float = math.inf
    notes: tuple[str, ...] = ()
    _last: dict[float, Waves] = field(default_factory=dict, init=False)
    _probe: dict[float, probe_waves.ProbeWaves] = field(default_factory=dict, init=False)
    _spans: dict[float, FloatArray] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.medium, self.freqs = self.scan.medium, None if self.scan.pulsed else self.scan.freqs
        places = self.scan.coordinates.reshape(self.count, -1, 3)
        self.scan_radius, self.first_phi, self.z = (
            float(places[0, 0, 0]),
            float(places[0, 0, 1]),
            places[0, :, 2],
        )
        self.step = float(np.ptp(self.z)) / max(len(self.z) - 1, 1)

    @property
    def description(self) -> str:
        band = (
            f"fmax {self.medium.shown(self.band[1], 'Hz')}"
            if self.scan.pulsed
            else sweeps.described(self.scan.freqs, self.medium)
        )
        if len(self.z) == 1:
            return f"an azimuth cut from a circle of {self.count} positions, {band}"
        span = modes.described(self.valid_span(self._strongest)[0])
        return f"cylindrical waves from {self.count} × {len(self.z)} positions, {band}, valid for {span}"

    @property
    def band(self) -> tuple[float, float]:
        return (0.0, float(self.surveyed[-1])) if self.scan.pulsed else super().band

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        low, high = self.heights if np.ptp(self.heights) else self.z[[0, -1]]
        return self.axis + np.array([0, 0, (low + high) / 2]), math.hypot(self.radius, (high - low) / 2)

    def valid_span(self, freqs: ArrayLike) -> FloatArray:
        """The least and greatest valid θ, (F, 2). If none is valid, the first is the greater."""
        freqs = self._frequencies(freqs)
        spans = np.array([self._span(freq) for freq in freqs])
        return np.where(self._valid(freqs)[:, None], spans, (np.pi, 0))

    @cached_property
    def _strongest(self) -> float:  # type: ignore[override]
        if not self.scan.pulsed:
            return super()._strongest
        freqs = self.surveyed[self.holds] if self.holds.any() else self.surveyed
        traces = np.concatenate([values[:: 1 + len(values) // 500] for values in self.scan.channels.values()])
        return float(
            freqs[(abs(fourier.spectrum(traces.T, 0, self.scan.step, freqs)) ** 2).sum(axis=1).argmax()]
        )

    def _valid(self, freqs: FloatArray) -> BoolArray:
        if not self.scan.pulsed:
            return self.holds[sweeps.nearest(self.surveyed, freqs)]
        return np.interp(freqs, self.surveyed, self.holds, left=0) == 1

    def _pass_band(self, k: float) -> float:
        return max(math.hypot(k, 4 * _DECAY / self.scan_radius), 1.3 * k)

    def _rows(self, spectra: list[ComplexArray], k: float) -> Rows:
        size = k * (self.radius if self.filtered else self.scan_radius)
        order = min(
            (self.count - 1) // 2, modes.order_radiated(min(size, self.count)) + (0 if self.filtered else 16)
        )
        n = spin.degrees(order)
        series = fft.fft(np.reshape(spectra, (len(spectra), self.count, -1)), axis=1, norm="forward")[:, n]
        return Rows(series * np.exp(-1j * n * self.first_phi)[:, None], float(self.z[0]), self.step)

    def _probe_doubts(self, freq: float) -> list[str]:
        room = 2 * np.pi * freq / self.medium.speed * (self.scan_radius - self.radius)
        return self._probe_at(freq).doubts(self.medium.shown(freq, "Hz", 6), room)

    def _probe_at(self, freq: float) -> probe_waves.ProbeWaves:
        if self.probe.ideal:
            return probe_waves.ideal(len(self.signs))
        if freq not in self._probe:
            self._probe = {freq: probe_waves.expand(self.probe, freq, self.medium, self.scan_radius)}
        return self._probe[freq]

    def _seen(self, freq: float) -> ComplexArray:
        """The probe's pattern in each channel's position, at φ = 0. The second is the first turned by 90°."""
        return self._seen_ideally if self.probe.ideal else self._turned(self._probe_at(freq))

    @cached_property
    def _seen_ideally(self) -> ComplexArray:
        return self._turned(probe_waves.ideal(len(self.signs)))

    def _turned(self, waves: probe_waves.ProbeWaves) -> ComplexArray:
        scale = 1 if self.scan.acoustic else self.signs
        return np.concatenate([waves.seen(axes) for axes in self._probe_frames], axis=-1) * scale

    @property
    def _probe_frames(self) -> FloatArray:
        return probe_axes(frame_axes(self.signs.tolist()), np.array([-1.0, 0, 0]))

    def _waves_of(self, spectra: list[ComplexArray], freq: float, continued: bool = True) -> Waves:
        k = 2 * np.pi * freq / self.medium.speed
        rows, source = self._rows(spectra, k), Source(k, self.scan_radius, float(self.heights.mean()))
        common = source, self._seen(freq), source.radius / source.distance(self.z).max()
        if not continued or len(self.z) == 1:
            return Waves(rows, None, None, *common)

        def whole(noise: Noise) -> Waves:
            longer, change = (part.low_passed(self._pass_band(k)) for part in noise.rows.continued(source))
            return Waves(longer, change, noise, *common)

        waves = whole(noise := Noise.of(rows, source))
        return waves if waves.noise_share <= modes.TOLERATED else whole(noise.filtered())

    def _noisy(self, freq: float) -> bool:
        """Whether noise was filtered out, and evanescent waves with it; or is too strong, though it could not be."""
        waves = self._waves(freq)
        return waves.noise is not None and (
            waves.noise.bands.min() < 1 or waves.noise_share > modes.TOLERATED
        )

    def _waves(self, freq: float) -> Waves:
        if freq not in self._last:
            spectra = [self.scan.spectrum(name, freq)[0] for name in self.scan.channels]
            self._last = {freq: self._waves_of(spectra, freq)}
        return self._last[freq]

    def _span(self, freq: float) -> FloatArray:
        if len(self.z) == 1:
            return np.full(2, np.pi / 2)
        if freq not in self._spans:
            self._spans[freq] = validity.span(self, self._waves(freq), freq)
        return self._spans[freq]

    def _inside(self, freq: float, theta: FloatArray) -> BoolArray:
        if len(self.z) == 1:
            return abs(np.cos(theta)) < 1e-6
        return modes.within(self._span(freq)[None], theta)[0]

    def _amplitudes(self, waves: Waves, theta: FloatArray) -> ComplexArray:
        """F_n at any θ. Through a pole, φ gains π and both components change sign."""
        turned = np.remainder(theta + np.pi, 2 * np.pi) - np.pi
        if len(self.z) == 1:
            amplitudes = waves.amplitudes(np.array([np.pi / 2])) * self._inside(0, theta)[:, None, None]
        else:
            amplitudes = waves.amplitudes(abs(turned))
        amplitudes[turned < 0] *= (-1.0) ** (waves.degrees + waves.components - 1)
        return amplitudes

    def _on_grid(self, waves: Waves, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        """The far field about the axis, (T, P, C), by (30) and (31)."""
        result = np.empty((len(theta), len(phi), waves.components), np.complex128)
        for rows in waves.parts(len(theta)):
            amplitudes = self._amplitudes(waves, theta[rows]).reshape(-1, len(waves.degrees))
            for columns in batches(len(phi), 4 * len(waves.degrees)):
                sums = amplitudes @ np.exp(1j * np.outer(waves.degrees, phi[columns]))
                result[rows, columns] = sums.reshape(-1, waves.components, sums.shape[1]).swapaxes(1, 2)
        return result

    @one_blas_thread()
    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        shape = (len(freqs), len(theta), len(phi))
        result, valid = np.empty((*shape, len(self.signs)), np.complex128), np.empty(shape, bool)
        for i in progress(range(len(freqs)), "patterns"):
            result[i] = self._on_grid(self._waves(freqs[i]), theta, phi)
            valid[i] = self._inside(freqs[i], theta)[:, None]
        if self.axis.any():
            fourier.advance(result, freqs, harmonics.unit_vectors(theta, phi) @ self.axis / self.medium.speed)
        return result, valid & self._valid(freqs)[:, None, None]

    @one_blas_thread()
    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        shape = (len(freqs), len(theta))
        result, valid = np.empty((*shape, len(self.signs)), np.complex128), np.empty(shape, bool)
        rings, ring_of = np.unique(theta, return_inverse=True)
        for i, freq in enumerate(freqs):
            waves, valid[i] = self._waves(freq), self._inside(freq, theta)
            for part in waves.parts(len(rings)):
                amplitudes = self._amplitudes(waves, rings[part])
                chosen = np.flatnonzero((ring_of >= part.start) & (ring_of < part.stop))
                for some in (chosen[b] for b in batches(len(chosen), 48 * len(waves.degrees))):
                    phases = np.exp(1j * np.outer(phi[some], waves.degrees))
                    result[i, some] = np.einsum("dcn,dn->dc", amplitudes[ring_of[some] - part.start], phases)
        lead = harmonics.frames(theta, phi)[0] @ self.axis / self.medium.speed
        fourier.advance(result[:, None], freqs, lead[None])
        return result, valid & self._valid(freqs)[:, None]

    def _listed_peak(self, freq: float) -> tuple[float, float, float] | None:
        """Of a single circle, which no search of the sphere would hit."""
        if len(self.z) > 1:
            return None
        phi = np.linspace(0, 2 * np.pi, 4 * self.count, endpoint=False)
        cut = self._on_grid(self._waves(freq), np.array([np.pi / 2]), phi)[0]
        return np.pi / 2, float(phi[np.linalg.norm(cut, axis=1).argmax()]), float(phi[1])

    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:
        if len(self.z) == 1 and not self._inside(0, theta).any():
            warn("a single circle gives the cut at θ = 90° only; elsewhere the field is zero and not valid")

    @one_blas_thread()
    def _power(self, freqs: FloatArray) -> FloatArray:
        if len(self.z) == 1:
            raise TdnfError("a single circle gives an azimuth cut only, and no radiated power or directivity")
        power, doubtful = np.zeros((2, len(freqs)))
        for i, freq in enumerate(freqs):
            waves = self._waves(freq)
            cosine, weights = wigner.gauss(64 * math.ceil(1 + waves.k * (np.ptp(self.z) + self.radius) / 100))
            theta = np.arccos(cosine)
            rings = [
                (abs(waves.amplitudes(theta[part])) ** 2).sum(axis=(1, 2)) for part in waves.parts(len(theta))
            ]
            shares = np.concatenate(rings) * weights
            power[i], doubtful[i] = shares.sum(), shares[~self._inside(freq, theta)].sum()
        self._warn_of_doubtful_power(freqs, power, doubtful)
        return power / (2 * self.medium.impedance)

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        if self.scan.acoustic or len(self.z) == 1:
            return super()._near_field(freqs, points)
        x, y, z = (points - self.axis).T
        places = np.c_[np.hypot(x, y), np.arctan2(y, x), z]
        if (places[:, 0] < self.radius * (1 - 1e-9)).any():
            hint = (
                ""
                if self.filtered
                else "; if the antenna is thinner than the data suggest, give antenna_radius"
            )
            raise TdnfError(
                f"the point {checks.shown(points[places[:, 0].argmin()])} lies inside the minimum cylinder, of "
                f"radius {self.medium.shown(self.radius, 'm')}, where the expansion does not hold{hint}"
            )
        both, valid = (
            np.empty((len(freqs), len(points), 2, 3), complex),
            np.empty((len(freqs), len(points)), bool),
        )
        for i, freq in enumerate(freqs):
            waves = self._waves(freq)
            both[i], error = near.fields(waves, self._pass_band(waves.k), places)
            valid[i] = validity.near(self, freq, places, np.linalg.norm(both[i], axis=(1, 2)), error)
        if not valid.all():
            warn(
                f"{(~valid).sum()} of {valid.size} near fields are not valid, being too near the antenna or the "
                "cylinder's ends, or too noisy; they are marked in .valid"
            )
        return both[:, :, 0], both[:, :, 1] / self.medium.impedance, valid

    @one_blas_thread()
    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        if not self.scan.pulsed:
            return super()._transient(theta, phi, time_step)
        return timing.transient(self, theta, phi, time_step)
