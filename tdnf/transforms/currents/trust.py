"""Where the data pin the field down, found by fitting made-up scans of currents that are known."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...expansions.currents.solution import TOLERANCE, Solution, marked
from ...numerics import harmonics, power_rings, rooftops
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray, batches
from ...numerics.blas import small_products
from ...numerics.rooftops import Sheet
from .problem import Answer
from .surfaces import WAVELENGTH

_RINGS, _POINTS = 91, 180
_UNIT = harmonics.unit_vectors(np.linspace(0, np.pi, _RINGS), 2 * np.pi * np.arange(_POINTS) / _POINTS)
# A direction in which more than this share of the trials' own field is missed could hide a lobe.
_UNSEEN = 0.3
# Trials get at least this much noise. No real antenna fits the surface so well that deeper fits can be trusted.
_MODEL = 3e-4


def assess(answer: Answer, rivals: Sequence[Answer] = (), sound: bool = True) -> Solution:
    """Nothing is trusted unless `sound`, nor wherever one of the `rivals`, which fit as well, has another far field."""
    problem, rng = answer.problem, np.random.default_rng(0)
    # A small aperture has few lobes to average over, so it gets more trials while they are cheap.
    count = 1 if problem.outline.large or problem.samples.count > 2000 else 3
    trials = np.array([_trial(answer, rng) for _ in range(count)])
    misses = []
    for trial in trials:
        data = problem.operator.forward(trial)
        noise = (
            max(answer.noise, _MODEL) * np.linalg.norm(data) / np.sqrt(len(data)) * _normal(rng, len(data))
        )
        misses.append(trial - problem.solve(data + noise, answer.weights).x)
    coefficients, missed = problem.coefficients(answer.x), problem.coefficients(np.array(misses))
    error, level = (_blurred(_intensity(problem.sheets, x)) for x in (missed, problem.coefficients(trials)))
    seen = (error < _UNSEEN**2 * level) & sound
    peak = _peak(problem.sheets, coefficients, seen)
    trusted = seen & (error < (TOLERANCE * peak) ** 2)
    own = _far(problem.sheets, coefficients)
    for rival in rivals:
        other = _far(rival.problem.sheets, rival.problem.coefficients(rival.x))
        trusted &= _blurred((abs(own - other) ** 2).sum(axis=-1)) < (TOLERANCE * peak) ** 2
    peaks = (peak, float(abs(answer.data).max())) if sound else (0.0, 0.0)
    return Solution(problem.sheets, coefficients, answer.residual, answer.iterations, trusted, missed, peaks)


def _trial(answer: Answer, rng: np.random.Generator) -> ComplexArray:
    """Currents where the solution has them, whose scan is as strong as the real one.

    Half is random, and radiates everywhere. Half is the solution with its lobes smeared, so that a beam which the
    scan cuts off shows as an error.
    """
    problem = answer.problem
    places = np.concatenate([np.tile(sheet.centers().reshape(-1, 3), (4, 1)) for sheet in problem.sheets])
    tilts = rng.normal(size=(3, 4)) * np.pi / np.linalg.norm(np.ptp(places, axis=0))
    smeared = answer.x * (np.exp(1j * places[problem.active] @ tilts) @ _normal(rng, 4))
    scattered = problem.envelope(answer.x, WAVELENGTH / 3) * _normal(rng, len(smeared))
    halves = [x / (np.linalg.norm(problem.operator.forward(x)) or 1) for x in (smeared, scattered)]
    return (halves[0] + halves[1]) * np.linalg.norm(answer.data) / np.sqrt(2)


def _normal(rng: np.random.Generator, count: int) -> ComplexArray:
    return rng.normal(size=2 * count).view(np.complex128) / np.sqrt(2)


@small_products
def _far(sheets: Sequence[Sheet], coefficients: ComplexArray) -> ComplexArray:
    return rooftops.far_field(sheets, coefficients[None], _UNIT.reshape(-1, 3)).reshape(_UNIT.shape)


def _intensity(sheets: Sequence[Sheet], several: ComplexArray) -> FloatArray:
    return np.mean([(abs(_far(sheets, x)) ** 2).sum(axis=-1) for x in several], axis=0)


def _blurred(grid: FloatArray) -> FloatArray:
    """Averaged over about one step of θ, in every direction."""
    widths = 1 / np.maximum(np.sin(np.linspace(0, np.pi, _RINGS)), 0.02)
    rings = [ndimage.gaussian_filter1d(ring, w, mode="wrap") for ring, w in zip(grid, widths, strict=True)]
    return ndimage.gaussian_filter1d(np.array(rings), 1, axis=0, mode="mirror")


@small_products
def _peak(sheets: Sequence[Sheet], coefficients: ComplexArray, seen: BoolArray) -> float:
    """The largest k |F|, among directions that are `seen`, about a beamwidth apart."""
    size = max(float(np.linalg.norm(sheet.shape @ sheet.edges)) for sheet in sheets) / 2
    unit = harmonics.frames(*power_rings.directions(size / 2 + 10, None)[:2])[0]
    unit = unit[marked(seen, unit)]
    parts = (rooftops.far_field(sheets, coefficients[None], unit[part]) for part in batches(len(unit), 32))
    return max((float(np.linalg.norm(part, axis=-1).max()) for part in parts), default=0.0)
