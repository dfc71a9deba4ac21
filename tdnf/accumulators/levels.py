"""The size of the fields that an accumulator is given, watched for a late start or an instability."""

import copy
import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..model.errors import TdnfError, decibels
from ..model.waveform import Waveform
from .share import Total
from .state import Names

# Beyond this a field is no number that a solver meant, and its square would soon overflow.
_ABSURD = 1e100


class Levels:
    """One level every `interval` of time. `fmax` sets the shortest stretch over which growth is judged."""

    STATE: ClassVar[Names] = {"values": "_levels"}

    def __init__(self, interval: float, fmax: float) -> None:
        self._interval, self._window = interval, math.ceil(2 / (fmax * interval))
        self._levels: list[float] = []

    def add(self, level: float, step: int) -> None:
        if not level < _ABSURD:  # also catches NaN
            raise TdnfError(
                f"the run blew up: by time step {step} the fields on the surface reached {level:.3g}"
            )
        self._levels.append(level)

    def pooled(self, total: Total) -> "Levels":
        """Those of the whole surface, from this share's."""
        whole = copy.copy(self)
        whole._levels = np.sqrt(total(lambda: np.square(self._levels))).tolist()
        return whole

    def delay(self, share: float) -> float:
        """How long they took to reach that share of their peak."""
        levels = np.array(self._levels)
        return (
            float((levels >= share * levels.max()).argmax() if levels.any() else len(levels)) * self._interval
        )

    def doubts(self, start: float, excitations: Sequence[Waveform], quiet: float) -> list[str]:
        """Refuse a run that is blowing up. `quiet` is the share of the peak that counts as no field."""
        first, peak = self._levels[0], max(self._levels)
        window = self._window
        while 5 * window <= len(self._levels):
            self._refuse_growth(window, start + len(self._levels) * self._interval, excitations)
            window += window // 2
        if first > quiet * peak:
            return [
                f"the first steps were missed: the fields began at {decibels(first / peak)} of their peak"
            ]
        return []

    def _refuse_growth(self, window: int, end: float, excitations: Sequence[Waveform]) -> None:
        """An instability grows at a steady rate, on its own. The front of a pulse grows ever more slowly."""
        peaks = np.reshape(self._levels[-5 * window :], (5, -1)).max(axis=1)
        if not peaks.all() or peaks[-1] < max(max(self._levels), 30 * peaks[0]):
            return
        rates = np.diff(np.log(peaks))
        if rates.max() > 1.5 * rates.min() or rates[2:].sum() < 0.93 * rates[:2].sum():
            return
        span = 4 * window * self._interval
        for waveform in excitations:
            before, after = (
                abs(waveform.values[waveform.time <= t]).max(initial=0.0) for t in (end - span, end)
            )
            if after > 0 and after >= before * math.sqrt(peaks[-1] / peaks[0]):
                return
        raise TdnfError(
            f"the run blew up: the fields grow exponentially, by {decibels(peaks[-1] / peaks[0])} in the "
            f"last {span:.3g} units of time"
        )
