"""Counting a solver's steps, and sampling its fields no faster than the band needs."""

import numpy as np

from ..model.errors import TdnfError
from ..numerics import filters
from ..numerics.arrays import FloatArray

# The samples' Nyquist frequency is at least this many times fmax. The room between is the guard band.
OVERSAMPLING = 1.5


class StepCounter:
    """Makes sure that every time step comes once, in order."""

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

    def __init__(self, size: int, every: int, edge: float, ripple: float, filtered: bool) -> None:
        self.every = every
        self._taps = filters.decimation_taps(every, edge, ripple) if filtered and every > 1 else None
        self.delay = 0 if self._taps is None else len(self._taps) // 2
        #: The number of steps from one needed input to the next.
        self.stride = every if self._taps is None else 1
        self._ring = np.zeros((0 if self._taps is None else len(self._taps) // every + 1, size))

    def add(self, index: int, sample: FloatArray) -> FloatArray | None:
        """Take input number `index`, and return the output that it completes, if any."""
        if self._taps is None:
            return sample
        first = -(-index // self.every)
        weights = np.ascontiguousarray(self._taps[first * self.every - index :: self.every])
        filters.spread(sample, weights, first, self._ring)
        if index % self.every:
            return None
        row = self._ring[first % len(self._ring)]
        finished = row.copy()
        row[:] = 0.0
        return finished
