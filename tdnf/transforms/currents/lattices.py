"""Regular grids parallel to the aperture, from which a scan's samples can be read. Lengths are in radians."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from ...model import checks
from ...model.errors import TdnfError
from ...model.grids import even_lines
from ...numerics.arrays import FloatArray, IntArray
from .samples import Samples
from .surfaces import WAVELENGTH, Outline

#: The widest step from which samples are interpolated.
FINE = WAVELENGTH / 4

# Positions this close to a grid, in radians of phase, are taken to lie on it.
_ON_GRID = 1e-3
# Interpolation takes so many lines each way, and passes waves up to this many times k. A wavelength from the
# currents, little else is left.
_TAPS, _BAND = 10, 1.15
_LEVEL_ERROR = 1e-4


@dataclass(frozen=True, eq=False)
class Lattice:
    """Grids of `shape` nodes, `steps` (2,) apart along the frame's u and v, from each of the `origins` (L, 3).

    `reading` (N, L U V) gives the field at the scan's positions from that at the nodes.
    """

    origins: FloatArray
    steps: FloatArray
    shape: tuple[int, int]
    reading: sparse.csr_matrix


def exact(samples: Samples, frame: FloatArray) -> Lattice | None:
    """The grid on which the samples lie, with any holes and repeats."""
    local = samples.positions @ frame.T
    if np.ptp(local[:, 2]) > 2 * _ON_GRID or _turns(samples):
        return None
    try:
        lines = [even_lines(local[:, axis], "uv"[axis]) for axis in (0, 1)]
    except TdnfError:
        return None
    index, first, steps = (np.array(part) for part in zip(*lines, strict=True))
    shape = int(index[0].max()) + 1, int(index[1].max()) + 1
    if abs(first + index.T * steps - local[:, :2]).max() > _ON_GRID:
        return None
    reading = _matrix(np.ones((len(local), 1)), index[0] * shape[1] + index[1], shape[0] * shape[1])
    return Lattice(np.append(first, local[:, 2].mean())[None] @ frame, steps, shape, reading)


def nearly_flat(samples: Samples, outline: Outline) -> bool:
    heights = samples.positions @ outline.frame[2] - outline.front
    return bool(np.ptp(heights) < WAVELENGTH <= heights.min()) and not _turns(samples)


def around(samples: Samples, frame: FloatArray, steps: FloatArray) -> Lattice:
    """A few planes through a `nearly_flat` scan: band-limited interpolation along them, and Chebyshev's across."""
    local = samples.positions @ frame.T
    first = local[:, :2].min(axis=0) - steps * (_TAPS // 2)
    (rows, across), (columns, along) = (_taps((local[:, i] - first[i]) / steps[i], steps[i]) for i in (0, 1))
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    middle, half = (local[:, 2].max() + local[:, 2].min()) / 2, np.ptp(local[:, 2]) / 2
    count = 1 + int(np.argmax(2 * abs(special.jv(np.arange(1, 20), half)) < _LEVEL_ERROR))
    checks.fits((len(local), count, _TAPS, _TAPS), 32, "the weights that interpolate the scan")
    nodes = np.polynomial.chebyshev.chebpts1(count)
    at_nodes, at_samples = (
        np.polynomial.chebyshev.chebvander(x, count - 1)
        for x in (nodes, (local[:, 2] - middle) / (half or 1))
    )
    weights = np.einsum("nl,nu,nv->nluv", at_samples @ np.linalg.inv(at_nodes), across, along)
    planes = (np.arange(count)[:, None] * shape[0] + rows[:, None]).astype(np.int32) * shape[1]
    index = planes[..., None] + columns[:, None, None].astype(np.int32)
    reading = _matrix(weights.reshape(len(local), -1), index, count * shape[0] * shape[1])
    return Lattice(
        np.array([[*first, middle + half * node] for node in nodes]) @ frame, steps, shape, reading
    )


def _turns(samples: Samples) -> bool:
    return bool(np.ptp(samples.axes, axis=1).max() > 1e-6)


def _taps(places: FloatArray, step: float) -> tuple[IntArray, FloatArray]:
    """The nearest lines (N, T) to each place, and the weights that are best for the band by least squares."""
    taps, band = np.arange(_TAPS), _BAND * step / np.pi
    lines = np.floor(places).astype(np.int64)[:, None] + taps - (_TAPS // 2 - 1)
    gram = np.sinc(band * (taps[:, None] - taps)) + 1e-13 * np.eye(_TAPS)
    return lines, np.linalg.solve(gram, np.sinc(band * (lines - places[:, None])).T).T


def _matrix(weights: FloatArray, index: IntArray, size: int) -> sparse.csr_matrix:
    checks.fits((size,), 256, "the grid through the scan")
    starts = np.arange(len(weights) + 1) * weights.shape[1]
    return sparse.csr_matrix((weights.ravel(), index.ravel(), starts), (len(weights), size))
