"""A record's fields beside Meep's get_farfield and openEMS's nf2ff, on the standard case and one thread.

The peers' work is the same for each direction, point and frequency, so their times are extrapolated from a few.
Ours are of whole queries, and the best of some rounds, as is that of `np.full` for a new array. Each round has a new
process, whose libraries are loaded by a record of another order, and each query has a record newly read from its file.
"""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import tdnf

from .. import oracles, processes
from ..oracles import Array
from ..report import Figure

_SIDE, _FMAX, _DURATION = 3.0, 1.5, 25
_MANY, _FEW, _MIDDLE = np.linspace(0.5, 1.0, 101), np.linspace(0.5, 1.0, 21), 0.75
_THETA, _PHI = np.radians(np.arange(0, 181, 2)), np.radians(np.arange(0, 360, 2))
_DIRECTIONS, _POINTS = 100_000, 10_000
# How many directions or points Meep is asked for, and how often our queries are timed.
_ASKED, _ROUNDS = 4, 5
# Expanded about this point, the record needs twice the orders, and a phase for each direction and frequency.
_ASIDE = (-0.6, 0.6, -0.5)


def _scattered(count: int) -> tuple[Array, Array, Array]:
    """θ and φ, and points toward them at 6 to 10 units from the origin."""
    cosine, phi, radius = np.random.default_rng(0).uniform((-1, 0, 6), (1, 2 * np.pi, 10), (count, 3)).T
    unit = np.c_[np.sqrt(1 - cosine**2) * np.cos(phi), np.sqrt(1 - cosine**2) * np.sin(phi), cosine]
    return np.arccos(cosine), phi, radius[:, None] * unit


def _timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = job(*arguments)
    return time.perf_counter() - start, answer


def _difference(field: Array, reference: Array) -> float:
    """The largest, in per cent of the peak."""
    return float(
        100 * np.linalg.norm(field - reference, axis=-1).max() / np.linalg.norm(reference, axis=-1).max()
    )


def _peers(folder: str) -> dict[str, float]:
    """Run the case, leave its records in the folder, and time the peers."""
    import fdtd_hooks

    from .. import openems, scenes

    dipole = scenes.on_node((0.3, -0.2, 0.1), 2)
    sim = scenes.simulation([dipole], cell=4.4)
    many, few = (scenes.add_near2far(sim, freqs, _SIDE) for freqs in (_MANY, _FEW))
    faces = openems.add_faces(sim, _MIDDLE, _SIDE)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), [_SIDE] * 3, fmax=_FMAX)
    sim.run(box.step, until=_DURATION)
    record: Any = box.result()
    records = {"standard": record, "large": record.about(_ASIDE), "other": record.about((0.1, 0, 0))}
    figures = {f"{name} order": each.order for name, each in records.items()}
    for name, each in records.items():
        tdnf.save(each, Path(folder, f"{name}.h5"))

    theta, phi, points = _scattered(_ASKED)
    for name, monitor, count in (("pattern", many, _THETA.size * _PHI.size), ("far_field", few, _DIRECTIONS)):
        seconds, field = _timed(scenes.near2far_pattern, sim, monitor, theta, phi[:1])
        figures[name] = seconds / _ASKED * count
    figures["far_field differs"] = _difference(field[:, :, 0], record.far_field(_FEW, theta, phi[0]).field)
    seconds, fields = _timed(lambda: [sim.get_farfield(few, scenes.mp.Vector3(*point)) for point in points])
    e = np.reshape(fields, (_ASKED, len(_FEW), 6))[..., :3].swapaxes(0, 1).conj() * np.sqrt(2 * np.pi)
    figures["near_field"] = seconds / _ASKED * _POINTS
    figures["near_field differs"] = _difference(e, record.near_field(_FEW, points).e)

    openems.write_dumps(sim, faces, Path(folder))
    overhead = openems.nf2ff(Path(folder), _MIDDLE, _THETA[:1], _PHI[:1])[
        0
    ]  # starting, and reading the dumps
    seconds, theirs = openems.nf2ff(Path(folder), _MIDDLE, _THETA, _PHI)
    ours, current = record.pattern(_MIDDLE, _THETA, _PHI).field[0], scenes.gaussian_spectrum
    exact = oracles.far_field([dipole], _MIDDLE, _THETA, _PHI)[0] * current(
        np.array([_MIDDLE]), sim.fields.dt
    )
    return figures | {
        "nf2ff": (seconds - overhead) * len(_MANY),
        "nf2ff differs": _difference(theirs, ours),
        "nf2ff's error": _difference(theirs, exact),
        "our error": _difference(ours, exact),
    }


def _ours(folder: str) -> dict[str, float]:
    queries: dict[str, tuple[Array, ...]] = {
        "pattern": (_MANY, _THETA, _PHI),
        "far_field": (_FEW, *_scattered(_DIRECTIONS)[:2]),
        "near_field": (_FEW, _scattered(_POINTS)[2]),
    }
    figures = {}
    for name in ("other", "standard", "large"):
        # Memory that a virtual machine has not used lately is many times slower to touch, which would flatter us.
        shape = (len(_MANY), len(_THETA), len(_PHI), 2)
        figures[f"{name} fill"] = min(_timed(np.full, shape, 1j)[0] for _ in range(4))
        for query, arguments in queries.items():
            record = tdnf.load(Path(folder, f"{name}.h5"))
            figures[f"{name} {query}"] = _timed(getattr(record, query), *arguments)[0]
    return figures


def figures(plots: Path) -> Iterator[Figure]:
    if not shutil.which("nf2ff"):
        raise SystemExit("This benchmark needs openEMS's nf2ff, which Debian's package openems holds.")
    with tempfile.TemporaryDirectory() as folder:
        peers = processes.call(_peers, folder)
        rounds = [processes.call(_ours, folder) for _ in range(_ROUNDS)]
    ours = {name: min(each[name] for each in rounds) for name in rounds[0]}
    print(
        f"get_farfield's times are extrapolated from {_ASKED} directions or points, and nf2ff's from one frequency."
    )

    yield Figure(
        f"a 2° sphere at 101 frequencies, order {peers['standard order']}, s", ours["standard pattern"]
    )
    yield Figure("    get_farfield / it", peers["pattern"] / ours["standard pattern"], at_least=1e5)
    yield Figure("    nf2ff / it", peers["nf2ff"] / ours["standard pattern"], at_least=1e3)
    yield Figure("    it / filling its array", ours["standard pattern"] / ours["standard fill"], at_most=5)
    yield Figure(
        "    nf2ff's complex field differs from it by, % of the peak", peers["nf2ff differs"], at_most=5
    )
    yield Figure("    from the closed form: nf2ff, %", peers["nf2ff's error"])
    yield Figure("    from the closed form: tdnf, %", peers["our error"])
    for query, name in (("far_field", "100,000 directions"), ("near_field", "10,000 near-field points")):
        yield Figure(f"{name} at 21 frequencies, s", ours[f"standard {query}"])
        yield Figure("    get_farfield / it", peers[query] / ours[f"standard {query}"], at_least=1e3)
        yield Figure(
            "    get_farfield differs from it by, % of the peak", peers[f"{query} differs"], at_most=5
        )
    yield Figure(
        f"the sphere at order {peers['large order']} / filling its array",
        ours["large pattern"] / ours["large fill"],
    )
    for query in ("pattern", "far_field", "near_field"):
        yield Figure(f"    get_farfield / {query}", peers[query] / ours[f"large {query}"])
