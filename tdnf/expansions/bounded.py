"""Results that do not hold all round: over ground planes, or from a box with open faces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model import checks
from ..model.answers import Transient
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray

# A direction this many radians behind a ground plane still runs along it: π/2 typed as 1.571, or the cut
# through a peak that was found on the horizon.
_GRAZING = 5e-4

# A point this share of the minimum sphere's radius behind one, as rounding leaves it, still lies on it.
_TOUCHING = 1e-9


@dataclass(frozen=True, eq=False)
class Opening:
    """Each (3, 2), by axis and side: how far a box's faces are from its anchor, and which of them are open."""

    distances: FloatArray
    faces: BoolArray

    def passes(self, vectors: FloatArray) -> BoolArray:
        """Whether rays (..., 3) from the anchor leave through an open face."""
        sides = (vectors > 0).astype(int)
        nearness = abs(vectors) / self.distances[np.arange(3), sides]
        return (nearness * self.faces[np.arange(3), sides]).max(axis=-1) >= nearness.max(axis=-1)


class Bounded(Radiator):
    """`whole`, with nothing behind the ground planes, and not valid toward open faces.

    whole: the field of the antenna and its images, all round.
    grounds (G, 4): for each plane, the unit normal n that points out of it, and n·r on it.
    """

    def __init__(self, whole: Radiator, grounds: FloatArray, openings: Sequence[Opening] = ()) -> None:
        self.whole, self.grounds, self.openings = whole, grounds, tuple(openings)
        self.medium, self.notes, self.feed = whole.medium, whole.notes, whole.feed
        self.freqs, self.dimensions = whole.freqs, whole.dimensions
        self.normal = grounds[0, :3] if len(grounds) == 1 else None

    if not TYPE_CHECKING:  # or any misspelt name would pass

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_") and hasattr(vars(self).get("whole"), name):
                raise AttributeError(
                    f"a result over a ground plane or from an open box has no {name}; its .whole has, "
                    "but counts any images too, as if they stood in free space"
                )
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    @property
    def description(self) -> str:
        count = len(self.grounds)
        over = ("", ", over a ground plane", f", between {count} ground planes")[min(count, 2)]
        return self.whole.description + over + (", from an open box" if self.openings else "")

    @property
    def band(self) -> tuple[float, float]:
        return self.whole.band

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """It holds the images too."""
        return self.whole.minimum_sphere

    def per_unit_excitation(self, *arguments: Any, **options: Any) -> "Bounded":
        """As for `whole`."""
        return self._around(self._method("per_unit_excitation")(*arguments, **options))

    def driven_by(self, *arguments: Any, **options: Any) -> "Bounded":
        """As for `whole`."""
        return self._around(self._method("driven_by")(*arguments, **options))

    def with_length_unit(self, length_unit: float) -> "Bounded":
        """As for `whole`."""
        whole = self._method("with_length_unit")(length_unit)
        return Bounded(
            whole, self.grounds * [1, 1, 1, checks.positive(length_unit, "length_unit")], self.openings
        )

    def _method(self, name: str) -> Any:
        if not hasattr(self.whole, name):
            raise TdnfError(f"this result has no {name}: it is {self.description}")
        return getattr(self.whole, name)

    def _around(self, whole: Radiator) -> "Bounded":
        return Bounded(whole, self.grounds, self.openings)

    def _plus(self, other: Radiator) -> Radiator:
        if not isinstance(other, Bounded):
            return super()._plus(other)
        if self.grounds.shape != other.grounds.shape or not np.allclose(self.grounds, other.grounds, 1e-9, 0):
            raise TdnfError("results over different ground planes cannot be added")
        return Bounded(self.whole + other.whole, self.grounds, (*self.openings, *other.openings))

    def _times(self, factor: complex) -> Radiator:
        return self._around(self.whole * factor)

    @property
    def _strongest(self) -> float:
        return self.whole._strongest

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.whole._valid(freqs)

    def _above(self, unit: FloatArray) -> BoolArray:
        return (unit @ self.grounds[:, :3].T > -_GRAZING).all(axis=-1)

    def _covered(self, vectors: FloatArray) -> BoolArray:
        return ~np.any(
            [np.zeros(vectors.shape[:-1], bool), *(o.passes(vectors) for o in self.openings)], axis=0
        )

    def _cut(self, field: ComplexArray, valid: BoolArray, unit: FloatArray) -> tuple[ComplexArray, BoolArray]:
        above = self._above(unit)
        field *= above[..., None]
        return field, valid & (self._covered(unit) | ~above)

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        return self._cut(*self.whole._pattern(freqs, theta, phi), harmonics.unit_vectors(theta, phi))

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        return self._cut(*self.whole._toward(freqs, theta, phi), harmonics.frames(theta, phi)[0])

    def _power(self, freqs: FloatArray) -> FloatArray:
        return self.whole._power(freqs) / 2 ** len(self.grounds)

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        e, h, converged = self.whole._near_field(freqs, points)
        center, radius = self.minimum_sphere
        above = (points @ self.grounds[:, :3].T - self.grounds[:, 3] > -_TOUCHING * radius).all(axis=-1)
        return e * above[:, None], h * above[:, None], converged & self._covered(points - center) | ~above

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        wave, unit = self.whole._transient(theta, phi, time_step), harmonics.unit_vectors(theta, phi)
        above = self._above(unit)
        until = np.where(self._covered(unit) | ~above, wave.valid_until, wave.time[0])
        return replace(wave, field=wave.field * above[..., None], valid_until=until)
