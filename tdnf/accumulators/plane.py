"""A plane in a Yee grid, recorded as a range would record it: at a few samples to a wavelength and period."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ..expansions.multipoles import steady
from ..expansions.planar.geometry import (
    FEWEST_SAMPLES,
    Plane,
    Traces,
    plane_axes,
    tangential_channels,
)
from ..expansions.planar.pulses.results import StreamedRadiator, kept_indices
from ..expansions.planar.pulses.sums import StoredSums
from ..model import checks
from ..model.dispersion import Lattice, YeeDispersion
from ..model.errors import TdnfError
from ..model.grids import FEWEST_LINES
from ..model.medium import Medium
from ..model.scan import Scan
from ..model.units import NaturalUnits
from ..model.waveform import Waveform
from ..numerics.arrays import Array, FloatArray, IntArray
from .blocks import Blocks
from .finishing import DECAYED, unfinished_sources
from .plane_window import PlaneWindow
from .sampling import OVERSAMPLING, Sampler, check_grid
from .share import Share
from .state import Names
from .yee import Sheet


def plane_sheets(lower: IntArray, upper: IntArray, facing: str) -> list[Sheet]:
    """Tangential E between the grid points `lower` and `upper`, which agree along the plane's normal."""
    sheets: list[Sheet] = []
    for component in plane_axes(facing):
        count = tuple(int(upper[a] - lower[a]) + (a != component) for a in range(3))
        offset, axis = sheets[-1].span.stop if sheets else 0, "xyz".index(facing[1])
        sheets.append(Sheet(axis, 1, False, component, tuple(map(int, lower)), count, offset, 1.0))
    return sheets


