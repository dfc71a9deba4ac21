"""Taking out the waves that bounce between probe and antenna: Ponnapalli's (18) and (19).

With the probe at one position, and Z_bb its impedance with its load, those equations give the undisturbed output

    P' = P (1 − Z_ba Z_aa⁻¹ Z_ab / Z_bb).

Z_aa⁻¹ is taken in two parts: that of a conducting plate, by physical optics; and that of the antenna's own current,
which its feed reflects. Their strengths hold Z_bb and the feed's mismatch, which nobody knows, so they are fitted.
"""

import numpy as np

from ...model.errors import TdnfError
from ...numerics import dipole_sums
from ...numerics.arrays import ComplexArray, FloatArray, batches
from .operators import MOST_PAIRS
from .problem import Answer, Problem
from .surfaces import WAVELENGTH, Outline

_ROUNDS = 5
# The share of the wave that is expected to come back, at most. It settles what the data leave open.
_LIKELY = 0.1


def removed(answer: Answer) -> Answer | None:
    """The fit to the undisturbed output, or None if the data show no reflections."""
    problem, measured, plate = answer.problem, answer.data, _plate(answer.problem)
    strengths, best = np.zeros(2, np.complex128), answer
    for _ in range(_ROUNDS):
        fitted = problem.operator.forward(best.x)
        trips = np.array([plate, fitted**2])
        trips /= abs(trips * fitted).max(axis=1, keepdims=True) / abs(fitted).max()
        # Only the part of each term that no currents can imitate tells its strength.
        floor = 0.1 * best.residual
        left = np.array(
            [
                term - problem.operator.forward(problem.solve(term, best.weights, floor=floor).x)
                for term in trips * fitted
            ]
        )
        residual = best.data - fitted
        ridge = (np.linalg.norm(residual) / _LIKELY) ** 2 / len(residual) ** 0.5
        step = np.linalg.solve(
            left.conj() @ left.T + ridge * np.eye(2), left.conj() @ residual - ridge * strengths
        )
        strengths = strengths + step
        best = problem.solve(measured * (1 - strengths @ trips))
    return best if best.noise < 0.93 * answer.noise else None


def _plate(problem: Problem) -> ComplexArray:
    """∫ E · 2 n × H over the aperture, where E and H are those of the probe transmitting from each position."""
    outline, samples = problem.outline, problem.samples
    points = _nodes(outline)
    if (pairs := samples.count * len(samples.sites) * len(points)) > MOST_PAIRS:
        raise TdnfError(
            f"reflections would take {pairs:.1e} pairs of points, above the limit of {MOST_PAIRS:.0e}"
        )
    trips = np.empty(samples.count, np.complex128)
    for rows in batches(samples.count, 96 * len(points)):
        fields = dipole_sums.fields(*samples.dipoles(rows), points)
        trips[rows] = np.cross(fields[..., 3:], fields[..., :3]).sum(axis=1) @ outline.frame[2]
    return trips


def _nodes(outline: Outline) -> FloatArray:
    counts = np.ceil(outline.size / (WAVELENGTH / 5)).astype(int).clip(1)
    lines = [side * ((np.arange(n) + 0.5) / n - 0.5) for side, n in zip(outline.size, counts, strict=True)]
    return np.stack(np.meshgrid(*lines, [outline.front]), axis=-1).reshape(-1, 3) @ outline.frame
