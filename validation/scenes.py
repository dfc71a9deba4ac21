"""Meep simulations of dipoles whose fields are known, and Meep's own monitors in our convention."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fdtd_hooks.real_meep import ELECTRIC, MAGNETIC, mp

from .oracles import Array, Dipole, frame

mp.verbosity(0)

_FREQUENCY, _FWIDTH = 0.75, 0.9


def gaussian_pulse(**options: Any) -> Any:
    return mp.GaussianSource(_FREQUENCY, fwidth=_FWIDTH, **options)


def gaussian_current(time: Array, time_step: float) -> Array:
    """What `gaussian_pulse` drives: the forward difference of a Gaussian dipole moment (Meep's manual)."""

    def moment(t: Array) -> Array:
        omega, late = 2 * np.pi * _FREQUENCY, t - 5 / _FWIDTH
        return np.exp(-((late * _FWIDTH) ** 2) / 2) * np.sin(omega * late) / omega

    return (moment(time + time_step) - moment(time)) / time_step


def gaussian_spectrum(freqs: Array, time_step: float) -> Array:
    time = np.arange(0, 10 / _FWIDTH, time_step)
    return np.exp(-2j * np.pi * np.outer(freqs, time)) @ gaussian_current(time, time_step) * time_step


def custom_pulse() -> Any:
    """Much the same pulse, but as a function that Meep knows nothing about."""
    return mp.CustomSource(
        lambda t: math.exp(-((t - 5.5) ** 2) * 0.4) * math.cos(4.7 * (t - 5.5)), end_time=12
    )


def on_node(
    near: Sequence[float], axis: int, size: float = 1, resolution: int = 20, magnetic: bool = False
) -> Dipole:
    """A dipole on the Yee node next to the grid point `near`, where Meep does not spread it over several."""
    along = np.eye(3)[axis]
    return Dipole(
        tuple(near + (1 - along if magnetic else along) / (2 * resolution)), tuple(size * along), magnetic
    )


def three_dipoles(resolution: int = 20, magnetic: bool = False) -> list[Dipole]:
    places = [((-0.2, 0.1, 0.2), 0, 0.7), ((0.1, 0.2, -0.3), 1, -1.2), ((0.3, -0.2, 0.1), 2, 1.0)]
    return [on_node(*place, resolution, magnetic) for place in reversed(places)]


def source(dipole: Dipole, pulse: Any) -> Any:
    (axis,) = np.flatnonzero(dipole.moment)
    component = (MAGNETIC if dipole.magnetic else ELECTRIC)[axis]
    return mp.Source(pulse, component, dipole.position, amplitude=dipole.moment[axis])


def simulation(dipoles: Sequence[Dipole], pulse: Any = None, cell: Any = 2.6, **options: Any) -> Any:
    pulse = pulse or gaussian_pulse()
    defaults = {
        "resolution": 20,
        "boundary_layers": [mp.PML(0.5)],
        "sources": [source(d, pulse) for d in dipoles],
    }
    return mp.Simulation(cell_size=tuple(np.ones(3) * cell), **(defaults | options))


def _faces(region: type, side: float) -> list[Any]:
    return [
        region(
            center=mp.Vector3(*(sign * side / 2 * normal)),
            size=mp.Vector3(*(side * (1 - normal))),
            weight=sign,
        )
        for normal in np.eye(3)
        for sign in (-1, 1)
    ]


def add_near2far(sim: Any, freqs: Array, side: float) -> Any:
    return sim.add_near2far(freqs, *_faces(mp.Near2FarRegion, side))


def near2far_pattern(sim: Any, monitor: Any, theta: Array, phi: Array) -> Array:
    """F (F, T, P, 2) in vacuum. Meep's spectra are the conjugates of ours, over √(2π)."""
    distance, freqs = 1e6, np.array(monitor.freq)
    radial, tangents = frame(theta, phi)
    fields = np.array([sim.get_farfield(monitor, mp.Vector3(*(distance * r))) for r in radial.reshape(-1, 3)])
    e = fields.reshape(*radial.shape[:2], len(freqs), 6)[..., :3].conj()
    scale = math.sqrt(2 * np.pi) * distance * np.exp(2j * np.pi * freqs * distance)
    return np.einsum("tpfi,tpci,f->ftpc", e, tangents, scale)


def add_flux(sim: Any, freqs: Array, side: float) -> Any:
    return sim.add_flux(freqs, *_faces(mp.FluxRegion, side))


def flux_power(monitor: Any) -> Array:
    """Meep's flux lacks our ½, and its spectra the 2π."""
    return np.pi * np.array(mp.get_fluxes(monitor))
