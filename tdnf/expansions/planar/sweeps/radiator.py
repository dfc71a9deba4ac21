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
from ....model.radiator import Radiator
from ....model.scan import Scan
from ....numerics import harmonics
from ....numerics.arrays import Array, BoolArray, ComplexArray, FloatArray
from ....numerics.planar_sums import polarise
from ....numerics.threads import in_threads
from ..correction import Correction
from ..sight import Sight, fade
from . import propagation

# Directions are worked on so many at a time, which bounds the memory beside the answer.
_AT_ONCE = 1 << 19
# A spacing may pass half a wavelength by this share, as it does when c is rounded to 3e8.
_SLACK = 1e-3


class PlaneWaves(Radiator):
    """`values` holds one array (F, U, V) for each of the plane's channels.

    `taper` is the share of the width and of the height, at each edge, over which they fade out.
    """

    coverage = "the half space in front of the plane"
    frequencies: FloatArray

    def __init__(
        self,
        frequencies: FloatArray,
        values: Sequence[Array],
        sight: Sight,
        probe: Probe,
        taper: float,
        notes: Sequence[str],
    ) -> None:
        self.frequencies, self.values, self.sight, self._plane = (
            frequencies,
            tuple(values),
            sight,
            sight.plane,
        )
        self.probe, self.taper, self.notes = probe, taper, tuple(notes)
        self.medium, self.normal = sight.plane.medium, sight.plane.normal

    @property
    def description(self) -> str:
        rows, columns = self._plane.shape
        return (
            f"{rows} × {columns} samples on a plane facing {self._plane.facing}, "
            f"{sweeps.described(self.frequencies, self.medium)}, with {self.probe.description}, "
            f"valid to {math.degrees(self.valid_angle):.0f}°"
        )

    @cached_property
    def valid_angle(self) -> float:
        """That of the widest cone about the normal in which every direction is valid, at the highest frequency."""
        plane, freq = self._plane, float(self.frequencies[-1])
        alias = self.medium.speed / (freq * plane.spacing.max()) * (1 + _SLACK) - 1
        angle = min(self.sight.angle, math.asin(np.clip(alias, 0, 1)))
        if self.probe.ideal:
            return angle
        tilt = np.linspace(0, angle, 120)
        unit = harmonics.unit_vectors(tilt, np.arange(24) * np.pi / 12) @ [
            *np.eye(3)[plane.axes],
            plane.normal,
        ]
        field = np.ones((unit.size // 3, 1 if plane.channels == ("p",) else 2), np.complex128)
        sees = Correction(plane, self.probe, *harmonics.angles_of(unit.reshape(-1, 3)))(freq, field)[1]
        return float(tilt[np.minimum.accumulate(sees.reshape(len(tilt), -1).all(axis=1))].max(initial=0))

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """That of the plane's equivalent currents."""
        return self._plane.center, self._plane.radius

    def samples(self, freq: float) -> Scan:
        """The regular grid that is summed at one frequency, before any taper or probe correction."""
        plane, freqs = self._plane, self._frequencies(checks.positive(freq, "freq"))
        row = sweeps.nearest(self.frequencies, freqs)[0]
        values: dict[str, Any] = {
            name: grid[row].ravel() for name, grid in zip(plane.channels, self.values, strict=True)
        }
        return Scan(self._nodes(), freqs=freqs, medium=self.medium, facing=plane.facing, **values)

    def _nodes(self) -> FloatArray:
        return self._plane.center + self._plane.offsets().reshape(2, -1).T @ np.eye(3)[self._plane.axes]

    def on_plane(self, level: float, freqs: ArrayLike | None = None) -> Scan:
        """The field on the scan's grid, moved to another z (or x or y), such as the aperture's.

        It holds the waves that travel, so it shows no detail finer than half a wavelength.
        """
        plane, held = self._plane, self.frequencies if freqs is None else np.unique(self._frequencies(freqs))
        points = self._nodes()
        points[:, "xyz".index(plane.facing[1])] = checks.number(level, "level")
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

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        plane = self._plane
        field = np.zeros((len(freqs), len(theta), 1 if plane.channels == ("p",) else 2), np.complex128)
        valid = np.zeros(field.shape[:2], bool)
        for first in range(0, len(theta), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            unit = harmonics.frames(theta[part], phi[part])[0]
            forward = unit @ plane.normal > -1e-12
            if not forward.any():
                continue
            index, unit = part if forward.all() else first + np.flatnonzero(forward), unit[forward]
            matrix, lead = (
                plane.polarisation(theta[index], phi[index]),
                unit @ plane.center / self.medium.speed,
            )
            seen, (held, alone) = self.sight.directions(unit), self._sampled_up_to(unit)
            correction = None if self.probe.ideal else Correction(plane, self.probe, theta[index], phi[index])
            uncorrected = in_threads(partial(self._uncorrected, unit, matrix, lead), freqs.tolist())
            for i, far in enumerate(progress(uncorrected, "far field", len(freqs))):
                far[freqs[i] > held] = 0
                valid[i, index] = seen & (freqs[i] <= alone)
                if correction:
                    far, sees = correction(freqs[i], far)
                    valid[i, index] &= sees
                field[i, index] = far
        return field, valid

    def _uncorrected(
        self, unit: FloatArray, matrix: FloatArray, lead: FloatArray, freq: float
    ) -> ComplexArray:
        return polarise(self._sums(freq, unit), matrix, lead, freq, 2j * np.pi * freq * self._plane.weight)

    def _sums(self, freq: float, unit: FloatArray) -> ComplexArray:
        """Σ V e^{jk·r} over the nodes, from the plane's centre, (D, channels)."""
        row = sweeps.nearest(self.frequencies, np.array([freq]))[0]
        grids = np.array([values[row] for values in self.values], np.complex128)
        if self.taper:
            grids *= self._window
        return self._plane.sum_toward(grids, freq, unit)

    @cached_property
    def _window(self) -> FloatArray:
        return fade(self._plane.shape, self.taper)

    def _sampled_up_to(self, unit: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each direction, the frequencies above which it is only another's alias, and has an alias itself."""
        along, limit = abs(unit[:, self._plane.axes]), self.medium.speed / self._plane.spacing * (1 + _SLACK)
        alias = along + np.sqrt(np.maximum(1 - along[:, ::-1] ** 2, 0))
        return (limit / np.maximum(2 * along, 1e-12)).min(axis=1), (limit / np.maximum(alias, 1e-12)).min(
            axis=1
        )

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        behind = (self._plane.center - points) @ self._plane.normal
        if behind.max() > self.sight.depth + self._plane.radius:
            raise TdnfError(f"the point {checks.shown(points[behind.argmax()])} lies far behind the antenna")
        fields = np.array([self._fields(freq, points, True) for freq in freqs])
        valid = np.array([self.sight.points(points, 2 * self.medium.speed / freq) for freq in freqs])
        valid &= (2 * freqs * self._plane.spacing.max() <= (1 + _SLACK) * self.medium.speed)[:, None]
        if not valid.all():
            warn(
                f"{(~valid).sum()} of {valid.size} near fields are not valid, being within two wavelengths of the "
                "antenna, out of the scan's sight, or undersampled; they are marked in .valid"
            )
        return fields[..., :-3], fields[..., -3:], valid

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
