"""A table's radiator: harmonics if it resolves the whole sphere, and a mesh if not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.errors import decibels
from ...model.medium import Medium
from ...numerics import harmonics
from ...numerics.arrays import ComplexArray, FloatArray
from . import folding
from .radiators import ListedField, ListedMultipoles
from .tabulation import POLES, Tabulation

# Beyond this order, projection takes longer than users would wait, and a mesh so fine is as good.
_HIGHEST_ORDER = 720
# Harmonics stand for a table if they miss none of its values by more than this share of its peak.
_FITS = 8e-3
# Below this share, what they miss is no more than a file's rounding.
_EXACT = 1e-8


def radiator_of(
    table: Tabulation, medium: Medium, notes: Sequence[str] = ()
) -> ListedMultipoles | ListedField:
    folded, doubts = folding.folded(table)
    theta, phi = folded.first, folded.second
    whole = (
        folded.chart in POLES
        and table.valid is None
        and folded.values.shape[-1] == 2
        and 4 <= len(theta) <= _HIGHEST_ORDER + 2
        and abs(theta - np.linspace(0, np.pi, len(theta))).max() < folding.ROUNDED
        and folding.is_ring(phi)
        and (len(phi) >= 12 or folding.is_smooth_ring(folded))
        and not np.isnan(folded.values).any()
        and folded.values[:, theta > np.pi / 2 + folding.ROUNDED].any()
    )
    if whole:
        coefficients, rest, misfit = _projected(folded)
        if misfit <= _FITS:
            merged, noise = tuple(dict.fromkeys((*notes, *doubts))), max(misfit, _EXACT)
            missed = replace(folded, values=rest) if misfit > _EXACT and rest.any() else None
            return ListedMultipoles(
                table.freqs, coefficients, medium, merged, table.layout, noise, table, missed
            )
        if misfit > 3 * _FITS:
            doubts.append(
                f"its angles are too coarse for its pattern, or it is noisy (harmonics miss it by {decibels(misfit)} "
                "of the peak), so values between them may not be valid"
            )
    return ListedField(table, folded, medium, tuple(dict.fromkeys((*notes, *doubts))))


def _projected(table: Tabulation) -> tuple[ComplexArray, ComplexArray, float]:
    """A whole sphere's coefficients, what they miss of its values, and their likely error over its peak."""
    theta, phi = np.linspace(0, np.pi, len(table.first)), table.second
    rows, rest, misfit = [], table.values.copy(), 0.0
    for values in rest[:, None]:
        coefficients = harmonics.project_grid(values, phi[0])
        peak, squares = abs(values).max() or 1.0, harmonics.squares_by_order(coefficients[0]).sum(axis=0)
        values -= harmonics.synthesize(coefficients, theta, phi)
        # A pattern without φ fits its samples however few they are; only its last orders show aliasing.
        last = np.sqrt(squares[max(len(squares) - 2, 1) :].sum() / (4 * np.pi))
        misfit = max(misfit, abs(values).max() / peak, last / peak / 10)
        if table.chart != "polar":
            coefficients = _turned(coefficients, POLES[table.chart])
        rows.append(coefficients[0])
    return np.array(rows), rest, float(misfit)


def _turned(coefficients: ComplexArray, axes: FloatArray) -> ComplexArray:
    grid = harmonics.Quadrature(harmonics.order_of(coefficients.shape[-1]))
    frames = harmonics.frames(np.repeat(grid.theta, len(grid.phi)), np.tile(grid.phi, len(grid.theta)))
    own = harmonics.angles_of(frames[0] @ axes.T)
    vectors = np.einsum(
        "dc,cdi->di", harmonics.synthesize_toward(coefficients, *own)[0], harmonics.frames(*own)[1:]
    )
    field = np.einsum("di,cdi->dc", vectors @ axes, frames[1:])
    return grid.project(np.ascontiguousarray(field).reshape(len(grid.theta), len(grid.phi), 2, 1))
