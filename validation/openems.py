"""openEMS's nf2ff, run on the fields that Meep's DFT monitors hold on a box. A Meep unit counts as a metre."""

import math
import subprocess
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import tdnf
from fdtd_hooks.real_meep import ELECTRIC, MAGNETIC, mp

from .oracles import Array

_VACUUM = tdnf.Medium()


def add_faces(sim: Any, freq: float, side: float) -> list[Any]:
    return [
        sim.add_dft_fields(
            [*ELECTRIC, *MAGNETIC],
            [freq],
            center=mp.Vector3(*(sign * side / 2 * normal)),
            size=mp.Vector3(*(side * (1 - normal))),
        )
        for normal in np.eye(3)
        for sign in (-1, 1)
    ]


def _hertz(freq: float) -> float:
    """nf2ff matches frequencies exactly, in single precision."""
    return float(np.float32(freq * _VACUUM.speed))


def _on_nodes(values: Array) -> Array:
    """Meep gives the cells' centres, half a cell past each edge. openEMS dumps the nodes, from edge to edge."""
    for axis in np.flatnonzero(np.array(values.shape) > 1):
        values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
    return values


def write_dumps(sim: Any, faces: list[Any], folder: Path) -> None:
    """E and H of each face, in our convention, which is openEMS's too."""
    for i, face in enumerate(faces):
        lines = [np.array(line) for line in sim.get_array_metadata(dft_cell=face)[:3]]
        for name, components, scale in (("E", ELECTRIC, 1), ("H", MAGNETIC, 1 / _VACUUM.impedance)):
            arrays = [sim.get_dft_array(face, c, 0).reshape([*map(len, lines)]) for c in components]
            field = np.array([_on_nodes(array).T for array in arrays]).conj() * math.sqrt(2 * np.pi) * scale
            with h5py.File(folder / f"{name}{i}.h5", "w") as file:
                for axis, line in zip("xyz", lines, strict=True):
                    file[f"Mesh/{axis}"] = _on_nodes(line).astype(np.float32)
                group = file.create_group("FieldData/FD")
                group.attrs["frequency"] = [_hertz(face.freq[0])]
                group["f0_real"], group["f0_imag"] = (p.astype(np.float32) for p in (field.real, field.imag))


def nf2ff(folder: Path, freq: float, theta: Array, phi: Array) -> tuple[float, Array]:
    """The seconds that it takes on one thread, and its F (T, P, 2), from the dumps in the folder."""
    planes = "".join(f'<Planes E_Field="E{i}.h5" H_Field="H{i}.h5"/>' for i in range(6))
    angles = "".join(
        f"<{name}>{','.join(map(str, values))}</{name}>" for name, values in (("theta", theta), ("phi", phi))
    )
    (folder / "job.xml").write_text(
        f'<nf2ff freq="{_hertz(freq)}" Outfile="far.h5" NumThreads="1">{planes}{angles}</nf2ff>\n'
    )
    start = time.perf_counter()
    subprocess.run(["nf2ff", "job.xml"], cwd=folder, check=True, capture_output=True)
    seconds = time.perf_counter() - start
    with h5py.File(folder / "far.h5") as file:
        groups = [file[f"nf2ff/{name}/FD"] for name in ("E_theta", "E_phi")]
        at_a_metre = np.array([group["f0_real"][()] + 1j * group["f0_imag"][()] for group in groups]).T
    return seconds, at_a_metre * np.exp(2j * np.pi * freq)
