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

from . import checkpoint, materials, supported, surroundings
from .monitor import Monitor
from .strata import Strata


class ScanPlane(Monitor):
    """Made by `add_scan_plane`. `facing` is the side, such as "+z", whose far field it gives."""

    _accumulator: PlaneAccumulator

    def _face(self, sim: Any, facing: str | None, directions: FloatArray | None, zero_copy: bool) -> None:
        grid, self._directions = self._grid, directions
        self._place(region := grid.snap(*self._asked))
        axis, side, behind = surroundings.sources_behind(sim, grid, region, facing)
        self.facing = face_name(axis, side)
        self._name = checkpoint.digest(self._name, self.facing, directions)
        # Whatever is behind the plane is part of the antenna, a wall or a layer too.
        surroundings.refuse_walls(
            grid, [face for face in grid.faces if face != (axis, -side)], "beside or before a plane"
        )
        plane = Ground(axis, -side, 2 * int(region.lower[axis]), False)
        Strata(sim, grid).refuse_layers(region, [plane], "layers may only lie behind a plane")
        medium = materials.background(sim, grid, region, [(axis, side)])
        notes = surroundings.structure_doubts(sim, grid, region, medium, [(axis, side)])
        sheets = plane_sheets(region.lower, region.upper, self.facing)
        self._attach(sim, medium, sheets, surroundings.middle(behind), notes, zero_copy)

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

    def result(self, gate: bool = True) -> tdnf.Radiator:
        """The far field in front of the plane so far. The run may go on afterwards."""
        if len(self._tones):
            return tdnf.transform(self.scan())
        if self._accumulator.directions is None:
            return tdnf.transform(self.scan(), gate=gate)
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
) -> ScanPlane:
    """Put a plane in front of an antenna in a 3-D simulation. This initialises the simulation.

    size: zero along the plane's normal.
    facing: "+z", "-x" and so on. By default the plane faces away from the sources.
    theta, phi: angles in radians. With them it accumulates the waveforms on that θ × φ grid as the run goes,
        and keeps no scan.

    The other arguments are those of `add_huygens_box`.
    """
    supported.refuse_unsupported(sim)
    if supported.dimensions(sim) == 2:
        raise tdnf.TdnfError(
            "a scan plane needs a 3-D cell; in 2-D use add_huygens_box, with omit= for a single line"
        )
    if (theta is None) != (phi is None):
        raise tdnf.TdnfError("give both theta and phi, or neither")
    directions = None
    if theta is not None:
        theta, phi = checks.angles(theta, "theta"), checks.angles(phi, "phi")
        checks.fits((len(theta), len(phi)), 1 << 13, "the waveforms toward the named directions")
        directions = np.reshape(unit_vectors(theta, phi), (-1, 3))
    plane = ScanPlane(sim, center, size, fmax, tol, length_unit, anchor, flat=True)
    plane._face(sim, facing, directions, zero_copy)
    return plane
