"""From natural units, such as Meep's, to SI. The unit of current becomes the ampere."""

import re
from dataclasses import dataclass, replace

from .errors import TdnfError
from .medium import SPEED_OF_LIGHT, VACUUM_IMPEDANCE, Medium
from .waveform import Waveform


@dataclass(frozen=True)
class NaturalUnits:
    """Each attribute is one natural unit, in SI."""

    length: float

    @property
    def time(self) -> float:
        return self.length / SPEED_OF_LIGHT

    @property
    def electric_field(self) -> float:
        return VACUUM_IMPEDANCE / self.length

    def medium(self, medium: Medium) -> Medium:
        if medium.si:
            raise TdnfError("this is in SI already")
        return Medium(medium.speed * SPEED_OF_LIGHT, medium.impedance * VACUUM_IMPEDANCE)

    def currents(self, waveforms: tuple[Waveform, ...]) -> tuple[Waveform, ...]:
        return tuple(map(self._current, waveforms))

    def _current(self, waveform: Waveform) -> Waveform:
        """Its `unit` is A or V times a power of the metre."""
        unit = re.fullmatch(r"([AV])(?: m(?:\^(-?\d))?)?", waveform.unit)
        if not unit:
            raise TdnfError(
                f"an excitation's unit must read like 'A m', 'V' or 'A m^-2', not {waveform.unit!r}"
            )
        power = int(unit[2]) if unit[2] else waveform.unit.count("m")
        scale = self.length**power * (VACUUM_IMPEDANCE if unit[1] == "V" else 1.0)
        return replace(
            waveform,
            start=waveform.start * self.time,
            step=waveform.step * self.time,
            values=waveform.values * scale,
        )
