"""Multipoles at a list of frequencies."""

from typing import Any

import h5py

from ...expansions.spherical_sweep import MultipoleSweep
from ...model.errors import TdnfError
from ...numerics import harmonics
from . import kinds, nodes


def write_sweep(group: h5py.Group, antenna: MultipoleSweep) -> None:
    nodes.set_common(group, antenna.medium, (), antenna.notes)
    group.attrs.update(center=antenna.center, radius=antenna.radius, noise=antenna.noise)
    nodes.set_array(group, "freqs", antenna.frequencies)
    nodes.set_array(group, "coefficients", antenna.coefficients)


def sweep_arguments(group: h5py.Group) -> dict[str, Any]:
    """Those of `MultipoleSweep`."""
    common, freqs = nodes.common(group), nodes.frequencies(group)
    coefficients = nodes.complex_array(group, "coefficients", len(freqs), 2, None).astype(complex, copy=False)
    if harmonics.mode_count(harmonics.order_of(coefficients.shape[2])) != coefficients.shape[2]:
        raise TdnfError(f"coefficients has shape {coefficients.shape}, which is not (frequencies, 2, N(N+2))")
    return {
        "frequencies": freqs,
        "coefficients": coefficients,
        "center": nodes.vector(group, "center"),
        "radius": nodes.positive(group, "radius"),
        "noise": nodes.positive(group, "noise"),
        "medium": common["medium"],
        "notes": common["notes"],
    }


kinds.register(
    "multipole sweep", MultipoleSweep, write_sweep, lambda group: MultipoleSweep(**sweep_arguments(group))
)
