"""Each transform at a usual size and at ten times the samples.

The antenna and the scan grow together at the same frequency, so the pattern has ten times the detail too. A case is
the transform, a 2° pattern, the radiated power and `tdnf.metrics`; for pulses, nine waveforms as well. Each runs in
a new process with one thread. A wide mesh counts as the half-wave grid that is rebuilt from it.
"""

import ctypes
import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import tdnf
from tdnf.numerics import dipole_sums

from .. import oracles, probes, processes
from ..cases import currents, rounded
from ..cases.planar import NATURAL
from ..oracles import Array, Burst, Dipole
from ..report import Figure

_TIMES = 10
# Larger arrays fall out of the processor's caches, which may cost so much beside the method's own growth.
_CACHES = 1.5
_THETA, _PHI = np.radians(np.arange(0, 181, 2.0)), np.radians(np.arange(0, 360, 2.0))
_BURST = Burst(0.7, 0.8, 2.5)

Case = tuple[tdnf.Scan, dict[str, Any]]


def _array_scan(elements: Array, positions: Array, names: tuple[str, str], **options: Any) -> tdnf.Scan:
    """Of tapered, steered Huygens sources, at a wavelength of one and with noise at −60 dB."""
    weights = np.cos(2 * elements / (np.ptp(elements, axis=0) + 1)).prod(axis=1) * np.exp(
        -1j * elements[:, 1]
    )
    moments = weights[None, :, None] * ((0, 0, 1, 0, -1, 0) if "ez" in names else (0, 1, 0, -1, 0, 0))
    zeros: dict[str, Any] = dict.fromkeys(names, np.zeros(len(positions), complex))
    scan = tdnf.Scan(positions, freqs=1, medium=NATURAL, **(zeros | options))
    e = dipole_sums.fields(2 * np.pi * elements, moments, 2 * np.pi * scan.positions)[0, :, :3]
    values = currents.noisy(np.array([(e * scan.direction(name)).sum(axis=1) for name in names]), -60)
    return scan.replace(**dict(zip(names, values, strict=True)))


def _over(count: float, positions: Array) -> tdnf.Scan:
    return _array_scan(currents.square(round(count), 0.5, 0), positions, ("ex", "ey"))


def _plane(share: float) -> Case:
    side = share ** (1 / 2)
    return _over(16 * side, currents.square(round(162 * side), 0.5, 5 * side)), {}


def _wide_mesh(share: float) -> Case:
    side = share ** (1 / 2)
    ellipsoid = {"ellipsoid": (6 * side, side)}
    plan = tdnf.plan("wide-mesh", 1, medium=NATURAL, distance=8 * side, plane=70 * side, **ellipsoid)
    return _over(16 * side, plan.positions), ellipsoid


def _round(radius: float, columns: float, rows: float, step: float) -> Array:
    z = step * (np.arange(round(rows)) - rows / 2)
    return np.stack(np.meshgrid(radius, rounded.circle(round(columns)), z, indexing="ij"), axis=-1).reshape(
        -1, 3
    )


def _cylinder(share: float) -> Case:
    side = share ** (1 / 2)
    places = _round(10 * side, 120 * side, 128 * side, 0.45)
    elements = currents.square(round(12 * side), 0.5, side)[:, ::-1]
    return _array_scan(elements, places, ("ez", "ephi"), system="cylindrical"), {}


def _sphere(share: float, probe: Sequence[Dipole] = rounded.IDEAL, last: float = 180) -> Case:
    """Usually steps of 2°, as far as the `last` θ."""
    side = share ** (1 / 2)
    rings = round(90 * side)
    theta = np.linspace(0, np.pi, rings + 1)[: round(rings * last / 180) + 1]
    places = side * np.array([(9, 0, 1), (-3, 6, -5), (1, -4, 5), (0, 0, 0)])
    dipoles = [Dipole(place, (0.3, 1j, 1), i % 2 == 1) for i, place in enumerate(places)]
    fields = probes.fields_of(dipoles, 1, NATURAL)
    scan = rounded.sphere_scan(fields, 30 * side, theta, rounded.circle(2 * rings), probe)
    return scan, {} if probe is rounded.IDEAL else {"probe": probes.radiator(probe, 1, NATURAL)}


def _currents(share: float, scattered: bool) -> Case:
    side = share ** (1 / 2)
    positions = currents.square(round((20 if scattered else 48) * side), 0.5, 3)
    positions += scattered * np.random.default_rng(0).uniform(-1, 1, positions.shape) * (0.25, 0.25, 1)
    count = round((6 if scattered else 20) * side)
    return _over(count, positions), {
        "method": "currents",
        "aperture": (count / 2, count / 2),
        "iterations": 30,
    }


