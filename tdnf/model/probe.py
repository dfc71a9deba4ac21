"""The probe that took a scan. Every transform uses this one type."""

from functools import partial
from typing import Any

import numpy as np

from ..numerics import harmonics
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import checks, sweeps, waveguide
from .errors import TdnfError, decibels
from .medium import Medium
from .radiator import Radiator

_BORESIGHT = np.array([[0.0, 0.0, 1.0]])
# A pattern's nearest frequency stands for one outside its band by no more than this share.
_NEAR_ENOUGH = 2e-3


class Probe:
    """A probe, in its own frame: +z points at the antenna, and +y lies along the channel.

    `kind` is "ideal", which gives the field itself; a waveguide's name, such as "wr90"; a waveguide's inner
    (width, height); or a `Radiator` of the probe transmitting. `reflection` is that of a waveguide's open end,
    by default a standard guide's.

    The probe's output is scaled to be the field of a plane wave that arrives on boresight, so a pattern's own
    scale and phase do not matter. Its phase origin is the point whose positions the scan lists.
    """

    def __init__(self, kind: Any = "ideal", *, reflection: complex | None = None) -> None:
        self._antenna: Radiator | None = None
        self.size: tuple[float, float] | None = None
        self._named = isinstance(kind, str)
        if isinstance(kind, Radiator):
            self._antenna = kind._all_round()
        elif isinstance(kind, str):
            self.size = None if kind.lower() == "ideal" else waveguide.size_of(kind)
        elif np.shape(kind) == (2,):
            self.size = checks.positive(kind[0], "the probe's width"), checks.positive(kind[1], "its height")
            if self.size[1] > self.size[0]:
                raise TdnfError("a waveguide's width, which comes first, is its broad side")
        else:
            raise TdnfError(
                "a probe is a waveguide's name, its (width, height), or a far field from tdnf.load; "
                f"not {kind!r:.60}"
            )
        if reflection is not None and np.size(reflection) != 1:
            raise TdnfError("reflection must be one number")
        usual = waveguide.USUAL_REFLECTION if self.size else 0j
        self.reflection = (
            usual if reflection is None else complex(checks.complexes(reflection, "reflection").item())
        )
        if self.reflection and (self.size is None or abs(self.reflection) >= 1):
            raise TdnfError("reflection belongs to a waveguide, and must be less than one in size")

    def __repr__(self) -> str:
        return f"<Probe: {self.description}>"

    @property
    def ideal(self) -> bool:
        return self._antenna is None and self.size is None

    @property
    def description(self) -> str:
        """A waveguide's size is in metres if it was named, and otherwise in the units that it was given in."""
        return self._described(Medium() if self._named else Medium(1, 1, si=False))

    def _described(self, medium: Medium) -> str:
        if self.size is not None:
            return f"an open waveguide of {' × '.join(medium.shown(side, 'm') for side in self.size)}"
        return "an ideal probe" if self.ideal else "a probe of known pattern"

    @property
    def _radius(self) -> float:
        """That of a sphere about the probe's origin that holds what receives."""
        if self._antenna is not None:
            center, radius = self._antenna.minimum_sphere
            return float(np.linalg.norm(center)) + radius
        return float(np.hypot(*self.size)) / 2 if self.size is not None else 0.0

    def gain_dbi(self, freq: float, medium: Medium | None = None) -> float:
        """A waveguide's gain on boresight, by Yaghjian's model."""
        if self.size is None:
            raise TdnfError("only a waveguide's gain is known without a calibration")
        medium, freq = medium or Medium(), checks.positive(freq, "freq")
        self._check(np.array([freq]), medium, acoustic=False)
        ka, kb = (2 * np.pi * freq / medium.speed * side for side in self.size)
        return float(10 * np.log10(waveguide.gain(ka, kb, self.reflection)))

    def _band(self, medium: Medium) -> tuple[float, float]:
        """The frequencies between which it has a response."""
        if self._antenna is not None:
            low, high = self._antenna.band
            return low * (1 - _NEAR_ENOUGH), high * (1 + _NEAR_ENOUGH)
        return (0.0 if self.size is None else medium.speed / (2 * self.size[0]) * (1 + 1e-9)), np.inf

    def _check(self, freqs: FloatArray, medium: Medium, acoustic: bool) -> list[str]:
        """Refuse a scan that this probe cannot have taken, and give any doubts about one that it can."""
        if self.ideal:
            return []
        si = self._antenna.medium.si if self._antenna is not None else self._named or medium.si
        if si != medium.si:
            raise TdnfError("of the probe and the scan, one is in SI and the other in natural units")
        (low, high), shown = self._band(medium), partial(medium.shown, unit="Hz")
        for freq in freqs[(freqs < low) | (freqs > high)]:
            limit = (
                f"waveguide is cut off below {shown(low)}"
                if self.size is not None
                else f"pattern covers {shown(low)} to {shown(high)}"
            )
            raise TdnfError(f"the probe's {limit}, and the scan has the frequency {shown(freq, digits=6)}")
        forward = self._response(float(freqs[len(freqs) // 2]), medium, _BORESIGHT)[0][0]
        if (len(forward) == 1) != acoustic:
            raise TdnfError("of the probe and the scan, one is for sound and the other is not")
        if self.size is not None:
            second = medium.speed / max(self.size[0], 2 * self.size[1])
            if freqs.max() <= second:
                return []
            return [
                f"the probe's waveguide carries a second mode above {shown(second)}, where its model fails"
            ]
        assert self._antenna is not None
        notes = [
            note if note.startswith("the probe") else f"for the probe, {note}" for note in self._antenna.notes
        ]
        notes += self._interpolation_doubts(freqs)
        if not acoustic and abs(forward[0]) > 2 * abs(forward[1]):
            notes.append(
                "the probe's pattern is polarised along its x, where y is expected; if it is not meant to "
                "receive across each channel, turn it by 90°"
            )
        return notes

    def _response(self, freq: float, medium: Medium, unit: FloatArray) -> tuple[ComplexArray, BoolArray]:
        """t (D, 3), and where it is known (D,). For sound t has one column.

        A plane wave that arrives from the direction `unit` (D, 3), with the field E at the origin, gives the
        output t · E. By reciprocity t is the probe's own far field. Outside its band it is zero and not known.
        """
        low, high = self._band(medium)
        known = np.full(len(unit), low <= freq <= high)
        if not low <= freq <= high:
            return np.zeros((len(unit), 3), np.complex128), known
        if self._antenna is not None:
            parts = [(weight, *self._of_pattern(f, unit)) for f, weight in self._neighbours(freq)]
            return np.sum([w * t for w, t, _ in parts], axis=0), np.all(
                [valid for *_, valid in parts], axis=0
            )
        if self.size is None:
            return (np.array([0, 1, 0j]) - unit * unit[:, 1:2]), known
        ka, kb = (2 * np.pi * freq / medium.speed * side for side in self.size)
        e, h = waveguide.planes(ka, kb, self.reflection, unit[:, 2])
        _, polar, azimuthal = harmonics.frames(*harmonics.angles_of(unit))
        return (e * -azimuthal[:, 0])[:, None] * polar + (h * azimuthal[:, 1])[:, None] * azimuthal, known

    def _neighbours(self, freq: float) -> list[tuple[float, float]]:
        """The pattern's frequencies that make up this one, with their weights."""
        assert self._antenna is not None
        freq, held = float(np.clip(freq, *self._antenna.band)), self._antenna.freqs
        if held is None:
            return [(freq, 1.0)]
        closest = float(held[sweeps.nearest(held, np.array([freq]))[0]])
        if abs(closest - freq) <= sweeps.SAME * freq:
            return [(closest, 1.0)]
        below, above = held[np.searchsorted(held, freq) - 1 :][:2]
        return [(below, (above - freq) / (above - below)), (above, (freq - below) / (above - below))]

    def _of_pattern(self, freq: float, unit: FloatArray) -> tuple[ComplexArray, BoolArray]:
        assert self._antenna is not None
        theta, phi = harmonics.angles_of(np.concatenate([unit, _SURVEY, _BORESIGHT]))
        (field,), (valid,) = self._antenna._toward(np.array([freq]), theta, phi)
        if field.shape[1] == 2:
            field = np.einsum("dc,cdi->di", field, harmonics.frames(theta, phi)[1:])
        size = np.linalg.norm(field[len(unit) :], axis=1)
        if not size[-1] > 0.03 * size.max():
            raise TdnfError(
                f"at {self._shown(freq)} the probe's pattern has a null, or no data, along its +z, which must "
                "point at the antenna"
            )
        # The phase is that of y, unless the probe hardly receives it.
        reference = field[-1, 1 if field.shape[1] == 3 and abs(field[-1, 1]) > 0.3 * size[-1] else 0]
        return field[: len(unit)] * (abs(reference) / reference / size[-1]), valid[: len(unit)]

    def _shown(self, freq: float) -> str:
        assert self._antenna is not None
        return self._antenna.medium.shown(freq, "Hz", 6)

    def _interpolation_doubts(self, freqs: FloatArray) -> list[str]:
        pairs = {(pair[0][0], pair[1][0]) for pair in map(self._neighbours, freqs) if len(pair) == 2}
        for below, above in sorted(pairs):
            (first, known), (second, also) = (self._of_pattern(freq, _SURVEY) for freq in (below, above))
            change = np.linalg.norm(first - second, axis=1)[known & also].max(initial=0)
            if change > 0.2:
                return [
                    f"the probe's pattern is interpolated between {self._shown(below)} and {self._shown(above)}, "
                    f"where it changes by {decibels(change)} of its boresight value"
                ]
        return []


def as_probe(value: Any) -> Probe:
    return value if isinstance(value, Probe) else Probe("ideal" if value is None else value)


def probe_axes(along: FloatArray, pointing: FloatArray) -> FloatArray:
    """The probe's x, y and z as rows (..., 3, 3), when its channel lies `along` and it looks along `pointing`."""
    along, pointing = np.broadcast_arrays(along, pointing)
    return np.stack([np.cross(along, pointing), along, pointing], axis=-2)


# A few directions in the probe's front half, by which to judge a pattern.
_SURVEY = harmonics.unit_vectors(np.radians([20.0, 40, 60]), np.arange(8) * np.pi / 4).reshape(-1, 3)
