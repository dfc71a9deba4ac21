"""A radiator made ready for another tool: in SI, at chosen frequencies, on a grid."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO, cast

import numpy as np

from ..expansions.bounded import Bounded
from ..expansions.multipoles.steady import SteadyState
from ..expansions.tabulated.tabulation import Tabulation
from ..model import checks, sweeps
from ..model.combination import Combination
from ..model.errors import TdnfError, warn
from ..model.medium import SPEED_OF_LIGHT, Medium
from ..model.progress import progress
from ..model.radiator import Radiator
from ..model.units import NaturalUnits
from ..numerics import harmonics
from ..numerics.arrays import ComplexArray, FloatArray, batches
from .options import Request
from .quantities import hertz
from .text.lines import MAX_FILE_BYTES

# Steps in degrees. Other tools interpolate linearly, so they get about six points to the narrowest lobe.
_STEPS = (5, 3, 2, 1, 0.5, 0.25, 0.2, 0.1)


class Sampled:
    """`whole` names the format if it needs the whole sphere, as a source does; `single` asks for one frequency."""

    def __init__(self, antenna: Radiator, request: Request, whole: str, single: bool) -> None:
        self.antenna, self.medium = antenna, antenna.medium
        self._hertz = self.volts = 1.0
        if antenna.medium.si == (request.length_unit is not None):
            raise TdnfError(
                "the result is in SI already, so --length-unit does not apply"
                if antenna.medium.si
                else "the result is in Meep's units, and this format is in SI; give the size of Meep's unit of length, "
                "as in --length-unit 1mm (in Python, length_unit=1e-3), or write .h5"
            )
        if request.length_unit is not None:
            units = NaturalUnits(request.length_unit)
            self.medium, self._hertz = units.medium(antenna.medium), 1 / units.time
            self.volts = _far_field_unit(antenna, units)
        #: The result's unit of power, in SI.
        self.watts = self.volts**2 * antenna.medium.impedance / self.medium.impedance
        self.own_freqs = self._frequencies(request.freq)
        if single and len(self.own_freqs) > 1:
            if request.freq is not None:
                raise TdnfError("the format holds one frequency; give just one with --freq")
            self.own_freqs = np.array([antenna._strongest])
            warn(
                f"the format holds one frequency, so only {hertz(antenna._strongest * self._hertz)} is written"
            )
        self.freqs: FloatArray = self.own_freqs * self._hertz
        #: How the file that it came from was laid out, if it came from one.
        self.layout: dict[str, Any] = getattr(antenna, "_layout", {})
        self.table = table = cast(Tabulation, getattr(antenna, "_table", None))
        listed = isinstance(table, Tabulation) and table.chart == "polar"
        if listed and whole and self.layout.get("format") != whole:
            listed = spans_sphere(table.first, table.second, from_zero=whole == "ffs")
        if whole and getattr(antenna, "_cuts", False):
            raise TdnfError(
                "the result has only cuts, and this format needs the whole sphere; write .cut, .ffe or .csv"
            )
        self.chosen_phi = request.phi is not None
        #: Whether the grid is that file's, whose values are then copied.
        self.as_listed = listed and request.theta is None and request.phi is None
        theta, phi = (self.table.first, self.table.second) if listed else self._grid(bool(whole))
        self.theta = theta if request.theta is None else checks.angles(request.theta, "theta")
        self.phi = phi if request.phi is None else checks.angles(request.phi, "phi")
        self._doubtful = self._total = 0.0
        self._unknown = False
        #: The marks of the last field that was asked for.
        self.valid = np.ones((0, 0), bool)

    def layout_of(self, name: str) -> dict[str, Any]:
        return self.layout if self.layout.get("format") == name else {}

    @staticmethod
    def lines(kept: Any) -> list[str]:
        """Lines of a header that was kept, with nothing in them that could begin another line."""
        if not isinstance(kept, list):
            return []
        return ["".join(c if c.isprintable() else " " for c in str(line)) for line in kept]

    @staticmethod
    def kept_numbers(kept: Any, shape: tuple[int, ...]) -> FloatArray | None:
        numbers = None if kept is None else checks.reals(kept, "its kept layout")
        return numbers if numbers is not None and numbers.shape == shape else None

    @cached_property
    def components(self) -> int:
        return self.antenna._pattern(self.own_freqs[:1], self.theta[:1], self.phi[:1])[0].shape[-1]

    def check_size(self, bytes_each: int) -> None:
        size = len(self.freqs) * len(self.theta) * len(self.phi) * bytes_each
        if size > MAX_FILE_BYTES:
            raise TdnfError(
                f"it would take {size / 2**30:.3g} GiB, above the limit of {MAX_FILE_BYTES >> 30} GiB for text; "
                "ask for less with --freq, --theta and --phi"
            )

    def fields(self) -> Iterator[ComplexArray]:
        """Each frequency's field (T, P, C), in volts."""
        for index in progress(range(len(self.freqs)), "writing", len(self.freqs)):
            yield self.field(index, self.theta, self.phi)

    def field(self, index: int, theta: FloatArray, phi: FloatArray) -> ComplexArray:
        freq = self.own_freqs[index : index + 1]
        if self.as_listed and theta is self.theta and phi is self.phi:
            row = sweeps.nearest(self.table.freqs, freq)[0]
            values = self.table.values[row]
            field, valid = np.nan_to_num(values), ~np.isnan(values).any(axis=-1)
            if self.table.valid is not None:
                valid &= self.table.valid[row]
        else:
            pattern = self.antenna.pattern(freq, theta, phi)
            field, valid = pattern.field[0] * self.volts, pattern.valid[0]
        self.valid = valid
        solid = abs(np.sin(theta))[:, None] + 1e-9
        self._doubtful += float((~valid * field.any(axis=-1) * solid).sum())
        self._total += float(solid.sum() * len(phi))
        self._unknown |= bool((~valid & ~field.any(axis=-1)).any())
        return field

    def power(self) -> FloatArray | None:
        """The radiated power in watts, if it is known."""
        try:
            power = self.antenna.radiated_power(self.own_freqs)
        except TdnfError:
            return None
        return power * self.watts if power.all() else None

    def remark(self, unmarked: str) -> None:
        """Warn of what the file cannot say. `unmarked` is what keeps its readers from knowing what is valid."""
        if not self._total:  # waves were written, and no direction was asked for
            for index in range(len(self.freqs)):
                self.field(index, np.linspace(0, np.pi, 19), np.arange(12) * np.pi / 6)
        if self._unknown and unmarked:
            warn(f"the file has zeros for the directions in which the field is not known, and {unmarked}")
        if self._doubtful and unmarked:
            share = max(self._doubtful / self._total, 0.01)
            warn(f"the field is not valid in {share:.0%} of the directions written, and {unmarked}")
        if self.antenna.dimensions == 2:
            warn("the file cannot say that the field is two-dimensional, and so falls as 1/√ρ and not as 1/r")
        if self.components == 2 and not np.allclose(
            [self.medium.speed, self.medium.impedance], [SPEED_OF_LIGHT, Medium().impedance], 1e-3
        ):
            warn("the file cannot say that its medium is not vacuum; tell that to whatever reads it")

    def _frequencies(self, given: Any) -> FloatArray:
        antenna = self.antenna
        if given is not None:
            own = np.unique(checks.axis(given, "freq")) / self._hertz
            low, high = antenna.band
            if self._hertz != 1 and not max(low, 1e-6 * high) * (1 - 1e-9) <= own[0] <= own[-1] <= high * (
                1 + 1e-9
            ):
                raise TdnfError(
                    f"with that length unit the band ends at {hertz(high * self._hertz)}; give --freq in Hz"
                )
            return np.unique(antenna._frequencies(own))
        return np.array([antenna._strongest]) if antenna.freqs is None else antenna.freqs

    def order(self, tol: float) -> int:
        """That of the harmonics which carry the field about the origin."""
        center, radius = self.antenna.minimum_sphere
        size = 2 * np.pi * self.own_freqs[-1] / self.antenna.medium.speed * (np.linalg.norm(center) + radius)
        return harmonics.order_needed(min(float(size), 1e5), tol)

    def _grid(self, whole: bool) -> tuple[FloatArray, FloatArray]:
        step = next((step for step in _STEPS if step <= 180 / (2 * self.order(1e-3))), _STEPS[-1])
        phi = np.radians(np.linspace(0, 360, round(360 / step) + 1))
        if self.antenna.dimensions == 2:
            return np.array([np.pi / 2]), phi
        side = 0 if whole or self.antenna.normal is None else int(self.antenna.normal[2] * (1 + 1e-9))
        low, high = {0: (0, 180), 1: (0, 90), -1: (90, 180)}[side]
        theta = np.linspace(low, high, round((high - low) / step) + 1)
        return np.radians(theta), phi


