"""The warnings that a range engineer would give about a planar scan."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...expansions.planar.sight import Sight
from ...expansions.planar.sweeps.radiator import PlaneWaves
from ...expansions.planar.sweeps.truncation import AT_WORST, TOLERATED
from ...model.errors import decibels
from .focus import Beam
from .samples import Samples

# Few planes are free of ripple beyond so many degrees from the normal, or toward this share at each edge. There it
# is only marked.
_WIDEST_RIPPLE, _BORDER = 70, 0.08
# A collimated beam close to its aperture has almost no spreading, so only a clear convergence counts.
_CONVERGING = -0.02
# A plane so many of its widths away, or a spacing of so many wavelengths, suggests a missing unit.
_FARTHEST, _COARSEST = 3, 3


CONVERGING = (
    "the beam widens instead of narrowing when carried back toward the antenna: unless the antenna is "
    "focused, the phases follow the opposite time convention, e^{-iωt}, and need --conjugate (or "
    "its removal, if it was given)"
)


def about(samples: Samples, beam: Beam, antenna: PlaneWaves, antenna_given: bool) -> list[str]:
    sight = antenna._sight
    notes = [
        *_sampling(samples, sight, antenna_given),
        *(_edge(antenna) or _ripple(antenna, samples.typical[1])),
    ]
    if beam.spreading < _CONVERGING:
        notes.append(CONVERGING)
    if not sight.depth and beam.waist * samples.typical[1] > samples.plane.medium.speed:
        notes.append(
            f"the antenna is taken to lie in the plane itself, which makes every direction valid, but the beam comes "
            f"from {samples.plane.medium.shown(beam.waist, 'm', 2)} behind it; give --aperture its third number"
        )
    return notes if sight.angle else notes + _unseen(sight, antenna_given)


def _unseen(sight: Sight, antenna_given: bool) -> list[str]:
    """Why not even the normal is valid."""
    plane = sight.plane
    shown, width = partial(plane.medium.shown, unit="m"), max((np.array(plane.shape) - 1) * plane.spacing)
    if antenna_given:
        return [
            "the antenna reaches beyond the scanned area, so the plane's normal is not a valid direction; check "
            "the unit of its size, and that the scan's origin is its centre"
        ]
    if sight.depth > _FARTHEST * width:
        return [
            f"the plane is {shown(sight.depth)} from the antenna and only {shown(width)} wide, so its normal is "
            "not a valid direction; check the unit of its position, or of --distance"
        ]
    return []


def _sampling(samples: Samples, sight: Sight, antenna_given: bool) -> list[str]:
    plane, top = samples.plane, samples.freqs[-1]
    spacing = plane.spacing.max() * top / plane.medium.speed
    shown = partial(plane.medium.shown, unit="Hz")
    depth = sight.depth * top / plane.medium.speed
    if spacing > 0.5005:
        cone = (
            f"only within {math.degrees(math.asin(1 / spacing - 1)):.0f}° of the normal"
            if spacing < 1
            else "nowhere"
        )
        return [
            f"the scan is undersampled above {shown(top / (2 * spacing))}: at {shown(top)} its spacing is "
            f"{spacing:.3g} wavelengths, more than half of one, and the pattern is free of aliases {cone}"
            + "; check the units of its frequency, and of its positions or --step"
            * bool(spacing > _COARSEST)
        ]
    # Joy and Paris (1972): closer than this, waves that do not travel are strong enough to alias.
    if antenna_given and 0 < depth < 1 and spacing > (needed := 0.5 / math.hypot(1, 1 / depth)):
        return [
            f"the scan may be undersampled: only {depth:.2g} wavelengths from the antenna, it needs a spacing of "
            f"{needed:.2g} wavelengths, and has {spacing:.2g}"
        ]
    return []


def _edge(antenna: PlaneWaves) -> list[str]:
    levels = np.array([antenna._truncation.edge_level(grids) for grids in zip(*antenna._values, strict=True)])
    if levels.max() <= TOLERATED:
        return []
    where = f" at {antenna.medium.shown(antenna.freqs[levels.argmax()], 'Hz')}" if len(levels) > 1 else ""
    return [
        f"the field at the scan's edge is only {decibels(1 / levels.max())} down{where}, less than 30 dB, so "
        f"truncation may leave ripple up to {decibels(min(levels.max(), AT_WORST))} of the peak in valid directions; "
        "scan a larger plane, or a closer one"
    ]


def _ripple(antenna: PlaneWaves, freq: float) -> list[str]:
    """A broad beam's long edge adds up, however faint each of its points is."""
    unit, sight, plane = antenna._truncation.unit, antenna._sight, antenna._plane
    tilts = np.degrees(np.arccos(np.minimum(unit @ plane.normal, 1)))
    inner = replace(sight, sides=sight.sides + np.array([0, 0, _BORDER * min(plane.shape * plane.spacing)]))
    spoilt = (antenna._excess(freq) > 1) & inner.directions(unit) & (tilts < _WIDEST_RIPPLE)
    if not spoilt.any():
        return []
    return [
        f"the beam is broad for this plane: from {tilts[spoilt].min():.0f}° off the normal, truncation leaves ripple "
        f"above {decibels(TOLERATED)} of the peak in some directions, which are not valid; use --taper"
    ]
