"""What a box records of a steady source."""

from functools import partial
from typing import Any

import h5py

from ...expansions.multipoles.steady import SteadyState, steady_type
from . import kinds, nodes
from .records import check_modes

_SIZES = ("floor", "change", "incident")


def _write_steady(group: h5py.Group, state: SteadyState) -> None:
    nodes.set_common(group, state.medium, (), state.notes)
    group.attrs.update(center=state.center, radius=state.radius)
    nodes.set_array(group, "freqs", state.freqs)
    for name in ("coefficients", "drive", *_SIZES):
        nodes.set_array(group, name, getattr(state, name))


def _read_steady(dimensions: int, group: h5py.Group) -> SteadyState:
    common, freqs = nodes.common(group), nodes.freqs(group)
    coefficients = nodes.complex_array(group, "coefficients", len(freqs), 2, None).astype(complex, copy=False)
    check_modes(dimensions, coefficients, "coefficients")
    sizes: dict[str, Any] = {name: nodes.array(group, name, len(freqs)) for name in _SIZES}
    return steady_type(dimensions)(
        freqs=freqs,
        coefficients=coefficients,
        center=nodes.vector(group, "center"),
        radius=nodes.positive(group, "radius"),
        drive=nodes.complex_array(group, "drive", len(freqs)),
        medium=common["medium"],
        notes=common["notes"],
        **sizes,
    )


KINDS = {
    name: kinds.Kind(steady_type(dimensions), _write_steady, partial(_read_steady, dimensions))
    for name, dimensions in (("steady multipoles", 3), ("steady circular harmonics", 2))
}
