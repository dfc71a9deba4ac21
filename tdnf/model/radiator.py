"""The one kind of answer that every monitor, transform and far-field file yields."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import power_rings
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import checks, sweeps
from .answers import FarField, NearField, Pattern, Transient
from .errors import TdnfError, Unanswerable, warn
from .feed import Feed
from .medium import Medium


class GainReference(ABC):
    """What ties a measured field's level to a gain."""

    @abstractmethod
    def _scale(self, freqs: FloatArray, medium: Medium, realised: bool) -> FloatArray:
        """Gain over |F|², (F,)."""


class Radiator(ABC):
    """Something that radiates, known well enough to give its fields.

    Time dependence is e^{+jωt}, angles are in radians, and the phase origin is the origin of the
    coordinates. A scalar argument counts as an array of one.

    The public methods check their arguments; a representation fills in the private ones. It must give
    `_pattern` or `_toward`, and `band` unless it has `freqs`.
    """

    medium: Medium
    #: The doubts that were raised when the result was made. They are saved with it.
    notes: tuple[str, ...]
    #: Where the field is not known all round, the part of space in which it is.
    coverage: str = ""
    #: If that part is a half space, the unit vector that points into it.
    normal: FloatArray | None = None
    #: The only frequencies that it holds, in rising order; None if it answers anywhere in its band.
    freqs: FloatArray | None = None
    #: 2 for a field that does not vary along z. It answers at θ = π/2 only, where E → F e^{-jkρ} / √ρ; its power
    #: is per unit length, and its directivity is against a line that radiates evenly.
    dimensions: int = 3
    #: The lumped feed that drove it in a simulation, if one did.
    feed: Feed | None = None
    #: What was done to make it, in words. It is saved with it, and its report shows it.
    history: tuple[str, ...] = ()

    # So that a NumPy number times a radiator is a radiator.
    __array_ufunc__ = None

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'; '.join((self.description, *self.notes))}>"

    def __add__(self, other: "Radiator") -> "Radiator":
        return self._plus(other) if isinstance(other, Radiator) else NotImplemented

    def __radd__(self, other: int) -> "Radiator":
        """`sum` begins with zero."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __sub__(self, other: "Radiator") -> "Radiator":
        return self + -other if isinstance(other, Radiator) else NotImplemented

    def __neg__(self) -> "Radiator":
        return self * -1

    def __mul__(self, factor: complex) -> "Radiator":
        if not isinstance(factor, numbers.Complex):
            return NotImplemented
        return self._times(complex(checks.complexes(factor, "the factor")))

    __rmul__ = __mul__

    def __truediv__(self, divisor: complex) -> "Radiator":
        return self * (1 / divisor) if isinstance(divisor, numbers.Complex) else NotImplemented

    @property
    @abstractmethod
    def description(self) -> str:
        """What it is, in one line."""

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest frequency that may be asked for."""
        assert self.freqs is not None
        return float(self.freqs[0]), float(self.freqs[-1])

    @property
    @abstractmethod
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        """Centre and radius of a sphere that holds all that radiates."""

    def valid(self, freqs: ArrayLike) -> BoolArray:
        """Whether the data support each frequency, (F,)."""
        return self._valid(self._frequencies(freqs))

    def pattern(self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> Pattern:
        """The far field on the θ × φ grid."""
        freqs = self._frequencies(freqs)
        theta, phi = checks.angles(theta, "theta"), checks.angles(phi, "phi")
        checks.fits((len(freqs), len(theta), len(phi), 2), 16, "a pattern")
        self._remark(np.repeat(theta, len(phi)), np.tile(phi, len(theta)))
        return Pattern(freqs, theta, phi, *self._pattern(freqs, theta, phi), self.medium)

    def far_field(self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> FarField:
        """The far field toward scattered directions: θ and φ pair up, and a single one goes with all of the other."""
        freqs = self._frequencies(freqs)
        theta, phi = checks.angles(theta, "theta"), checks.angles(phi, "phi")
        if len(theta) != len(phi) and min(len(theta), len(phi)) > 1:
            raise TdnfError(
                f"far_field pairs theta with phi, but they have {len(theta)} and {len(phi)} values; "
                "for the grid of both, use pattern"
            )
        theta, phi = (np.array(angle) for angle in np.broadcast_arrays(theta, phi))
        checks.fits((len(freqs), len(theta), 2), 16, "a far field")
        self._remark(theta, phi)
        return FarField(freqs, theta, phi, *self._toward(freqs, theta, phi), self.medium)

    def radiated_power(self, freqs: ArrayLike) -> FloatArray:
        """∮ |F|² dΩ / 2Z, (F,)."""
        freqs = self._frequencies(freqs)
        self._warn_unless_valid(freqs)
        if self.coverage:
            warn(f"radiated power and directivity count {self.coverage} only")
        return self._power(freqs)

    def directivity(self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike) -> FloatArray:
        """Directivity on the θ × φ grid, (F, T, P), as a ratio."""
        return self._intensity_times(freqs, theta, phi, self._directivity_scale, "directivities")

    def efficiency(self, freqs: ArrayLike) -> FloatArray:
        """Radiated power over the power that the antenna accepts from its feed, (F,)."""
        accepted = self._fed().accepted_power(freqs)
        share = self.radiated_power(freqs) / accepted
        if share.max() > 1.03:
            warn(
                f"the efficiency reaches {share.max():.0%}, so it and the gain are wrong; is a boundary layer close?"
            )
        return share

    def gain(
        self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike, calibration: GainReference | None = None
    ) -> FloatArray:
        """Gain against the accepted power, (F, T, P), as a ratio. It needs a feed, or a `tdnf.Calibration`."""
        return self._intensity_times(
            freqs, theta, phi, lambda f: self._gain_scale(f, calibration, False), "gains"
        )

    def realised_gain(
        self, freqs: ArrayLike, theta: ArrayLike, phi: ArrayLike, calibration: GainReference | None = None
    ) -> FloatArray:
        """The same against the available power, so that the mismatch counts as a loss."""
        return self._intensity_times(
            freqs, theta, phi, lambda f: self._gain_scale(f, calibration, True), "gains"
        )

    def near_field(self, freqs: ArrayLike, points: ArrayLike) -> NearField:
        """E and H at points (N, 3)."""
        freqs, points = self._frequencies(freqs), checks.points(points, "points")
        checks.fits((len(freqs), len(points), 6), 16, "a near field")
        e, h, converged = self._near_field(freqs, points)
        return NearField(freqs, points, e, h, converged & self._valid(freqs)[:, None], self.medium)

    def transient(self, theta: ArrayLike, phi: ArrayLike, *, time_step: float | None = None) -> Transient:
        """The radiated waveform on the θ × φ grid.

        Its samples are at most `time_step` apart: by default a twelfth of the band's shortest period.
        """
        step = 1 / (12 * self.band[1]) if time_step is None else checks.positive(time_step, "time_step")
        if step * self.band[1] < 1e-9:
            raise TdnfError(f"time_step {step:g} is below the limit of a billionth of the shortest period")
        return self._transient(checks.angles(theta, "theta"), checks.angles(phi, "phi"), step)

    def _recount(self, *steps: str) -> None:
        """Put these steps before those of its history."""
        object.__setattr__(self, "history", (*steps, *self.history))  # some radiators are frozen

    def _all_round(self) -> "Radiator":
        """Itself as a probe, known in as many directions as can honestly be given."""
        return self

    def _listed_peak(self, freq: float) -> tuple[float, float, float] | None:
        """Where a search grid could miss all that is known: θ and φ of the largest value, and the spacing there."""
        return None

    def _plus(self, other: "Radiator") -> "Radiator":
        """Override this and `_times` where the outcome can keep the representation."""
        from .combination import Combination

        return Combination([(1, self), (1, other)])

    def _times(self, factor: complex) -> "Radiator":
        from .combination import Combination

        return Combination([(factor, self)])

    def _fed(self) -> Feed:
        if self.feed is None:
            raise TdnfError(
                "this result has no feed, so the power that went in is unknown; it needs a box round a lumped "
                "feed that alone drives the simulation. A measurement needs a tdnf.Calibration"
            )
        return self.feed

    def _frequencies(self, freqs: ArrayLike) -> FloatArray:
        freqs = checks.axis(freqs, "freqs")
        low, high = self.band
        unit = "Hz" if self.medium.si else "in units of c per length unit"
        if freqs.min() <= 0:
            raise TdnfError(f"frequencies must be positive, not {freqs.min():g}")
        if self.freqs is not None:
            return self.freqs[sweeps.rows(self.freqs, freqs, unit)]
        if freqs.max() > high * (1 + 1e-9):
            hint = checks.hint_of_hertz(freqs.max(), high, self.medium.si)
            raise TdnfError(f"frequency {freqs.max():g} is above this result's fmax, {high:g} {unit}{hint}")
        if self.medium.si:
            checks.in_hertz(freqs, high)
        if freqs.min() < low * (1 - 1e-9):
            raise TdnfError(f"frequency {freqs.min():g} is below this result's lowest, {low:g} {unit}")
        return freqs

    def _directivity_scale(self, freqs: FloatArray) -> FloatArray:
        """Directivity over |F|²."""
        power = self.radiated_power(freqs)
        if not power.all():
            raise Unanswerable(
                f"nothing is radiated at frequency {freqs[power == 0][0]:g}, so there is no directivity"
            )
        return (self.dimensions - 1) * np.pi / (self.medium.impedance * power)

    def _gain_scale(self, freqs: FloatArray, calibration: GainReference | None, realised: bool) -> FloatArray:
        """Gain over |F|²."""
        if realised or calibration is not None:  # otherwise the radiated power warns
            self._warn_unless_valid(freqs)
        if calibration is not None:
            if not isinstance(calibration, GainReference):
                raise TdnfError(f"calibration must be a Calibration, not a {type(calibration).__name__}")
            return calibration._scale(freqs, self.medium, realised)
        if realised:
            return (
                (self.dimensions - 1) * np.pi / (self.medium.impedance * self._fed().available_power(freqs))
            )
        return self.efficiency(freqs) * self._directivity_scale(freqs)

    def _intensity_times(
        self,
        freqs: ArrayLike,
        theta: ArrayLike,
        phi: ArrayLike,
        scale: Callable[[FloatArray], FloatArray],
        what: str,
    ) -> FloatArray:
        """|F|² times each frequency's scale. A bare array carries no marks, so this warns instead."""
        pattern = self.pattern(freqs, theta, phi)
        if not pattern.valid.all() and (doubtful := (~pattern.valid[self._valid(pattern.freqs)]).sum()):
            warn(f"{doubtful} of {pattern.valid.size} {what} are not valid; pattern().valid tells which")
        parts = pattern.field.view(np.float64)
        return np.einsum("ftpc,ftpc,f->ftp", parts, parts, scale(pattern.freqs))

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        """The far field (F, T, P, C) and its marks. θ and φ may be any numbers; θ̂ and φ̂ follow them past the poles."""
        field, valid = self._toward(freqs, np.repeat(theta, len(phi)), np.tile(phi, len(theta)))
        shape = (len(freqs), len(theta), len(phi))
        return field.reshape(*shape, -1), valid.reshape(shape)

    def _marked(self, field: ComplexArray, freqs: FloatArray) -> tuple[ComplexArray, BoolArray]:
        """A far field with its marks, where those do not depend on direction."""
        valid = self._valid(freqs).reshape(-1, *[1] * (field.ndim - 2))
        return field, np.broadcast_to(valid, field.shape[:-1]).copy()

    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:  # noqa: B027 (most have nothing to say)
        """Warn of whatever a user who asks for spectra toward these pairs of θ and φ should know."""

    def _warn_unless_valid(self, freqs: FloatArray) -> None:
        """For answers that are bare arrays, and so cannot carry a mark."""
        weak = freqs[~self._valid(freqs)]
        if len(weak):
            others = f" and {len(weak) - 1} more" if len(weak) > 1 else ""
            warn(
                f"at frequency {weak[0]:g}{others} the source is more than 40 dB down, or the field is lost in "
                "noise, cut short or undersampled, so the value is unreliable; valid(freqs) tells which "
                "frequencies hold"
            )

    @property
    def _strongest(self) -> float:
        """The frequency at which about the most is radiated; of a sweep, the middle one."""
        assert self.freqs is not None
        return float(self.freqs[len(self.freqs) // 2])

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return np.ones(len(freqs), bool)

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        """The far field (F, D, C) and its marks (F, D) toward D pairs of θ and φ. This one goes ring by ring."""
        order = np.argsort(theta, kind="stable")
        rings = np.split(order, np.flatnonzero(np.diff(theta[order])) + 1)
        fields, marks = zip(
            *(self._pattern(freqs, theta[ring[:1]], phi[ring]) for ring in rings), strict=True
        )
        back = np.argsort(order)
        return np.concatenate(fields, axis=2)[:, 0, back], np.concatenate(marks, axis=2)[:, 0, back]

    def _power(self, freqs: FloatArray) -> FloatArray:
        """By D'Agostino et al.'s (13), for a representation that has no exact formula of its own."""
        power, doubtful = np.zeros((2, len(freqs)))
        for i, freq in enumerate(freqs):
            size = 2 * np.pi * freq / self.medium.speed * self.minimum_sphere[1]
            checks.fits((power_rings.count(size),), 256, "the directions that resolve the radiated power")
            theta, phi, solid = power_rings.directions(size, self.normal)
            field, valid = self._toward(freqs[i : i + 1], theta, phi)
            intensity = (abs(field[0]) ** 2).sum(axis=-1)
            power[i], doubtful[i] = intensity @ solid, (intensity * ~valid[0]) @ solid
        self._warn_of_doubtful_power(freqs, power, doubtful)
        return power / (2 * self.medium.impedance)

    def _warn_of_doubtful_power(self, freqs: FloatArray, power: FloatArray, doubtful: FloatArray) -> None:
        if (share := (doubtful / np.where(power > 0, power, 1))[self._valid(freqs)].max(initial=0)) > 0.02:
            warn(f"{share:.0%} of the radiated power comes from directions that are not valid")

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        """E, H, and where they have converged."""
        raise TdnfError("this result holds far fields only")

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        """Of a sweep, taken as a pulse's spectrum."""
        assert self.freqs is not None
        sweeps.check_for_waveforms(self.freqs)
        center, radius = self.minimum_sphere
        earliest = -(float(np.linalg.norm(center)) + radius) / self.medium.speed
        return sweeps.waveforms(self.pattern(self.freqs, theta, phi), earliest, time_step)
