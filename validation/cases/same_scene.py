"""One scene, run in every way that Meep can run it: with symmetries, complex fields and MPI, and in two halves."""

import gc
import hashlib
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp

from .. import oracles, processes, scenes
from ..oracles import Array, relative_error
from ..report import Figure, expecting

FREQS, UNTIL = np.array([0.5, 0.75, 1.0]), 19
THETA, PHI, WEIGHT = oracles.sphere(6)
_AHEAD: dict[str, Any] = {"theta": [0.0, 0.3], "phi": [0.4, 2.0]}

MIRRORS = [mp.Mirror(mp.X, -1), mp.Mirror(mp.Y)]


def _split(axis: int, place: float, low: Any, high: Any) -> list[Any]:
    return [(axis, place), low, high]


#: By the number of ranks. In "idle", the last rank has nothing but PML.
LAYOUTS: dict[int, dict[str, dict[str, Any]]] = {
    2: {
        "Meep's own": {},
        "seven chunks": {"num_chunks": 7},
        "two mirrors": {"symmetries": MIRRORS},
    },
    3: {
        "Meep's own": {},
        "idle": {"chunk_layout": _split(mp.Z, 0.9, _split(mp.Y, 0.1, 0, 1), 2)},
        "scattered": {
            "chunk_layout": _split(
                mp.X, -0.4, _split(mp.Z, 0.0, 2, 0), _split(mp.Y, 0.4, _split(mp.X, 0.2, 1, 0), 2)
            )
        },
    },
}


def scene(described: bool = True, **options: Any) -> Any:
    """Two dipoles along x, on either side of a glass block: odd in x, even in y, and lopsided in z."""
    if isinstance(options.get("chunk_layout"), list):
        options["chunk_layout"] = mp.BinaryPartition(data=options["chunk_layout"])
    sources = [mp.Source(scenes.gaussian_pulse(), mp.Ex, (0, y, -0.13)) for y in (-0.22, 0.22)]
    block = mp.Block((0.42, 0.22, 0.32), center=(0, 0, 0.05), material=mp.Medium(epsilon=2.5))
    defaults = {"sources": sources, "geometry": [block] * described, "resolution": 10}
    return scenes.simulation([], cell=(2.4, 2.4, 2.2), **(defaults | options))


def monitors(sim: Any, **options: Any) -> list[Any]:
    """None of them shares the scene's symmetry."""
    return [
        fdtd_hooks.add_huygens_box(sim, (0.05, -0.05, 0), (0.9, 0.9, 0.8), **options),
        fdtd_hooks.add_scan_plane(sim, (0.05, 0, 0.4), (1.1, 1.2, 0), **options),
        fdtd_hooks.add_scan_plane(sim, (0.05, 0, 0.4), (1.1, 1.2, 0), **_AHEAD, **options),
    ]


def answers(attached: list[Any]) -> list[Array]:
    box, *planes = attached
    return [
        box.result().pattern(FREQS, THETA, PHI).field,
        *(plane.result(gate=False).pattern(FREQS, **_AHEAD).field for plane in planes),
    ]


def run(zero_copy: bool = True, **options: Any) -> list[Array]:
    attached = monitors(sim := scene(**options), zero_copy=zero_copy)
    sim.run(*(monitor.step for monitor in attached), until=UNTIL)
    return answers(attached)


def difference(ones: list[Array], others: list[Array]) -> float:
    return max(float(relative_error(one, other).max()) for one, other in zip(ones, others, strict=True))


def _packed(arrays: list[Array]) -> list[Any]:
    return [array.view(float).tolist() for array in arrays]


def unpacked(lists: list[Any]) -> list[Array]:
    return [np.array(values).view(complex) for values in lists]


def turnstile(symmetric: bool) -> list[Array]:
    """Crossed dipoles in quadrature, which a quarter turn multiplies by j. Without the symmetry the fields are real."""
    sources = [
        mp.Source(scenes.gaussian_pulse(), c, (0, 0, -0.1), amplitude=a) for c, a in ((mp.Ex, 1), (mp.Ey, 1j))
    ]
    block = mp.Block((0.32, 0.32, 0.22), center=(0, 0, 0.1), material=mp.Medium(epsilon=2.5))
    return run(sources=sources, geometry=[block], symmetries=[mp.Rotate4(mp.Z, 1j)] * symmetric)


def on_ranks(folder: str) -> dict[str, Any]:
    """What one rank finds. All save to the same file."""
    warnings.simplefilter("error", tdnf.AccuracyWarning)
    found: dict[str, Any] = {"layouts": {}, "shares": {}}
    for name, options in LAYOUTS[mp.count_processors()].items():
        attached = monitors(sim := scene(**options))
        sim.run(*(monitor.step for monitor in attached), until=UNTIL)
        found["layouts"][name] = _packed(answers(attached))
        found["shares"][name] = attached[0]._gatherer.read().size / attached[0]._box._count
    antenna = attached[0].result()
    found["digest"] = hashlib.sha256(antenna.series.tobytes()).hexdigest()
    tdnf.save(antenna, path := Path(folder, "antenna.h5"))
    found["saved"] = _packed([tdnf.load(path).pattern(FREQS, THETA, PHI).field])
    return found


