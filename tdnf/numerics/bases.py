"""What holds alike for spherical and circular harmonics."""

from types import ModuleType

import numpy as np

from . import circles, harmonics
from .arrays import ComplexArray, FloatArray, batches


def basis(dimensions: int) -> ModuleType:
    return harmonics if dimensions == 3 else circles


def orders(dimensions: int, order: int) -> range:
    """A sphere has no wave of order zero."""
    return range(dimensions - 2, order + 1)


def mirror_signs(dimensions: int, order: int, axis: int) -> FloatArray:
    """(2, L): the factors that turn an electric field into its reflection in the plane normal to `axis`."""
    n, m = basis(dimensions).mode_numbers(order)
    odd = (m + (m < 0), m < 0, n + m)[axis]
    return np.outer([1.0, -1.0], 1 - 2 * (odd % 2))


def moved(dimensions: int, coefficients: ComplexArray, phases: FloatArray, order: int) -> ComplexArray:
    """The coefficients (B, 2, L), to `order`, of each field times e^{j r̂·phases}, where `phases` is (B, 3)."""
    modes = basis(dimensions)
    grid = modes.Quadrature(order)
    unit = harmonics.unit_vectors(grid.theta, grid.phi)
    result = np.empty((len(coefficients), 2, modes.mode_count(order)), np.complex128)
    for part in batches(len(coefficients), unit.size):
        field = np.moveaxis(modes.synthesize(coefficients[part], grid.theta, grid.phi), 0, -1)
        result[part] = grid.project(
            np.ascontiguousarray(field * np.exp(1j * unit @ phases[part].T)[:, :, None])
        )
    return result
