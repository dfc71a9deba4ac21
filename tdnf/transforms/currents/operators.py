"""The matrix from rooftops' coefficients to samples, in three forms that give the same numbers.

Each takes only the coefficients that are `active`, a mask over those of all the sheets.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...model import checks
from ...model.errors import TdnfError
from ...numerics import convolution, dipole_sums, rooftops
from ...numerics.arrays import Array, BoolArray, ComplexArray, FloatArray, batches
from ...numerics.dipole_sums import REACTION
from ...numerics.least_squares import Operator
from ...numerics.rooftops import Sheet
from .lattices import Lattice
from .samples import Samples

# A matrix is stored in double precision up to the first size, and in single up to the second.
_DOUBLE, _STORED = 32 << 20, 768 << 20
# Beyond so many pairs of a sample and a source, one iteration would take minutes.
MOST_PAIRS = 2e10


class MatrixFree:
    """Every pair of dipoles is worked out anew in each product. The adjoint is the same sum, by reciprocity."""

    def __init__(self, sheets: Sequence[Sheet], active: BoolArray, samples: Samples) -> None:
        self.sources, spreading = rooftops.dipoles(sheets)
        self.spreading = spreading[:, active]
        places, moments = samples.dipoles()
        self.points, where = np.unique(places.reshape(-1, 3), axis=0, return_inverse=True)
        columns = where.reshape(-1, 1) * 6 + np.arange(6)
        self.receiving = sparse.csr_matrix(
            ((moments * REACTION).ravel(), columns.ravel(), np.arange(samples.count + 1) * moments[0].size),
            (samples.count, 6 * len(self.points)),
        )

    def forward(self, x: ComplexArray) -> ComplexArray:
        moments = (self.spreading @ x).reshape(1, -1, 6)
        return self.receiving @ dipole_sums.fields(self.sources, moments, self.points).ravel()

    def adjoint(self, y: ComplexArray) -> ComplexArray:
        moments = (self.receiving.T @ y.conj()).reshape(1, -1, 6) * REACTION
        fields = dipole_sums.fields(self.points, moments, self.sources) * REACTION
        return self.spreading.T @ fields.ravel().conj()


class Stored:
    """Each row is the field of the probe, transmitting, on the rooftops."""

    def __init__(self, sheets: Sequence[Sheet], active: BoolArray, samples: Samples) -> None:
        sources, spreading = rooftops.dipoles(sheets)
        gathering = (sparse.diags(np.tile(REACTION, len(sources))) @ spreading[:, active]).T.tocsr()
        shape = samples.count, int(active.sum())
        self.matrix: Array = np.empty(
            shape, np.complex128 if 16 * math.prod(shape) <= _DOUBLE else np.complex64
        )
        for rows in batches(samples.count, 96 * len(sources)):
            fields = dipole_sums.fields(*samples.dipoles(rows), sources)
            self.matrix[rows] = _each(gathering, fields.reshape(len(fields), -1))

    def forward(self, x: ComplexArray) -> ComplexArray:
        return (self.matrix @ x.astype(self.matrix.dtype)).astype(np.complex128)

    def adjoint(self, y: ComplexArray) -> ComplexArray:
        return (y.conj().astype(self.matrix.dtype) @ self.matrix).conj().astype(np.complex128)


class Toeplitz:
    """The paper's (49) to (54), for a scan of any extent whose step is a multiple or a fraction of a cell."""

    def __init__(self, sheet: Sheet, active: BoolArray, samples: Samples, grid: Lattice) -> None:
        mask = active.reshape(4, *sheet.shape)
        kinds = np.flatnonzero(mask.any(axis=(1, 2)))
        strides = _strides(sheet, grid)
        assert strides is not None
        shape = convolution.padded(sheet.shape, grid.shape, *strides)
        checks.fits((len(samples.axes) * len(grid.origins), len(kinds), *shape), 32, "the scan's kernels")
        u, v = (
            ((np.arange(size) + (n - 1) * stride) % size - (n - 1) * stride) / stride
            for size, n, stride in zip(shape, sheet.shape, strides[0], strict=True)
        )
        places, moments = samples.dipoles(np.arange(len(samples.axes)) * len(samples.positions))
        shifts = (places - samples.positions[0] - sheet.corner)[:, None] + grid.origins[:, None]
        shifts, moments = shifts.reshape(-1, *places.shape[1:]), np.repeat(moments, len(grid.origins), axis=0)
        kernel = np.empty((len(shifts), len(kinds), *shape), np.complex128)
        for i, kind in enumerate(kinds):
            sources, currents = sheet.rooftop(kind)
            for rows in batches(len(u), 96 * len(v)):
                points = sheet.at(u[rows], v).reshape(-1, 3)
                for channel, (shift, moment) in enumerate(zip(shifts, moments * REACTION, strict=True)):
                    fields = dipole_sums.fields(
                        sources - shift[:, None], np.tile(currents, (len(shift), 1, 1)), points
                    )
                    kernel[channel, i, rows] = (fields @ moment[..., None]).sum(axis=0).reshape(-1, len(v))
        self.convolution = convolution.Convolution(kernel, sheet.shape, grid.shape, *strides)
        self._currents = np.zeros((len(kinds), *sheet.shape), np.complex128)
        self._columns, self._reading = np.flatnonzero(mask[kinds]), grid.reading
        self._channels, self._shape = len(places), grid.shape

    def forward(self, x: ComplexArray) -> ComplexArray:
        self._currents.reshape(-1)[self._columns] = x
        return _each(
            self._reading, self.convolution.forward(self._currents).reshape(self._channels, -1)
        ).ravel()

    def adjoint(self, y: ComplexArray) -> ComplexArray:
        fields = _each(self._reading.T, y.reshape(self._channels, -1))
        return self.convolution.adjoint(fields.reshape(-1, *self._shape)).take(self._columns)


