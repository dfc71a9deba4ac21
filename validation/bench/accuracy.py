"""The box's error beside near2far's, on the same scenes and the same surface, against the time that each takes.

The error is the relative L2 norm over 10 × 20 directions, at the worst of the frequencies 0.5, 0.75 and 1, in
absolute scale. Cells are counted to the vacuum's wavelength at frequency 1. The surface is a cube of side 1, as close
as the coarsest grid allows, which is what suits near2far.

Each point is a new process with one thread. Its time runs from building the simulation to having those 600 far
fields. For the sphere, near2far also needs a run without it, whose fields it subtracts as in Meep's tutorial. The
wave at the centre in that run scales both methods' answers.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from .. import processes, scenes
from ..cases import multipoles, scattering
from ..cases.multipoles import FREQS, PHI, THETA, WEIGHT
from ..oracles import Array, relative_error
from ..report import Figure

_CELLS = (10, 20, 40)
_SIDE = 1.0
_TITLES = {"dipoles": "Three dipoles", "sphere": "A glass sphere, against Mie's series"}
_UNTIL = {"dipoles": 16.0, "sphere": 24.0}
_COLOURS = {"tdnf": "tab:blue", "near2far": "tab:orange"}


def _simulation(scene: str, cells: int) -> Any:
    if scene == "sphere":
        return scattering.sphere_scene(resolution=cells)
    return scenes.simulation(scenes.three_dipoles(cells), cell=2.2, resolution=cells)


def _with_box(scene: str, cells: int) -> dict[str, Array]:
    sim = _simulation(scene, cells)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), [_SIDE] * 3)
    sim.run(box.step, until=_UNTIL[scene])
    return {"field": multipoles.pattern(box.result())}


def _with_near2far(scene: str, cells: int) -> dict[str, Array]:
    sim, found = _simulation(scene, cells), {}
    monitor = scenes.add_near2far(sim, FREQS, _SIDE)
    if scene == "sphere":
        empty = scattering.sphere_scene(present=False, resolution=cells)
        crossing = scenes.add_near2far(empty, FREQS, _SIDE)
        # The wave is uniform across z = 0, which is a plane of nodes, so nothing is interpolated.
        centre = empty.add_dft_fields(
            [mp.Ex], FREQS, center=(0.25, 0.2, 0), size=(0.2, 0.2, 0), yee_grid=True
        )
        empty.run(until=_UNTIL[scene])
        wave = [np.mean(empty.get_dft_array(centre, mp.Ex, index)) for index in range(len(FREQS))]
        found["incident"] = np.sqrt(2 * np.pi) * np.conj(wave)
        sim.load_minus_near2far_data(monitor, empty.get_near2far_data(crossing))
    sim.run(until=_UNTIL[scene])
    return found | {"field": scenes.near2far_pattern(sim, monitor, THETA, PHI)}


def _timed(job: list[Any]) -> dict[str, Any]:
    method, scene, cells = job
    start = time.perf_counter()
    found = (_with_box if method == "tdnf" else _with_near2far)(scene, cells)
    seconds = time.perf_counter() - start
    return {name: [z.real.tolist(), z.imag.tolist()] for name, z in found.items()} | {"seconds": seconds}


def _points(scene: str, cells: int) -> dict[str, tuple[float, float, float]]:
    """Each method's seconds, and the errors of its complex field and of that field's magnitude."""
    runs = {method: processes.call_all(_timed, [method, scene, cells])[0] for method in _COLOURS}

    def unpacked(method: str, name: str) -> Array:
        real, imaginary = np.array(runs[method][name])
        return real + 1j * imaginary

    if scene == "sphere":
        exact = np.array([scattering.mie_pattern(freq, THETA, PHI) for freq in FREQS])
        exact *= unpacked("near2far", "incident")[:, None, None, None]
    else:
        exact = multipoles.exact_pattern(scenes.three_dipoles(cells), 0.5 / cells)
    points = {}
    for method, run in runs.items():
        field = unpacked(method, "field")
        sizes = (np.linalg.norm(each, axis=-1, keepdims=True) for each in (field, exact))
        whole, size = relative_error(field, exact, WEIGHT), relative_error(next(sizes), next(sizes), WEIGHT)
        points[method] = run["seconds"], whole.max(), size.max()
    return points


def _draw(curves: dict[str, dict[str, Array]], path: Path) -> None:
    from matplotlib.figure import Figure as Picture
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    picture = Picture(figsize=(8.4, 3.6), layout="constrained")
    panels: Any = picture.subplots(1, len(curves), sharex=True, sharey=True)
    for ax, (scene, methods) in zip(panels, curves.items(), strict=True):
        for method, (seconds, whole, size) in methods.items():
            colour = _COLOURS[method]
            ax.loglog(seconds, whole, "o-", color=colour, label=method)
            ax.loglog(seconds, size, "o:", color=colour, markerfacecolor="white", label="its magnitude alone")
            for cells, *place in zip(_CELLS, seconds, whole, strict=True):
                ax.annotate(cells, place, (5, 4), textcoords="offset points", color=colour, fontsize="small")
        ax.set(title=_TITLES[scene], xlabel="time to run and get the far field [s]")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
        ax.margins(0.1)
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("error of the complex far field")
    picture.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    panels[1].text(
        0.03, 0.04, "numbers: cells to a wavelength", transform=panels[1].transAxes, fontsize="small"
    )
    picture.savefig(path, dpi=130)


def figures(plots: Path) -> Iterator[Figure]:
    curves = {}
    for scene in _TITLES:
        rows = []
        for cells in _CELLS:
            rows.append(points := _points(scene, cells))
            for method, (seconds, whole, size) in points.items():
                print(
                    f"  {method:9}{seconds:6.1f} s; error {whole:.2e}, of the magnitude {size:.2e}",
                    flush=True,
                )
            _, whole, size = np.divide(points["tdnf"], points["near2far"])
            yield Figure(f"{scene}, {cells} cells: error / near2far's", whole, at_most=1)
            yield Figure("  of the magnitude alone", size, at_most=1)
        curves[scene] = {method: np.transpose([row[method] for row in rows]) for method in _COLOURS}
    _draw(curves, plots / "accuracy.png")