class PlaneAccumulator:
    """One process's `share` of the `plane_sheets`.

    The grid is laid out as for a `YeeBox`. With `directions`, unit vectors (D, 3), it sums their waveforms as
    it goes and keeps no scan. With `length_unit`, it is fed in natural units and answers in SI.
    """

    STATE: ClassVar[Names] = {"sampler": "sampler", "traces": "_kept", "blocks": "_blocks"}

    def __init__(
        self,
        lower: IntArray,
        upper: IntArray,
        share: Share,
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
        scale = 1.0
        if units:
            medium, origin, fmax = units.medium(medium), origin * units.length, fmax / units.time
            grid = YeeDispersion(grid.spacing * units.length, grid.time_step * units.time, medium.speed)
            lattice, scale = Lattice(grid, lattice.anchor * units.length), units.electric_field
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

        self._total = share.total
        lines = [(line - origin[a]) / grid.spacing[a] for line, a in zip(self._lines, axes, strict=True)]
        self._window = window = PlaneWindow(
            self.plane,
            plane_sheets(lower, upper, facing),
            share.sheets,
            lines,
            wavenumber * grid.spacing[axes],
            scale,
        )
        inside = np.arange(shape[0] * shape[1]).reshape(shape)[window.index]
        self.sampler = Sampler(2 * inside.size, grid, fmax, tol, band_limited, share.total)
        #: The nodes whose traces are kept; where those in the window stand among them; and where in the window.
        self._nodes = shape[0] * shape[1]
        self._rows, self._picks = inside.ravel(), np.arange(inside.size)
        self._kept: list[FloatArray] = []
        self._blocks = None
        if directions is not None:
            if (directions @ self.plane.normal < -1e-12).any():
                raise TdnfError(f"a direction lies behind the plane, which faces {facing}")
            self._indices = kept_indices(shape)
            nodes_kept = np.concatenate(
                [np.ravel_multi_index(index, shape).ravel() for index in self._indices]
            )
            self._nodes, self._rows = len(nodes_kept), np.flatnonzero(np.isin(nodes_kept, inside))
            self._picks = np.searchsorted(inside.ravel(), nodes_kept[self._rows])
            self._blocks = Blocks(
                self.sampler,
                (len(directions), 2),
                partial(window.sums, directions),
                window.latest_phases,
                self.plane.reach(fmax),
            )

    def add_surface(self, step: int, read: Callable[[], FloatArray]) -> None:
        """`read` gives the nodes of the share's sheets in turn."""
        self.sampler.add(
            step, read, lambda values: math.sqrt(values @ values), self._window.resample, self._take
        )

    def scan(self, excitations: Sequence[Waveform], notes: Sequence[str]) -> Scan:
        if self._blocks:
            raise TdnfError("this plane was given directions, so it kept no scan")
        excitations, notes = self._judged(excitations, notes)
        traces = self._traces()
        time = self.sampler.start + self.sampler.interval * np.arange(traces.shape[-1])
        return self._scan(traces, time=time, fmax=self.fmax, excitations=excitations, notes=notes)

    def steady_scan(
        self, freqs: FloatArray, excitations: Sequence[Waveform], notes: Sequence[str], off: float
    ) -> Scan:
        """The phasors in the last periods, settled to the share `off`. `freqs` are in the units that it is fed in."""
        freqs = freqs / (self._units.time if self._units else 1)
        excitations = self._units.currents(tuple(excitations)) if self._units else excitations
        notes = [*notes, *self.sampler.doubts(excitations)]
        traces = np.moveaxis(self._traces(), -1, 0)
        phasors, change = steady.settle(traces, self.sampler.start, self.sampler.interval, freqs)
        size = np.linalg.norm(phasors, axis=(1, 2))
        notes += steady.doubts(change, size, off * size.max())
        return self._scan(np.moveaxis(phasors, 0, -1), freqs=freqs, notes=notes)

    def _scan(self, values: Array, **options: Any) -> Scan:
        plane = self.plane
        lines: list[FloatArray] = list(plane.center[:, None])
        lines[plane.axes[0]], lines[plane.axes[1]] = self._lines
        channels = dict(zip(plane.channels, values.reshape(2, *plane.shape, -1), strict=True))
        options |= {"medium": plane.medium, "facing": plane.facing, "_lattice": plane.lattice, "copy": False}
        return Scan.on_grid(lines[0], lines[1], lines[2], **options, **channels)

    def streamed(self, excitations: Sequence[Waveform], notes: Sequence[str], gate: bool) -> StreamedRadiator:
        assert self._blocks and self.directions is not None
        excitations, notes = self._judged(excitations, notes)
        start, step = self.sampler.start, self.sampler.interval
        shapes = [np.broadcast(*index).shape for index in self._indices]
        parts = np.split(self._traces(), np.cumsum([math.prod(shape) for shape in shapes[:-1]]), axis=1)
        kept = [
            Traces(tuple(part.reshape(2, *shape, -1)), np.full(shape, start), step, False)
            for part, shape in zip(parts, shapes, strict=True)
        ]
        blocks, pending = self._blocks, self._pending()
        series = self._total(lambda: blocks.series(pending))
        sums = StoredSums(self.plane, self.directions, series, start - blocks.lead * step, step)
        return StreamedRadiator(sums, kept, self.fmax, gate, excitations, notes)

    def _judged(
        self, excitations: Sequence[Waveform], notes: Sequence[str]
    ) -> tuple[Sequence[Waveform], list[str]]:
        excitations = self._units.currents(tuple(excitations)) if self._units else excitations
        end = self.sampler.end
        return excitations, [
            *notes,
            *self.sampler.doubts(excitations),
            *unfinished_sources(excitations, end, DECAYED * self.sampler.tol),
        ]

    def _traces(self) -> FloatArray:
        """(2, nodes, K)"""
        pending = self._pending()
        shape = (2, self._nodes, len(self._kept) + len(pending))
        checks.fits(shape[1:], 8, "the plane's record")

        def own() -> FloatArray:
            part = np.stack([*self._kept, *map(self._part_kept, pending)], axis=-1)
            if part.shape == shape:
                return part
            whole = np.zeros(shape)
            whole[:, self._rows] = part
            return whole

        if len(self._kept) < FEWEST_SAMPLES or not (traces := self._total(own)).any():
            raise TdnfError("the run is too short: hardly any field has reached the plane yet")
        return traces

    def _pending(self) -> list[FloatArray]:
        """What the filter still holds, if the plane has come to rest."""
        return self.sampler.pending() if self.sampler.unrest() < DECAYED * self.sampler.tol else []

    def _part_kept(self, sample: FloatArray) -> FloatArray:
        channels = sample.reshape(2, len(sample) // 2)
        return channels[:, self._picks] if self._blocks else channels

    def _take(self, sample: FloatArray) -> None:
        self._kept.append(self._part_kept(sample))
        if self._blocks:
            self._blocks.push(sample)