def _each(matrix: sparse.spmatrix, rows: ComplexArray) -> ComplexArray:
    """A real matrix times each complex row, without the complex copy of it that SciPy would make."""
    return (matrix @ np.ascontiguousarray(rows.T).view(np.float64)).view(np.complex128).T


def fitted_cell(grid: Lattice, cell: FloatArray) -> FloatArray:
    """The largest cell, hardly above `cell`, that is a whole multiple or fraction of the scan's step."""
    ratio = 1.1 * cell / grid.steps
    return grid.steps * np.where(ratio >= 1, np.floor(ratio), 1 / np.ceil(1 / ratio))


def fastest(sheets: Sequence[Sheet], active: BoolArray, samples: Samples, grid: Lattice | None) -> Operator:
    entries = samples.count * int(active.sum())
    if grid and len(sheets) == 1 and (strides := _strides(sheets[0], grid)):
        lattice = len(grid.origins) * math.prod(convolution.padded(sheets[0].shape, grid.shape, *strides))
        # Measured: a lattice point costs as much as about 80 entries, and the calls as much as 100,000.
        if entries > min(80 * lattice + 100_000, _STORED / 8):
            return Toeplitz(sheets[0], active, samples, grid)
    sources = sum(sheet.size for sheet in sheets)
    if (pairs := len(samples.positions) * len(samples.sites) * sources) > MOST_PAIRS:
        raise TdnfError(
            f"{len(samples.positions)} positions off a regular plane and {sources // 4} cells make {pairs:.1e} pairs, "
            f"above the limit of {MOST_PAIRS:.0e}; thin the scan, or check the aperture's size and unit"
        )
    return (Stored if 8 * entries <= _STORED else MatrixFree)(sheets, active, samples)


def _strides(sheet: Sheet, grid: Lattice) -> tuple[convolution.Pair, convolution.Pair] | None:
    """A cell and the scan's step, in units of the smaller of the two, if both are whole."""
    ratios = np.array([sheet.steps, grid.steps]) / np.minimum(sheet.steps, grid.steps)
    (a, b), (c, d) = np.rint(ratios).astype(int).tolist()
    return ((a, b), (c, d)) if abs(ratios - np.rint(ratios)).max() < 1e-9 else None
