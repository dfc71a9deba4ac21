"""A probe's response constants on a sphere (J. E. Hansen, 1988), on the harmonics of `numerics.harmonics.spin`.

A probe at (θ, φ), its y turned by χ from θ̂ toward φ̂, gives Σ a_nms P_μns D_nmμ(θ) e^{jmφ} e^{jμχ}, where a is the
far field's coefficients. A first-order probe has μ = ±1 only, or for sound μ = 0.
"""

import math

import numpy as np

from ...expansions.probe_waves import ProbeWaves
from ...numerics.arrays import ComplexArray
from ...numerics.harmonics import outgoing, spin, wigner

# The probe's axes at the north pole, with χ = 0.
_AXES = np.array([[0, 1.0, 0], [1, 0, 0], [0, 0, -1]])
# A degree that holds less than this share of the probe's pattern is left out.
_NEGLIGIBLE = 1e-6

#: P (N+1, S) for each μ, without the factor e^{-jkr} / r.
Constants = dict[int, ComplexArray]


def hankel(order: int, size: float) -> ComplexArray:
    """The h_n of `numerics.harmonics.outgoing` at kr = `size`."""
    values = np.empty(order + 1, np.complex128)
    outgoing.fill_terms(size, np.ones(order), values, np.empty(order))
    return values


def of_ideal(order: int, size: float, components: int) -> Constants:
    h = hankel(order, size)
    if components == 1:
        return {0: h[:, None]}
    slope = np.r_[1, h[:-1]] + np.arange(order + 1) * h / (1j * size)
    same, crossed = (slope + h) / math.sqrt(8), (slope - h) / math.sqrt(8)
    return {1: -np.stack([same, crossed], axis=1), -1: np.stack([crossed, same], axis=1)}


def of_waves(waves: ProbeWaves, order: int, size: float) -> Constants:
    """By the addition theorem in its plane-wave form: the output is ∮ t(−k̂) · F(k̂) Σ (2l+1)/4π h_l P_l dk̂.

    For the order n, the sum over l ends at n plus the probe's order.
    """
    seen = waves.seen(_AXES)
    own, spins = seen.shape[1] - 1, spin.spins(seen.shape[2])
    cosine, weights = wigner.gauss(order + own + 1)
    norm = np.sqrt((2 * np.arange(order + own + 1) + 1) / (4 * np.pi))[:, None]
    terms = wigner.Tables(order + own, cosine)(0, 0) * norm * hankel(order + own, size)[:, None]
    kernel = np.cumsum(terms, axis=0)[own:] * weights / norm[: order + 1] * (-1 if len(spins) == 2 else 1)
    rings, tables = spin.synthesize(seen, cosine)[..., ::-1, 0], wigner.Tables(order, cosine)
    strength = np.sqrt((abs(seen) ** 2).sum(axis=(1, 2, 3)))
    return {
        mu: np.stack([(tables(mu, s) * kernel) @ rings[-mu, :, i] for i, s in enumerate(spins)], axis=1)
        for mu in spin.degrees(own).tolist()
        if mu in spins or (abs(mu) <= order and strength[-mu] > _NEGLIGIBLE * strength.max())
    }


def first_order(constants: Constants, components: int) -> ComplexArray:
    """The matrices (N+1, S, S) that take the far field's coefficients to those of the two channels."""
    if components == 1:
        return constants[0][:, None]
    matrices = math.sqrt(2) * np.stack([-constants[1], constants[-1]], axis=1)
    matrices[0] = np.eye(2)
    return matrices


def inverse(matrices: ComplexArray) -> ComplexArray:
    """Zero where one is singular."""
    scale = np.maximum(abs(matrices).max(axis=(1, 2), keepdims=True), 1e-100)
    return np.linalg.pinv(matrices / scale, 1e-12) / scale
