"""The box against closed forms, Meep's own monitors, and Adam and Klinkenbusch's scheme."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp

from .. import oracles, scenes
from ..oracles import Array, Dipole, relative_error
from ..report import Figure
from ..schemes import scheme_difference

FREQS = np.array([0.5, 0.75, 1.0])
THETA, PHI, WEIGHT = oracles.sphere(10)


def pattern(antenna: tdnf.Radiator, freqs: Array = FREQS) -> Array:
    return antenna.pattern(freqs, THETA, PHI).field


def exact_pattern(dipoles: Sequence[Dipole], time_step: float) -> Array:
    """For `scenes.gaussian_pulse`, in vacuum."""
    return (
        oracles.far_field(dipoles, FREQS, THETA, PHI)
        * scenes.gaussian_spectrum(FREQS, time_step)[:, None, None, None]
    )


def closed_form_errors(
    antenna: tdnf.Radiator, dipoles: Sequence[Dipole], time_step: float
) -> dict[str, float]:
    """Relative errors, in absolute complex value, at the worst of `FREQS`."""
    exact = exact_pattern(dipoles, time_step)
    power = ((abs(exact) ** 2).sum(axis=-1) * WEIGHT).sum(axis=(1, 2)) / 2
    center, radius = antenna.minimum_sphere
    points = center + 1.001 * radius * oracles.frame(THETA, PHI)[0].reshape(-1, 3)
    near = antenna.near_field(FREQS, points)
    e, h = (
        oracles.near_field(dipoles, FREQS, points) * scenes.gaussian_spectrum(FREQS, time_step)[:, None, None]
    )
    transient = antenna.transient(THETA, PHI)

    def slope(time: Array) -> Array:
        return (
            scenes.gaussian_current(time + 1e-5, time_step) - scenes.gaussian_current(time - 1e-5, time_step)
        ) / 2e-5

    waveform = oracles.far_waveform(dipoles, slope, transient.time, THETA, PHI)
    return {
        "pattern": relative_error(pattern(antenna), exact, WEIGHT).max(),
        "power": abs(antenna.radiated_power(FREQS) / power - 1).max(),
        "near field": max(relative_error(near.e, e).max(), relative_error(near.h, h).max()),
        "waveform": relative_error(transient.field[None], waveform[None], WEIGHT)[0],
    }


def three_dipoles(resolution: int = 20, magnetic: bool = False, near2far: bool = False) -> dict[str, float]:
    """Errors for offset dipoles along x, y and z, in a cube and in an oblong box off centre and off grid."""
    dipoles = scenes.three_dipoles(resolution, magnetic)
    sim = scenes.simulation(dipoles, resolution=resolution)
    cube = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1.4, 1.4, 1.4))
    oblong = fdtd_hooks.add_huygens_box(sim, (0.11, 0.03, -0.07), (1.03, 0.92, 1.13))
    monitor = scenes.add_near2far(sim, FREQS, 1.4) if near2far else None
    sim.run(cube.step, oblong.step, until_after_sources=9)
    antenna = cube.result()
    errors = closed_form_errors(antenna, dipoles, sim.fields.dt)
    errors["boxes"] = relative_error(pattern(oblong.result()), pattern(antenna), WEIGHT).max()
    if monitor:
        theirs = scenes.near2far_pattern(sim, monitor, THETA, PHI)
        errors["near2far"] = relative_error(theirs, exact_pattern(dipoles, sim.fields.dt), WEIGHT).max()
    return errors


def real_antenna(metal: bool, resolution: int = 20) -> dict[str, float]:
    """A dipole before a metal plate, or in a glass rod: power against Meep's flux, and box against box."""
    shape: Any = mp.Cylinder(
        0.15, height=0.7, axis=(1, 0.2, 0), center=(0.05, 0, 0), material=mp.Medium(epsilon=3)
    )
    if metal:
        shape = mp.Block((0.1, 0.6, 0.7), center=(-0.35, 0.05, 0), material=mp.metal)
    dipoles = [scenes.on_node((-0.1, 0, 0), 2, resolution=resolution)]
    sim = scenes.simulation(dipoles, geometry=[shape], resolution=resolution, eps_averaging=not metal)
    cube = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1.4, 1.4, 1.4))
    oblong = fdtd_hooks.add_huygens_box(sim, (0.04, 0.1, -0.05), (1.2, 0.9, 1.1))
    flux = scenes.add_flux(sim, FREQS, 1.4)
    sim.run(cube.step, oblong.step, until_after_sources=14)
    antenna = cube.result()
    return {
        "flux": abs(antenna.radiated_power(FREQS) / scenes.flux_power(flux) - 1).max(),
        "boxes": relative_error(pattern(oblong.result()), pattern(antenna), WEIGHT).max(),
    }


def figures(_: Path) -> Iterator[Figure]:
    limits = {"pattern": 3.5e-3, "power": 2e-3, "near field": 5e-3, "waveform": 5e-3, "boxes": 3e-4}
    electric = three_dipoles(near2far=True)
    for kind, errors in (("electric", electric), ("magnetic", three_dipoles(magnetic=True))):
        for name, limit in limits.items():
            yield Figure(f"three {kind} dipoles, 20 cells a wavelength: {name}", errors[name], at_most=limit)
    yield Figure("near2far's pattern error for the electric ones", electric["near2far"])
    yield Figure("ours / near2far's", electric["pattern"] / electric["near2far"], at_most=0.2)
    coarse, fine = (three_dipoles(resolution)["pattern"] for resolution in (10, 40))
    yield Figure("pattern error at 10 cells / at 20", coarse / electric["pattern"], at_least=3.5, at_most=4.6)
    yield Figure("pattern error at 20 cells / at 40", electric["pattern"] / fine, at_least=3.5, at_most=4.6)
    for name, metal in (("glass rod", False), ("metal plate", True)):
        errors = real_antenna(metal)
        yield Figure(f"{name}: one box against another", errors["boxes"], at_most=3e-4)
        yield Figure(f"{name}: power against Meep's flux, 20 cells", errors["flux"], at_most=2e-2)
        yield Figure(
            f"{name}: power against Meep's flux, 40 cells", real_antenna(metal, 40)["flux"], at_most=5e-3
        )
    differences = [scheme_difference(courant) for courant in (0.5, 0.25, 0.125)]
    yield Figure("the paper's scheme against the fast one, cΔt = Δx/2", differences[0])
    yield Figure("  that difference / at Δx/4", differences[0] / differences[1], at_least=3.5, at_most=4.6)
    yield Figure("  at Δx/4 / at Δx/8", differences[1] / differences[2], at_least=3.5, at_most=4.6)
