"""Meep's field arrays as NumPy arrays, without copying.

This is the one place that relies on Meep's private layout: each chunk begins with `realnum *f[20][2]`, the
real and imaginary parts of each component, in C order with one more node than cells along each axis.
"""

import ctypes
import os
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from tdnf.numerics.arrays import Array, IntArray

from .grid import xyz
from .real_meep import ELECTRIC, MAGNETIC, mp

_POINTER = ctypes.sizeof(ctypes.c_void_p)
_POINTERS_PER_CHUNK = 40


class LayoutError(Exception):
    """Meep's memory is not laid out as expected."""


class Chunk:
    """One of the blocks into which Meep splits its cell."""

    def __init__(self, address: int, volume: Any) -> None:
        #: In Meep's integer coordinates, which count half cells.
        self.corner: IntArray = xyz(volume.little_corner())
        self.shape = (volume.nx() + 1, volume.ny() + 1, volume.nz() + 1)
        #: A live view of the pointers to the real parts, by component.
        self.pointers = _view(address, np.uintp, _POINTERS_PER_CHUNK)[::2]

    def array(self, component: int) -> Array | None:
        """A component's real part, which is valid until its pointer changes. None if Meep has not made it."""
        address = int(self.pointers[component])
        kind = np.float32 if mp.is_single_precision() else np.float64
        return _view(address, kind, int(np.prod(self.shape))).reshape(self.shape) if address else None


def chunks(fields: Any, structure: Any) -> list[Chunk]:
    try:
        addresses = _view(int(fields.chunks), np.uintp, fields.num_chunks)
        return [Chunk(int(a), v) for a, v in zip(addresses, structure.get_chunk_volumes(), strict=True)]
    except (AttributeError, TypeError, ValueError) as error:
        raise LayoutError(f"its chunks cannot be found: {error}") from error


def is_empty(fields: Any, structure: Any) -> bool:
    """Whether E and H are zero everywhere. Meep's own energy integrals take as long as fifteen steps."""
    try:
        arrays = [chunk.array(c) for chunk in chunks(fields, structure) for c in (*ELECTRIC, *MAGNETIC)]
        if not any(array is not None and array.any() for array in arrays):
            return True
    except LayoutError:
        pass
    cell = fields.total_volume()
    return not (fields.electric_energy_in_box(cell) or fields.magnetic_energy_in_box(cell))


def _view(address: int, kind: DTypeLike, count: int) -> Array:
    size = count * np.dtype(kind).itemsize
    if not (
        0 < address < (1 << 8 * _POINTER - 1) - size and _readable(address) and _readable(address + size - 1)
    ):
        raise LayoutError("a pointer leads nowhere")
    return np.frombuffer(memoryview((ctypes.c_char * size).from_address(address)), kind)


def _readable(address: int) -> bool:
    """Let the kernel try first: it reports a bad address where reading it here would crash."""
    reader, writer = os.pipe()
    try:
        return os.write(writer, (ctypes.c_char * 1).from_address(address)) == 1
    except OSError:
        return False
    finally:
        os.close(reader)
        os.close(writer)
