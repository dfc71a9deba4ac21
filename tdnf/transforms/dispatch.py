"""Choosing the transform for a scan."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ..model import checks
from ..model.aperture import as_aperture
from ..model.errors import TdnfError, warn
from ..model.probe import as_probe
from ..model.radiator import Radiator
from ..model.scan import Scan
from . import currents, cylindrical, planar, spherical

METHODS = ("planar", "direct", "wide-mesh", "cylindrical", "spherical", "currents")

_CONVERSIONS: dict[str, Callable[[Any], Any]] = {"probe": as_probe, "aperture": as_aperture}


def transform(scan: Scan, method: str = "auto", **options: Any) -> Radiator:
    """The far field of a scan."""
    antenna = quietly(scan, method, **options)
    for note in antenna.notes:
        warn(note)
    return antenna


def quietly(scan: Scan, method: str = "auto", **options: Any) -> Radiator:
    """The same, with its doubts only in the result's notes."""
    checks.instance(scan, Scan, "scan")
    if method not in ("auto", *METHODS):
        raise TdnfError(f"method must be one of auto, {', '.join(METHODS)}; not {method!r}")
    given = {name: value for name, value in options.items() if value is not None}
    if method == "auto" or (method == "planar" and "ellipsoid" in given):
        method = "wide-mesh" if "ellipsoid" in given else recognise(scan)
    function = _function(scan, method)
    known = list(inspect.signature(function).parameters)[1:]
    for name in (name for name in given if name not in known):
        axis = "time" if scan.pulsed else "frequency"
        raise TdnfError(
            f"{name} does not apply to the {method} method on a scan against {axis}, which takes {', '.join(known)}"
        )
    return function(
        scan, **{name: _CONVERSIONS.get(name, lambda x: x)(value) for name, value in given.items()}
    )


def recognise(scan: Scan) -> str:
    if spherical.recognises(scan):
        return "spherical"
    return "cylindrical" if cylindrical.recognises(scan) else "planar"


def _function(scan: Scan, method: str) -> Callable[..., Radiator]:
    if method == "wide-mesh":
        return planar.of_wide_mesh
    if method == "planar" and not scan.pulsed:
        return planar.of_sweep
    if method in ("planar", "direct"):
        return partial(planar.of_pulses, method)
    modules: dict[str, Any] = {"cylindrical": cylindrical, "spherical": spherical, "currents": currents}
    return modules[method].transform
