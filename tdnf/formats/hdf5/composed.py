"""Results that are made of others: over a ground, and sums."""

import h5py
import numpy as np

from ...expansions.bounded import Bounded, Opening
from ...model.combination import Combination
from ...model.errors import TdnfError
from . import kinds, nodes


def _write_bounded(group: h5py.Group, antenna: Bounded) -> None:
    kinds.write(group.create_group("whole"), antenna.whole)
    if len(antenna.grounds):
        nodes.set_array(group, "grounds", antenna.grounds)
    if antenna.openings:
        nodes.set_array(group, "openings", np.array([(o.distances, o.faces) for o in antenna.openings]))


def _read_bounded(group: h5py.Group) -> Bounded:
    grounds = nodes.array(group, "grounds", None, 4) if "grounds" in group else np.empty((0, 4))
    normals = grounds[:, :3]
    openings = (
        nodes.array(group, "openings", None, 2, 3, 2) if "openings" in group else np.empty((0, 2, 3, 2))
    )
    if (
        len(normals) > 3
        or not np.allclose(normals @ normals.T, np.eye(len(normals)))
        or (openings[:, 0] <= 0).any()
    ):
        raise TdnfError("its ground planes are not at right angles, or its open box has no size")
    return Bounded(kinds.read_radiator(group, "whole"), grounds, [Opening(o[0], o[1] > 0) for o in openings])


def _write_sum(group: h5py.Group, antenna: Combination) -> None:
    nodes.set_array(group, "weights", np.array([weight for weight, _ in antenna.terms], complex))
    for index, (_, term) in enumerate(antenna.terms):
        kinds.write(group.create_group(str(index)), term)


def _read_sum(group: h5py.Group) -> Combination:
    weights = nodes.complex_array(group, "weights", None).tolist()
    return Combination([(w, kinds.read_radiator(group, str(index))) for index, w in enumerate(weights)])


KINDS = {
    "bounded": kinds.Kind(Bounded, _write_bounded, _read_bounded),
    "sum": kinds.Kind(Combination, _write_sum, _read_sum),
}
