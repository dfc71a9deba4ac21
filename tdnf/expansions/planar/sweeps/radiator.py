"""The far field of a regular planar scan against frequency, exact in any direction."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....model import checks, sweeps
from ....model.errors import TdnfError, warn
from ....model.probe import Probe
from ....model.progress import progress
from ....model.scan import Scan
from ....numerics import harmonics
from ....numerics.arrays import Array, BoolArray, ComplexArray, FloatArray
from ....numerics.planar_sums import polarise
from ....numerics.threads import in_threads, one_blas_thread
from ..correction import Correction
from ..half_space import HalfSpace
from ..sight import Sight, fade
from . import propagation
from .truncation import Truncation

# Directions are worked on so many at a time, which bounds the memory beside the answer.
_AT_ONCE = 1 << 18
# A spacing may pass half a wavelength by this share, as it does when c is rounded to 3e8.
_SLACK = 1e-3


class PlaneWaves(HalfSpace):
    """`values` holds one array (F, U, V) for each of the plane's channels.

    `taper` is the share of the width and of the height, at each edge, over which they fade out.
    """

    freqs: FloatArray

    def __init__(
        self,
        freqs: FloatArray,
        values: Sequence[Array],
        sight: Sight,
        probe: Probe,
        taper: float,
        notes: Sequence[str],
    ) -> None:
        super().__init__(sight.plane)
        self.freqs, self._values, self._sight = freqs, tuple(values), sight
        self._probe, self._taper, self.notes = probe, taper, tuple(notes)
        self._known_excess: dict[float, Array] = {}

    @property
    def description(self) -> str:
        rows, columns = self._plane.shape
        return (
            f"{rows} × {columns} samples on a plane facing {self._plane.facing}, "
            f"{sweeps.described(self.freqs, self.medium)}, with {self._probe._described(self.medium)}, "
            f"valid to {math.degrees(self.valid_angle):.0f}°"
        )

    @cached_property
    def valid_angle(self) -> float:
        """That of the widest cone about the normal in which every direction is valid, at the highest frequency."""
        plane, freq = self._plane, float(self.freqs[-1])
        alias = self.medium.speed / (freq * plane.spacing.max()) * (1 + _SLACK) - 1
        angle = min(self._sight.angle, math.asin(np.clip(alias, 0, 1)))
        tilt, turn = np.linspace(0, angle, 120)[:, None], np.arange(180) * np.pi / 90
        unit = plane.toward(np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt))
        holds = self._toward(self.freqs[-1:], *harmonics.angles_of(unit.reshape(-1, 3)))[1]
        return float(tilt[np.minimum.accumulate(holds.reshape(len(tilt), -1).all(axis=1))].max(initial=0))

    def _samples(self, freq: float) -> Scan:
        """The regular grid that is summed at one frequency, before any taper or probe correction."""
        plane, freqs = self._plane, self._frequencies(checks.positive(freq, "freq"))
        values: dict[str, Any] = dict(zip(plane.channels, map(np.ravel, self._grids(freqs[0])), strict=True))
        return Scan(self._nodes(), freqs=freqs, medium=self.medium, facing=plane.facing, **values)

    def _nodes(self) -> FloatArray:
        return self._plane.center + self._plane.offsets().reshape(2, -1).T @ np.eye(3)[self._plane.axes]

    def on_plane(self, z: float, freqs: ArrayLike | None = None) -> Scan:
        """The field on the scan's grid, moved to another z (or x or y), such as the aperture's.

        It holds the waves that travel, so it shows no detail finer than half a wavelength.
        """
        plane, held = self._plane, self.freqs if freqs is None else np.unique(self._frequencies(freqs))
        points = self._nodes()
        points[:, "xyz".index(plane.facing[1])] = checks.number(z, "z")
        names = ("p",) if plane.channels == ("p",) else ("ex", "ey", "ez")
        checks.fits((len(names), len(points), len(held)), 16, "the field on the plane")
        fields = np.array([self._fields(freq, points, False) for freq in progress(held, "propagating")]).T
        return Scan(
            points,
            freqs=held,
            medium=self.medium,
            facing=plane.facing,
            **dict(zip(names, fields, strict=True)),
        )

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return freqs * self._plane.spacing.max() <= self.medium.speed

    @one_blas_thread()
    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        plane = self._plane
        field = np.zeros((len(freqs), len(theta), plane.components), np.complex128)
        valid, aliased = np.zeros(field.shape[:2], bool), self._aliased(freqs)
        for first in range(0, len(theta), _AT_ONCE):
            index: Any = slice(first, first + _AT_ONCE)
            unit, matrix = plane.directions(theta[index], phi[index])
            forward = unit @ plane.normal > -1e-12
            if not forward.any():
                continue
            if not forward.all():
                index, unit, matrix = first + np.flatnonzero(forward), unit[forward], matrix[forward]
            seen, cells = self._sight.directions(unit), self._truncation.cells(unit)
            held, alone = self._sampled_up_to(unit if aliased.any() else unit[:0])
            correction = (
                None if self._probe.ideal else Correction(plane, self._probe, theta[index], phi[index])
            )
            work = partial(self._uncorrected, unit, matrix, unit @ plane.center / self.medium.speed)
            answers = progress(in_threads(work, freqs.tolist()), "far field", len(freqs))
            for i, (far, excess) in enumerate(answers):
                holds, excess = seen, excess[cells]
                if aliased[i]:
                    far[freqs[i] > held] = 0
                    holds = holds & (freqs[i] <= alone)
                if correction:
                    before, (far, sees) = _size(far), correction(freqs[i], far)
                    holds, excess = holds & sees, excess * _size(far) / np.where(before > 0, before, 1)
                field[i, index], valid[i, index] = far, holds & (excess <= 1)
        return field, valid

    def _uncorrected(
        self, unit: FloatArray, matrix: FloatArray, lead: FloatArray, freq: float
    ) -> tuple[ComplexArray, Array]:
        """The far field (D, C) that an ideal probe would imply, and the frequency's `_excess`."""
        far = polarise(self._sums(freq, unit), matrix, lead, freq, 2j * np.pi * freq * self._plane.weight)
        return far, self._excess(freq)

    def _sums(self, freq: float, unit: FloatArray) -> ComplexArray:
        """Σ V e^{jk·r} over the nodes, from the plane's centre, (D, channels)."""
        grids = (grid.astype(np.complex128, copy=False) for grid in self._grids(freq))
        tapered = (grid * self._window if self._taper else grid for grid in grids)
        return np.hstack([self._plane.sum_toward(grid[None], freq, unit) for grid in tapered])

    def _grids(self, freq: float) -> list[Array]:
        row = sweeps.nearest(self.freqs, np.array([freq]))[0]
        return [values[row] for values in self._values]

    @cached_property
    def _truncation(self) -> Truncation:
        # Zeros that pad a scan are the same at every frequency that has any signal.
        for freq in self.freqs[::-1]:
            if (area := np.any([grid != 0 for grid in self._grids(freq)], axis=0)).any():
                return Truncation(self._sight, area, self._taper)
        raise TdnfError("the scan's values are zero everywhere")

    def _excess(self, freq: float) -> Array:
        """`Truncation.excess`, before any probe correction."""
        if freq not in self._known_excess:
            excess = self._truncation.excess(freq, self._grids(freq))
            self._known_excess[freq] = np.minimum(excess, 1e30).astype(np.float32)
        return self._known_excess[freq]

    @cached_property
    def _window(self) -> FloatArray:
        return fade(self._plane.shape, self._taper)

    def _aliased(self, freqs: FloatArray) -> BoolArray:
        return 2 * freqs * self._plane.spacing.max() > (1 + _SLACK) * self.medium.speed

    def _sampled_up_to(self, unit: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each direction, the frequencies above which it is only another's alias, and has an alias itself."""
        along, limit = abs(unit[:, self._plane.axes]), self.medium.speed / self._plane.spacing * (1 + _SLACK)
        alias = along + np.sqrt(np.maximum(1 - along[:, ::-1] ** 2, 0))
        held, alone = ((limit / np.maximum(x, 1e-12)).min(axis=1) for x in (2 * along, alias))
        return held, alone

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        plane = self._plane
        behind = (plane.center - points) @ plane.normal
        if behind.max() > self._sight.depth + self._plane.radius:
            raise TdnfError(f"the point {checks.shown(points[behind.argmax()])} lies far behind the antenna")
        fields = np.array([self._fields(freq, points, True) for freq in freqs])
        valid = np.array([self._sight.points(points, 2 * self.medium.speed / freq) for freq in freqs])
        valid &= ~self._aliased(freqs)[:, None]
        # Well in front of the plane, a point has the truncation error of the direction in which it lies.
        rays = points - plane.center + self._sight.depth * plane.normal
        rays[:, plane.axes] += plane.center[plane.axes] - self._sight.corners.mean(axis=0)
        far = -behind > self._sight.depth
        cells = self._truncation.cells(rays[far] / np.linalg.norm(rays[far], axis=1, keepdims=True))
        valid[:, far] &= np.array([self._excess(freq)[cells] <= 1 for freq in freqs])
        if not valid.all():
            warn(
                f"{(~valid).sum()} of {valid.size} near fields are not valid, being within two wavelengths of the "
                "antenna, out of the scan's sight, truncated or undersampled; they are marked in .valid"
            )
        return fields[..., :-3], fields[..., -3:], valid

    @one_blas_thread()
    def _fields(self, freq: float, points: FloatArray, magnetic: bool) -> ComplexArray:
        """E (N, 3), and then H if asked for; or for sound the pressure, and then the velocity."""
        wavenumber = 2 * np.pi * freq / self.medium.speed
        theta, phi, solid = propagation.directions(self._plane, wavenumber, points)
        far = (
            self._toward(np.array([freq]), theta, phi)[0][0]
            * (-1j * wavenumber / (2 * np.pi) * solid)[:, None]
        )
        unit, *tangents = harmonics.frames(theta, phi)
        waves = far if far.shape[1] == 1 else np.einsum("dc,cdi->di", far, tangents)
        if magnetic:
            other = unit * waves if far.shape[1] == 1 else np.cross(unit, waves)
            waves = np.concatenate([waves, other / self.medium.impedance], axis=1)
        return propagation.sum_waves(waves, wavenumber * unit, points)


def _size(field: ComplexArray) -> FloatArray:
    parts = np.ascontiguousarray(field).view(np.float64)
    return np.sqrt(np.einsum("dc,dc->d", parts, parts))
