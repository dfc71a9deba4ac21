"""What a user may say about a file that does not say it itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..model import checks, sweeps
from ..model.errors import TdnfError
from ..model.medium import SPEED_OF_LIGHT, VACUUM_IMPEDANCE, Medium
from ..numerics.arrays import FloatArray
from . import quantities

if TYPE_CHECKING:
    from ..model.scan import Scan

AIR_DENSITY = 1.204  # kg/m³ at 20 °C


class Request(NamedTuple):
    """The options of `save`."""

    freq: Any = None
    theta: Any = None
    phi: Any = None
    length_unit: float | None = None


@dataclass(frozen=True, eq=False)
class Options:
    """`read_scan` and `load` say what each means."""

    freq: Any = None
    columns: Any = None
    length_unit: str | float | None = None
    distance: float | None = None
    facing: str | None = None
    speed: float | None = None
    impedance: float | None = None
    derivative: bool = False
    conjugate: bool = False
    grid: str | Mapping[str, Any] | None = None
    step: Any = None
    serpentine: bool = False
    names: str | None = None
    positions: Any = None
    block: int | None = None

    def only(self, what: str, *allowed: str) -> None:
        """Refuse any other option, since it would have no effect. `freq` is always allowed."""
        for name in (field.name for field in fields(self) if field.name not in ("freq", *allowed)):
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise TdnfError(f"--{name.replace('_', '-')} does not apply to {what}")

    @property
    def headings(self) -> list[str] | None:
        if self.columns is None:
            return None
        names = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
            raise TdnfError("columns must be a list of names")
        return list(names)

    @property
    def metres(self) -> float | None:
        """The length unit's size."""
        if self.length_unit is None:
            return None
        if isinstance(self.length_unit, str):
            text = self.length_unit.strip()
            return checks.positive(
                quantities.quantity("1" * text[:1].isalpha() + text, "length"), "length_unit"
            )
        return checks.positive(self.length_unit, "length_unit")

    @property
    def freqs(self) -> FloatArray | None:
        if self.freq is None:
            return None
        freqs = checks.axis(self.freq, "freq")
        checks.positive(freqs.min(), "freq")
        return freqs

    def lacking_frequencies(self, count: int = 1) -> FloatArray:
        """Those of a file that holds so many patterns or scans, and names none."""
        freqs = self.freqs
        if freqs is not None and len(freqs) == count:
            return freqs
        if count > 1:
            raise TdnfError(
                f"it holds {count} sets of values and no frequencies; give all {count}, as in --freq 10GHz,12GHz"
            )
        raise TdnfError(f"it names no frequency; give {'it' if freqs is None else 'just one'} with --freq")

    def blocks(self, freqs: Sequence[float | None]) -> tuple[list[int], FloatArray]:
        """Which of a file's blocks to take, and their frequencies. None is one that the file lacks."""
        count, chosen = len(freqs), list(range(len(freqs)))
        if self.block is not None:
            if self.block not in range(1, count + 1):
                raise TdnfError(f"--block must be from 1 to {count}, not {self.block}")
            chosen = [int(self.block) - 1]
        if any(freqs[i] is None for i in chosen):
            try:
                held = self.lacking_frequencies(len(chosen))
            except TdnfError as error:
                raise TdnfError(f"{error}{', or take one with --block' * (len(chosen) > 1)}") from None
        else:
            held = np.array([freqs[i] for i in chosen])
        check_frequencies(held)
        order = np.argsort(held)
        for freq in held[order][1:][np.diff(held[order]) <= sweeps.SAME * held[order][1:] / 1000]:
            raise TdnfError(
                f"several of its {count} blocks have the frequency {quantities.hertz(freq)}; take one with --block"
            )
        return [chosen[i] for i in order], held[order]

    def applied(self, scan: Scan) -> Scan:
        """The scan with the frequencies and the sign of phase that were asked for."""
        if self.freqs is not None and not scan.pulsed:
            rows = np.unique(sweeps.rows(scan.freqs, self.freqs))
            if len(rows) < len(scan.freqs):
                chosen: dict[str, Any] = {name: values[:, rows] for name, values in scan.channels.items()}
                scan = scan.replace(freqs=scan.freqs[rows], **chosen)
        return scan.conjugated() if self.conjugate else scan

    def medium(self, acoustic: bool = False) -> Medium:
        if self.speed is None and acoustic:
            raise TdnfError("it holds sound; give the speed of sound with --speed")
        speed = SPEED_OF_LIGHT if self.speed is None else checks.positive(self.speed, "speed")
        if not acoustic and speed > 1.001 * SPEED_OF_LIGHT:
            raise TdnfError(f"a speed of {speed:g} m/s is faster than light")
        usual = AIR_DENSITY * speed if acoustic else VACUUM_IMPEDANCE * speed / SPEED_OF_LIGHT
        return Medium(speed, usual if self.impedance is None else self.impedance)


def check_frequencies(freqs: FloatArray) -> None:
    for freq in freqs[(freqs < 1e-6) | (freqs > 1e20)]:
        raise TdnfError(f"it has the frequency {freq:g}, and frequencies must be positive and of a real size")


#: Those that suit every scan, and every far field.
OF_SCANS = ("length_unit", "distance", "facing", "speed", "impedance", "derivative", "conjugate")
OF_FAR_FIELDS = ("speed", "impedance", "conjugate", "block")