def in_company(folder: str) -> dict[str, Any]:
    """On three ranks: the rest of what must work under MPI, and then two groups with scenes of their own."""
    found = on_ranks(folder) | {"errors": _errors_on_one_rank(folder)}
    first_half(folder)
    found["resumed"] = second_half(folder)
    found["group"] = group = mp.divide_parallel_processes(2)
    sim = scene()
    for source in sim.sources:
        source.amplitude = 1 + group
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.8, 0.8, 0.8), zero_copy=mp.my_rank() == 0)
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box))
    return found | {"own scene": _packed([box.result().pattern(FREQS, THETA, PHI).field])}


def _errors_on_one_rank(folder: str) -> list[str]:
    """What each rank is told when only rank 1 goes wrong."""
    odd, told = mp.my_rank() == 1, []

    def change(sim: Any) -> None:
        if odd and sim.fields.t == 5:
            sim.sources = []

    def run_and_change() -> None:
        box = fdtd_hooks.add_huygens_box(sim := scene(), (0, 0, 0), (0.8, 0.8, 0.8))
        sim.run(change, box.step, until=1)

    for attempt in (
        lambda: fdtd_hooks.add_huygens_box(scene(), (0, 0, 0), (0.8, 0.8, -1 if odd else 0.8)),
        lambda: fdtd_hooks.add_huygens_box(scene(), (0, 0, 0), (0.8, 0.8, 1 if odd else 0.8)),
        lambda: fdtd_hooks.add_huygens_box(scene(), (0.3, 0, 0), (0.4, 0.8, 0.8)),
        run_and_change,
        lambda: fdtd_hooks.add_huygens_box(scene(), (0, 0, 0), (0.8, 0.8, 0.8)).dump(
            __file__ if odd else folder
        ),
    ):
        try:
            attempt()
        except tdnf.TdnfError as error:
            told.append(str(error))
    return told


def first_half(folder: str) -> None:
    """It stops at the height of the pulse."""
    attached = monitors(sim := scene())
    sim.run(*(monitor.step for monitor in attached), until=6.35)
    sim.dump(folder)
    for monitor in attached:
        monitor.dump(folder)


def second_half(folder: str) -> list[Any]:
    """As in Meep's manual, the geometry is not described again."""
    sim = scene(described=False)
    sim.load(folder)
    for monitor in (attached := monitors(sim)):
        monitor.load(folder)
    sim.run(*(monitor.step for monitor in attached), until=UNTIL - 6.35)
    return _packed(answers(attached))


def small_run(size: int, monitored: bool) -> Any:
    """A simulation that has run, with a box and a plane whose results were asked for, or with neither."""
    sim = scenes.simulation(
        [scenes.on_node((0, 0, 0), 2, resolution=8)],
        mp.GaussianSource(0.75, fwidth=3),
        cell=1.5 + size / 4,
        resolution=8,
        boundary_layers=[mp.PML(0.25)],
    )
    attached: list[Any] = []
    if monitored:
        attached.append(fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (0.5, 0.5, 0.5)))
        attached.append(fdtd_hooks.add_scan_plane(sim, (0, 0, 0.25), (0.75, 0.75, 0), **_AHEAD))
    sim.run(*(monitor.step for monitor in attached), until=3)
    with expecting("ended", "ends"):
        for monitor in attached:
            monitor.result()
    return sim


def memory_growth(count: int) -> dict[str, float]:
    """Kilobytes for each small simulation, after the first fifth. Cycles are not collected, so they count as growth."""
    growth = {}
    gc.disable()
    for monitored in (False, True):
        sizes = []
        for i in range(count):
            small_run(i % 3, monitored)
            sizes.append(processes.resident_megabytes())
        fifth = count // 5
        growth["monitored" if monitored else "bare"] = (
            1e3 * (min(sizes[-3:]) - min(sizes[fifth - 3 : fifth])) / (count - fifth)
        )
    return growth


def figures(plots: Path) -> Iterator[Figure]:
    plain = run()
    ways: dict[str, dict[str, Any]] = {
        "two mirrors": {"symmetries": MIRRORS},
        "a half turn": {"symmetries": [mp.Rotate2(mp.Z, -1)]},
        "complex fields": {"force_complex_fields": True},
    }
    for name, options in ways.items():
        yield Figure(f"one scene, plain and with {name}", difference(run(**options), plain), at_most=1e-4)
    yield Figure(
        "a turnstile, plain and with a quarter turn of phase j",
        difference(*map(turnstile, (True, False))),
        at_most=1e-4,
    )
    with tempfile.TemporaryDirectory() as folder:
        for ranks in LAYOUTS:
            for name, found in processes.call_all(on_ranks, folder, ranks)[-1]["layouts"].items():
                yield Figure(
                    f"on {ranks} ranks, layout: {name}", difference(unpacked(found), plain), at_most=1e-4
                )
        first_half(folder)
        resumed = unpacked(processes.call_all(second_half, folder)[0])
    yield Figure(
        "resumed in a new process, against the unbroken run", difference(resumed, plain), at_most=1e-14
    )
    growth = processes.call(memory_growth, 200)
    yield Figure("200 small simulations: growth of memory, kB each, Meep alone", growth["bare"])
    yield Figure("  what a box and a plane add to that", growth["monitored"] - growth["bare"], at_most=5)
