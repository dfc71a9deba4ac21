"""A block Toeplitz matrix and its adjoint, applied by FFTs."""

import numpy as np
from scipy import fft

from .arrays import ComplexArray
from .compiled import kernel

Pair = tuple[int, int]


def padded(inputs: Pair, outputs: Pair, input_stride: Pair, output_stride: Pair) -> Pair:
    """The size of a lattice on which nothing wraps round."""
    u, v = (
        fft.next_fast_len((n - 1) * a + (m - 1) * b + 1)
        for n, m, a, b in zip(inputs, outputs, input_stride, output_stride, strict=True)
    )
    return u, v


class Convolution:
    """out[o, m] = Σ kernel[o, i, m × output_stride − n × input_stride] in[i, n], where m and n are pairs.

    `kernel` (O, I, *padded) has its negative offsets at the end, and is overwritten.
    """

    def __init__(
        self, kernel: ComplexArray, inputs: Pair, outputs: Pair, input_stride: Pair, output_stride: Pair
    ) -> None:
        self.spectra = fft.fft2(kernel, overwrite_x=True)
        self._in, self._out = (
            tuple(slice(0, n * step, step) for n, step in zip(*pair, strict=True))
            for pair in ((inputs, input_stride), (outputs, output_stride))
        )
        self._work = [np.empty((n, *kernel.shape[2:]), np.complex128) for n in kernel.shape[1::-1]]

    def forward(self, values: ComplexArray) -> ComplexArray:
        """A view that the next call overwrites."""
        return self._apply(values, self._in, self._out, False)

    def adjoint(self, values: ComplexArray) -> ComplexArray:
        return self._apply(values, self._out, self._in, True)

    def _apply(
        self, values: ComplexArray, source: tuple[slice, ...], target: tuple[slice, ...], adjoint: bool
    ) -> ComplexArray:
        # Columns that hold only padding, or that nobody reads, are not transformed.
        first, second = self._work[::-1] if adjoint else self._work
        first.fill(0)
        first[:, source[0], source[1]] = values
        columns = first[:, :, source[1]]
        if not np.may_share_memory(done := fft.fft(columns, axis=1, overwrite_x=True), first):
            columns[...] = done
        _mix(self.spectra, fft.fft(first, axis=2, overwrite_x=True), second, adjoint)
        columns = fft.ifft(second, axis=2, overwrite_x=True)[:, :, target[1]]
        return fft.ifft(columns, axis=1, overwrite_x=True)[:, target[0]]


@kernel(fastmath=True)
def _mix(spectra: ComplexArray, values: ComplexArray, out: ComplexArray, adjoint: bool) -> None:
    for u in range(out.shape[1]):
        for o in range(len(out)):
            row = out[o, u]
            row[:] = 0
            for i in range(len(values)):
                given = values[i, u]
                if adjoint:
                    factor = spectra[i, o, u]
                    for v in range(len(row)):
                        row[v] += factor[v].conjugate() * given[v]
                else:
                    factor = spectra[o, i, u]
                    for v in range(len(row)):
                        row[v] += factor[v] * given[v]
