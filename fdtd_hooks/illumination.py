"""The plane wave that sheets of current launch at a box, worked out from the sources, so with no reference run."""

import math
from typing import Any

import numpy as np
from scipy import fft

from tdnf import Medium, Waveform
from tdnf.model.dispersion import YeeDispersion
from tdnf.numerics import filters

from .grid import SLACK, Grid, Region
from .real_meep import ELECTRIC, MAGNETIC
from .sources import Pulse, is_plain
from .surroundings import source_corners


class PlaneWave:
    """It is `known` if every source is a uniform sheet across the whole cell, and all are on one side of the box.

    Only a source that is integrated stays uniform within a PML, and none does within an absorber.
    """

    def __init__(self, sim: Any, grid: Grid, region: Region, medium: Medium) -> None:
        self._medium, self._dispersion = medium, YeeDispersion(grid.spacings, sim.fields.dt, medium.speed)
        corners = (source_corners(sim, grid) - grid.origin) / grid.spacing
        self._axis = axis = int(np.where(grid.present, np.ptp(corners[0, 0], axis=0), np.inf).argmin())
        across = grid.present & (np.arange(3) != axis)
        heights = corners[..., axis]
        self._sense = 1 if heights.flat[0] < region.lower[axis] else -1
        behind = self._sense * ((region.lower if self._sense > 0 else region.upper)[axis] - heights)
        depth = heights if self._sense > 0 else grid.cells[axis] - heights
        self.known = bool(
            all(_is_uniform(source, grid, axis) for source in sim.sources)
            and all(face in grid.layers for face in grid.faces)
            and all(kind == "PML" for (i, _), (_, kind) in grid.layers.items() if i != axis)
            and (np.ptp(heights, axis=(1, 2)) < SLACK).all()
            and (behind > 0).all()
            and (depth > grid.layers[axis, -self._sense][0] - 0.5).all()
            and (corners[:, 0, 0, across] < 1 + SLACK).all()
            and (corners[:, 0, 1, across] > grid.cells[across] - 1 - SLACK).all()
        )
        #: Each sheet's pulse, component, and height in cells.
        self._sheets = [
            (Pulse(source, sim.fields.dt, grid.dimensions), source.component, float(height))
            for source, height in zip(sim.sources if self.known else (), heights[:, 0, 0], strict=False)
        ]

    def waveforms(self, steps: int, fmax: float, tol: float) -> tuple[Waveform, ...]:
        """The two components of its E as it leaves the first sheet, exactly as the grid carries them, up to fmax."""
        currents = [wave for pulse, *_ in self._sheets if (wave := pulse.waveform(steps)) is not None]
        if not currents or len(currents) < len(self._sheets):
            return ()
        grid, normal = self._dispersion, np.eye(3)[self._axis]
        heights = [height for *_, height in self._sheets]
        step, cell = grid.time_step, float(grid.spacing[0])
        margin = 2 * np.ptp(heights) * cell / grid.speed + 10 / (grid.highest - fmax)
        start = min(current.start for current in currents) - margin
        length = fft.next_fast_len(
            math.ceil((max(c.time[-1] for c in currents) + margin - start) / step), real=True
        )
        freqs = fft.rfftfreq(length, step)
        freqs = freqs[freqs < grid.highest]
        turn = grid.wave_vector(normal, freqs[:, None])[:, self._axis] * cell  # the phase across one cell
        field = np.zeros((len(freqs), 3), np.complex128)
        for current, (_, component, height) in zip(currents, self._sheets, strict=True):
            magnetic, moment = component in MAGNETIC, np.eye(3)[(*ELECTRIC, *MAGNETIC).index(component) % 3]
            # Meep shares a sheet between the nodes on either side of it.
            part = (height - magnetic / 2) % 1
            nodes = self._sense * (height - part - heights[0] + np.arange(2))
            spectrum = fft.rfft(current.values, length)[: len(freqs)] * (
                np.exp(1j * np.outer(turn, nodes)) @ (1 - part, part)
            )
            spectrum *= np.exp(-2j * np.pi * freqs * (current.start - start)) / (2 * np.cos(turn / 2))
            field += np.outer(
                spectrum,
                np.cross(self._sense * normal, moment) if magnetic else -self._medium.impedance * moment,
            )
        field *= filters.guard_taper(freqs, fmax, grid.highest, tol)[:, None]
        return tuple(
            Waveform(start, step, fft.irfft(part, length), "V m^-1") for part in field.T[normal == 0]
        )


def _is_uniform(source: Any, grid: Grid, axis: int) -> bool:
    """Whether it is a plain, tangential current that the symmetries leave as it is."""
    tangential = [family[i] for family in (ELECTRIC, MAGNETIC) for i in range(3) if i != axis]
    return bool(
        is_plain(source)
        and source.src.is_integrated
        and source.component in tangential
        and not any(grid.layout.shifts_phase(source.component, turn) for turn in grid.layout.symmetries)
    )
