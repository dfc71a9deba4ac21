"""Pictures of any result or scan. Each plot takes Matplotlib's axes as `ax`, or makes its own, and returns them."""

from .bands import impedance, match, multipoles, sweep
from .cuts import cut, overlay
from .films import film
from .maps import sphere_map, uv_map
from .pulses import waveforms
from .reports import report
from .solids import solid
from .surfaces import currents, scan

__all__ = [
    "currents",
    "cut",
    "film",
    "impedance",
    "match",
    "multipoles",
    "overlay",
    "report",
    "scan",
    "solid",
    "sphere_map",
    "sweep",
    "uv_map",
    "waveforms",
]
