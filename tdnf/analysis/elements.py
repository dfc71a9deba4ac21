"""An array's excitations, from its far field, and the elements that are not as they should be."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..model import checks
from ..model.errors import TdnfError, decibels, warn
from ..model.radiator import Radiator
from ..numerics import harmonics, power_rings
from ..numerics.array_fit import ArrayField
from ..numerics.arrays import ComplexArray, FloatArray, IntArray

# Against the strongest, an element counts as at least this strong, so that one meant to be off can be judged too.
_WEAKEST = 0.05
# A fault must stand so many times above the median departure, which is noise, coupling and tolerances.
_STANDS_OUT = 3.5


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Each element's `excitations` (E,), as estimated, beside those `expected`, on the same scale.

    `departures` (E,) are their differences as shares of the expected: 1 for a dead element, 2 for a reversed one.
    `faults` are the indices of those that depart too far, the worst first. `residual` is the share of the far
    field that the excitations leave unexplained.
    """

    freq: float
    positions: FloatArray
    excitations: ComplexArray
    expected: ComplexArray
    departures: FloatArray
    faults: IntArray
    residual: float


def diagnose(
    antenna: Radiator,
    freq: float,
    positions: ArrayLike,
    intended: ArrayLike | None = None,
    *,
    reference: Radiator | None = None,
    threshold: float = 0.3,
) -> Diagnosis:
    """Estimate the excitations of like elements at `positions` (E, 3), and list the faulty ones.

    They are compared with those of the good unit `reference`, or else with the `intended` (E,), by default all
    equal. A gain and phase common to all do not count. The elements' pattern need not be known.
    """
    units = [checks.instance(antenna, Radiator, "antenna")]
    units += [] if reference is None else [checks.instance(reference, Radiator, "reference")]
    freq, threshold = checks.positive(freq, "freq"), checks.positive(threshold, "threshold")
    positions = _positions(positions, antenna, freq)
    start = (
        np.ones(len(positions), np.complex128) if intended is None else _intended(intended, len(positions))
    )
    places = positions * 2 * np.pi * freq / antenna.medium.speed
    unit, fields = _fields(units, freq, places)
    array = ArrayField(places, unit)
    expected, good = start, None
    if reference is not None:
        good = fields[1]
        expected = (
            array.compared(fields[0], good) if intended is None else start + array.departures(good, start)[0]
        )
    change, residual = array.departures(fields[0], expected, good)
    excitations = (expected + change) / _common(expected + change, expected)
    offsets = abs(excitations - expected)
    departures = offsets / np.maximum(abs(expected), _WEAKEST * abs(expected).max())
    beyond = departures > threshold
    faults = np.flatnonzero(beyond & (offsets > _STANDS_OUT * np.median(offsets)))
    if residual > 0.2:
        warn(
            f"like elements at these positions leave {decibels(residual)} of the far field unexplained, so the "
            "diagnosis is unreliable; check the positions, their z and their unit"
        )
    elif beyond.mean() > 0.3 or beyond.sum() > len(faults):
        warn(
            f"{beyond.sum()} of {len(beyond)} elements depart by more than the threshold, and {len(faults)} stand out "
            "from the scatter of the rest; check the intended excitations, or compare with a good unit"
        )
    elif (blur := _blur(array, places)) > 0.8:
        warn(
            f"in the directions that are valid, neighbouring elements look {blur:.0%} alike, so a fault may be put "
            "down to its neighbour; scan a wider angle"
        )
    faults = faults[np.argsort(-departures[faults], kind="stable")]
    return Diagnosis(freq, positions, excitations, expected, departures, faults, residual)


def _positions(given: ArrayLike, antenna: Radiator, freq: float) -> FloatArray:
    positions = checks.points(given, "positions")
    if len(positions) < 3:
        raise TdnfError("a fault can be told from a common gain only among three or more elements")
    checks.fits((len(positions),), 1 << 13, "an array")
    wavelength = antenna.medium.speed / freq
    if (gaps := KDTree(positions).query(positions, 2)[0][:, 1]).min() < 0.01 * wavelength:
        raise TdnfError(
            f"two elements lie within a hundredth of a wavelength of {checks.shown(positions[gaps.argmin()])}; "
            "list each place once, in the result's own unit of length"
        )
    center, radius = antenna.minimum_sphere
    if (reach := np.linalg.norm(positions - center, axis=1)).max() > 1.5 * radius + wavelength:
        raise TdnfError(
            f"the element at {checks.shown(positions[reach.argmax()])} lies far outside the antenna, whose radius "
            f"is {radius:.3g}; check the positions' unit"
        )
    return positions


def _intended(given: ArrayLike, count: int) -> ComplexArray:
    values = checks.complexes(given, "intended").astype(np.complex128)
    if values.shape != (count,) or not values.any():
        raise TdnfError(f"intended must hold one excitation for each of the {count} elements, not all zero")
    return values


def _fields(units: list[Radiator], freq: float, places: FloatArray) -> tuple[FloatArray, list[ComplexArray]]:
    """Directions (D, 3) that are valid for all, evenly spread, and each one's Cartesian far field."""
    size = float(np.linalg.norm(places - places.mean(axis=0), axis=1).max()) / 1.5 + 6
    checks.fits((power_rings.count(size),), 2048, "the directions that resolve the array")
    theta, phi, _ = power_rings.directions(size, units[0].normal)
    frames, fields, valid = harmonics.frames(theta, phi), [], np.ones(len(theta), bool)
    for antenna in units:
        (field,), (marks,) = antenna._toward(antenna._frequencies(freq), theta, phi)
        if field.shape[1] != 2 or antenna.dimensions != 3:
            raise TdnfError("only an electromagnetic array in three dimensions can be diagnosed")
        fields.append(np.einsum("dc,cdi->di", field, frames[1:]))
        valid &= marks
    if valid.sum() < 12 or not all(field[valid].any() for field in fields):
        shown = units[0].medium.shown(freq, "Hz")
        raise TdnfError(f"at {shown} too little of the far field is valid to diagnose the array")
    return frames[0][valid], [field[valid] for field in fields]


def _common(excitations: ComplexArray, expected: ComplexArray) -> complex:
    """The gain that most of the live elements share."""
    strong = abs(expected) > 0.2 * abs(expected).max()
    ratios = excitations[strong] / expected[strong]
    ratios = ratios[abs(ratios) >= 0.3 * np.quantile(abs(ratios), 0.9)]
    turn = np.exp(1j * np.angle(ratios.sum()))
    return complex(turn * (np.median((ratios / turn).real) + 1j * np.median((ratios / turn).imag))) or 1.0


def _blur(array: ArrayField, places: FloatArray) -> float:
    """How alike the fields of a central element and of its most similar fellow are."""
    middle = np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()
    spread = abs(array.adjoint(array.forward(np.arange(len(places)) == middle)))
    return float(np.delete(spread, middle).max() / spread[middle])
