"""Adam and Klinkenbusch's Vivaldi: one run, its patterns and film, and Meep's own monitors beside it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Picture

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp
from tdnf import plots as draw

from .. import scenes
from ..oracles import Array
from ..report import Figure
from . import vivaldi_antenna as model

FREQS = np.array([1e9, 2e9, 5e9, 9e9])
THETA, PHI = np.radians(np.arange(5, 180, 10)), np.radians(np.arange(0, 360, 15))

# Allowed on top of the grid's share: at 1 GHz the pulse is weak, and near2far feels where the run is cut off.
_CUT_OFF = 1e-4


def run(folder: Path) -> None:
    """Leaves the record as vivaldi.h5, and what it is compared with as vivaldi-meep.npz."""
    sim = model.simulation()
    size = model.BOARD + 6 * model.CELL
    # Patterns at 1 GHz, far down the pulse's spectrum, need a long run and a small tol.
    box, plain = (
        fdtd_hooks.add_huygens_box(
            sim, model.CENTER, size, tol=1e-5, length_unit=model.LENGTH_UNIT, grid_dispersion=undo
        )
        for undo in (True, False)
    )
    near2far = sim.add_near2far(FREQS / model.HERTZ, *_faces(mp.Near2FarRegion, box))
    flux = sim.add_flux(FREQS / model.HERTZ, *_faces(mp.FluxRegion, box))
    sim.run(box.step, plain.step, until=fdtd_hooks.stop_when_radiation_decayed(box, 1e-11))
    antenna = box.result()
    tdnf.save(antenna, folder / "vivaldi.h5")
    # Meep's unit of voltage is 376.7 V, and its spectra are in its unit of time.
    volts = antenna.medium.impedance / model.HERTZ
    np.savez(
        folder / "vivaldi-meep.npz",
        near2far=scenes.near2far_pattern(sim, near2far, THETA, PHI) * volts,
        flux=scenes.flux_power(flux) * volts / model.HERTZ,
        plain=plain.result().pattern(FREQS, THETA, PHI).field,
    )


def figures(plots: Path) -> Iterator[Figure]:
    run(plots)
    yield from analyse(plots)


def analyse(folder: Path) -> Iterator[Figure]:
    antenna, meep = tdnf.load(folder / "vivaldi.h5"), np.load(folder / "vivaldi-meep.npz")
    assert antenna.feed is not None
    ours, theirs = antenna.pattern(FREQS, THETA, PHI).field, meep["near2far"]
    peak = np.linalg.norm(theirs, axis=-1).max(axis=(1, 2))
    undone, plain = (
        np.linalg.norm(f - theirs, axis=-1).max(axis=(1, 2)) / peak for f in (ours, meep["plain"])
    )
    # near2far interpolates between nodes, and leaves in the grid's delay over the board's length, which the box undoes.
    k = 2 * np.pi * FREQS / model.HERTZ
    interpolation = (k * model.CELL) ** 2 / 8 + _CUT_OFF
    delay = (k * model.CELL) ** 2 / 24 * k * model.BOARD[2]
    for i, freq in enumerate(FREQS):
        yield Figure(
            f"Vivaldi at {freq / 1e9:g} GHz: directivity, dBi",
            tdnf.metrics(antenna, freq).directivity_dbi or 0,
        )
        yield Figure("  complex pattern against near2far", undone[i], at_most=interpolation[i] + delay[i])
        yield Figure("  the same, leaving the grid's dispersion in", plain[i], at_most=interpolation[i])
    flux = abs(antenna.radiated_power(FREQS) / meep["flux"] - 1).max()
    yield Figure("Vivaldi: radiated power against Meep's flux", flux, at_most=0.003)

    band = np.linspace(1e9, 9e9, 321)
    matched = band[abs(antenna.feed.s11(band)) ** 2 < 0.1]
    yield Figure("  share of 1 to 9 GHz that is matched to −10 dB", len(matched) / len(band))
    yield Figure(
        "  radiated against accepted power there", abs(antenna.efficiency(matched) - 1).max(), at_most=0.03
    )
    _draw(antenna, band, folder)


def _draw(antenna: tdnf.Radiator, band: Array, folder: Path) -> None:
    picture = Picture(figsize=(18, 8.5), layout="constrained")
    for i, freq in enumerate(FREQS, 1):
        draw.solid(antenna, freq, ax=picture.add_subplot(2, 4, i, projection="3d"))
        draw.cut(antenna, freq, "xz", span=30, ax=picture.add_subplot(2, 4, 4 + i, projection="polar"))
    picture.savefig(folder / "vivaldi-patterns.png", dpi=90)

    picture = Picture(figsize=(13, 4.2), layout="constrained")
    outline, match, gain = picture.subplots(1, 3, width_ratios=(1, 2, 2))
    for corners, name in zip(model.outlines(), ("centre", "grounds"), strict=True):
        outline.fill(*corners.T, alpha=0.5, label=name)
    outline.set(aspect=1, xlabel="x [mm]", ylabel="z [mm]", title="Outline")
    outline.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
    draw.match(antenna, band, ax=match)
    draw.sweep(antenna, band[band >= 1.5e9][::4], theta=0, phi=0, ax=gain)
    picture.savefig(folder / "vivaldi-match.png", dpi=110)
    draw.film(antenna, folder / "vivaldi.gif", freqs=np.linspace(1e9, 9e9, 41))


def _faces(region: type, box: fdtd_hooks.HuygensBox) -> list[object]:
    size = np.array(box.size)
    return [
        region(
            mp.Vector3(*box.center + side * size * normal / 2), mp.Vector3(*size * (1 - normal)), weight=side
        )
        for normal in np.eye(3)
        for side in (-1, 1)
    ]
