"""The uniform, lossless medium that a field radiates into."""

import math
from dataclasses import dataclass

from . import checks

SPEED_OF_LIGHT = 299_792_458.0  # m/s
VACUUM_IMPEDANCE = 376.730313412  # Ω, CODATA 2022

_PREFIXES = dict(zip(range(-15, 15, 3), ("f", "p", "n", "µ", "m", "", "k", "M", "G", "T"), strict=True))


@dataclass(frozen=True)
class Medium:
    """Wave speed and impedance; by default those of vacuum, in SI.

    `si=False` marks natural units, such as Meep's, in which vacuum has speed 1 and impedance 1.
    """

    speed: float = SPEED_OF_LIGHT
    impedance: float = VACUUM_IMPEDANCE
    si: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "speed", checks.positive(self.speed, "the medium's speed"))
        object.__setattr__(self, "impedance", checks.positive(self.impedance, "the medium's impedance"))

    def unit_for(self, value: float, unit: str) -> tuple[float, str]:
        """The size and name of the SI unit's multiple that suits the value. Natural units have no name."""
        if not self.si:
            return 1.0, ""
        power = min(max(3 * math.floor(math.log10(abs(value) * (1 + 1e-9)) / 3), -15), 12) if value else 0
        return 10.0**power, _PREFIXES[power] + unit

    def shown(self, value: float, unit: str, digits: int = 4) -> str:
        """A quantity for a message, such as 10 GHz."""
        size, name = self.unit_for(value, unit)
        return f"{value / size + 0.0:.{digits}g} {name}".rstrip()
