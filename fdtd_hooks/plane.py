"""The scan plane: a monitor that records a Meep run as a planar range would."""

from typing import Any

import numpy as np

import tdnf
from tdnf.accumulators.plane import PlaneAccumulator
from tdnf.accumulators.yee import face_name
from tdnf.model import checks
from tdnf.model.dispersion import Lattice
from tdnf.model.errors import warn
from tdnf.numerics.arrays import FloatArray
from tdnf.numerics.harmonics import unit_vectors

from . import materials, surroundings
from .monitor import Monitor


class ScanPlane(Monitor):
    """Made by `add_scan_plane`. `facing` is the side, such as "+z", whose far field it gives."""

    def _attach(self, sim: Any, facing: str | None, directions: FloatArray | None, zero_copy: bool) -> None:
        region = self._region
        axis, side, behind = surroundings.sources_behind(sim, self._grid, region, facing)
        medium = materials.background(sim, self._grid, region, [(axis, side)])
        self._notes = surroundings.plane_doubts(sim, self._grid, region, medium, axis, side)
        dispersion, band_limited = self._choose_band(sim, medium)
        self.facing = face_name(axis, side)
        anchor = surroundings.middle(behind) if self._anchor is None else self._anchor
        self._accumulator = PlaneAccumulator(
            region.lower,
            region.upper,
            self._grid.origin,
            self.facing,
            Lattice(dispersion, anchor),
            medium,
            self.fmax,
            self._tol,
            band_limited,
            directions,
            self._length_unit,
        )
        self._feed(self._accumulator.add_surface, self._accumulator.sheets, zero_copy)

    def _so_far(self) -> tuple[tuple[tdnf.Waveform, ...], list[str]]:
        """With nonlinear media the sources' waveforms cannot be divided out, so a plane keeps none."""
        excitations, notes = super()._so_far()
        return excitations if self._linear else (), notes

    def scan(self) -> tdnf.Scan:
        """Tangential E so far, about three samples to the shortest wavelength and period."""
        return self._accumulator.scan(*self._so_far())

    def result(self, gate: bool = True) -> tdnf.Radiator:
        """The far field in front of the plane so far. The run may go on afterwards."""
        if self._accumulator.directions is None:
            return tdnf.transform(self.scan(), gate=gate)
        antenna = self._accumulator.streamed(*self._so_far(), bool(gate))
        for note in antenna.notes:
            warn(note)
        return antenna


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
    if (theta is None) != (phi is None):
        raise tdnf.TdnfError("give both theta and phi, or neither")
    directions = None
    if theta is not None:
        theta, phi = checks.angles(theta, "theta"), checks.angles(phi, "phi")
        checks.fits((len(theta), len(phi)), 1 << 13, "the waveforms toward the named directions")
        directions = np.reshape(unit_vectors(theta, phi), (-1, 3))
    plane = ScanPlane(sim, center, size, fmax, tol, length_unit, anchor, flat=True)
    plane._attach(sim, facing, directions, zero_copy)
    return plane
