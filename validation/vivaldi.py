"""Adam and Klinkenbusch's Vivaldi: one run, its patterns and film, and Meep's own monitors beside it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp

from . import scenes
from . import vivaldi_antenna as model
from .report import Figure

FREQS = np.array([1e9, 2e9, 5e9, 9e9])
THETA, PHI = np.radians(np.arange(5, 180, 10)), np.radians(np.arange(0, 360, 15))


def run(folder: Path) -> None:
    """Leaves the record as vivaldi.h5, and what it is compared with as vivaldi-meep.npz."""
    sim = model.simulation()
    size = model.BOARD + 6 * model.CELL
    box, plain = (
        fdtd_hooks.add_huygens_box(sim, model.CENTER, size, tol=1e-5, length_unit=model.LENGTH_UNIT, grid_dispersion=undo)
        for undo in (True, False)
    )
    near2far = sim.add_near2far(FREQS / model.HERTZ, *_faces(mp.Near2FarRegion, box))
    flux = sim.add_flux(FREQS / model.HERTZ, *_faces(mp.FluxRegion, box))
    sim.run(box.step, plain.step, until=fdtd_hooks.stop_when_radiation_decayed(box))
    antenna = box.result()
    tdnf.save(antenna, folder / "vivaldi.h5")
    # Meep's unit of voltage is 376.7 V, and its spectra are in its unit of time.
    volts = antenna.medium.impedance / model.HERTZ
    np.savez(
        folder / "vivaldi-meep.npz",
        near2far=scenes.near2far_pattern(sim, near2far, THETA, PHI) * volts,
        flux=scenes.flux_power(flux) * volts / model.HERTZ,
        plain=plain.result().pattern(FREQS, THETA, PHI).field,
        steps=sim.fields.t,
    )


def _faces(region: type, box: fdtd_hooks.HuygensBox) -> list[object]:
    size = np.array(box.size)
    return [
        region(mp.Vector3(*box.center + side * size * normal / 2), mp.Vector3(*size * (1 - normal)), weight=side)
        for normal in np.eye(3)
        for side in (-1, 1)
    ]
