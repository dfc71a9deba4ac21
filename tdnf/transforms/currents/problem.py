"""One frequency's least-squares problem: a surface, a kind of current, and the samples."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...model.progress import progress
from ...numerics import least_squares, rooftops
from ...numerics.arrays import ComplexArray, FloatArray
from ...numerics.threads import one_blas_thread
from . import lattices, operators
from .samples import Samples
from .surfaces import WAVELENGTH, Outline

#: The weights of the electric and the magnetic currents.
KINDS = {"electric": (1, 0), "magnetic": (0, 1), "both": (1, 1)}

# With no more samples, or no more unknowns, than this, the iterations are kept orthogonal and go deep.
_SMALL = 6000
# Entries of a matrix.
_QUICK = 1e7
# Wherever a first look finds less than this share of the strongest current, the fit expects less in proportion.
_STRONG, _FAINTEST, _FIRST_LOOK = 0.33, 0.02, 10


class Problem:
    """Unknowns are the coefficients that are `active`. `cell` (2,) is the largest that may be used."""

    def __init__(
        self, outline: Outline, samples: Samples, kind: str, cell: FloatArray | None, limit: int | None = None
    ) -> None:
        self.outline, self.samples, self._options = outline, samples, (kind, cell, limit)
        cell = np.full(2, outline.usual_cell(samples.positions)) if cell is None else cell
        grid = lattices.exact(samples, outline.frame) if outline.back is None else None
        if grid:
            cell = operators.fitted_cell(grid, cell)
        elif outline.back is None and _worth_a_lattice(outline, samples, cell):
            cell = np.minimum(cell, lattices.FINE)
            grid = lattices.around(samples, outline.frame, cell)
        self.sheets = outline.sheets(cell)
        kinds = np.repeat(KINDS[kind], 2)[:, None, None]
        weights = np.concatenate([(outline.weights(sheet) * kinds).ravel() for sheet in self.sheets])
        self.active = weights > 0
        self.weights = weights[self.active]
        self.operator = operators.fastest(self.sheets, self.active, samples, grid)
        self.small = min(samples.count, len(self.weights)) <= _SMALL
        self.limit = limit or (1000 if self.small else 500)
        # An aperture radiates 2π A / λ² waves, of which a scan sees about half.
        self.waves = np.pi * outline.area / WAVELENGTH**2 * min(len(samples.axes), 2) / 2

    def but(self, *, outline: Outline | None = None, kind: str | None = None) -> "Problem":
        return Problem(outline or self.outline, self.samples, kind or self._options[0], *self._options[1:])

    def solve(
        self,
        data: ComplexArray,
        weights: FloatArray | None = None,
        *,
        limit: int | None = None,
        floor: float = 0.0,
    ) -> "Answer":
        """`weights` are how large each unknown is expected to be."""
        weights = self._focused(data) if weights is None else weights
        # BLAS's threads gain on a large matrix, or on the vectors that are kept. Elsewhere they only spin.
        dense = isinstance(self.operator, operators.Stored) or (
            self.small and isinstance(self.operator, operators.Toeplitz)
        )
        with nullcontext() if dense and self.samples.count * len(weights) > _QUICK else one_blas_thread():
            fit = least_squares.solve(
                least_squares.Weighted(self.operator, weights),
                data,
                waves=self.waves,
                floor=max(floor, 1e-6 if self.small else 1e-4),
                limit=limit or self.limit,
                remember=self.small,
                watch=_watched,
            )
        size = float(np.linalg.norm(fit.x * weights / self.weights) * np.sqrt(self.sheets[0].steps.prod()))
        return Answer(self, data, weights, weights * fit.x, size, fit.residual, fit.iterations, fit.converged)

    def _focused(self, data: ComplexArray) -> FloatArray:
        """Weights that spare the parts of the surface where nothing flows, so a generous aperture does little harm."""
        sizes = self.envelope(
            self.solve(data, self.weights, limit=_FIRST_LOOK).x, 0.4 * WAVELENGTH, pooled=True
        )
        return self.weights * (np.minimum(sizes / (_STRONG * sizes.max() or 1), 1) + _FAINTEST)

    def coefficients(self, x: ComplexArray) -> ComplexArray:
        """Those of all the sheets (..., size), from the unknowns."""
        full = np.zeros((*x.shape[:-1], len(self.active)), np.complex128)
        full[..., self.active] = x
        return full

    def envelope(self, x: ComplexArray, reach: float, pooled: bool = False) -> FloatArray:
        """Each unknown's root mean square, over a Gaussian of the width `reach`; if `pooled`, over all four kinds."""
        parts = []
        for sheet, part in rooftops.split(self.sheets, self.coefficients(x)):
            squares = abs(part.reshape(4, *sheet.shape)) ** 2
            squares = np.broadcast_to(squares.mean(axis=0), squares.shape) if pooled else squares
            parts.append(ndimage.gaussian_filter(squares, (0, *reach / sheet.steps), mode="constant").ravel())
        return np.sqrt(np.concatenate(parts)[self.active])


@dataclass(frozen=True, eq=False)
class Answer:
    """The unknowns `x` that fit `data`. `size` is their norm, in which those beyond the aperture count more."""

    problem: Problem
    data: ComplexArray
    weights: FloatArray
    x: ComplexArray
    size: float
    residual: float
    iterations: int
    converged: bool

    @property
    def used(self) -> float:
        return least_squares.share_used(self.problem.waves, self.iterations, len(self.data))

    @property
    def noise(self) -> float:
        """As a share of the data. It is more than the residual, because some of it was fitted."""
        return self.residual / (1 - self.used) ** 0.5

    @property
    def misfit(self) -> float:
        """The residual, made fair between fits of more steps and fewer, as in cross-validation."""
        return self.residual / (1 - self.used)

    def beats(self, other: "Answer") -> bool:
        """Whether it explains the data far better, or as well with far weaker currents."""
        mine, theirs = self.misfit, other.misfit
        return mine < 0.5 * theirs or (mine < 1.5 * theirs and self.size < 0.4 * other.size)


def _worth_a_lattice(outline: Outline, samples: Samples, cell: FloatArray) -> bool:
    """A shaken scan is read from a lattice, with errors near −77 dB, once its matrix would be slow."""
    return samples.count * 2 * outline.area / cell.prod() > _QUICK and lattices.nearly_flat(samples, outline)


def _watched(steps: range) -> Iterable[int]:
    return progress(steps, "iterations")
