"""The far field in front of a plane, with the echo of the plane's edges gated out."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...model import checks
from ...model.answers import Transient
from ...model.errors import TdnfError, warn
from ...model.radiator import Radiator
from ...model.waveform import Waveform
from ...numerics import fourier, harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from .. import excitation
from ..unit_response import PerUnit
from . import echo
from .bandwidth import Band
from .geometry import Plane, Traces
from .sums import Sums
from .timing import Timing

# A value is valid if its estimated error is below the first share of the pattern's peak and the second of
# itself. Beyond the edge's own direction a sum is nothing but echo, and the second finds that.
_OF_PEAK, _OF_ITSELF = 0.008, 0.3


class PlanarRadiator(Radiator):
    """What planes and planar scans yield. It knows the half space in front of the plane."""

    coverage = "the half space in front of the plane"

    def __init__(
        self,
        plane: Plane,
        sums: Sums,
        band: Band,
        timing: Timing,
        rims: Sequence[Traces],
        gate: bool,
        excitations: Sequence[Waveform],
        notes: Sequence[str],
    ) -> None:
        self._plane, self._sums, self._band, self._timing, self._rims = plane, sums, band, timing, rims
        self.medium, self.gate = plane.medium, gate
        self.excitations, self.notes = tuple(excitations), tuple(notes)

    @property
    def description(self) -> str:
        (rows, columns), gated = self._plane.shape, "gated" if self.gate else "not gated"
        return f"{rows} × {columns} samples on a plane facing {self._plane.facing}, fmax {self._band.edge:.4g}, {gated}"

    @property
    def _strongest(self) -> float:
        return min(self._band.dominant, self._band.edge, self._band.holds or math.inf)

    @property
    def band(self) -> tuple[float, float]:
        return 0.0, self._band.edge

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """That of the plane's equivalent currents."""
        return self._plane.center, self._plane.radius

    def per_unit_excitation(self, source: int | None = None) -> Radiator:
        """The response to a sinusoidal source of amplitude one, as for a `MultipoleRecord`."""
        return PerUnit(self, excitation.reference(self.excitations, source))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        sampled = (self._band.at(freqs) >= excitation.WEAK) & (freqs <= self._band.holds * (1 + 1e-9))
        return sampled & excitation.strong(self.excitations, freqs)

    def _far_field(self, freqs: FloatArray, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        return self._evaluate(freqs, _Directions(self, *_pairs(theta, phi)))[0].reshape(
            len(freqs), len(theta), len(phi), -1
        )

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        directions = _Directions(self, *_pairs(theta, phi))
        field, error = self._evaluate(freqs, directions)
        peaks, whole = self._sums.peaks(freqs), np.flatnonzero(directions.forward & ~directions.gated)
        noise = self._rims[0].slope_noise(freqs, self._timing.noise)
        for part in self._batches(whole, len(freqs)):
            beyond = echo.missing(self._plane, self._rims, freqs, directions.unit[part], noise)
            error[:, part] = np.linalg.norm(
                np.einsum("dck,fdk->fdc", abs(directions.matrix[part]), beyond), axis=-1
            )
        error[:, whole] += (self._timing.residual * peaks / np.maximum(self._band.at(freqs), 1e-9))[:, None]
        error = np.hypot(error, 2 * self._plane.weight * math.sqrt(math.prod(self._plane.shape)) * noise[:, None])
        valid = self._valid(freqs)[:, None] & (directions.until > -np.inf) & (error <= _OF_PEAK * peaks[:, None])
        valid &= directions.gated | (error <= _OF_ITSELF * np.linalg.norm(field, axis=-1))
        if self.gate and len(whole):
            warn(
                f"in {len(whole)} of {len(directions.unit)} directions the pulse overlaps the edge's echo or the "
                "record's end, so they are not gated; they count as valid where that error is below 1%"
            )
        shape = (len(freqs), len(theta), len(phi))
        return field.reshape(*shape, -1), valid.reshape(shape)

    def _evaluate(self, freqs: FloatArray, directions: "_Directions") -> tuple[ComplexArray, FloatArray]:
        """The far field (F, D, C), and in gated directions the error (F, D) that the gate itself may cause."""
        sums = self._sums
        field = np.zeros((len(freqs), *directions.matrix.shape[:2]), np.complex128)
        error = np.zeros(field.shape[:2])
        for part in self._batches(np.flatnonzero(directions.forward & ~directions.gated), len(freqs)):
            field[:, part] = directions.polarise(sums.spectra(freqs, directions.unit[part]), part)
        time = sums.start + sums.step * np.arange(sums.count)
        for part in self._batches(np.flatnonzero(directions.gated), len(freqs)):
            until = np.minimum(directions.until[part], time[-1])
            kept = slice(0, int(np.searchsorted(time, until.max())) + 1)
            far = directions.polarise(
                sums.waveforms(directions.unit[part], np.zeros(len(part)), 1)[kept], part
            )
            # The gate is flat over all of the pulse, and falls only in the quiet after it.
            fall = np.clip(until - directions.over[part], sums.step, 1 / self._band.dominant)
            before = (until - time[kept, None]) / fall
            at_gate = (np.linalg.norm(far, axis=-1) * ((before >= 0) & (before <= 1))).max(axis=0)
            error[:, part] = at_gate / (np.pi * self._band.dominant)
            far *= np.sin(np.pi / 2 * np.clip(before, 0, 1))[..., None] ** 2
            field[:, part] = fourier.spectrum(far, sums.start, sums.step, freqs)
        fourier.advance(field[:, None], freqs, directions.lead[None])
        return field, error

    def _batches(self, index: IntArray, samples: int) -> Iterator[IntArray]:
        size = max(
            1, self._sums.workspace // (8 * max(self._sums.count, 2 * samples) * len(self._plane.channels))
        )
        return (index[i : i + size] for i in range(0, len(index), size))

    def _power(self, freqs: FloatArray) -> FloatArray:
        """By Gauss–Legendre quadrature about the plane's normal."""
        order = (
            harmonics.order_needed(2 * np.pi * freqs.max() * self._plane.radius / self.medium.speed, 1e-3) + 8
        )
        checks.fits((order, 2 * order), 256, "the directions that resolve the radiated power")
        nodes, weights = np.polynomial.legendre.leggauss(order)
        tilt, turn = np.pi / 4 * (nodes + 1), np.arange(2 * order) * np.pi / order
        x, y, z = (
            harmonics.unit_vectors(tilt, turn).reshape(-1, 3)
            @ [*np.eye(3)[self._plane.axes], self._plane.normal]
        ).T
        directions = _Directions(self, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x))
        solid = np.repeat(weights * np.sin(tilt), len(turn)) * np.pi**2 / (4 * order)
        size = max(1, (256 << 20) // (48 * len(solid)))
        fields = (self._evaluate(freqs[i : i + size], directions)[0] for i in range(0, len(freqs), size))
        return np.concatenate([(abs(f) ** 2).sum(axis=-1) @ solid for f in fields]) / (
            2 * self.medium.impedance
        )

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        raise TdnfError("a plane recorded in time gives far fields only; for near fields use a closed box")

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
        for part in self._batches(forward, sums.count * finer // 2):
            far = directions.polarise(sums.waveforms(directions.unit[part], late[part], finer), part)
            for column, d in enumerate(part):
                field[place[d] * finer :][: len(far), d] = far[:, column]
        if self._band.at(np.array([self._band.edge])).item() > excitation.WEAK:
            warn(
                f"the data are still strong at fmax = {self._band.edge:.4g}, so this waveform may lack its "
                "sharpest features"
            )
        until = np.clip(directions.until - lead, time[0], time[-1]).reshape(len(theta), len(phi))
        return Transient(time, theta, phi, field.reshape(len(time), *until.shape, -1), until, self.medium)


class _Directions:
    """What a planar radiator needs to know of a list of directions."""

    def __init__(self, radiator: PlanarRadiator, theta: FloatArray, phi: FloatArray) -> None:
        plane = radiator._plane
        self._gate = radiator.gate
        self.unit = np.stack(
            [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=1
        )
        self.forward = self.unit @ plane.normal > -1e-12
        self.matrix = plane.polarisation(theta, phi)
        self.lead = self.unit @ plane.center / plane.medium.speed
        self.over, self.until = np.full((2, len(theta)), [[np.inf], [-np.inf]])
        slowness = np.ascontiguousarray(self.unit[self.forward][:, plane.axes]) / plane.medium.speed
        self.over[self.forward], self.until[self.forward] = radiator._timing.spans(slowness)

    @cached_property
    def gated(self) -> BoolArray:
        return self._gate & np.isfinite(self.over) & (self.over <= self.until)

    def polarise(self, sums: np.ndarray, part: IntArray) -> np.ndarray:
        return np.einsum("dck,ndk->ndc", self.matrix[part], sums)


def _pairs(theta: FloatArray, phi: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.repeat(theta, len(phi)), np.tile(phi, len(theta))
