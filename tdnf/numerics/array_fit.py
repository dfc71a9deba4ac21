"""An array's far field as one element pattern times the array factor. Lengths are in radians."""

import itertools

import finufft
import numpy as np
from scipy.spatial import KDTree

from . import least_squares
from .arrays import ComplexArray, FloatArray

_ROUNDS, _SETTLED = 20, 2e-3
_NEIGHBOURS = 24


class ArrayField:
    """From the excitations of elements at `positions` (E, 3) to the far field (D, 3) toward `unit` (D, 3).

    Every element has the `pattern` (D, 3).
    """

    def __init__(self, positions: FloatArray, unit: FloatArray) -> None:
        self.unit, self.pattern = unit, np.zeros(unit.shape, np.complex128)
        middle = positions.mean(axis=0)
        self._phase = np.exp(1j * unit @ middle)
        spans = np.ptp(positions, axis=0)
        axes, self._axes = np.flatnonzero(spans > 1e-9), np.flatnonzero(spans > 0.5)
        here, there = (list(np.ascontiguousarray(points[:, axes].T)) for points in (positions - middle, unit))
        self._plans = []
        for sign, source, target in ((1, here, there), (-1, there, here)):
            plan = finufft.Plan(3, len(axes), eps=1e-7, isign=sign, nthreads=1)
            plan.setpts(**dict(zip("xyz", source, strict=False)), **dict(zip("stu", target, strict=False)))
            self._plans.append(plan)
        self._near = KDTree(unit).query(unit, min(_NEIGHBOURS, len(unit)))[1]

    def factor(self, excitations: ComplexArray) -> ComplexArray:
        return self._phase * self._plans[0].execute(np.ascontiguousarray(excitations, np.complex128))

    def forward(self, excitations: ComplexArray) -> ComplexArray:
        return self.pattern * self.factor(excitations)[:, None]

    def adjoint(self, field: ComplexArray) -> ComplexArray:
        return self._plans[1].execute(np.einsum("di,di->d", self.pattern.conj(), field) * self._phase.conj())

    def compared(self, field: ComplexArray, good: ComplexArray) -> ComplexArray:
        """The excitations that give `good`, of which nothing is known, with a pattern to match.

        One field cannot tell the two apart. The pattern is at first a dipole's, of the field's main polarisation.
        Where `field` differs from `good` in a few elements, those show their true pattern.
        """
        main = np.linalg.svd(good, full_matrices=False)[2][0]
        self.pattern = main - self.unit * (self.unit @ main)[:, None]
        even = np.ones(len(good))
        plain = _Apart(self, np.zeros((*good.shape, 1), complex), even)
        for _ in range(2):
            excitations = plain.solve(good, 1.0)
            shapes = self._shapes(0, 0)
            self.pattern = shapes @ _Apart(
                self, shapes * self.factor(excitations)[:, None, None], even
            ).share(good)
        change = self.departures(field, excitations, good)[0]
        if abs(change).max() > 0.3 * np.median(abs(excitations)):
            shapes = self._shapes(0, 2)
            strong = self.factor(change * (abs(change) > 0.4 * abs(change).max()))
            basis = np.concatenate([shapes * strong[:, None, None], good[..., None]], axis=2)
            basis[..., -1] *= np.linalg.norm(basis[..., 0]) / np.linalg.norm(good)
            self.pattern = shapes @ _Apart(self, basis, even).share(field)[:-1]
        excitations = plain.solve(good, 1.0)
        self.pattern = self.pattern * abs(excitations).max()
        return excitations / abs(excitations).max()

    def departures(
        self, field: ComplexArray, expected: ComplexArray, good: ComplexArray | None = None
    ) -> tuple[ComplexArray, float]:
        """The fewest changes to `expected` that give `field`, and the share of it that they leave unexplained.

        The pattern is fitted along with them, unless the field of the expected excitations is known to be `good`.
        The directions seldom fix every excitation, so each round favours the changes that the last one found, and
        the directions in which it did well.
        """
        # Few elements could not be told from a pattern of many terms.
        shapes = self._shapes(0 if len(expected) < 16 else 1 if len(expected) < 100 else 2, 2)
        change, weights, trust = 0 * expected, np.ones(len(expected)), np.ones(len(field))
        pattern = self.pattern
        for _ in range(_ROUNDS):
            basis = shapes * self.factor(expected)[:, None, None] if good is None else good[..., None]
            apart = _Apart(self, basis, trust)
            share = apart.share(field - self.forward(change))
            self.pattern = shapes @ share if good is None else pattern * share
            last, change = change, apart.solve(field, weights)
            rest = field - self.forward(change)
            misfit = (abs(rest - basis @ apart.share(rest)) ** 2).sum(axis=1)
            local = misfit[self._near].mean(axis=1)
            trust = (1 + local / (np.quantile(local, 0.2) or 1)) ** -0.5
            weights = (abs(change) + np.median(abs(change)) + 1e-6 * abs(expected).max()) ** 0.75
            if abs(change - last).max() < _SETTLED * abs(expected).max():
                break
        return change, float(np.sqrt(misfit.sum()) / np.linalg.norm(field))

    def _shapes(self, along: int, degree: int) -> FloatArray:
        """Patterns (D, 3, S): those of electric and magnetic dipoles, times the direction's powers up to `degree`.

        Powers in the axes of the array, which could pass for other excitations, go up to `along` only.
        """
        terms = (itertools.combinations_with_replacement(range(3), order) for order in range(degree + 1))
        kept = [list(axes) for axes in itertools.chain(*terms) if np.isin(axes, self._axes).sum() <= along]
        powers = np.array([(self.unit[:, axes] / 2).prod(axis=1) for axes in kept]).T
        magnetic = np.cross(self.unit[:, None], np.eye(3))
        dipoles = np.concatenate([np.cross(self.unit[:, None], magnetic), magnetic], axis=1).swapaxes(1, 2)
        return (dipoles[..., None] * powers[:, None, None]).reshape(len(powers), 3, -1)


