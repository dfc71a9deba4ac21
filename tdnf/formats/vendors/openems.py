"""The far fields that openEMS's nf2ff writes to HDF5."""

import h5py
import numpy as np

from ...expansions.tabulated.tabulation import Tabulation
from ...model import checks
from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...numerics.arrays import ComplexArray
from ..hdf5 import nodes
from ..options import OF_FAR_FIELDS, Options
from ..tables import far_table


def recognises(file: h5py.File) -> bool:
    return "Mesh" in file and ("nf2ff" in file or "FieldData" in file)


def read(file: h5py.File, options: Options) -> Radiator:
    if "nf2ff" not in file:
        raise TdnfError(
            "it is a dump of openEMS's fields; tdnf reads the far field that its nf2ff makes of them"
        )
    options.only("a far field", *OF_FAR_FIELDS)
    mesh, result, medium = nodes.member(file, "Mesh"), nodes.member(file, "nf2ff"), options.medium()
    theta, phi = (nodes.array(mesh, name, None).astype(float) for name in ("theta", "phi"))
    radius = checks.positive(nodes.array(mesh, "r", 1), "r")
    if (
        any(
            abs(checks.axis(result.attrs.get(name, 1.0), name) - 1).max() > 1e-6
            for name in ("Eps_r", "Mue_r")
        )
        and options.speed is None
    ):
        raise TdnfError("its medium is not vacuum; give --speed, and --impedance if it is magnetic")
    chosen, freqs = options.blocks(list(checks.axis(nodes.attribute(result, "Frequency"), "Frequency")))
    checks.fits((len(chosen), len(theta), len(phi), 2), 16, "a far field")
    field = np.array(
        [[_field(result, name, i, len(theta), len(phi)) for name in ("E_theta", "E_phi")] for i in chosen]
    )
    # It holds E at the radius, with the phase of the way there.
    field = (
        field.transpose(0, 2, 3, 1)
        * (radius * np.exp(2j * np.pi * freqs * radius / medium.speed))[:, None, None, None]
    )
    watts = checks.axis(result.attrs.get("Prad", 0.0), "Prad")
    power = watts[chosen] if len(watts) > max(chosen) and (watts > 0).all() else None
    return far_table.finished(Tabulation(freqs, theta, phi, field, power=power), options)


def _field(result: h5py.Group, name: str, index: int, rows: int, columns: int) -> ComplexArray:
    """Older files split the parts, and put φ first."""
    group = nodes.member(nodes.member(result, name), "FD")
    if f"f{index}_real" not in group:
        return nodes.complex_array(group, f"f{index}", rows, columns)
    real, imaginary = (nodes.array(group, f"f{index}_{part}", columns, rows) for part in ("real", "imag"))
    return (real + 1j * imaginary).T
