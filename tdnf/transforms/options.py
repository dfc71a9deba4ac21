"""Passing users' keywords to the function that takes them, or naming the one that does not fit."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from ..model.aperture import as_aperture
from ..model.errors import TdnfError
from ..model.probe import as_probe

_T = TypeVar("_T")

_CONVERSIONS: dict[str, Callable[[Any], Any]] = {"probe": as_probe, "aperture": as_aperture}


def call(function: Callable[..., _T], first: Any, options: dict[str, Any], what: str) -> _T:
    """An option that is None counts as not given. `what` names the function for the user."""
    given = {name: value for name, value in options.items() if value is not None}
    known = dict(list(inspect.signature(function).parameters.items())[1:])
    for name in (name for name in given if name not in known):
        raise TdnfError(f"{name} does not apply to {what}, which takes {', '.join(known)}")
    for name in (name for name, known in known.items() if known.default is known.empty and name not in given):
        raise TdnfError(f"{what} needs {name} (--{name})")
    return function(
        first, **{name: _CONVERSIONS[name](v) if name in _CONVERSIONS else v for name, v in given.items()}
    )