class _Apart:
    """An array's field, weighted by `trust` (D,), apart from whatever the fields `basis` (D, 3, S) can make."""

    def __init__(self, array: ArrayField, basis: ComplexArray, trust: FloatArray) -> None:
        self.array, self.trust = array, trust[:, None]
        flat = (basis * self.trust[..., None]).reshape(-1, basis.shape[2])
        powers, vectors = np.linalg.eigh(flat.conj().T @ flat)
        kept = powers > 1e-6 * powers[-1]
        self._mixing = vectors[:, kept] / np.sqrt(powers[kept])
        self._orthogonal = flat @ self._mixing

    def share(self, field: ComplexArray) -> ComplexArray:
        """The mixture (S,) of the basis that is nearest to `field`."""
        return self._mixing @ ((field * self.trust).ravel().conj() @ self._orthogonal).conj()

    def forward(self, excitations: ComplexArray) -> ComplexArray:
        return self._rest((self.array.forward(excitations) * self.trust).ravel())

    def adjoint(self, rest: ComplexArray) -> ComplexArray:
        """`rest` must lie apart from the basis already, as all of the solver's vectors do."""
        return self.array.adjoint(rest.reshape(-1, 3) * self.trust)

    def solve(self, field: ComplexArray, weights: FloatArray | float) -> ComplexArray:
        data, operator = (
            self._rest((field * self.trust).ravel()),
            least_squares.Weighted(self, np.asarray(weights)),
        )
        return weights * least_squares.solve(operator, data, waves=len(data), floor=0.003, limit=25).x

    def _rest(self, flat: ComplexArray) -> ComplexArray:
        return flat - self._orthogonal @ (flat.conj() @ self._orthogonal).conj()
