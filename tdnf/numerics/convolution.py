"""A block Toeplitz matrix and its adjoint, applied by FFTs."""

import math

import numpy as np
from scipy import fft

from .arrays import ComplexArray
from .compiled import kernel

Pair = tuple[int, int]


def padded(inputs: Pair, outputs: Pair, input_stride: Pair, output_stride: Pair) -> Pair:
    """The size of a lattice on which nothing wraps round, and that holds a whole number of each stride."""
    u, v = (
        a * b * fft.next_fast_len(math.ceil(((n - 1) * a + (m - 1) * b + 1) / (a * b)))
        for n, m, a, b in zip(inputs, outputs, input_stride, output_stride, strict=True)
    )
    return u, v


class Convolution:
    """out[o, m] = Σ kernel[o, i, m × output_stride − n × input_stride] in[i, n], where m and n are pairs.

    `kernel` (O, I, *padded) has its negative offsets at the end, and is overwritten. Along each axis, one of the two
    strides is one. Values that lie a stride apart have a spectrum that repeats, so only one period is transformed.
    """

    def __init__(
        self, kernel: ComplexArray, inputs: Pair, outputs: Pair, input_stride: Pair, output_stride: Pair
    ) -> None:
        self.spectra = fft.fft2(kernel, overwrite_x=True, norm="forward")
        self._inputs, self._outputs = inputs, outputs
        self._work = [
            np.empty((count, kernel.shape[2] // u, kernel.shape[3] // v), np.complex128)
            for count, (u, v) in zip(kernel.shape[1::-1], (input_stride, output_stride), strict=True)
        ]

    def forward(self, values: ComplexArray) -> ComplexArray:
        """A view that the next call overwrites."""
        return self._apply(values, self._outputs, False)

    def adjoint(self, values: ComplexArray) -> ComplexArray:
        return self._apply(values, self._inputs, True)

    def _apply(self, values: ComplexArray, shape: Pair, adjoint: bool) -> ComplexArray:
        # Columns that hold only padding, or that nobody reads, are not transformed.
        first, second = self._work[::-1] if adjoint else self._work
        first.fill(0)
        columns = first[:, :, : values.shape[2]]
        columns[:, : values.shape[1]] = values
        if not np.may_share_memory(done := fft.fft(columns, axis=1, overwrite_x=True), first):
            columns[...] = done
        _mix(self.spectra, fft.fft(first, axis=2, overwrite_x=True), second, adjoint)
        columns = fft.ifft(second, axis=2, overwrite_x=True, norm="forward")[:, :, : shape[1]]
        return fft.ifft(columns, axis=1, overwrite_x=True, norm="forward")[:, : shape[0]]


@kernel(fastmath=True)
def _mix(spectra: ComplexArray, values: ComplexArray, out: ComplexArray, adjoint: bool) -> None:
    """The products, with `values` repeated, and `out` folded, to the size of the `spectra`."""
    period = min(values.shape[2], out.shape[2])
    for u in range(spectra.shape[2]):
        for o in range(len(out)):
            whole = out[o, u % out.shape[1]]
            if u < out.shape[1]:
                whole[:] = 0
            for i in range(len(values)):
                for first in range(0, spectra.shape[3], period):
                    row = whole[first % out.shape[2] :]
                    given = values[i, u % values.shape[1], first % values.shape[2] :]
                    if adjoint:
                        factor = spectra[i, o, u, first:]
                        for v in range(period):
                            row[v] += factor[v].conjugate() * given[v]
                    else:
                        factor = spectra[o, i, u, first:]
                        for v in range(period):
                            row[v] += factor[v] * given[v]
