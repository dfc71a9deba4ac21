"""One scan from several that hold different channels, positions or frequencies."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ...model.errors import TdnfError
from ...model.scan import Scan
from ...model.waveform import ROUNDING
from ...numerics.arrays import IntArray


def join(scans: Sequence[Scan]) -> Scan:
    first = scans[0]
    if len(scans) == 1:
        return first
    for scan in scans[1:]:
        if scan.pulsed != first.pulsed:
            raise TdnfError("some of the scans are against time and some against frequency")
        drift = abs(scan.step - first.step) * len(first.time)
        if len(scan.time) != len(first.time) or drift > ROUNDING * first.step:
            raise TdnfError("the scans differ in their time step or their number of samples")
        if (scan.medium, scan.facing, scan.derivative) != (first.medium, first.facing, first.derivative):
            raise TdnfError("the scans differ in their medium, their facing, or in being derivatives")
        if scan.system != first.system or (scan.pointing is None) != (first.pointing is None):
            raise TdnfError("the scans differ in their kind of coordinates")
    parts = [
        _across_frequencies([_stacked(same, first) for same in _groups(group, _frequencies)])
        for group in _groups(scans, lambda scan: tuple(scan.channels))
    ]
    notes = tuple(dict.fromkeys(note for scan in scans for note in scan.notes))
    return _across_channels(parts).replace(notes=notes)


def _frequencies(scan: Scan) -> Hashable:
    return tuple(f"{freq:.8e}" for freq in scan.freqs)


def _groups(scans: Sequence[Scan], key: Callable[[Scan], Hashable]) -> list[list[Scan]]:
    groups: dict[Hashable, list[Scan]] = {}
    for scan in scans:
        groups.setdefault(key(scan), []).append(scan)
    return list(groups.values())


def _stacked(scans: list[Scan], reference: Scan) -> Scan:
    """Scans of the same channels and frequencies as one, with `time` beginning where the reference's does."""
    first = scans[0]
    for other in scans[1:]:
        _check_repeat(first, other)
    changes: dict[str, Any] = {
        name: np.concatenate([scan.channels[name] for scan in scans]) for name in first.channels
    }
    for name in (name for name in ("polarisation", "pointing") if getattr(first, name) is not None):
        changes[name] = np.concatenate([getattr(scan, name) for scan in scans])
    if first.pulsed:
        zero = reference.time[0]
        changes["start"] = np.concatenate([scan.start + scan.time[0] - zero for scan in scans])
        changes["time"] = first.time - first.time[0] + zero
    return first.replace(
        positions=np.concatenate([scan.coordinates for scan in scans]), copy=False, **changes
    )


def _check_repeat(scan: Scan, other: Scan) -> None:
    """Refuse two files that claim to hold the same samples, and are too unlike to be averaged."""
    try:
        order = _matched(scan, other, "files")
    except TdnfError:
        return
    ours, theirs = (np.stack([each.channels[name] for name in scan.channels]) for each in (scan, other))
    if np.linalg.norm(ours - theirs[:, order]) > max(map(np.linalg.norm, (ours, theirs))) / 2:
        raise TdnfError(
            f"two of them hold {' and '.join(scan.channels)} at the same positions, with unlike values; if they "
            "are different polarisations, give --columns once for each file"
        )


def _across_frequencies(scans: list[Scan]) -> Scan:
    whole = scans[0]
    if len(scans) == 1:
        return whole
    orders = [_matched(whole, scan, "frequencies") for scan in scans]
    channels: dict[str, Any] = {
        name: np.hstack([scan.channels[name][order] for scan, order in zip(scans, orders, strict=True)])
        for name in whole.channels
    }
    return whole.replace(freqs=np.concatenate([scan.freqs for scan in scans]), **channels)


def _across_channels(scans: list[Scan]) -> Scan:
    whole = scans[0]
    channels: dict[str, Any] = dict(whole.channels)
    for other in scans[1:]:
        if channels.keys() & other.channels.keys():
            raise TdnfError("the scans share some channels but not all")
        if _frequencies(other) != _frequencies(whole):
            raise TdnfError("the scans of different channels are not at the same frequencies")
        order = _matched(whole, other, "channels")
        if abs(other.start[order] - whole.start).max() > 1e-3 * whole.step:
            raise TdnfError("the scans of different channels do not start at the same times")
        channels |= {name: values[order] for name, values in other.channels.items()}
    return whole.replace(copy=False, **channels)


def _matched(scan: Scan, other: Scan, what: str) -> IntArray:
    """Where each of a scan's positions stands in another. At a pole, the coordinates tell them apart."""
    ours, theirs = (_marks(each) for each in (scan, other))
    if ours.shape == theirs.shape and (ours == theirs).all():
        return np.arange(len(ours))
    from scipy.spatial import KDTree

    different = np.unique(ours, axis=0)
    if ours.shape == theirs.shape and len(different) > 1:
        gaps = KDTree(different).query(ours, 2)[0][:, 1]
        distance, order = KDTree(theirs).query(ours)
        if (distance <= 2 * ROUNDING * gaps).all():
            return order
    raise TdnfError(f"the scans of different {what} are not at the same positions")


def _marks(scan: Scan) -> np.ndarray:
    """Positions as lengths, with the probe's turn where it has one."""
    radius, size = scan.coordinates[:, 0].mean(), np.ptp(scan.positions)
    scale = {"cartesian": (1, 1, 1), "cylindrical": (1, radius, 1), "spherical": (1, radius, radius)}
    turn = [] if scan.polarisation is None else [scan.polarisation * size]
    return np.hstack([scan.coordinates * np.array(scale[scan.system]), *turn])
