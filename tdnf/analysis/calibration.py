"""Gain from a scan: by the probe's gain and a thru, or by comparison with a standard antenna."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model import checks, sweeps
from ..model.errors import TdnfError, warn
from ..model.medium import Medium
from ..model.radiator import GainReference, Radiator
from ..numerics.arrays import FloatArray
from .survey import Survey

_Curve = Callable[[FloatArray], FloatArray]


class Calibration(GainReference):
    """What turns a scan's far field into gain. Make one with `from_thru` or `from_standard`.

    Each figure is one number, or a pair (frequencies, values) to interpolate. A range measures realised gain.
    Gain follows from the antenna's `reflection` coefficient; without one, the antenna counts as matched.
    """

    def __init__(self, scale: Callable[[FloatArray, Medium], FloatArray], reflection: Any) -> None:
        self._realised, self._reflection = scale, _curve(reflection, "the reflection", complex_=True)

    @classmethod
    def from_thru(cls, thru: Any, probe_gain_dbi: Any, *, reflection: Any = 0.0) -> "Calibration":
        """`thru` is the receiver's linear reading, in the scan's units, with the two cables joined.

        The probe's gain is its realised gain on boresight. Friis's formula then gives G = (4π/λ)² |F / thru|² / G_p.
        """
        through, probe = _curve(thru, "the thru", complex_=True), _curve(probe_gain_dbi, "the probe's gain")

        def scale(freqs: FloatArray, medium: Medium) -> FloatArray:
            if not (reading := through(freqs)).all():
                raise TdnfError("the thru is zero")
            return (4 * np.pi * freqs / (medium.speed * reading)) ** 2 / 10 ** (probe(freqs) / 10)

        return cls(scale, reflection)

    @classmethod
    def from_standard(cls, standard: Radiator, gain_dbi: Any, *, reflection: Any = 0.0) -> "Calibration":
        """`standard` is the result of a standard antenna's scan with the same setup; `gain_dbi` is at its peak."""
        checks.instance(standard, Radiator, "standard")
        known = _curve(gain_dbi, "the standard's gain")

        def scale(freqs: FloatArray, medium: Medium) -> FloatArray:
            try:
                surveys = (Survey(standard, freq) for freq in standard._frequencies(freqs))
            except TdnfError as error:
                raise TdnfError(f"for the standard, {error}") from None
            peaks = np.array([_peak(survey) for survey in surveys])
            return 10 ** (known(freqs) / 10) / peaks

        return cls(scale, reflection)

    def _scale(self, freqs: FloatArray, medium: Medium, realised: bool) -> FloatArray:
        if (reflected := self._reflection(freqs)).max() >= 1:
            raise TdnfError(
                f"the reflection is {reflected.max():g} in size; it is a ratio below one, not in dB"
            )
        return self._realised(freqs, medium) / (1 if realised else 1 - reflected**2)


def _peak(survey: Survey) -> float:
    height = survey.highest(tolerance=survey.spacing / 100)[0]
    if not height:
        raise TdnfError(f"the standard radiates nothing at {survey.freq:g}")
    if not survey.masked or survey.everywhere.max() > 1.02 * height:
        warn(f"the standard's peak at {survey.freq:g} is not in a valid direction")
    return height


def _curve(value: Any, name: str, complex_: bool = False) -> _Curve:
    """A figure against frequency. Of complex ones only the size counts."""
    paired = isinstance(value, tuple | list) and len(value) == 2
    given = value[1] if paired else value
    if name == "the thru" and not np.iscomplexobj(given) and (checks.reals(given, name) <= 0).any():
        raise TdnfError("the thru is a linear reading and not in dB, so it must be positive or complex")
    values: FloatArray = np.atleast_1d(
        abs(checks.complexes(given, name)) if complex_ else checks.reals(given, name)
    )
    if not paired and values.size == 1:
        return lambda freqs: np.full(len(freqs), values.item())
    if not paired or (held := checks.axis(value[0], f"{name}'s frequencies")).shape != values.shape:
        raise TdnfError(f"{name} must be one number, or a pair (frequencies, values) of equal length")
    order = np.argsort(held)

    def at(freqs: FloatArray) -> FloatArray:
        outside = (freqs < held.min() * (1 - sweeps.SAME)) | (freqs > held.max() * (1 + sweeps.SAME))
        if outside.any():
            raise TdnfError(
                f"{name} covers {held.min():.6g} to {held.max():.6g}, and not the frequency {freqs[outside][0]:.6g}"
            )
        return np.interp(freqs, held[order], values[order])

    return at
