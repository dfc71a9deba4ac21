"""Harmonics from rings that leave a part of the sphere out, by regularised least squares.

Many fields agree on the rings. The one taken is the most likely, given how strong each order is; and that is
learnt from the data. The field is thereby carried on into the gap, where zeros would ring all round the sphere.
"""

import numpy as np

from ..arrays import ComplexArray, FloatArray
from . import spin
from .wigner import Tables

# The largest ratio of a mode's power to the noise that the normal equations can bear.
_RANGE = 1e12
_ROUNDS = 4
# Each degree costs the cube of the order, so the strengths are learnt from no more than so many.
_DEGREES = 64


def areas(theta: FloatArray) -> FloatArray:
    """The solid angle that each of the rising rings stands for."""
    edges = np.r_[
        1.5 * theta[0] - theta[1] / 2, (theta[1:] + theta[:-1]) / 2, 1.5 * theta[-1] - theta[-2] / 2
    ]
    return -2 * np.pi * np.diff(np.cos(np.clip(edges, 0, np.pi)))


def power_by_degree(rings: ComplexArray, theta: FloatArray) -> FloatArray:
    """Of ±m together, (N+1, B)."""
    power, m = np.einsum("mtsb,t->mb", abs(rings) ** 2, areas(theta)), np.arange(len(rings) // 2 + 1)
    return power[m] + power[-m] * (m > 0)[:, None]


def fit(rings: ComplexArray, theta: FloatArray, strength: FloatArray) -> ComplexArray:
    """The coefficients, if a mode of each order has `strength` times the power of the noise in it."""
    order, spins = len(strength) - 1, spin.spins(rings.shape[2])
    coefficients = np.zeros((2 * order + 1, order + 1, *rings.shape[2:]), np.complex128)
    tables, weight, scale = Tables(order, np.cos(theta)), np.sqrt(areas(theta)), np.sqrt(strength)
    for m in np.flatnonzero(power_by_degree(rings, theta).any(axis=1)).tolist():
        for i, s in enumerate(spins if m else spins[:1]):
            matrix = tables(m, s)[m:] * scale[m:, None] * weight
            normal = matrix @ matrix.T + np.eye(len(matrix))
            sides = np.stack(
                [rings[m, :, i], rings[-m, :, -1 - i] * (-1) ** (m + 1 - len(spins) % 2)], axis=1
            )
            right = spin.real_product(matrix * weight, sides)
            solved = np.linalg.solve(normal, right.reshape(len(right), -1).view(np.float64)) * scale[m:, None]
            both = np.ascontiguousarray(solved).view(np.complex128).reshape(right.shape)
            coefficients[m, m:, i], coefficients[-m, m:, -1 - i] = both[:, 0], both[:, 1]
    return coefficients


def learn(rings: ComplexArray, theta: FloatArray) -> FloatArray:
    """The `strength` for the rings of one field, up to the order that their degrees allow."""
    order, weights = len(rings) // 2, areas(theta)[:, None, None]
    modes = (2 * np.arange(order + 1) + 1) * rings.shape[2]
    strength = np.full(order + 1, 1e3)
    if not rings.any():
        return strength
    stands_for = _sampled_degrees(power_by_degree(rings, theta)[:, 0])[
        abs(spin.degrees(order)), None, None, None
    ]
    rings = rings * (stands_for > 0)
    # What no field of this order explains is about a third of the noise.
    left = rings - spin.synthesize(fit(rings, theta, np.full(order + 1, _RANGE)), np.cos(theta))
    noise = 3 * (abs(left) ** 2 * weights).sum() / np.count_nonzero(rings)
    for _ in range(_ROUNDS):
        level = spin.power_by_order(fit(rings, theta, strength) * np.sqrt(stands_for))[:, 0] / modes
        level = np.maximum.accumulate(level[::-1])[::-1]
        strength = np.maximum(level / max(noise, level[0] / _RANGE), 1e-2)
    return strength


def _sampled_degrees(power: FloatArray) -> FloatArray:
    """The strongest of each run of degrees stands for the run: the factor on its power, and zero for the others."""
    factors = np.zeros(len(power))
    for run in np.array_split(np.arange(len(power)), min(_DEGREES, len(power))):
        if power[run].any():
            factors[run[power[run].argmax()]] = power[run].sum() / power[run].max()
    return factors
