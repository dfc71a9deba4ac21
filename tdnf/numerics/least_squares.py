"""Least-squares conjugate gradients, as Paige and Saunders' LSQR, with a stop that follows the data's noise.

SciPy's version neither shows its iterates nor keeps its vectors orthogonal, and the stop needs both.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Array, ComplexArray

# The steps that find the main beam, and the weight of the growth beside it, set on measured and made-up scans.
_BULK_STEPS, _DETAIL = 3, 0.05
# The search goes on for so many times the best step's number. A lobe beyond the scan's edge leaves a plateau in the
# residual that is not noise, so fits of clean data search for longer, while the solution has hardly grown.
_PATIENCE, _PLATEAU, _CLEAN, _GROWN = 1.3, 3.0, 0.01, 1.25


class Operator(Protocol):
    """Each product is a new array."""

    def forward(self, x: ComplexArray, /) -> ComplexArray: ...
    def adjoint(self, y: ComplexArray, /) -> ComplexArray: ...


class Weighted:
    """A matrix whose columns are scaled, so that the solution of least norm favours the heavy ones."""

    def __init__(self, operator: Operator, weights: Array) -> None:
        self.operator, self.weights = operator, weights

    def forward(self, x: ComplexArray) -> ComplexArray:
        return self.operator.forward(self.weights * x)

    def adjoint(self, y: ComplexArray) -> ComplexArray:
        return self.weights * self.operator.adjoint(y)


@dataclass(frozen=True, eq=False)
class Fit:
    """`residual` is |b − A x| / |b|. `converged` is false if the iterations ran out first."""

    x: ComplexArray
    residual: float
    iterations: int
    converged: bool


def iterates(
    operator: Operator, data: ComplexArray, remember: int = 0
) -> Iterator[tuple[ComplexArray, float]]:
    """Each iterate, with its residual. The first `remember` steps are kept orthogonal.

    Rounding otherwise makes the method find the same directions again and again, and never reach the weak ones.
    """
    size = _norm(data)
    u = data / (size or 1)
    v = operator.adjoint(u)
    alpha = largest = _norm(v)
    if not alpha:
        return
    v /= alpha
    # Keeping the shorter side orthogonal is enough (Simon and Zha, 2000).
    short = len(u) < len(v)
    kept = np.empty((remember, min(len(u), len(v))), np.complex128)
    x, w, phi, rho, count = np.zeros_like(v), v.copy(), size, alpha, 0
    while True:
        if count < remember:
            kept[count], count = u if short else v, count + 1
        u *= -alpha
        u += operator.forward(v)
        beta = _normalise(u, kept[: count * short])
        v *= -beta
        v += operator.adjoint(u)
        alpha = _normalise(v, kept[: count * (not short)])
        length = math.hypot(rho, beta)
        cosine, sine = rho / length, beta / length
        x = x + cosine * phi / length * w
        w *= -sine * alpha / length
        w += v
        phi, rho = sine * phi, -cosine * alpha
        yield x, phi / size
        if min(alpha, beta) < 1e-11 * largest or count == kept.shape[1]:
            return


def solve(
    operator: Operator,
    data: ComplexArray,
    *,
    waves: float,
    floor: float,
    limit: int,
    remember: bool = False,
    watch: Callable[[range], Iterable[int]] = iter,
) -> Fit:
    """The iterate after which only noise would be fitted, going no further than a residual of `floor`.

    Of the M data's degrees of freedom, step k has used about γ = `waves` + k. Steps pay while they lower

        log |b − A x| − log (M − γ) + ∫ γ / (M − γ) d log |x|.

    The first two terms are generalised cross-validation, which stops where the residual falls as white noise's would.
    The third is MacKay's (1992) balance of noise against the solution's size, which stops other errors being amplified.
    A strong main beam would hide such growth, so that of what came after the first few steps counts too.
    """
    steps = iterates(operator, data, limit * remember)
    best, least, growth, sizes, size, count = None, math.inf, 0.0, np.ones(2), 0.0, 0
    for count, (x, residual) in zip(watch(range(1, limit + 1)), steps, strict=False):
        if count <= _BULK_STEPS:
            bulk, slack = x, 0.1 * _norm(x)
        used, before = share_used(waves, count, len(data)), sizes
        sizes = np.array([_norm(x), math.hypot(_norm(x - bulk), slack)])
        growth += (count > 1) * (np.log(sizes / before) * (used / (1 - used), _DETAIL)).max()
        score = math.log(max(residual, floor) / (1 - used)) + growth
        if best is None or score < least - 0.002 * used:
            best, least, size = Fit(x, residual, count, True), score, sizes[0]
        plateau = remember and best.residual < _CLEAN and sizes[0] < _GROWN * size
        if residual <= floor or count > (_PLATEAU if plateau else _PATIENCE) * best.iterations + 8:
            return best
    if best is None:
        return Fit(0 * operator.adjoint(data), float(data.any()), 0, True)
    converged = count < limit or count > _PATIENCE * best.iterations + 8
    return Fit(best.x, best.residual, best.iterations, converged)


def share_used(waves: float, steps: int, count: int) -> float:
    """γ / M, kept below one."""
    return min((min(waves, count / 4) + steps) / count, 0.8)


def _norm(vector: ComplexArray) -> float:
    return math.sqrt(np.vdot(vector, vector).real)


def _normalise(vector: ComplexArray, basis: ComplexArray) -> float:
    """In place, after taking out what lies along the rows of `basis`."""
    size = _norm(vector)
    for _ in range(2 * bool(len(basis))):
        vector -= (basis @ vector.conj()).conj() @ basis
        before, size = size, _norm(vector)
        if size > 0.99 * before:
            break
    vector *= 1 / (size or 1)
    return size
