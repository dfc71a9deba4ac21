"""The uniform, lossless medium that a field radiates into."""

from dataclasses import dataclass

from . import checks

SPEED_OF_LIGHT = 299_792_458.0  # m/s
VACUUM_IMPEDANCE = 376.730313412  # Ω, CODATA 2022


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
