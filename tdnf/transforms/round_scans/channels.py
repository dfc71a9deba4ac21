"""From a scan's channels, whichever way they lie, to the tangential components on its grid."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ...model import grids
from ...model.errors import TdnfError, decibels
from ...model.probe import Probe
from ...model.scan import Scan
from ...numerics import harmonics
from ...numerics.arrays import Array, ComplexArray, FloatArray
from .surface import Surface

# A direction within this many radians of the surface lies in it.
_TANGENT = 0.03
_RIDGE = 1e-10
# Repeats that differ by more than this share of the peak are warned of.
_AGREED = 0.05

Values = Mapping[str, Array]


class Channels:
    """Takes each channel's values (N, B) to the components (P, T, C, B): along θ̂ or ẑ, and along φ̂.

    A node's components are the least-squares answer to all that was measured there, so repeats are averaged.
    """

    def __init__(self, scan: Scan, surface: Surface, probe: Probe) -> None:
        self.surface, self.components = surface, 1 if scan.acoustic else 2
        self.notes: list[str] = []
        self._nodes, size = surface.columns * len(surface.lines) + surface.rows, np.prod(surface.shape)
        if size > 4 * len(self._nodes):
            raise TdnfError(
                f"the scan has {len(self._nodes)} positions, too few for its grid of {surface.count} × "
                f"{len(surface.lines)}; the currents method takes any positions"
            )
        own = ("etheta" if surface.spherical else "ez", "ephi")
        native = scan.system == ("spherical" if surface.spherical else "cylindrical")
        #: Each channel's direction (3, N) in its node's frame.
        self.directions: dict[str, FloatArray] = {}
        if scan.acoustic or (native and set(scan.channels) <= set(own)):
            sign = np.where(surface.reversed, 1.0 if scan.acoustic else -1.0, 1.0)
            visits = np.bincount(self._nodes, minlength=size)
            parts = {name: int(name == "ephi") for name in scan.channels}
            self.directions = {name: np.outer(np.eye(3)[part], sign) for name, part in parts.items()}
            weights = {name: {part: sign / visits[self._nodes]} for name, part in parts.items()}
            known = np.array([(visits > 0) & (c in parts.values()) for c in range(self.components)])
        else:
            weights, known = self._solved(scan, probe, int(size))
        starts = np.arange(len(self._nodes) + 1)
        self._matrices = [
            (name, c, sparse.csc_array((weight, self._nodes, starts), (size, len(self._nodes))))
            for name, by_component in weights.items()
            for c, weight in by_component.items()
        ]
        self._find_gaps(known.reshape(-1, *surface.shape), own)

    def __call__(self, values: Values) -> ComplexArray:
        batch = next(iter(values.values())).shape[1]
        field = np.zeros((np.prod(self.surface.shape), self.components, batch), np.complex128)
        for name, c, matrix in self._matrices:
            parts = np.ascontiguousarray(values[name], np.complex128).view(np.float64)
            field[:, c] += (matrix @ parts).view(np.complex128)
        field = field.reshape(*self.surface.shape, self.components, batch)
        for row, known in self._poles:
            field[:, row] = self._round_the_pole(field[:, row], row, known)
        for c, known, fill in self._fills:
            field[:, :, c] = np.moveaxis(fill(field[:, :, c][known].T), 0, -1)
        return field

    def disagreement(self, values: Values) -> list[str]:
        """Of a repeated seam, at one frequency. Repeats at the poles are left to the harmonics to judge."""
        if (
            len(self._nodes) * len(values) <= np.prod(self.surface.shape) * self.components
            and not self._poles
        ):
            return []
        field = self(values).reshape(-1, self.components)[self._nodes].T
        counted = ~np.isin(self.surface.rows, self.surface.poles)
        worst, at = 0.0, 0
        for name, direction in self.directions.items():
            off = abs((field * direction[: self.components]).sum(axis=0) - values[name][:, 0])
            off *= counted & (direction[2] == 0)
            worst, at = max((worst, at), (2 * off.max(), int(off.argmax())))
        if worst <= _AGREED * (peak := abs(field).max()):
            return []
        return [
            f"repeated positions disagree by {decibels(worst / peak)} of the peak, as at "
            f"{self.surface.where(self.surface.columns[at], self.surface.rows[at])}; the range may have drifted"
        ]

    def _solved(self, scan: Scan, probe: Probe, size: int) -> tuple[dict[str, dict[int, FloatArray]], Array]:
        frames, normal = self.surface.frames(), np.zeros((size, 3, 3))
        for name in scan.channels:
            direction = np.einsum("cni,ni->cn", frames, self._direction(scan, name))
            if abs(direction[2]).max() < _TANGENT:
                direction[2] = 0
            elif not probe.ideal:
                raise TdnfError(
                    f"the probe points at the antenna, so its channels must lie along the surface, but {name} "
                    "does not"
                )
            self.directions[name] = direction
            for i, j in np.ndindex(3, 3):
                normal[:, i, j] += np.bincount(self._nodes, direction[i] * direction[j], size)
        # A channel that is tangential but for rounding does not measure the other component.
        for c in range(2):
            if all(abs(direction[c]).max() < _TANGENT for direction in self.directions.values()):
                normal[:, c], normal[:, :, c] = 0, 0
                for direction in self.directions.values():
                    direction[c] = 0
        inverse = np.linalg.inv(normal + _RIDGE * np.eye(3))
        weights = {
            name: dict(enumerate(np.einsum("nci,in->cn", inverse[self._nodes, :2], direction)))
            for name, direction in self.directions.items()
        }
        known = np.array([inverse[:, c, c] < 1e-4 / _RIDGE for c in range(2)])
        if not known.all(axis=0)[self._nodes].mean() > 0.5 and normal[:, :2, :2].any(axis=(0, 1)).all():
            raise TdnfError(
                f"the channels {', '.join(scan.channels)} do not fix the field along the surface; it needs two "
                "tangential ones, or all of ex, ey and ez"
            )
        return weights, known

    def _direction(self, scan: Scan, name: str) -> FloatArray:
        """θ̂ and φ̂ of Cartesian positions are about the surface's own centre."""
        if scan.system != "cartesian" or name not in ("etheta", "ephi"):
            return scan.direction(name)
        angles = harmonics.angles_of(scan.positions - self.surface.center)
        return harmonics.frames(*angles)[1 if name == "etheta" else 2]

    def _find_gaps(self, known: Array, names: tuple[str, str]) -> None:
        measured = known.any(axis=(1, 2))
        if not measured.any():
            raise TdnfError("the scan's channels hold no component along its surface")
        if not measured.all():
            self.notes.append(
                f"the scan has one polarisation, with no {names[measured.argmin()]}; the other is taken to be absent"
            )
        self._poles, self._fills = [], []
        for row in self.surface.poles:
            whole = known[measured, :, row].all(axis=0)
            if whole.any() and not whole.all():
                self._poles.append((row, whole))
                known[:, :, row] = True
        for c in np.flatnonzero(measured & ~known.all(axis=(1, 2))):
            columns, rows = np.nonzero(known[c])
            fill = grids.fill_grid(columns, rows, self.surface.shape, self.surface.where, (True, False))
            self._fills.append((c, known[c], fill))
            self.notes += [note for note in fill.notes if note not in self.notes]

    def _round_the_pole(self, ring: ComplexArray, row: int, known: Array) -> ComplexArray:
        """A pole's ring (P, C, B), from those of its nodes that are `known`: one vector, seen in every frame."""
        if self.components == 1:
            return np.broadcast_to(ring[known].mean(axis=0), ring.shape)
        phi = self.surface.phi
        frames = harmonics.frames(np.full(len(phi), self.surface.lines[row]), phi)[1:]
        vector = np.einsum("pcb,cpi->ib", ring[known], frames[:, known]) / known.sum()
        return np.where(known[:, None, None], ring, np.einsum("ib,cpi->pcb", vector, frames))