def _far_field_unit(antenna: Radiator, units: NaturalUnits) -> float:
    """A natural unit of the far field, in SI: that of a spectrum, or of a response to a unit source."""
    if isinstance(antenna, Bounded):
        return _far_field_unit(antenna.whole, units)
    if isinstance(antenna, Combination):
        sizes = [_far_field_unit(term, units) for _, term in antenna.terms]
        if not np.allclose(sizes, sizes[0], atol=0):
            raise TdnfError("the terms of this sum have different units, so it cannot be put in SI")
        return sizes[0]
    if isinstance(antenna, SteadyState) and (antenna.drive == 1).all():
        raise TdnfError(
            "a steady state per unit excitation does not keep its source's unit, so it cannot be put in SI "
            "afterwards; give length_unit to the monitor"
        )
    volts = units.electric_field * units.length ** ((antenna.dimensions - 1) / 2)
    if (reference := getattr(antenna, "reference", None)) is not None:
        peak = abs(reference.values).argmax()
        return float(volts * reference.values[peak] / units.currents((reference,))[0].values[peak])
    return volts * (units.time if antenna.freqs is None else 1.0)


def is_even(line: FloatArray) -> bool:
    return bool(abs(line - np.linspace(line[0], line[-1], len(line))).max() < 1e-5)


def spans_sphere(theta: FloatArray, phi: FloatArray, from_zero: bool) -> bool:
    """Whether θ runs evenly from 0 to π, and φ evenly round the circle with both ends."""
    ends = np.array([theta[0], theta[-1] - np.pi, phi[-1] - phi[0] - 2 * np.pi, phi[0] * from_zero])
    return is_even(theta) and is_even(phi) and abs(ends).max() < 1e-5 and len(phi) > 5


def degrees(angles: FloatArray) -> FloatArray:
    return np.degrees(angles).round(11) + 0.0


def create(path: Path) -> TextIO:
    return path.open("w", encoding="ascii", errors="replace", newline="\n")


def write_rows(file: TextIO, form: str, *columns: np.ndarray) -> None:
    """A line in that form for each element of the columns, which broadcast. A complex one counts as two."""
    parts = [
        part
        for values in columns
        for part in ((values.real, values.imag) if values.dtype.kind == "c" else (values,))
    ]
    rows = np.stack(np.broadcast_arrays(*parts), axis=-1).reshape(-1, len(parts))
    for some in batches(len(rows), 64 * len(parts)):
        file.write((form + "\n") * (some.stop - some.start) % tuple(rows[some].ravel().tolist()))
