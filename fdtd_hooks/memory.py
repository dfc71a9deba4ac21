"""Meep's field arrays as NumPy arrays, without copying.

This is the one place that relies on how Meep lays out its memory: each chunk begins with `realnum *f[20][2]`, the
real and imaginary parts of each component, in C order with one more node than cells along each axis.
"""

import ctypes
import os
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from tdnf.numerics.arrays import Array, BoolArray, IntArray

from .layout import Layout, xyz
from .real_meep import ELECTRIC, MAGNETIC, mp

_POINTER = ctypes.sizeof(ctypes.c_void_p)
_POINTERS_PER_CHUNK = 40
_Conditions = ctypes.c_int * 10


class LayoutError(Exception):
    """Meep's memory is not laid out as expected."""


class Chunk:
    """One of the blocks into which Meep splits its cell."""

    def __init__(self, address: int, volume: Any, present: BoolArray) -> None:
        #: In Meep's integer coordinates, which count half cells.
        self.corner: IntArray = xyz(volume.little_corner()) * present
        self.shape = tuple((np.array([volume.nx(), volume.ny(), volume.nz()]) * present + 1).tolist())
        #: A live view of the pointers, by component and then real and imaginary part.
        self.pointers = _view(address, np.uintp, _POINTERS_PER_CHUNK).reshape(-1, 2)

    def array(self, component: int, part: int) -> Array | None:
        """A component's real or imaginary part, valid until its pointer changes. None if Meep has not made it."""
        address = int(self.pointers[component, part])
        kind = np.float32 if mp.is_single_precision() else np.float64
        return _view(address, kind, int(np.prod(self.shape))).reshape(self.shape) if address else None


def chunks(layout: Layout) -> dict[int, Chunk]:
    """Those of this process."""
    try:
        addresses = _view(int(layout.fields.chunks), np.uintp, layout.fields.num_chunks)
        volumes = layout.structure.get_chunk_volumes()
        return {i: Chunk(int(addresses[i]), volumes[i], layout.present) for i in layout.own_chunks}
    except (AttributeError, TypeError, ValueError, IndexError) as error:
        raise LayoutError(f"its chunks cannot be found: {error}") from error


def surely_empty(layout: Layout) -> bool:
    """Whether this process's E and H can be seen to be zero."""
    try:
        arrays = [chunk.array(c, 0) for chunk in chunks(layout).values() for c in (*ELECTRIC, *MAGNETIC)]
    except LayoutError:
        return False
    return not any(array is not None and array.any() for array in arrays)


def boundaries(fields: Any) -> IntArray:
    """The condition on each wall, (3, 2), by axis and then low and high. Meep has a setter, but no getter."""
    # The member is public, so its address is certain: boundary_condition boundaries[2][5].
    table = np.array(_Conditions.from_address(int(fields.boundaries))).reshape(2, 5)
    return table[[mp.Low, mp.High]][:, [mp.X, mp.Y, mp.Z]].T


def _view(address: int, kind: DTypeLike, count: int) -> Array:
    size = count * np.dtype(kind).itemsize
    if not (
        0 < address < (1 << 8 * _POINTER - 1) - size and _readable(address) and _readable(address + size - 1)
    ):
        raise LayoutError("a pointer leads nowhere")
    # Not through ctypes, which would make a class for each size, and leave it to the collector of cycles.
    interface = {"version": 3, "data": (address, False), "shape": (count,), "typestr": np.dtype(kind).str}
    return np.asarray(SimpleNamespace(__array_interface__=interface))


def _readable(address: int) -> bool:
    """Let the kernel try first: it reports a bad address where reading it here would crash."""
    reader, writer = os.pipe()
    try:
        return os.write(writer, ctypes.c_char.from_address(address)) == 1
    except OSError:
        return False
    finally:
        os.close(reader)
        os.close(writer)
