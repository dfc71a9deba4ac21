"""One scan from several that hold different channels or different positions."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ..model.errors import TdnfError
from ..model.scan import Scan
from ..model.waveform import ROUNDING


def join(scans: Sequence[Scan]) -> Scan:
    first = scans[0]
    if len(scans) == 1:
        return first
    for scan in scans[1:]:
        drift = abs(scan.step - first.step) * len(first.time)
        if len(scan.time) != len(first.time) or drift > ROUNDING * first.step:
            raise TdnfError("the scans differ in their time step or their number of samples")
        if (scan.medium, scan.facing, scan.derivative) != (first.medium, first.facing, first.derivative):
            raise TdnfError("the scans differ in their medium, their facing, or in being derivatives")
    groups: dict[tuple[str, ...], list[Scan]] = {}
    for scan in scans:
        groups.setdefault(tuple(scan.channels), []).append(scan)
    whole, *others = (_stacked(group, first.time[0]) for group in groups.values())
    channels = dict(whole.channels)
    for other in others:
        if channels.keys() & other.channels.keys():
            raise TdnfError("the scans share some channels but not all")
        gaps = KDTree(whole.positions).query(whole.positions, 2)[0][:, 1]
        distance, order = KDTree(other.positions).query(whole.positions)
        if len(other.positions) != len(order) or (distance > 2 * ROUNDING * gaps).any():
            raise TdnfError("the scans of different channels are not at the same positions")
        if abs(other.start[order] - whole.start).max() > 1e-3 * first.step:
            raise TdnfError("the scans of different channels do not start at the same times")
        channels |= {name: values[order] for name, values in other.channels.items()}
    return whole.replace(
        notes=tuple(dict.fromkeys(n for scan in scans for n in scan.notes)), copy=False, **channels
    )


def _stacked(scans: list[Scan], zero: float) -> Scan:
    """Scans of the same channels as one, with `time` beginning at `zero`."""
    positions, first = np.concatenate([scan.positions for scan in scans]), scans[0]
    start = np.concatenate([scan.start + scan.time[0] - zero for scan in scans])
    channels = {name: np.concatenate([scan.channels[name] for scan in scans]) for name in first.channels}
    time = first.time - first.time[0] + zero
    return first.replace(positions=positions, time=time, start=start, copy=False, **channels)
