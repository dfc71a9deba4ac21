"""Optimal sampling interpolation: D'Agostino et al. (2008), (23), (25), (28) and (31)."""

import numpy as np

from .arrays import ComplexArray, FloatArray, IntArray
from .compiled import kernel

WINDOWS = ("tschebyscheff", "knab")


def knab(offsets: FloatArray, retained: int, oversampling: float) -> FloatArray:
    """The weights of samples so many steps away, at most `retained`: a sinc times (25)."""
    shape = np.pi * (1 - 1 / oversampling) * retained
    return (
        np.sinc(offsets)
        * np.cosh(shape * np.sqrt(np.maximum(1 - (offsets / retained) ** 2, 0)))
        / np.cosh(shape)
    )


def tschebyscheff(offsets: FloatArray, retained: int, band: int, order: int) -> FloatArray:
    """The same for 2 `order` + 1 samples round a circle, of degree `band`: Dirichlet's kernel times (31)."""
    step = 2 * np.pi / (2 * order + 1)

    def polynomial(x: FloatArray | float) -> FloatArray:
        argument = 2 * (np.cos(x / 2) / np.cos(retained * step / 2)) ** 2 - 1
        return np.cosh((order - band) * np.arccosh(np.maximum(argument, 1)))

    return (
        np.sinc(offsets) / np.sinc(offsets / (2 * order + 1)) * polynomial(offsets * step) / polynomial(0.0)
    )


def neighbours(places: FloatArray, retained: int) -> tuple[IntArray, FloatArray]:
    """For each place, the first of the 2 `retained` samples round it, and how far it lies from each."""
    first = np.floor(places).astype(np.int64) - retained + 1
    return first, places[:, None] - first[:, None] - np.arange(2 * retained)


@kernel(fastmath=True)
def interpolate_rows(samples: ComplexArray, first: IntArray, weights: FloatArray) -> ComplexArray:
    """Row i is Σ_k weights[i, k] samples[first[i] + k]. Rows that do not exist count as zero."""
    result = np.zeros((len(first), samples.shape[1]), np.complex128)
    for i in range(len(first)):
        for row in range(max(first[i], 0), min(first[i] + weights.shape[1], len(samples))):
            weight = weights[i, row - first[i]]
            for j in range(samples.shape[1]):
                result[i, j] += weight * samples[row, j]
    return result
