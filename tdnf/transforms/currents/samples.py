"""A scan's samples as the solver sees them: where the probe stood, and how it was turned."""

from dataclasses import dataclass

import numpy as np

from ...model.errors import TdnfError
from ...model.probe import Probe, probe_axes
from ...model.scan import Scan
from ...numerics.arrays import ComplexArray, FloatArray, IntArray
from .surfaces import WAVELENGTH, Outline


@dataclass(frozen=True, eq=False)
class Samples:
    """C channels at N `positions`, in radians, with the probe's `axes` (C, N, 3, 3) for each.

    In its own frame the probe is a set of dipoles: `moments` (Q, 6) at `sites` (Q, 3). Its output is their reaction
    on the field.
    """

    positions: FloatArray
    axes: FloatArray
    sites: FloatArray
    moments: ComplexArray

    @property
    def count(self) -> int:
        """Data are (C, N), flattened."""
        return self.axes.shape[0] * self.axes.shape[1]

    def dipoles(self, rows: slice | IntArray = slice(None)) -> tuple[FloatArray, ComplexArray]:
        """The places (R, Q, 3) and moments (R, Q, 6) of the probe's dipoles, for some of the data."""
        channel, position = np.divmod(np.arange(self.count)[rows], len(self.positions))
        axes = self.axes[channel, position]
        moments = (self.moments.reshape(-1, 3) @ axes).reshape(len(axes), -1, 6)
        return self.positions[position, None] + self.sites @ axes, moments

    def widest(self, outline: Outline) -> float:
        """The largest angle from the probe's boresight at which it sees the antenna, with a little to spare."""
        corners = np.stack(np.meshgrid(*outline.bounds(WAVELENGTH / 4).T), axis=-1).reshape(-1, 1, 3)
        sight = corners @ outline.frame - self.positions
        cosines = (sight * self.axes[0, :, 2]).sum(axis=-1) / np.linalg.norm(sight, axis=-1)
        return min(float(np.arccos(cosines.min().clip(-1, 1))) + 0.1, 0.55 * np.pi)


def orientations(scan: Scan, probe: Probe, normal: FloatArray) -> FloatArray:
    """The probe's axes (C, N, 3, 3). An ideal probe needs only its y."""
    along = np.array([scan.direction(name) for name in scan.channels])
    if probe.ideal:
        return probe_axes(along, np.zeros(3))
    pointing = _pointing(scan, normal)
    slant = (along * pointing).sum(axis=-1, keepdims=True)
    for name, part in zip(scan.channels, slant, strict=True):
        if abs(part).max() > 0.1:
            raise TdnfError(
                f"the channel {name} does not lie across the way that the probe looked, so no probe but an ideal "
                "one can have taken it; if the probe was turned, give the scan its pointing"
            )
    along = along - slant * pointing
    return probe_axes(along / np.linalg.norm(along, axis=-1, keepdims=True), pointing)


def _pointing(scan: Scan, normal: FloatArray) -> FloatArray:
    if scan.pointing is not None:
        return scan.pointing
    if scan.system == "spherical" or "etheta" in scan.channels:
        return np.cross(scan.direction("ephi"), scan.direction("etheta"))
    if scan.system == "cylindrical" or "ephi" in scan.channels:
        return np.cross(scan.direction("ez"), scan.direction("ephi"))
    return -normal
