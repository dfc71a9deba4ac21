"""A sphere of order 360 beside ducc0, and a cylinder of 720 × 512 beside its bare FFTs and Hankel table."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft, special

import tdnf

from .. import oracles, probes, processes
from ..cases import rounded
from ..oracles import Dipole
from ..report import Figure


def _spread(radius: float, height: float) -> list[Dipole]:
    """Dipoles out to the rim, so that every order is filled."""
    places = np.array([(0.99, 0, 0.1), (-0.3, 0.6, -0.7), (0.1, -0.4, 0.5), (0, 0, 0)]) * (
        radius,
        radius,
        height,
    )
    return [Dipole(place, (0.3, 1j, 1), i % 2 == 1) for i, place in enumerate(places)]


def _side_by_side(**jobs: Callable[[], Any]) -> dict[str, float]:
    """The best of five turns each, after one that loads the kernels."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(6):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: min(taken[1:]) for name, taken in times.items()}


def _sphere(_: None) -> dict[str, float]:
    import ducc0

    dipoles = _spread(50, 50)
    fields = probes.fields_of(dipoles, 1, rounded.NATURAL)
    scan = rounded.sphere_scan(fields, 200, np.linspace(0, np.pi, 362), rounded.circle(722))
    maps = np.reshape(list(scan.channels.values()), (2, 362, 722))
    parts, probe = (maps.real.copy(), maps.imag.copy()), probes.radiator(rounded.ENDFIRE, 1, rounded.NATURAL)
    figures = _side_by_side(
        ducc=lambda: [
            ducc0.sht.analysis_2d(map=part, spin=1, lmax=360, geometry="CC", nthreads=1) for part in parts
        ],
        ours=lambda: tdnf.transform(scan),
        probe=lambda: tdnf.transform(scan, probe=probe),
    )
    got = tdnf.transform(scan).pattern(1, rounded.THETA, rounded.PHI).field
    error = rounded.error_db(got, oracles.far_field(dipoles, 1, rounded.THETA, rounded.PHI))
    return figures | {"error": error, "memory": processes.peak_megabytes()}


def _cylinder(_: None) -> dict[str, float]:
    dipoles, phi, z = _spread(50, 10), rounded.circle(720), 0.45 * (np.arange(512) - 255.5)
    scan = rounded.cylinder_scan(probes.fields_of(dipoles, 1, rounded.NATURAL), 60, phi, z)
    values, theta = (
        np.reshape(list(scan.channels.values()), (2, 720, 512)),
        np.linspace(0.01, np.pi - 0.01, 512),
    )

    def bare() -> None:
        fft.ifft(fft.fft2(values), axis=1)
        special.hankel2(np.arange(361)[:, None], 2 * np.pi * 60 * np.sin(theta))

    figures = _side_by_side(bare=bare, ours=lambda: tdnf.transform(scan).pattern(1, theta, phi))
    got = tdnf.transform(scan).pattern(1, rounded.THETA, rounded.PHI)
    exact = oracles.far_field(dipoles, 1, rounded.THETA, rounded.PHI)
    return figures | {"error": rounded.error_db(got.field[got.valid], exact[got.valid])}


def figures(plots: Path) -> Iterator[Figure]:
    sphere, cylinder = processes.call(_sphere, None), processes.call(_cylinder, None)
    yield from (
        [
            Figure("ducc0: spin-1 analysis of the real and imaginary parts, s", sphere["ducc"]),
            Figure("sphere: the whole transform / ducc0", sphere["ours"] / sphere["ducc"], at_most=5),
            Figure("    with a first-order probe", sphere["probe"] / sphere["ducc"], at_most=5),
            Figure("    the process's peak memory, MB", sphere["memory"], at_most=1000),
            Figure("    error, dB", sphere["error"], at_most=-100),
            Figure("cylinder: FFTs and SciPy's Hankel table, s", cylinder["bare"]),
            Figure(
                "    transform and a pattern of 512 × 720 / those",
                cylinder["ours"] / cylinder["bare"],
                at_most=10,
            ),
            Figure("    error where it is valid, dB", cylinder["error"], at_most=-40),
        ]
    )
