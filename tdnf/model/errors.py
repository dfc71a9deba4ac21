"""Errors about input, and doubts about results."""

import math
import sys
import warnings
from types import FrameType


class TdnfError(ValueError):
    """The input is wrong, or asks for something that the data cannot answer."""


class Unanswerable(TdnfError):
    """The question is sound, but this result has no such answer. A summary says so, and goes on."""


class AccuracyWarning(UserWarning):
    """A result is given, but may be less accurate than it looks."""


def warn(message: str) -> None:
    """Give an `AccuracyWarning` that points at the user's line, however deep it arises."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("tdnf", "fdtd_hooks", "meep"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def decibels(ratio: float) -> str:
    """A ratio of field amplitudes, for a message."""
    return f"{round(20 * math.log10(max(ratio, 1e-300)))} dB"
