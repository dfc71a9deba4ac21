"""The steps at which a cylinder or a sphere is sampled well enough for its transform not to warn."""

import math

import numpy as np
from scipy import special

from ...expansions import modes
from ...expansions.cylinder.validity import clear_of_aliases
from ...model.errors import TdnfError
from ...numerics.harmonics import outgoing
from .surface import HIGHEST_ORDER

# The share of the field that is left to the outermost orders.
_LEFT = 2e-3
# Half a wavelength is the limit, at which the waves near the two ends become each other's aliases.
_LONGEST_STEP = 0.45


def azimuth_count(wavelength: float, antenna_radius: float, distance: float) -> int:
    """How many steps round the circle, an even number. A sphere takes half as many from pole to pole."""
    if not 0 <= antenna_radius < distance:
        raise TdnfError(
            f"the antenna, of radius {antenna_radius:g}, does not fit a scan of radius {distance:g}"
        )
    k, n = 2 * np.pi / wavelength, np.arange(HIGHEST_ORDER)
    # Each order's field at the scan, from a dipole at the antenna's rim.
    terms, amplitudes = (
        np.empty(len(n)),
        np.sqrt(2 * n + 1) * abs(special.spherical_jn(n, k * antenna_radius)),
    )
    outgoing.fill_terms(k * distance, amplitudes, np.empty(len(n) + 1, complex), terms)
    beyond = np.cumsum(terms[::-1] ** 2)
    order = int((beyond > _LEFT**2 * beyond[-1]).sum())
    order += modes.outer_count(order + order // 19 + 2)
    if order > HIGHEST_ORDER or k * antenna_radius > HIGHEST_ORDER:
        raise TdnfError(f"the antenna needs more than the limit of {HIGHEST_ORDER} orders; check the units")
    return 2 * (order + 1)


def axial_step(wavelength: float, antenna_radius: float, distance: float, angle: float) -> float:
    """The longest step in z that leaves the pattern free of aliases out to `angle` from the equator."""
    # The transform finds the antenna's radius from the data, and a little too large.
    gap = 0.85 * max(distance - antenna_radius - wavelength / 3, distance / 4)
    folded = 1 - clear_of_aliases(wavelength, wavelength, gap)
    return wavelength * min(_LONGEST_STEP, 1 / (folded + max(math.sin(angle), 0.5)))
