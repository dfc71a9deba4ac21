"""Choosing the currents for one frequency's data, and doubting them."""

from typing import NamedTuple

import numpy as np

from ...model.errors import TdnfError
from .problem import Answer
from .surfaces import WAVELENGTH

# A model that explains the data this far is good enough not to be questioned.
_EXPLAINED = 3e-3
# Ratios of two fits' misfit times size.
_BETTER, _FAR_BETTER = 0.75, 0.35
_SPARSE_ROUNDS, _SPARSE_STEPS = 12, 200


def by_kind(answer: Answer) -> list[Answer]:
    """The fit of magnetic currents, which are exact over a ground plane, unless adding electric ones is far better.

    If it is not, that fit comes second.

    In front of a large aperture, the two differ only near the horizon, which a flat scan does not see.
    """
    outline, samples = answer.problem.outline, answer.problem.samples
    if outline.large and np.ptp(samples.positions @ outline.frame[2]) < 2 * WAVELENGTH:
        return [answer]
    both = answer.problem.but(kind="both").solve(answer.data)
    return [both] if both.beats(answer) else [answer, both]


def sharpened(answer: Answer) -> Answer:
    """The fit of fewest currents, by weighting each with its last size (Gorodnitsky and Rao, 1997)."""
    problem, sharp = answer.problem, answer
    for _ in range(_SPARSE_ROUNDS):
        sizes = problem.envelope(sharp.x, 0.4 * problem.sheets[0].steps.max())
        sharp = problem.solve(answer.data, sizes / sizes.max(), limit=_SPARSE_STEPS, floor=answer.residual)
    return sharp


def superdirective(answer: Answer) -> bool:
    """Currents far stronger than the first step's imitate a source that lies elsewhere."""
    return answer.size > 2 * answer.problem.solve(answer.data, answer.weights, limit=1).size


class Challenge(NamedTuple):
    """`wider` is a fit on a larger surface, if that is better, and `too_small` says that it is far better.

    `reversed` says that the other time convention is better still.
    """

    wider: Answer | None = None
    too_small: bool = False
    reversed: bool = False


def challenged(answer: Answer) -> Challenge:
    problem, data = answer.problem, answer.data
    own = problem.solve(data, answer.weights, floor=_EXPLAINED) if answer.residual < _EXPLAINED else answer
    if own.residual <= _EXPLAINED and not superdirective(own):
        return Challenge()
    try:
        larger = problem.but(outline=problem.outline.enlarged(problem.samples.positions))
    except TdnfError:
        larger = problem
    # A model that is really better needs no more steps than this one.
    limit = min(own.iterations + 20, problem.limit)
    wider = own if larger is problem else larger.solve(data, limit=limit, floor=_EXPLAINED)
    mirrored = problem.solve(data.conj(), limit=limit, floor=_EXPLAINED)
    if mirrored.beats(own) and not wider.beats(mirrored):
        return Challenge(reversed=True)
    # Currents at the wrong z, or cut a little short, fit a little worse and are somewhat stronger: both count.
    merit = wider.misfit * wider.size / (own.misfit * own.size)
    if wider.beats(own) or merit < _FAR_BETTER:
        return Challenge(wider, too_small=True)
    return Challenge(wider if merit < _BETTER else None)
