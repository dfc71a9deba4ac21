"""What was done to make a result, in words. It is saved with the result, and its report shows it."""

from .radiator import Radiator


def of(antenna: Radiator) -> tuple[str, ...]:
    return getattr(antenna, "history", ())


def begin(antenna: Radiator, *steps: str) -> None:
    """Put these steps before those that it has."""
    object.__setattr__(antenna, "history", (*steps, *of(antenna)))  # some radiators are frozen