def _pulsed_scan(places: Array, names: tuple[str, str], side: float, **options: Any) -> tdnf.Scan:
    """Of two dipoles, a few traces at a time, so that making the scan takes little more memory than it holds."""
    dipoles = [Dipole((0.3 * side, 0, 0), (0.3, 1, 1)), Dipole((-0.2 * side, 0.3 * side, 0), (0, 1, 0.5))]
    times = 0.2 * np.arange(round(128 * side))
    channels: dict[str, Any] = {name: np.zeros((len(places), len(times))) for name in names}
    empty = tdnf.Scan(places, times, medium=NATURAL, copy=False, **(channels | options))
    along = {name: empty.direction(name) for name in names}
    for rows in np.array_split(np.arange(len(places)), len(places) // 50):
        e = oracles.pulsed_field(dipoles, _BURST, empty.positions[rows], times)
        for name, values in channels.items():
            values[rows] = np.einsum("ink,ni->nk", e, along[name][rows])
    return empty.replace(copy=False, **channels)


def _pulsed_plane(share: float, method: str) -> Case:
    """On a smaller plane no direction is gated, and a spectrum then takes one sum instead of a whole waveform."""
    side = (2 * share) ** (1 / 3)
    return _pulsed_scan(currents.square(round(41 * side), 0.3, side), ("ex", "ey"), side), {"method": method}


def _pulsed_cylinder(share: float) -> Case:
    side = share ** (1 / 3)
    places = _round(2 * side, 32 * side, 53 * side, 0.3)
    return _pulsed_scan(places, ("ez", "ephi"), side, system="cylindrical"), {}


def _pulsed_sphere(share: float) -> Case:
    side = share ** (1 / 3)
    rings = round(24 * side)
    lines = np.meshgrid(2 * side, np.linspace(0, np.pi, rings + 1), rounded.circle(2 * rings), indexing="ij")
    return _pulsed_scan(
        np.stack(lines, axis=-1).reshape(-1, 3), ("etheta", "ephi"), side, system="spherical"
    ), {}


_NEEDS: dict[str, Callable[[float], float]] = {
    "N log N": lambda n: n * math.log(n),
    "N^1.5": lambda n: n**1.5,
    "N²": lambda n: n**2,
}
#: How each case is made at a share of its usual size, and the time that its method needs for N samples.
_CASES: dict[str, tuple[Callable[[float], Case], str]] = {
    "planar": (_plane, "N log N"),
    "wide-mesh": (_wide_mesh, "N log N"),
    "planar, pulses": (partial(_pulsed_plane, method="planar"), "N log N"),
    "direct, pulses": (partial(_pulsed_plane, method="direct"), "N log N"),
    "cylindrical": (_cylinder, "N log N"),
    "cylindrical, pulses": (_pulsed_cylinder, "N log N"),
    "spherical": (_sphere, "N^1.5"),
    "spherical, with a probe": (partial(_sphere, probe=rounded.ENDFIRE), "N^1.5"),
    "spherical, without a cap": (partial(_sphere, last=140), "N²"),
    "spherical, pulses": (_pulsed_sphere, "N^1.5"),
    "currents on a lattice, 30 iterations": (partial(_currents, scattered=False), "N log N"),
    "currents, scattered, 30 iterations": (partial(_currents, scattered=True), "N²"),
}


def _steps(scan: tdnf.Scan, options: dict[str, Any]) -> dict[str, float]:
    """The seconds that each takes."""
    marks, freq = [time.process_time()], _BURST.frequency if scan.pulsed else 1
    antenna = tdnf.transform(scan, **options)
    marks.append(time.process_time())
    antenna.pattern(freq, _THETA, _PHI)
    if scan.pulsed:
        antenna.transient([0.2, 0.6, 1.2], [0, 1, 2])
    marks.append(time.process_time())
    antenna.radiated_power(freq)
    marks.append(time.process_time())
    tdnf.metrics(antenna, freq)
    marks.append(time.process_time())
    return dict(zip(("transform", "pattern", "power", "metrics"), np.diff(marks).tolist(), strict=True))


def _measure(case: tuple[str, float]) -> dict[str, float]:
    warnings.simplefilter("ignore", tdnf.AccuracyWarning)
    make, share = _CASES[case[0]][0], case[1]
    _steps(*make(0.3))  # loads the kernels
    # What that freed goes back to the system, or a small case would use it unseen.
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    before = processes.resident_megabytes()
    scan, options = make(share)
    steps, samples = _steps(scan, options), sum(values.size for values in scan.channels.values())
    if "ellipsoid" in options:  # the method works on the half-wave grid that the mesh stands for
        samples = 2 * int((2 * np.ptp(scan.positions[:, 0]) + 1) ** 2)
    return steps | {"s": sum(steps.values()), "MB": processes.peak_megabytes() - before, "N": samples}


def figures(plots: Path) -> Iterator[Figure]:
    for name, (_, law) in _CASES.items():
        usual, large = (processes.call(_measure, (name, share)) for share in (1, _TIMES))
        print(f"{name}:")
        for found in (usual, large):
            parts = ", ".join(f"{step} {seconds:.2f}" for step, seconds in list(found.items())[:4])
            print(
                f"  {found['N']:11,} samples: {found['s']:6.2f} s ({parts}), {found['MB']:.0f} MB with the scan"
            )
        needed = _NEEDS[law](large["N"]) / _NEEDS[law](usual["N"])
        yield Figure(
            f"  growth in time, where {law} is {needed:.1f}", large["s"] / usual["s"], _CACHES * needed
        )
        # A matrix that is stored grows as its products do.
        room = needed if "scattered" in name else large["N"] / usual["N"]
        yield Figure("  growth in memory", large["MB"] / usual["MB"], room)
