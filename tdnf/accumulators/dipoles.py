"""Adam and Klinkenbusch's own scheme: dipoles anywhere, convolved with Legendre polynomials at every step."""

import copy
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..expansions.multipoles.record import MultipoleRecord
from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.waveform import Waveform
from ..numerics import harmonics
from ..numerics.arrays import FloatArray
from ..numerics.legendre_convolution import add_projections
from . import finishing
from .levels import Levels
from .sampling import StepCounter

# Nearer the centre than light goes in so many steps, the kinks of the interpolation radiate in all orders.
_NEAREST = 3


class _History:
    """The recent slopes of one kind of dipole's moments, which are linear between steps."""

    def __init__(self, points: FloatArray, reach: int, lag: float) -> None:
        checks.fits((len(points), 2 * reach, 3), 8, "the dipoles' history")
        self.points, self.now = points, reach + lag
        self.slopes = np.zeros((len(points), 2 * reach, 3))
        self.moments = np.zeros((len(points), 3))
        self.oldest = 0

    def advance(self, moments: FloatArray, order: int) -> FloatArray:
        """Take the next moments, and give the projections on n_nm and m_nm `reach` steps before them."""
        self.slopes[:, self.oldest] = moments - self.moments
        self.moments = moments
        self.oldest = (self.oldest + 1) % self.slopes.shape[1]
        sums = np.zeros((2, harmonics.mode_count(order)))
        add_projections(self.points, self.slopes, self.oldest, self.now, order, sums[0], sums[1])
        return sums


class DipoleAccumulator:
    """Turns the moments of electric and magnetic dipoles, step by step, into a `MultipoleRecord`.

    The dipoles lie on a closed surface of any shape, with moments n × H dS and −n × E dS. Each set of
    positions is (D, 3), or None. Linear interpolation in time makes the error about (ωΔt)² / 12. It is far
    slower than `BoxAccumulator`, and shares none of its approximations.

    electric_lag: at step n the magnetic moments belong to the time n × time_step, and the electric ones to
        this many steps earlier: 0.5 for a Yee grid.
    center: of the expansion. By default it is the middle of the dipoles' bounding box.
    """

    def __init__(
        self,
        electric_positions: ArrayLike | None,
        magnetic_positions: ArrayLike | None,
        time_step: float,
        fmax: float,
        medium: Medium = Medium(),  # noqa: B008 (frozen)
        *,
        electric_lag: float = 0.0,
        tol: float = 1e-4,
        center: ArrayLike | None = None,
    ) -> None:
        checks.instance(medium, Medium, "medium")
        self._medium, self._tol = medium, checks.tolerance(tol)
        self._time_step, self._fmax = checks.positive(time_step, "time_step"), checks.positive(fmax, "fmax")
        if self._fmax * self._time_step >= 0.5:
            raise TdnfError(f"fmax must lie below the steps' Nyquist frequency, {0.5 / self._time_step:g}")
        lag = checks.number(electric_lag, "electric_lag")
        if abs(lag) > 1:
            raise TdnfError(f"electric_lag is in time steps, between -1 and 1, not {lag:g}")
        sets = (
            _rows(electric_positions, "electric_positions"),
            _rows(magnetic_positions, "magnetic_positions"),
        )
        points = np.concatenate(sets)
        if not len(points):
            raise TdnfError("there are no dipoles")
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self._center = middle if center is None else checks.vector(center, "center")
        light_step = medium.speed * self._time_step
        distances = np.linalg.norm(points - self._center, axis=1)
        if distances.min() < _NEAREST * light_step:
            raise TdnfError(
                f"the dipole at {checks.shown(points[distances.argmin()])} is within {_NEAREST} time steps' "
                "travel of the centre, where this scheme is inaccurate; give another center"
            )
        self._radius = float(distances.max())
        self._order = finishing.order_for(2 * np.pi * self._fmax / medium.speed * self._radius, self._tol)
        self._reach = math.ceil(self._radius / light_step + abs(lag)) + 1
        self._histories = [
            _History((positions - self._center) / light_step, self._reach, behind)
            for positions, behind in zip(sets, (lag, 0.0), strict=True)
        ]
        self._series: list[FloatArray] = []
        self._steps, self._levels = StepCounter(), Levels(self._time_step, self._fmax)

    def add(self, step: int, electric: ArrayLike | None, magnetic: ArrayLike | None) -> None:
        """Take the current moments, each (D, 3) or None. They count as zero before the first step."""
        self._steps.check(step)
        moments = [_rows(electric, "electric", finite=False), _rows(magnetic, "magnetic", finite=False)]
        for given, history, kind in zip(moments, self._histories, ("electric", "magnetic"), strict=True):
            if len(given) != len(history.points):
                raise TdnfError(f"there are {len(history.points)} {kind} dipoles, but {len(given)} moments")
        sizes = [float(abs(given).max(initial=0.0)) for given in moments]
        self._levels.add(self._medium.impedance * sizes[0] + sizes[1], step)
        self._series.append(self._advance(self._histories, moments))
        self._steps.count += 1

    def result(
        self, excitations: Sequence[Waveform] = (), *, linear: bool = True, notes: Sequence[str] = ()
    ) -> MultipoleRecord:
        """The record so far. The arguments are those of `BoxAccumulator.result`."""
        first, (excitations, notes) = self._steps.start(), finishing.from_solver(excitations, notes)
        notes = [
            *notes,
            *self._levels.doubts(first * self._time_step, excitations, finishing.DECAYED * self._tol),
        ]
        histories = copy.deepcopy(self._histories)
        held = [history.moments for history in histories]
        tail = [self._advance(histories, held) for _ in range(2 * self._reach)]
        record = MultipoleRecord(
            series=np.array(self._series + tail),
            start=(first - self._reach) * self._time_step,
            step=self._time_step,
            supported=len(self._series),
            center=self._center.copy(),
            radius=self._radius,
            fmax=self._fmax,
            noise=self._tol,
            medium=self._medium,
            excitations=tuple(excitations),
            linear=bool(linear),
            notes=tuple(notes),
        )
        return finishing.finish(record)

    def _advance(self, histories: list[_History], moments: list[FloatArray]) -> FloatArray:
        """f = −(1 / 4πc) ∂/∂t Σ (Z c_el − r̂ × c_mag), projected on n_nm and m_nm."""
        electric, magnetic = (h.advance(c, self._order) for h, c in zip(histories, moments, strict=True))
        turned = np.array([-magnetic[1], magnetic[0]])
        return (turned - self._medium.impedance * electric) / (self._medium.speed * self._time_step)


def _rows(value: ArrayLike | None, name: str, finite: bool = True) -> FloatArray:
    return np.zeros((0, 3)) if value is None else checks.points(value, name, finite)
