"""Reading sheets of Yee nodes from Meep: straight from its arrays, checked against its public accessor."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from tdnf.accumulators.yee import Sheet
from tdnf.model.errors import warn
from tdnf.numerics.arrays import Array, FloatArray, IntArray

from . import memory
from .real_meep import ELECTRIC, MAGNETIC, mp

# Once this many reads have passed the check with fields present, only one in so many is checked.
_CHECKS = 16


# With its signatures given it loads on import, and with it Numba's runtime, so no time step waits for that.
@njit([f"void({kind}[::1], intp, intp, intp, float64[:, :])" for kind in ("float32", "float64")], cache=True)
def copy_patch(source: Array, start: int, row_stride: int, stride: int, target: FloatArray) -> None:
    """Copy a rectangle, given by its start and strides in the flat array `source`."""
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = source[start + i * row_stride + j * stride]


@dataclass(frozen=True)
class _Patch:
    """The part of a sheet that one chunk owns."""

    chunk: memory.Chunk
    component: int
    node: IntArray  # of its first value, in Meep's integer coordinates
    axes: list[int]
    target: FloatArray


class Gatherer:
    """Reads the sheets' values. `corner` is grid point (0, 0, 0) in Meep's integer coordinates."""

    def __init__(
        self, fields: Any, structure: Any, corner: IntArray, sheets: Sequence[Sheet], direct: bool
    ) -> None:
        self._fields, self._structure, self._sheets = fields, structure, sheets
        self._lines = [[corner[i] + sheet.half_cells(i).astype(int) for i in range(3)] for sheet in sheets]
        self._values = np.zeros(sheets[-1].span.stop)
        self.direct = direct
        self._patches: list[_Patch] = []
        self._chunks: list[memory.Chunk] = []
        self._table = 0
        self._pointers = b""
        self._copies: list[tuple[Array, int, int, int, FloatArray]] = []
        self._reads = 0
        self._random = np.random.default_rng(0)

    def read(self) -> FloatArray:
        """The values now, in an array that the next read overwrites."""
        if self.direct:
            try:
                self._read_directly()
            except memory.LayoutError as error:
                self.direct = False
                warn(
                    f"Meep {mp.__version__}'s field arrays cannot be read directly ({error}); from step "
                    f"{self._fields.t} on they are read node by node: the same numbers, but slowly"
                )
        if not self.direct:
            self._read_publicly()
        return self._values

    def _read_publicly(self) -> None:
        get, node = self._fields.get_field, mp.ivec
        for sheet, lines in zip(self._sheets, self._lines, strict=True):
            component, nodes = _component(sheet), itertools.product(*(line.tolist() for line in lines))
            self._values[sheet.span] = [get(component, node(*where)).real for where in nodes]

    def _read_directly(self) -> None:
        if not self._patches or int(self._fields.chunks) != self._table:
            self._find_patches()
        # Meep makes and moves arrays as it needs them: H in the first step, for one.
        pointers = b"".join(chunk.pointers.tobytes() for chunk in self._chunks)
        if pointers != self._pointers:
            self._attach()
            self._pointers, self._reads = pointers, 0
        for copy in self._copies:
            copy_patch(*copy)
        if self._reads < _CHECKS or self._reads % _CHECKS == 0:
            self._reads += self._check()
        else:
            self._reads += 1

    def _find_patches(self) -> None:
        """A chunk owns the nodes above its low corner, up to and including its high one."""
        chunks = memory.chunks(self._fields, self._structure)
        self._table, self._patches, self._pointers = int(self._fields.chunks), [], b""
        for sheet, lines in zip(self._sheets, self._lines, strict=True):
            values, axes = self._values[sheet.span].reshape(sheet.shape), sorted({0, 1, 2} - {sheet.axis})
            first = np.array([line[0] for line in lines])
            for chunk in chunks:
                low = np.maximum((chunk.corner - first) // 2 + 1, 0)
                high = np.minimum((chunk.corner - first) // 2 + chunk.shape, sheet.shape)
                if (low < high).all():
                    target = values[tuple(map(slice, low, high))].squeeze(sheet.axis)
                    self._patches.append(_Patch(chunk, _component(sheet), first + 2 * low, axes, target))
        if sum(patch.target.size for patch in self._patches) != len(self._values):
            raise memory.LayoutError("its chunks do not tile the surface")
        self._chunks = list(dict.fromkeys(patch.chunk for patch in self._patches))

    def _attach(self) -> None:
        self._copies, self._values[:] = [], 0.0
        for patch in self._patches:
            array = patch.chunk.array(patch.component)
            if array is not None:
                strides = [math.prod(array.shape[axis + 1 :]) for axis in range(3)]
                start = int((patch.node - patch.chunk.corner) // 2 @ strides)
                row_stride, stride = (strides[axis] for axis in patch.axes)
                self._copies.append((array.reshape(-1), start, row_stride, stride, patch.target))

    def _check(self) -> bool:
        """Compare each patch's largest value and a random one with Meep's. True if any was not zero."""
        present = False
        for patch, draw in zip(self._patches, self._random.random(len(self._patches)), strict=True):
            for flat in (int(abs(patch.target).argmax()), int(draw * patch.target.size)):
                row, column = divmod(flat, patch.target.shape[1])
                node = patch.node.copy()
                node[patch.axes] += (2 * row, 2 * column)
                ours = float(patch.target[row, column])
                theirs = self._fields.get_field(patch.component, mp.ivec(*node.tolist())).real
                if ours != theirs and math.isfinite(theirs):
                    raise memory.LayoutError(f"a value reads as {ours:.6g} where Meep gives {theirs:.6g}")
                present |= ours != 0
        return present


def _component(sheet: Sheet) -> int:
    return int((MAGNETIC if sheet.magnetic else ELECTRIC)[sheet.component])
