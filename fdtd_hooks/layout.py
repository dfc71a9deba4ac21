"""Where Meep keeps each node: in which of this process's chunks, and as the image of which other node.

Coordinates here are Meep's integers, which count half cells. In 2-D, z is zero.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tdnf import TdnfError
from tdnf.numerics.arrays import Array, IntArray

from .real_meep import mp

_Range = tuple[IntArray, IntArray]


def xyz(vector: Any) -> Any:
    """One of Meep's `vec` or `ivec` as an array."""
    return np.array([vector.x(), vector.y(), vector.z()])


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Takes the node p to matrix @ p + shift. `number` is Meep's name for it."""

    number: int
    matrix: IntArray
    shift: IntArray

    def __call__(self, nodes: Array, scale: float = 1) -> Array:
        """With `scale` half a cell, it takes positions."""
        return nodes @ self.matrix.T + scale * self.shift


@dataclass(frozen=True, eq=False)
class Patch:
    """The indices from `low` up to `high` of a block of nodes, whose values are `phase` times those at their images."""

    low: IntArray
    high: IntArray
    symmetry: Symmetry
    chunk: int
    component: int  #: that of the images
    phase: complex


class Layout:
    def __init__(self, fields: Any, structure: Any) -> None:
        self.fields, self.structure = fields, structure
        self.dimensions = 2 if fields.gv.dim == mp.D2 else 3
        self.present = np.arange(3) < self.dimensions
        self.symmetries = [self._symmetry(number) for number in range(fields.S.multiplicity())]
        self._computed = self._owned(fields.gv)
        volumes = zip(structure.get_chunk_volumes(), structure.get_chunk_owners(), strict=True)
        own = {i: self._owned(v) for i, (v, owner) in enumerate(volumes) if owner == mp.my_rank()}
        self.own_chunks = list(own)
        self._ranges = np.array(list(own.values()), int).reshape(-1, 2, 3).swapaxes(0, 1)

    def ivec(self, node: Any) -> Any:
        if self.dimensions == 3:
            return mp.ivec(*map(int, node))
        vector = mp.ivec(mp.D2, int(node[0]))  # two numbers mean the dimensions, and one value for all axes
        vector.set_direction(mp.Y, int(node[1]))
        return vector

    def patches(self, component: int, first: IntArray, shape: tuple[int, ...]) -> list[Patch]:
        """This process's parts of the block of a component's nodes, two apart from `first`.

        Meep computes a little beyond each plane of symmetry. As in Meep, the first symmetry that finds a node holds.
        """
        patches, left = [], [(np.zeros(3, int), np.array(shape))]
        for symmetry in self.symmetries:
            n, computed = symmetry.number, _indices(symmetry, self._computed, first)
            image, phase = (
                self.fields.S.transform(component, n),
                complex(self.fields.S.phase_shift(component, n)),
            )
            starts, stops = _indices(symmetry, self._ranges, first)
            for block in filter(None, (_common(block, computed) for block in left)):
                low, high = np.maximum(block[0], starts), np.minimum(block[1], stops)
                for i in np.flatnonzero((low < high).all(axis=1)):
                    patches.append(Patch(low[i], high[i], symmetry, self.own_chunks[i], image, phase))
            left = [rest for block in left for rest in _without(block, computed)]
        if left:
            raise TdnfError(
                "Meep computes no field on part of the monitor; do the symmetries suit the cell's shape?"
            )
        return patches

    def shifts_phase(self, component: int, symmetry: Symmetry) -> bool:
        """Whether the symmetry takes the component into itself, but with another phase."""
        turns, n = self.fields.S, symmetry.number
        return turns.transform(component, n) == component and abs(turns.phase_shift(component, n) - 1) >= 1e-9

    def _symmetry(self, number: int) -> Symmetry:
        probes = np.array([xyz(self.fields.S.transform(self.ivec(p), number)) for p in np.eye(4, 3)])
        matrix = np.eye(3, dtype=int)
        matrix[:, self.present] = ((probes[:3] - probes[3]) * self.present).T[:, self.present]
        return Symmetry(number, matrix, probes[3] * self.present)

    def _owned(self, volume: Any) -> _Range:
        """Its first and last node. A volume owns those above its low corner, up to and including its high one."""
        return (xyz(volume.little_corner()) + 1) * self.present, xyz(volume.big_corner()) * self.present


def _indices(symmetry: Symmetry, owned: _Range | IntArray, first: IntArray) -> _Range:
    """The range of indices whose nodes the symmetry takes into `owned`, (2, 3); or into each of (2, N, 3)."""
    low, high = np.sort((np.array(owned) - symmetry.shift) @ symmetry.matrix, axis=0) - first
    return -(-low // 2), high // 2 + 1


def _common(one: _Range, other: _Range) -> _Range | None:
    low, high = np.maximum(one[0], other[0]), np.minimum(one[1], other[1])
    return (low, high) if (low < high).all() else None


def _without(block: _Range, hole: _Range) -> Iterator[_Range]:
    if not (common := _common(block, hole)):
        yield block
        return
    low, high = block
    for axis, along in enumerate(np.eye(3, dtype=bool)):
        if low[axis] < common[0][axis]:
            yield low, np.where(along, common[0], high)
        if common[1][axis] < high[axis]:
            yield np.where(along, common[1], low), high
        low, high = np.where(along, common[0], low), np.where(along, common[1], high)
