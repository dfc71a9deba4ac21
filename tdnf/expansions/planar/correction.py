"""Probe correction on a plane: D'Agostino et al.'s (2008) (19) to (22), by reciprocity.

A plane wave toward r̂ reaches the probe from −r̂, so each channel's sum is t(−r̂) · F. The two channels give F.
"""

import numpy as np

from ...model.errors import TdnfError
from ...model.probe import Probe, probe_axes
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from .geometry import Plane

# A probe is blind where correcting for it would raise errors more than this (26 dB) above an ideal probe's.
MOST_GAIN = 20.0


class Correction:
    """Turns the far field that an ideal probe would imply into the true one, toward D pairs of θ and φ."""

    def __init__(self, plane: Plane, probe: Probe, theta: FloatArray, phi: FloatArray) -> None:
        self._plane, self._probe = plane, probe
        unit, *tangents = harmonics.frames(theta, phi)
        self._floor = np.maximum(unit @ plane.normal, 1e-6) / MOST_GAIN
        frames = probe_axes(np.eye(3)[plane.axes], -plane.normal)
        if plane.channels == ("p",):
            self._arrivals, self._tangents = -unit @ frames[1].T, None
        else:
            self._arrivals = np.concatenate([-unit @ frame.T for frame in frames])
            #: θ̂ and φ̂ in the probe's frame, (D, channel, component, 3).
            self._tangents = np.einsum("cij,kdj->dcki", frames, np.array(tangents))

    def __call__(self, freq: float, field: ComplexArray) -> tuple[ComplexArray, BoolArray]:
        """The corrected field (D, C), and where the probe sees. Where its pattern is not known, nothing changes."""
        response, known = self._probe._response(freq, self._plane.medium, self._arrivals)
        if not known.any():
            return field, known[: len(field)]
        if self._tangents is None:
            size = abs(response[:, 0])
            corrected, sees = (
                field * response.conj() / np.maximum(size, 1 / MOST_GAIN)[:, None] ** 2,
                size * MOST_GAIN >= 1,
            )
        else:
            matrix = np.einsum("dcki,cdi->dck", self._tangents, response.reshape(2, -1, 3))
            corrected, sees = _solve(
                matrix, np.einsum("dck,dk->dc", self._tangents[..., 1], field), self._floor
            )
            known = known.reshape(2, -1).all(axis=0)
        return np.where(known[:, None], corrected, field), sees & known


def check_probe(plane: Plane, probe: Probe, freqs: FloatArray) -> list[str]:
    """Refuse a probe that cannot be corrected for, and give any doubts about it."""
    if probe.ideal:
        return []
    notes = probe._check(freqs, plane.medium, plane.channels == ("p",))
    boresight = Correction(plane, probe, *harmonics.angles_of(plane.normal[None]))
    field = np.ones((1, plane.components), np.complex128)
    if not boresight(float(freqs[len(freqs) // 2]), field)[1].item():
        raise TdnfError(
            "the probe receives the same wave in both channels, as a circularly polarised one does, so they "
            "cannot be told apart"
        )
    return notes


def _solve(matrix: ComplexArray, sums: ComplexArray, floor: FloatArray) -> tuple[ComplexArray, BoolArray]:
    """Solve each 2 × 2 system. The gain for a singular value below `floor` falls with it, to zero."""
    (a, b), (c, d) = matrix.transpose(1, 2, 0)
    determinant = a * d - b * c
    squares, product = (matrix.real**2 + matrix.imag**2).sum(axis=(1, 2)), abs(determinant) ** 2
    largest = squares / 2 + np.sqrt(np.maximum(squares**2 / 4 - product, 0))
    sees = product > floor**2 * largest
    field = np.stack([d * sums[:, 0] - b * sums[:, 1], a * sums[:, 1] - c * sums[:, 0]], axis=1)
    field /= np.where(sees, determinant, 1)[:, None]
    left, values, right = np.linalg.svd(matrix[~sees])
    gains = values / np.maximum(values, floor[~sees, None]) ** 2
    field[~sees] = np.einsum("dsk,ds,dcs,dc->dk", right.conj(), gains, left.conj(), sums[~sees])
    return field, sees
