"""The scan plane: a monitor that records a Meep run as a planar range would."""

from typing import Any

import numpy as np

import tdnf
from tdnf.accumulators.finishing import DECAYED
from tdnf.accumulators.plane import PlaneAccumulator, plane_sheets
from tdnf.accumulators.share import Ground, Share
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.model.dispersion import Lattice
from tdnf.model.errors import warn
from tdnf.numerics.arrays import FloatArray
from tdnf.numerics.harmonics import unit_vectors
from tdnf.numerics.threads import one_blas_thread

from . import checkpoint, materials, supported, surroundings
from .box import HuygensBox
from .grid import Face, Grid, Region
from .illumination import PlaneWave
from .monitor import Monitor
from .strata import Strata


def _outlook(
    sim: Any, grid: Grid, region: Region, facing: str | None
) -> tuple[Face, FloatArray, tdnf.Medium, list[str]]:
    """The way that a plane faces, the middle of the sources, its medium, and doubts about what lies ahead.

    Whatever is behind the plane is part of the antenna, a wall or a layer too.
    """
    axis, side, behind = surroundings.sources_behind(sim, grid, region, facing)
    surroundings.refuse_walls(
        grid, [face for face in grid.faces if face != (axis, -side)], "beside or before a plane"
    )
    plane = Ground(axis, -side, 2 * int(region.lower[axis]), False)
    layers = Strata(sim, grid)
    layers.refuse_layers(region, [plane], "layers may only lie behind a plane")
    medium = materials.background(sim, grid, region, [(axis, side)])
    notes = layers.moved_walls([(axis, -side)])
    notes += surroundings.structure_doubts(sim, grid, region, medium, [(axis, side)])
    return (axis, side), surroundings.middle(behind), medium, notes


class ScanLine(HuygensBox):
    """Made by `add_scan_plane` in 2-D: the one face of a box that reaches back to the sources."""

    def _face(self, sim: Any, facing: str | None, directions: FloatArray | None, zero_copy: bool) -> None:
        grid, self._grid_dispersion = self._grid, True
        self._place(line := grid.snap(*self._asked))
        face, behind, medium, notes = _outlook(sim, grid, line, facing)
        self.facing = face_name(*face)
        self._name = checkpoint.digest(self._name, self.facing)
        anchor = behind if self._anchor is None else self._anchor
        corners = np.array([line.lower, line.upper])
        back = np.floor(face[1] * (line.low - anchor)[face[0]] / grid.spacing) + 2
        corners[int(face[1] < 0), face[0]] -= face[1] * max(int(back), 2)
        self._region = Region(
            corners[0], corners[1], grid.position(2 * corners[0]), grid.position(2 * corners[1]), False, ()
        )
        self._omitted, self._cut, self._grounds = [other for other in grid.faces if other != face], [], []
        self._wave = PlaneWave(sim, grid, self._region, medium)
        self._box = tdnf.YeeBox(corners[0, :2], corners[1, :2], grid.spacing, grid.origin)
        sheets = [sheet for sheet in self._box.sheets if (sheet.axis, sheet.side) == face]
        self._attach(
            sim, medium, sheets, np.clip(anchor, self._region.low, self._region.high), notes, zero_copy
        )

    def scan(self) -> tdnf.Scan:
        raise tdnf.TdnfError("a line in a 2-D cell keeps no scan; ask for its result()")

    def result(self, *, gate: bool = True) -> Any:
        """As a plane's. A line does not gate its ends' echo, whatever `gate` is; a note gives the echo's size."""
        return super().result()

    def _opening_note(self, ripple: float, doubtful: bool) -> str:
        marks = "no direction is" if doubtful else "only the directions from the sources through it are"
        return f"the line's ends may add up to {ripple:.1%} to the far field, so {marks} valid"


