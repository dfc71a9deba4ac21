"""The far field in front of a plane, with the echo of the plane's edges gated out."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ....model import checks
from ....model.answers import Transient
from ....model.errors import TdnfError, warn
from ....model.radiator import Radiator
from ....model.waveform import Waveform
from ....numerics import fourier
from ....numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray, batches
from ....numerics.blas import small_products
from ... import excitation
from ...unit_response import PerUnit
from ..half_space import HalfSpace
from .errors import ErrorModel
from .sums import Sums

# A value is valid if its estimated error is below the first share of the pattern's peak and the second of
# itself. Near the edge's own direction a sum is mostly echo, and the second finds that.
_OF_PEAK, _OF_ITSELF = 0.007, 0.3

# A record that ends above this share of its peak has stopped early.
UNFINISHED = 1e-3


class PlanarRadiator(HalfSpace):
    """What pulses on a plane yield, from a simulation or a scan."""

    def __init__(
        self,
        sums: Sums,
        errors: ErrorModel,
        gate: bool,
        excitations: Sequence[Waveform],
        notes: Sequence[str],
    ) -> None:
        super().__init__(errors.plane)
        self._sums, self._errors, self.gate = sums, errors, gate
        self._band, self._timing = errors.band, errors.timing
        #: What `_remark` found, for the `_toward` that follows it.
        self._remarked: _Directions | None = None
        self.excitations, self.notes = tuple(excitations), tuple(notes)

    @property
    def description(self) -> str:
        (rows, columns), gated = self._plane.shape, "gated" if self.gate else "not gated"
        fmax = self.medium.shown(self._band.edge, "Hz")
        return f"{rows} × {columns} samples on a plane facing {self._plane.facing}, fmax {fmax}, {gated}"

    @property
    def _strongest(self) -> float:
        return min(self._band.dominant, self._band.edge, self._band.holds or math.inf)

    @property
    def band(self) -> tuple[float, float]:
        return 0.0, self._band.edge

    def per_unit_excitation(self, source: int | None = None) -> Radiator:
        """The response to a sinusoidal source of amplitude one, as for a `MultipoleRecord`."""
        return PerUnit(self, excitation.reference(self.excitations, source))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        sampled = (self._band.at(freqs) >= excitation.WEAK) & (freqs <= self._band.holds * (1 + 1e-9))
        return sampled & excitation.strong(self.excitations, freqs)

    @small_products
    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        known, self._remarked = self._remarked, None
        return self._judged(
            freqs, known if known and known.are(theta, phi) else _Directions(self, theta, phi)
        )

    @small_products
    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:
        self._remarked = directions = _Directions(self, theta, phi)
        if self.gate and (whole := (directions.forward & ~directions.gated).sum()):
            warn(
                f"in {whole} of {len(directions.unit)} directions the pulse overlaps the edge's echo or the "
                "record's end, so they are not gated; they count as valid where that error is below 1%"
            )
        if self._timing.residual > UNFINISHED and directions.gated.any():
            warn("the record ends early, so its spectra assume that the antenna radiates nothing after that")

    def _judged(self, freqs: FloatArray, directions: "_Directions") -> tuple[ComplexArray, BoolArray]:
        """The far field (F, D, C), and where it is valid."""
        (field, error), errors, gated = self._evaluate(freqs, directions), self._errors, directions.gated
        peaks, whole = self._sums.peaks(freqs)[:, None], np.flatnonzero(directions.forward & ~gated)
        for part in self._batches(self._sums, whole, len(freqs)):
            error[:, part] = errors.of_echo(freqs, directions.unit[part], directions.matrix[part])
        error[:, whole] += peaks * errors.share_lost(freqs, self._timing.residual)[:, None]
        tails = peaks * errors.share_gated_out(freqs, directions.until[gated] - directions.over[gated])
        error[:, gated] = np.maximum(error[:, gated], tails)
        error += peaks * errors.share_lost(freqs, self._timing.missed)[:, None]
        error = np.hypot(error, errors.of_noise(freqs, np.where(gated, directions.until, np.inf)))
        valid = self._valid(freqs)[:, None] & (directions.until > -np.inf) & (error <= _OF_PEAK * peaks)
        return field, valid & (gated | (error <= _OF_ITSELF * np.linalg.norm(field, axis=-1)))

    def _evaluate(self, freqs: FloatArray, directions: "_Directions") -> tuple[ComplexArray, FloatArray]:
        """The far field (F, D, C), and in gated directions the error (F, D) that the gate itself may cause."""
        sums = self._sums.for_spectra(int(directions.forward.sum()))
        field = np.zeros((len(freqs), *directions.matrix.shape[:2]), np.complex128)
        error = np.zeros(field.shape[:2])
        for part in self._batches(sums, np.flatnonzero(directions.forward & ~directions.gated), len(freqs)):
            field[:, part] = directions.polarise(sums.spectra(freqs, directions.unit[part]), part)
        for many in self._batches(sums, np.flatnonzero(directions.gated), len(freqs)):
            waveforms = sums.waveforms(directions.unit[many], np.zeros(len(many)), 1)
            for some in batches(len(many), 8 * waveforms[:, 0].nbytes):
                part = many[some]
                field[:, part], error[:, part] = self._gated(freqs, waveforms[:, some], directions, part)
            del waveforms
        fourier.advance(field[:, None], freqs, directions.lead[None])
        return field, error

    def _gated(
        self, freqs: FloatArray, waveforms: FloatArray, directions: "_Directions", part: IntArray
    ) -> tuple[ComplexArray, FloatArray]:
        """The spectra, and the gate's errors, of the sums toward some of the directions."""
        start, step, dominant = self._sums.start, self._sums.step, self._band.dominant
        time = start + step * np.arange(len(waveforms))
        until = np.minimum(directions.until[part], time[-1])
        kept = slice(0, int(np.searchsorted(time, until.max())) + 1)
        far = directions.polarise(waveforms[kept], part)
        # The gate is flat over all of the pulse, and falls only in the quiet after it.
        before = (until - time[kept, None]) / np.clip(until - directions.over[part], step, 1 / dominant)
        at_gate = (np.linalg.norm(far, axis=-1) * ((before >= 0) & (before <= 1))).max(axis=0)
        far *= np.sin(np.pi / 2 * np.clip(before, 0, 1))[..., None] ** 2
        return fourier.spectrum(far, start, step, freqs), at_gate / (np.pi * dominant)

    def _batches(self, sums: Sums, index: IntArray, samples: int) -> Iterator[IntArray]:
        size = max(1, sums.workspace // (8 * max(sums.count, 2 * samples) * len(self._plane.channels)))
        return (index[i : i + size] for i in range(0, len(index), size))

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        raise TdnfError("a plane recorded in time gives far fields only; for near fields use a closed box")

    @small_products
    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        sums, directions = self._sums, _Directions(self, *_pairs(theta, phi))
        finer = math.ceil(sums.step / time_step * (1 - 1e-12))
        forward = np.flatnonzero(directions.forward)
        lead = np.where(directions.forward, directions.lead, directions.lead[forward[:1]].sum())
        # Whole steps of each direction's lead are a place in the array, and the rest a later sampling.
        early = math.ceil(lead.max() / sums.step - 1e-9)
        place = np.ceil(early - lead / sums.step - 1e-9).astype(int)
        late = np.maximum((place - early) * sums.step + lead, 0.0)
        shape = ((sums.count + int(place.max())) * finer, *directions.matrix.shape[:2])
        checks.fits(shape, 8, "a transient")
        time = sums.start - early * sums.step + np.arange(shape[0]) * sums.step / finer
        field = np.zeros(shape)
        for part in self._batches(sums, forward, sums.count * finer // 2):
            far = directions.polarise(sums.waveforms(directions.unit[part], late[part], finer), part)
            for column, d in enumerate(part):
                field[place[d] * finer :][: len(far), d] = far[:, column]
        if self._band.at(np.array([self._band.edge])).item() > excitation.WEAK:
            warn(
                f"the data are still strong at fmax = {self.medium.shown(self._band.edge, 'Hz')}, so this waveform "
                "may lack its sharpest features"
            )
        self._warn_of_noise(field, time[:, None] + lead, directions)
        until = np.clip(directions.until - lead, time[0], time[-1]).reshape(len(theta), len(phi))
        return Transient(time, theta, phi, field.reshape(len(time), *until.shape, -1), until, self.medium)

    def _warn_of_noise(self, field: FloatArray, time: FloatArray, directions: "_Directions") -> None:
        """From the noise in the traces, and from what the waveforms (N, D, C) show before their pulse."""
        size = np.linalg.norm(field, axis=-1)
        if not (size * (time <= directions.until)).any():
            return
        before = size * (time < np.minimum(directions.first - 0.5 / self._band.dominant, directions.until))
        share = max(before.max(), self._errors.of_noise_in_time()) / size.max()
        if share > 0.01:
            warn(
                f"noise, rounding, an offset or drift in the traces reaches about {share:.0%} of these waveforms' peak"
            )


class _Directions:
    """What a planar radiator needs to know of a list of directions."""

    def __init__(self, radiator: PlanarRadiator, theta: FloatArray, phi: FloatArray) -> None:
        plane = radiator._plane
        self._gate, self._angles = radiator.gate, (theta, phi)
        self.unit, self.matrix = plane.directions(theta, phi)
        self.forward = self.unit @ plane.normal > -1e-12
        self.lead = self.unit @ plane.center / plane.medium.speed
        spans = np.full((3, len(theta)), [[np.inf], [np.inf], [-np.inf]])
        slowness = np.ascontiguousarray(self.unit[self.forward][:, plane.axes]) / plane.medium.speed
        spans[:, self.forward] = radiator._timing.spans(slowness)
        self.first, self.over, self.until = spans

    def are(self, theta: FloatArray, phi: FloatArray) -> bool:
        return all(map(np.array_equal, self._angles, (theta, phi)))

    @cached_property
    def gated(self) -> BoolArray:
        return self._gate & np.isfinite(self.over) & (self.over <= self.until)

    def polarise(self, sums: np.ndarray, part: IntArray) -> np.ndarray:
        matrix = self.matrix[part]
        field = matrix[..., 0] * sums[..., :1]
        if sums.shape[-1] == 2:
            field += matrix[..., 1] * sums[..., 1:]
        return field


def _pairs(theta: FloatArray, phi: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.repeat(theta, len(phi)), np.tile(phi, len(theta))
