"""A sphere and a cylinder in a plane wave, each from one run, against their series solutions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from .. import oracles, scenes
from ..oracles import Array
from ..report import Figure

THETA, PHI, WEIGHT = oracles.sphere(10)

#: At frequency 1, so with 20 cells to the vacuum's wavelength. The sphere's quadrupoles scatter a fifth of the whole.
RADIUS, INDEX = 0.35, 1.5


def lit(cell: Any, component: int, axis: int, **options: Any) -> Any:
    """As in Meep's tutorial on Mie scattering: a sheet at the PML's edge, through the PML, and a zero k_point."""
    along, pulse = np.eye(3)[axis], mp.GaussianSource(0.9, fwidth=1.0, is_integrated=True)
    center = tuple(along * (0.5 - cell[axis] / 2))
    sheet = mp.Source(pulse, component, center, size=tuple(np.multiply(cell, 1 - along)))
    return scenes.simulation([], cell=cell, **({"sources": [sheet], "k_point": mp.Vector3()} | options))


def sphere_scene(present: bool = True, resolution: int = 20) -> Any:
    """A wave along z, with E along x."""
    ball = mp.Sphere(RADIUS, material=mp.Medium(index=INDEX))
    mirrors = [mp.Mirror(mp.X, -1), mp.Mirror(mp.Y)]
    return lit(
        (2.2, 2.2, 2.4), mp.Ex, 2, geometry=[ball] * present, symmetries=mirrors, resolution=resolution
    )


def sphere(present: bool = True, resolution: int = 20, **box: Any) -> Any:
    sim = sphere_scene(present, resolution)
    monitor = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1, 1, 1), **box)
    sim.run(monitor.step, until=fdtd_hooks.stop_when_radiation_decayed(monitor, 1e-8))
    return monitor.result()


def mie_pattern(freq: float, theta: Array, phi: Array) -> Array:
    """F (T, P, 2), for a wave whose E is one at the sphere's centre. Wiscombe's amplitudes are for e^{+jωt}."""
    import miepython

    k = 2 * np.pi * freq
    s1, s2 = miepython.S1_S2(INDEX, k * RADIUS, np.cos(theta), norm="wiscombe")
    return np.stack([np.outer(s2, np.cos(phi)), -np.outer(s1, np.sin(phi))], axis=-1) / (1j * k)


def mie_bistatic(freq: float, theta: Array, phi: Array) -> Array:
    return 4 * np.pi * (abs(mie_pattern(freq, theta, phi)) ** 2).sum(axis=-1)


def sphere_errors(antenna: Any, freq: float = 1.0) -> dict[str, float]:
    import miepython

    k, sections = 2 * np.pi * freq, antenna.cross_sections(freq)
    a, b = miepython.coefficients(INDEX, k * RADIUS)
    exact = 2 * np.pi / k**2 * (2 * np.arange(1, len(a) + 1) + 1) * abs(np.array([a, b])) ** 2
    ours, theirs = np.sqrt(
        [antenna.bistatic_cross_section(freq, THETA, PHI)[0], mie_bistatic(freq, THETA, PHI)]
    )
    norms = np.sqrt((np.array([ours, theirs]) ** 2 * WEIGHT).sum(axis=(1, 2)))
    errors = {
        "pattern shape": np.sqrt(((ours / norms[0] - theirs / norms[1]) ** 2 * WEIGHT).sum()),
        "bistatic amplitude": np.sqrt(((ours - theirs) ** 2 * WEIGHT).sum()) / norms[1],
        "total cross section": abs(sections.total[0] / exact.sum() - 1),
    }
    for kind, parts, wanted in zip(
        ("electric", "magnetic"), (sections.electric, sections.magnetic), exact, strict=True
    ):
        errors |= {
            f"{kind} {pole}": abs(parts[0, n] / wanted[n] - 1)
            for n, pole in enumerate(("dipole", "quadrupole"))
        }
    return errors


def cylinder_error(magnetic: bool, resolution: int = 20) -> float:
    """The worst of the widths of orders 0 to 2, for E or H along the axis (Bohren and Huffman, 8.38)."""
    rod = mp.Cylinder(RADIUS, material=mp.Medium(index=INDEX))
    sim = lit((2.4, 2.2, 0), mp.Hz if magnetic else mp.Ez, 0, geometry=[rod], resolution=resolution)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0), (1, 1))
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box, 1e-8))
    sections, n, x = box.result().cross_sections(1.0), np.arange(3), 2 * np.pi * RADIUS
    inner = INDEX ** (-1 if magnetic else 1) * special.jvp(n, INDEX * x) / special.jv(n, INDEX * x)
    c = (special.jvp(n, x) - inner * special.jv(n, x)) / (special.h2vp(n, x) - inner * special.hankel2(n, x))
    widths = (sections.magnetic if magnetic else sections.electric)[0, :3]
    return float(abs(widths / (2 / np.pi * np.where(n, 2, 1) * abs(c) ** 2) - 1).max())


def left_by_the_wave(empty: Any, scattered: Any) -> float:
    ours, theirs = (abs(antenna.pattern([0.6, 1.0, 1.3], THETA, PHI).field) for antenna in (empty, scattered))
    return float((ours.max(axis=(1, 2, 3)) / theirs.max(axis=(1, 2, 3))).max())


def figures(plots: Path) -> Iterator[Figure]:
    antenna = sphere()
    coarse, fine = sphere_errors(antenna), sphere_errors(sphere(resolution=40))
    weakest = "magnetic quadrupole"
    for name in (name for name in coarse if name != weakest):
        limit = 5e-3 if name == "pattern shape" else 3e-2
        yield Figure(f"glass sphere against Mie, 20 cells: {name}", coarse[name], at_most=limit)
    yield Figure(f"  {weakest}, which misses the aim of 3% there", coarse[weakest])
    yield Figure("  the same at 40 cells", fine[weakest], at_most=3e-2)
    yield Figure("the empty box / the sphere's field", left_by_the_wave(sphere(False), antenna), at_most=1e-3)
    for name, magnetic in (("E", False), ("H", True)):
        errors = [cylinder_error(magnetic, resolution) for resolution in (20, 40)]
        yield Figure(f"glass cylinder, {name} along it, 20 cells: orders 0 to 2", errors[0])
        yield Figure("  that error / at 40 cells", errors[0] / errors[1], at_least=3.5, at_most=4.6)