class ScanPlane(Monitor):
    """Made by `add_scan_plane`. `facing` is the side, such as "+z", whose far field it gives."""

    _accumulator: PlaneAccumulator

    def _face(self, sim: Any, facing: str | None, directions: FloatArray | None, zero_copy: bool) -> None:
        grid, self._directions = self._grid, directions
        self._place(region := grid.snap(*self._asked))
        face, behind, medium, notes = _outlook(sim, grid, region, facing)
        self.facing = face_name(*face)
        self._name = checkpoint.digest(self._name, self.facing, directions)
        sheets = plane_sheets(region.lower, region.upper, self.facing)
        self._attach(sim, medium, sheets, behind, notes, zero_copy)

    def _accumulate(self, share: Share) -> PlaneAccumulator:
        return PlaneAccumulator(
            self._region.lower,
            self._region.upper,
            share,
            self._grid.origin,
            self.facing,
            Lattice(self._dispersion, np.array(self._settings.anchor)),
            self._medium,
            self.fmax,
            self._tol,
            self._settings.band_limited,
            None if len(self._tones) else self._directions,
            self._length_unit,
        )

    def _so_far(self) -> tuple[tuple[tdnf.Waveform, ...], list[str]]:
        """With nonlinear media the sources' waveforms cannot be divided out, so a plane keeps none."""
        excitations, notes = super()._so_far()
        return excitations if self._settings.linear else (), notes

    def scan(self) -> tdnf.Scan:
        """Tangential E so far, about three samples to the shortest wavelength and period.

        With continuous sources it holds the steady state's phasors at their frequencies.
        """
        if len(self._tones):
            return self._accumulator.steady_scan(self._tones, *self._so_far(), DECAYED * self._tol)
        return self._accumulator.scan(*self._so_far())

    def result(self, *, gate: bool = True) -> tdnf.Radiator:
        """The far field in front of the plane so far. The run may go on afterwards."""
        if len(self._tones):
            return tdnf.transform(self.scan())
        if self._accumulator.directions is None:
            return tdnf.transform(self.scan(), gate=gate)
        with one_blas_thread():
            antenna = self._accumulator.streamed(*self._so_far(), bool(gate))
        for note in antenna.notes:
            warn(note)
        return antenna

    def _is_over(self, off: float) -> bool:
        if len(self._tones):
            return not self._accumulator.steady_scan(self._tones, self._so_far()[0], [], off).notes
        # A single trace may be far stronger than the plane's mean.
        return self._accumulator.sampler.unrest() < off / 3


def add_scan_plane(
    sim: Any,
    center: Any,
    size: Any,
    fmax: float | None = None,
    tol: float = 1e-4,
    length_unit: float | None = None,
    *,
    facing: str | None = None,
    theta: Any = None,
    phi: Any = None,
    anchor: Any = None,
    zero_copy: bool = True,
) -> ScanPlane | ScanLine:
    """Put a plane in front of an antenna, or in 2-D a line. This initialises the simulation.

    size: zero along the plane's normal.
    facing: "+z", "-x" and so on. By default the plane faces away from the sources.
    theta, phi: angles in radians. With them it accumulates the waveforms on that θ × φ grid as the run goes,
        and keeps no scan.

    The other arguments are those of `add_huygens_box`.
    """
    if (theta is None) != (phi is None):
        raise tdnf.TdnfError("give both theta and phi, or neither")
    directions = None
    if theta is not None:
        theta, phi = checks.angles(theta, "theta"), checks.angles(phi, "phi")
        checks.fits((len(theta), len(phi)), 1 << 13, "the waveforms toward the named directions")
        directions = np.reshape(unit_vectors(theta, phi), (-1, 3))
    supported.refuse_unsupported(sim)
    plane = (ScanPlane if supported.dimensions(sim) == 3 else ScanLine)(
        sim, center, size, fmax, tol, length_unit, anchor, flat=True
    )
    plane._face(sim, facing, directions, zero_copy)
    return plane
