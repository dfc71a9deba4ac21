"""A plane in a Yee grid, recorded as a range would record it: at a few samples to a wavelength and period."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..expansions.plane.geometry import (
    FEWEST_SAMPLES,
    Plane,
    Traces,
    plane_axes,
    tangential_channels,
)
from ..expansions.plane.results import StreamedRadiator, kept_indices
from ..expansions.plane.sums import StoredSums
from ..model import checks
from ..model.dispersion import Lattice, YeeDispersion
from ..model.errors import TdnfError
from ..model.grids import FEWEST_LINES
from ..model.medium import Medium
from ..model.scan import Scan
from ..model.units import NaturalUnits
from ..model.waveform import Waveform
from ..numerics import filters
from ..numerics.arrays import ComplexArray, FloatArray, IntArray
from .blocks import Blocks
from .finishing import DECAYED, unfinished_sources
from .sampling import OVERSAMPLING, Sampler, check_grid
from .yee import Sheet


class PlaneAccumulator:
    """Tangential E between the grid points `lower` and `upper`, which agree along the plane's normal.

    The grid is laid out as for a `YeeBox`. With `directions`, unit vectors (D, 3), it sums their waveforms as
    it goes and keeps no scan. With `length_unit`, it is fed in natural units and answers in SI.
    """

    def __init__(
        self,
        lower: IntArray,
        upper: IntArray,
        origin: FloatArray,
        facing: str,
        lattice: Lattice,
        medium: Medium,
        fmax: float,
        tol: float,
        band_limited: bool,
        directions: FloatArray | None,
        length_unit: float | None,
    ) -> None:
        grid, axes = lattice.dispersion, plane_axes(facing)
        check_grid(grid, fmax)
        self._units = units = None if length_unit is None else NaturalUnits(length_unit)
        self._scale = 1.0
        if units:
            medium, origin, fmax = units.medium(medium), origin * units.length, fmax / units.time
            grid = YeeDispersion(grid.spacing * units.length, grid.time_step * units.time, medium.speed)
            lattice, self._scale = Lattice(grid, lattice.anchor * units.length), units.electric_field
        wavenumber = float(grid.wave_vector(np.ones(3), fmax).max())
        low, high = (origin + corner * grid.spacing for corner in (lower, upper))
        low[axes] += grid.spacing[axes] / 2  # so that both components' nodes reach the outermost lines
        high[axes] -= grid.spacing[axes] / 2
        widest = np.pi / (OVERSAMPLING * wavenumber)
        self._lines = [
            np.linspace(low[a], high[a], max(math.ceil((high[a] - low[a]) / widest) + 1, FEWEST_LINES))
            for a in axes
        ]
        center = low.copy()
        center[axes] = [line[len(line) // 2] for line in self._lines]
        spacing = np.array([line[1] - line[0] for line in self._lines])
        shape, channels = (len(self._lines[0]), len(self._lines[1])), tangential_channels(facing)
        self.plane = Plane(facing, center, spacing, shape, channels, medium, lattice)
        self.fmax, self.directions = fmax, directions

        self.sheets: list[Sheet] = []
        self._weights: list[list[FloatArray]] = []
        for component in axes:
            count = tuple(int(upper[a] - lower[a]) + (a != component) for a in range(3))
            offset = self.sheets[-1].span.stop if self.sheets else 0
            sheet = Sheet(
                "xyz".index(facing[1]), 1, False, component, tuple(map(int, lower)), count, offset, 1.0
            )
            nodes = (origin[a] + sheet.half_cells(a) * grid.spacing[a] / 2 for a in axes)
            self.sheets.append(sheet)
            self._weights.append(
                [
                    filters.resampling_weights(*pair, wavenumber)
                    for pair in zip(nodes, self._lines, strict=True)
                ]
            )

        self._sampler = Sampler(2 * shape[0] * shape[1], grid, fmax, tol, band_limited)
        self._kept: list[FloatArray] = []
        self._blocks = None
        if directions is not None:
            if (directions @ self.plane.normal < -1e-12).any():
                raise TdnfError(f"a direction lies behind the plane, which faces {facing}")
            self._indices = kept_indices(shape)
            self._nodes = np.concatenate(
                [np.ravel_multi_index(index, shape).ravel() for index in self._indices]
            )
            self._blocks = Blocks(
                self._sampler, (len(directions), 2), self._sum, self._latest_phases, self.plane.reach(fmax)
            )

    def add_surface(self, step: int, read: Callable[[], FloatArray]) -> None:
        """`read` gives the nodes of `sheets` in turn."""
        self._sampler.add(step, read, lambda values: math.sqrt(values @ values), self._resample, self._take)

    def scan(self, excitations: Sequence[Waveform], notes: Sequence[str]) -> Scan:
        if self._blocks:
            raise TdnfError("this plane was given directions, so it kept no scan")
        (excitations, notes), plane = self._judged(excitations, notes), self.plane
        traces = self._traces()
        lines: list[FloatArray] = list(plane.center[:, None])
        lines[plane.axes[0]], lines[plane.axes[1]] = self._lines
        return Scan.on_grid(
            lines[0],
            lines[1],
            lines[2],
            self._sampler.start + self._sampler.interval * np.arange(traces.shape[-1]),
            medium=plane.medium,
            facing=plane.facing,
            fmax=self.fmax,
            excitations=excitations,
            notes=notes,
            lattice=plane.lattice,
            copy=False,
            **{
                name: values.reshape(*plane.shape, -1)
                for name, values in zip(plane.channels, traces, strict=True)
            },
        )

    def streamed(self, excitations: Sequence[Waveform], notes: Sequence[str], gate: bool) -> StreamedRadiator:
        assert self._blocks and self.directions is not None
        excitations, notes = self._judged(excitations, notes)
        start, step = self._sampler.start, self._sampler.interval
        shapes = [np.broadcast(*index).shape for index in self._indices]
        parts = np.split(self._traces(), np.cumsum([math.prod(shape) for shape in shapes[:-1]]), axis=1)
        kept = [
            Traces(tuple(part.reshape(2, *shape, -1)), np.full(shape, start), step, False)
            for part, shape in zip(parts, shapes, strict=True)
        ]
        sums = StoredSums(
            self.plane,
            self.directions,
            self._blocks.series(self._pending()),
            start - self._blocks.lead * step,
            step,
        )
        return StreamedRadiator(sums, kept, self.fmax, gate, excitations, notes)

    def _judged(
        self, excitations: Sequence[Waveform], notes: Sequence[str]
    ) -> tuple[Sequence[Waveform], list[str]]:
        excitations = self._units.currents(tuple(excitations)) if self._units else excitations
        end = self._sampler.end
        return excitations, [
            *notes,
            *self._sampler.doubts(excitations),
            *unfinished_sources(excitations, end, DECAYED * self._sampler.tol),
        ]

    def _traces(self) -> FloatArray:
        """(2, nodes, K)"""
        if len(self._kept) < FEWEST_SAMPLES or not any(sample.any() for sample in self._kept):
            raise TdnfError("the run is too short: hardly any field has reached the plane yet")
        checks.fits((len(self._kept), self._kept[0].size // 2), 8, "the plane's record")
        return np.stack([*self._kept, *map(self._part_kept, self._pending())], axis=-1)

    def _pending(self) -> list[FloatArray]:
        """What the filter still holds, if the plane has come to rest."""
        return self._sampler.pending() if self._sampler.unrest < DECAYED * self._sampler.tol else []

    def _part_kept(self, sample: FloatArray) -> FloatArray:
        return sample.reshape(2, -1)[:, self._nodes] if self._blocks else sample.reshape(2, -1)

    def _resample(self, values: FloatArray) -> FloatArray:
        return self._scale * np.concatenate(
            [
                (along_u @ values[sheet.span].reshape(along_u.shape[1], -1) @ along_v.T).ravel()
                for sheet, (along_u, along_v) in zip(self.sheets, self._weights, strict=True)
            ]
        )

    def _take(self, sample: FloatArray) -> None:
        self._kept.append(self._part_kept(sample))
        if self._blocks:
            self._blocks.push(sample)

    def _sum(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        assert self.directions is not None
        sums = np.empty((len(freqs), len(self.directions), 2), np.complex128)
        for row, (real, imaginary), freq in zip(sums, spectra, freqs, strict=True):
            row[:] = self.plane.sum_toward(
                (real + 1j * imaginary).reshape(2, *self.plane.shape), freq, self.directions
            )
        return sums * self.plane.weight

    def _latest_phases(self, freqs: FloatArray) -> FloatArray:
        delays = np.array([self.plane.reach(freq) for freq in freqs])
        return 2 * np.pi * np.cumsum(delays * np.diff(freqs, prepend=0))[:, None]
