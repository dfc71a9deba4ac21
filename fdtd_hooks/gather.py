"""Reading sheets of Yee nodes from Meep: straight from its arrays, checked against its public accessor."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tdnf.accumulators.yee import Sheet
from tdnf.model.errors import warn
from tdnf.numerics.arrays import Array, FloatArray, IntArray

from . import memory
from .grid import Grid
from .layout import Patch
from .real_meep import ELECTRIC, MAGNETIC, mp

# Once the first number of reads have passed the check with fields present, only one in the second is checked.
_CHECKS, _CHECK_EVERY = 16, 64


def rectangle(array: Array, first: IntArray, steps: IntArray, shape: tuple[int, ...]) -> Array:
    """A view from the index `first` on, with those `steps` (2, 3) from row to row and from column to column."""
    last = first + (np.array(shape) - 1) @ steps
    if (np.minimum(first, last) < 0).any() or (np.maximum(first, last) >= array.shape).any():
        raise memory.LayoutError("a node lies outside its chunk's array")
    return np.ndarray(shape, array.dtype, array, int(first @ array.strides), (steps @ array.strides).tolist())


@dataclass(frozen=True)
class _Target:
    """Where a patch's values go."""

    patch: Patch
    component: int
    node: IntArray  # of its first value, in Meep's integer coordinates
    steps: IntArray  # (2, 3): from one row to the next, and from one column
    values: FloatArray


class Gatherer:
    """Reads the real part of the fields on this process's `sheets`, which are parts of those given."""

    def __init__(self, grid: Grid, sheets: Sequence[Sheet], direct: bool) -> None:
        self._layout, self._fields, self.direct = grid.layout, grid.layout.fields, direct
        self.sheets: list[Sheet] = []
        placed = []
        for sheet in sheets:
            first = (grid.corner + [int(sheet.half_cells(i)[0]) for i in range(3)]) * grid.layout.present
            component = int((MAGNETIC if sheet.magnetic else ELECTRIC)[sheet.component])
            for low, high, patches in _cover(grid.layout.patches(component, first, sheet.shape)):
                self.sheets.append(sheet.part(low, high, self.sheets[-1].span.stop if self.sheets else 0))
                placed += [(patch, component, first, low, self.sheets[-1]) for patch in patches]
        self._values = np.zeros(self.sheets[-1].span.stop if self.sheets else 0)
        self._targets = [
            _Target(
                patch,
                component,
                first + 2 * patch.low,
                2 * np.delete(np.eye(3, dtype=int), part.axis, axis=0),
                self._values[part.span]
                .reshape(part.shape)[tuple(map(slice, patch.low - low, patch.high - low))]
                .squeeze(part.axis),
            )
            for patch, component, first, low, part in placed
        ]
        self._chunks: dict[int, memory.Chunk] = {}
        self._table = 0
        self._pointers = b""
        self._copies: list[tuple[Array, float, bool, FloatArray]] = []
        self._reads = 0
        self._random = np.random.default_rng(0)

    def read(self) -> FloatArray:
        """The values now, in an array that the next read overwrites. No other process is involved."""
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
        get, ivec = self._fields.get_field, self._layout.ivec
        for target in self._targets:
            nodes = target.node + np.indices(target.values.shape).reshape(2, -1).T @ target.steps
            values = [get(target.component, ivec(node), False).real for node in nodes.tolist()]
            target.values[:] = np.reshape(values, target.values.shape)

    def _read_directly(self) -> None:
        if int(self._fields.chunks) != self._table:
            chunks = memory.chunks(self._layout)
            self._chunks = {target.patch.chunk: chunks[target.patch.chunk] for target in self._targets}
            self._table, self._pointers = int(self._fields.chunks), b""
        # Meep makes and moves arrays as it needs them: H in the first step, for one.
        pointers = b"".join(chunk.pointers.tobytes() for chunk in self._chunks.values())
        if pointers != self._pointers:
            self._attach()
            self._pointers, self._reads = pointers, 0
        for source, factor, add, values in self._copies:
            if add:
                values += np.multiply(source, factor, dtype=np.float64)
            elif factor == 1:
                np.copyto(values, source)
            else:
                np.multiply(source, factor, out=values, dtype=np.float64)
        if self._reads < _CHECKS or self._reads % _CHECK_EVERY == 0:
            self._reads += self._check()
        else:
            self._reads += 1

    def _attach(self) -> None:
        self._copies, self._values[:], arrays = [], 0.0, {}
        for target in self._targets:
            patch, chunk, add = target.patch, self._chunks[target.patch.chunk], False
            for part, factor in enumerate((patch.phase.real, -patch.phase.imag)):
                if factor and (key := (patch.chunk, patch.component, part)) not in arrays:
                    arrays[key] = chunk.array(patch.component, part)
                if factor and (array := arrays[key]) is not None:
                    first = (patch.symmetry(target.node) - chunk.corner) // 2
                    steps = target.steps // 2 @ patch.symmetry.matrix.T
                    source = rectangle(array, first, steps, target.values.shape)
                    self._copies.append((source, factor, add, target.values))
                    add = True

    def _check(self) -> bool:
        """Compare each patch's largest value and a random one with Meep's. True if any was not zero."""
        present = not self._targets
        for target, draw in zip(self._targets, self._random.random(len(self._targets)), strict=True):
            values = target.values
            for flat in (int(abs(values).argmax()), int(draw * values.size)):
                index = divmod(flat, values.shape[1])
                node = self._layout.ivec(target.node + index @ target.steps)
                ours, theirs = float(values[index]), self._fields.get_field(target.component, node, False)
                # A phase rounds, in single precision too.
                if math.isfinite(abs(theirs)) and not abs(ours - theirs.real) <= 1e-6 * abs(theirs) + 1e-36:
                    raise memory.LayoutError(
                        f"a value reads as {ours:.6g} where Meep gives {theirs.real:.6g}"
                    )
                present |= ours != 0
        return present


def _cover(patches: list[Patch]) -> Iterator[tuple[IntArray, IntArray, list[Patch]]]:
    """Rectangles that hold the patches: one round all, if they fill half of it, for one is quicker to compress."""
    if patches:
        low, high = np.min([p.low for p in patches], axis=0), np.max([p.high for p in patches], axis=0)
        if 2 * sum((p.high - p.low).prod() for p in patches) >= (high - low).prod():
            yield low, high, patches
        else:
            yield from ((patch.low, patch.high, [patch]) for patch in patches)
