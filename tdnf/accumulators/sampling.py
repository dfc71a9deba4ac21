"""Counting a solver's steps, and sampling its fields no faster than the band needs."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from ..model.dispersion import YeeDispersion
from ..model.errors import TdnfError
from ..model.waveform import Waveform
from ..numerics import filters
from ..numerics.arrays import FloatArray
from ..numerics.threads import one_blas_thread
from .finishing import DECAYED
from .levels import Levels
from .share import Total
from .state import Names

# The grid's cut-off is near three cells a wavelength, and the guard band has to fit below it.
FEWEST_CELLS = 4

# The samples' Nyquist frequency is at least this many times fmax. The room between is the guard band.
OVERSAMPLING = 1.5

# So many inputs are filtered in one product, which is far quicker than one by one.
_AT_ONCE = 8


class StepCounter:
    """Makes sure that every time step comes once, in order."""

    STATE: ClassVar[Names] = {"first": "first", "count": "count"}

    def __init__(self) -> None:
        self.first: int | None = None
        self.count = 0

    def check(self, step: int) -> int:
        """How many steps came before this one, which must be the next."""
        if not isinstance(step, int | np.integer):
            raise TdnfError(f"step must be the time step's whole number, not {step!r}")
        if self.first is None:
            self.first = int(step)
        expected = self.first + self.count
        if step < expected:
            raise TdnfError(f"time step {step} was repeated: the next one should be {expected}")
        if step > expected:
            raise TdnfError(f"time step {expected} was missed: the next one given was {step}")
        return self.count

    def start(self) -> int:
        if self.first is None or not self.count:
            raise TdnfError("no time step has been recorded yet")
        return self.first


class Decimator:
    """Low-pass filters a stream of vectors and keeps one in `every`.

    Output i belongs to input i × every − delay. With `filtered` false, the stream must already be
    band-limited, and only the inputs that are kept are needed.
    """

    STATE: ClassVar[Names] = {"waiting_inputs": "_waiting", "unfinished_outputs": "_unfinished"}

    def __init__(self, size: int, every: int, edge: float, ripple: float, filtered: bool) -> None:
        self.every = every
        taps = filters.decimation_taps(every, edge, ripple) if filtered and every > 1 else np.empty(0)
        self.delay = len(taps) // 2
        # Row i holds the weights, in the i-th output to come, of the inputs since the last output.
        self._weights = np.pad(taps, (0, -len(taps) % every)).reshape(-1, every)[:, ::-1].copy()
        self._unfinished = np.zeros((len(self._weights), size))
        self._waiting = np.zeros((min(every, _AT_ONCE) if self.delay else 0, size))

    def add(self, index: int, sample: FloatArray) -> FloatArray | None:
        """Take input number `index`, and return the output that it completes, if any."""
        if not self.delay:
            return sample
        count = (index - 1) % self.every + 1
        waiting = (count - 1) % _AT_ONCE + 1
        self._waiting[waiting - 1] = sample
        if count < self.every and waiting < _AT_ONCE:
            return None
        sums = np.empty((len(self._unfinished) + 1, len(sample)))
        np.matmul(self._weights[:, count - waiting : count], self._waiting[:waiting], out=sums[:-1])
        sums[:-1] += self._unfinished
        sums[-1] = 0.0
        self._unfinished = sums[1:] if count == self.every else sums[:-1]
        return sums[0].copy() if count == self.every else None


def check_grid(grid: YeeDispersion, fmax: float) -> None:
    courant = grid.speed * grid.time_step / grid.spacing.min()
    if not 1e-4 <= courant <= 1:
        raise TdnfError(
            f"a wave crosses {courant:.3g} cells in a time step, which no Yee solver runs with; "
            "are the spacing, the time step and the medium in the same units?"
        )
    if fmax > grid.frequency(FEWEST_CELLS) * (1 + 1e-9):
        raise TdnfError(
            f"fmax = {fmax:g} has fewer than {FEWEST_CELLS} cells a wavelength, which the grid "
            f"cannot carry; refine the grid, or keep fmax at or below {grid.frequency(FEWEST_CELLS):g}"
        )
    if fmax * grid.time_step < 1 / 30_000:
        raise TdnfError(f"fmax = {fmax:g} has a period of over 30,000 time steps; check its units")


class Sampler:
    """Takes a surface's values at every time step, and hands on compressed samples at the band's rate."""

    STATE: ClassVar[Names] = {
        "filter": "_decimator",
        "steps": "_steps",
        "levels": "_levels",
        "last_input": "_latest",
        "last_sampled_input": "_marked",
        "squared_changes": "_changes",
    }

    def __init__(
        self, size: int, grid: YeeDispersion, fmax: float, tol: float, band_limited: bool, total: Total
    ) -> None:
        self._total = total
        self.size, self.fmax, self.tol, self._time_step = size, fmax, tol, grid.time_step
        every = max(1, math.floor(1 / (2 * OVERSAMPLING * fmax * grid.time_step) + 1e-9))
        self._decimator = Decimator(size, every, fmax * grid.time_step, tol / 10, not band_limited)
        #: The number of steps from one that is read to the next.
        self.stride = 1 if self._decimator.delay else every
        self.interval = every * grid.time_step
        #: The end of the guard band.
        self.stop = min(0.5 / self.interval, grid.highest)
        self._steps, self._levels = StepCounter(), Levels(self.interval, fmax)
        self._latest = self._marked = np.zeros(size)
        #: The square of each sample's change from the one before.
        self._changes: list[float] = []

    def add(
        self,
        step: int,
        read: Callable[[], FloatArray],
        level: Callable[[FloatArray], float],
        compress: Callable[[FloatArray], FloatArray],
        take: Callable[[FloatArray], None],
    ) -> None:
        """`read` and `compress` are called at the steps needed; `level` and `take` once for each sample."""
        index = self._steps.check(step)
        if index % self.stride == 0:
            values = read()
            with one_blas_thread(), np.errstate(over="ignore", invalid="ignore"):
                sampled = index % self._decimator.every == 0
                if sampled:
                    self._levels.add(level(values), step)
                self._latest = compress(values)
                if sampled:
                    change = self._latest - self._marked
                    self._changes.append(float(change @ change))
                    self._marked = self._latest
                sample = self._decimator.add(index, self._latest)
                if sample is not None:
                    take(sample)
        self._steps.count += 1

    def unrest(self) -> float:
        """How much the surface's fields have changed in the last samples, as a share of the most they did."""
        changes = self._total(lambda: np.array(self._changes))
        return math.sqrt(changes[-4:].max() / changes.max()) if changes.any() else 1.0

    def arrival(self) -> float:
        """The time at which the surface's fields reached a hundredth of the most that they have been."""
        return self._steps.start() * self._time_step + self._levels.pooled(self._total).delay(0.01)

    def pending(self) -> list[FloatArray]:
        """The samples that the filter has yet to give, should the fields stay as they are."""
        decimator, count = copy.deepcopy(self._decimator), self._steps.count
        samples = (decimator.add(index, self._latest) for index in range(count, count + 2 * decimator.delay))
        return [sample for sample in samples if sample is not None]

    @property
    def start(self) -> float:
        """The time of the first sample."""
        return (self._steps.start() - self._decimator.delay) * self._time_step

    @property
    def end(self) -> float:
        """The time of the last step."""
        return (self._steps.start() + self._steps.count - 1) * self._time_step

    def doubts(self, excitations: Sequence[Waveform]) -> list[str]:
        start = self._steps.start() * self._time_step
        return self._levels.pooled(self._total).doubts(start, excitations, DECAYED * self.tol)
