"""A pattern as a surface for ParaView and other readers of VTK's .vtu."""

from typing import TextIO

import numpy as np

from ...expansions.tabulated import tabulation
from ...model.errors import TdnfError
from ...numerics.arrays import Array
from ..sampled import Sampled, degrees, write_rows

# The surface's radius falls from one at the peak to zero this far below it.
_RANGE_DB = 40
_QUADRILATERAL = 9


def write(file: TextIO, sampled: Sampled) -> None:
    theta, phi = sampled.theta, sampled.phi
    if len(theta) < 2 or len(phi) < 2:
        raise TdnfError("a surface needs two or more values of both θ and φ")
    (field,), frames = sampled.fields(), tabulation.frames("polar", theta, phi)
    intensity = (abs(field) ** 2).sum(axis=-1)
    level = 10 * np.log10(np.maximum(intensity / (intensity.max() or 1), 1e-20))
    data: dict[str, Array] = {"level_db": level}
    if (power := sampled.power()) is not None:
        peak = 2 * np.pi * intensity.max() / (sampled.medium.impedance * power[0])
        data = {"directivity_dbi": level + 10 * np.log10(peak or 1)} | data
    vectors = field if field.shape[-1] == 1 else np.einsum("tpc,ctpi->tpi", field, frames[1:])
    data |= {"field_re": vectors.real, "field_im": vectors.imag, "valid": sampled.valid.astype(np.int64)}
    data |= dict(
        zip(("theta_deg", "phi_deg"), np.meshgrid(degrees(theta), degrees(phi), indexing="ij"), strict=True)
    )
    index = np.arange(level.size).reshape(level.shape)
    corners = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(
        -1, 4
    )

    def array(name: str, values: Array, width: int = 1, more: str = "") -> None:
        kind, form = ("Int64", "%d") if values.dtype.kind == "i" else ("Float64", "%.9g")
        file.write(
            f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}"{more} format="ascii">\n'
        )
        write_rows(file, " ".join([form] * width), *values.reshape(-1, width).T)
        file.write("</DataArray>\n")

    file.write(
        '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">\n'
    )
    file.write("<UnstructuredGrid>\n<FieldData>\n")
    array("frequency", sampled.freqs, more=' NumberOfTuples="1"')
    file.write(
        f'</FieldData>\n<Piece NumberOfPoints="{level.size}" NumberOfCells="{len(corners)}">\n<Points>\n'
    )
    array("Points", frames[0] * (1 + level / _RANGE_DB).clip(0)[..., None], 3)
    file.write("</Points>\n<Cells>\n")
    array("connectivity", corners)
    array("offsets", 4 * np.arange(1, len(corners) + 1))
    array("types", np.full(len(corners), _QUADRILATERAL))
    file.write(f'</Cells>\n<PointData Scalars="{next(iter(data))}">\n')
    for name, values in data.items():
        array(name, values, values.size // level.size)
    file.write("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
