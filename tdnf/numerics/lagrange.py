"""Local polynomial interpolation on a grid of uneven lines, with an estimate of its error."""

import math

import numpy as np

from .arrays import BoolArray, ComplexArray, FloatArray, IntArray
from .compiled import kernel

FEWEST, MOST = 4, 8


def runs(joined: BoolArray) -> IntArray:
    """For each cell between two lines, the first line and the count of the lines that are joined with it."""
    starts = np.flatnonzero(np.concatenate([[True], ~joined]))
    run = np.searchsorted(starts, np.arange(len(joined)), side="right") - 1
    return np.stack([starts[run], np.diff(starts, append=len(joined) + 1)[run] * joined], axis=1)


@kernel()
def _stencil(
    lines: FloatArray, cells: IntArray, x: float, near: float, most: int, weights: FloatArray
) -> tuple[int, int]:
    """The first line and the count of those that give the value at x; none, if it lies outside.

    weights[0] become theirs, and weights[1] those of a polynomial two degrees lower.
    """
    cell = int(np.searchsorted(lines, x)) - 1
    for line in (cell, cell + 1):
        if 0 <= line < len(lines) and abs(x - lines[line]) <= near:
            weights[:, 0] = 1.0
            return line, 1
    if not 0 <= cell < len(cells) or cells[cell, 1] < FEWEST:
        return 0, 0
    first, size = cells[cell, 0], cells[cell, 1]
    count = min(most, size)
    start = min(max(cell + 1 - count // 2, first), first + size - count)
    weights[:] = 0.0
    for lower in range(2):
        n = count - 2 * lower
        low = min(max(cell + 1 - n // 2, start), start + count - n)
        for i in range(low, low + n):
            above, below = 1.0, 1.0
            for j in range(low, low + n):
                if j != i:
                    above *= x - lines[j]
                    below *= lines[i] - lines[j]
            weights[lower, i - start] = above / below
    return start, count


@kernel()
def interpolate(
    values: ComplexArray,
    lines: tuple[FloatArray, FloatArray],
    cells: tuple[IntArray, ...],
    a: FloatArray,
    b: FloatArray,
    near: float,
) -> tuple[ComplexArray, FloatArray]:
    """values (A, B, C) at D points, and each one's error. That is infinite outside the grid, and among NaNs.

    A point within `near` of a line lies on it.
    """
    width = values.shape[2]
    result, error = np.zeros((len(a), width), np.complex128), np.full(len(a), np.inf)
    along, across = np.zeros((2, MOST)), np.zeros((2, MOST))
    for d in range(len(a)):
        for most in (MOST, FEWEST):
            row, rows = _stencil(lines[0], cells[0], a[d], near, most, along)
            column, columns = _stencil(lines[1], cells[1], b[d], near, most, across)
            if not rows * columns:
                break
            squares = 0.0
            for c in range(width):
                fine = coarse = 0j
                for i in range(rows):
                    first = second = 0j
                    for j in range(columns):
                        value = values[row + i, column + j, c]
                        first += complex(across[0, j] * value.real, across[0, j] * value.imag)
                        second += complex(across[1, j] * value.real, across[1, j] * value.imag)
                    fine += along[0, i] * first
                    coarse += along[1, i] * second
                result[d, c] = fine
                squares += (fine - coarse).real ** 2 + (fine - coarse).imag ** 2
            if not math.isnan(squares):
                error[d] = math.sqrt(squares)
                break
            result[d] = 0.0
    return result, error
