"""Choosing the transform for a scan."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..model import checks
from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from ..model.scan import Scan
from . import currents, cylindrical, planar, spherical
from .options import call

METHODS = ("planar", "direct", "wide-mesh", "cylindrical", "spherical", "currents")


def transform(scan: Scan, method: str = "auto", **options: Any) -> Radiator:
    """The far field of a scan. `method` is one of `METHODS`, or "auto", which goes by the scan's shape.

    probe: a waveguide's name or inner size, a `Probe`, or the probe's far field. By default it is ideal.
    aperture: the antenna's (width, height) or (width, height, z).

    Each method takes further options, which docs/scans.md lists.
    """
    antenna = quietly(scan, method, **options)
    for note in antenna.notes:
        warn(note)
    return antenna


def quietly(scan: Scan, method: str = "auto", **options: Any) -> Radiator:
    """The same, with its doubts only in the result's notes."""
    checks.instance(scan, Scan, "scan")
    if method not in ("auto", *METHODS):
        raise TdnfError(f"method must be one of auto, {', '.join(METHODS)}; not {method!r}")
    if options.get("ellipsoid") is not None and method in ("auto", "planar"):
        method = "wide-mesh"
    method = recognise(scan) if method == "auto" else method
    what = f"the {method} method on a scan against {'time' if scan.pulsed else 'frequency'}"
    antenna = call(_function(scan, method), scan, options, what)
    settings = "".join(f", {name} {_told(value)}" for name, value in options.items() if value is not None)
    antenna._recount(
        f"The scan held {scan.description}.", f"It was transformed by the {method} method{settings}."
    )
    return antenna


def _told(value: Any) -> str:
    plain = isinstance(value, str | int | float | tuple | list)
    return f"{value!s:.200}" if plain else getattr(value, "description", "given")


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
