"""Sorting rows, which come in any order, into positions and their samples."""

from collections.abc import Sequence

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...model.waveform import ROUNDING
from ...numerics.arrays import FloatArray, IntArray
from ..quantities import hertz
from .columns import levels

# Up to this share of the positions may lack some frequencies, and are then left out.
_INCOMPLETE = 0.1
# A probe that moves while it sweeps may be this far, as a share of a step, from where it was at first.
_WANDER = 2.5 * ROUNDING


def places(lines: Sequence[FloatArray]) -> tuple[FloatArray, IntArray]:
    """The different rows (N, len(lines)) in rising order, and each row's place among them."""
    index, count = np.zeros(len(lines[0]), np.int64), 1
    for line in lines:
        if line.min() < line.max():
            found, place = levels(line)
            index *= len(found)
            index += place
            del place
            count *= len(found)
            if count > 2 * len(index):
                found, index = levels(index)
                count = len(found)
    row = np.full(count, -1)
    row[index] = np.arange(len(index))
    if (row < 0).any():
        index = (np.cumsum(row >= 0) - 1)[index]
    return np.stack([line[row[row >= 0]] for line in lines], axis=1), index


def by_time(found: FloatArray, place: IntArray, time: FloatArray) -> IntArray:
    """The rows (N, K) of each position's trace."""
    counts = np.bincount(place)
    usual = int(np.bincount(counts).argmax())
    if usual < 2:
        raise TdnfError("its positions have one sample each, so it holds no traces")
    for odd in np.flatnonzero(counts != usual):
        raise TdnfError(
            f"the position {checks.shown(found[odd, :3])} has {counts[odd]} samples where the others "
            f"have {usual}; rows are missing or repeated, or the file is cut short"
        )
    if (np.diff(place) < 0).any():  # a short type is sorted by counting
        rows = np.argsort(place.astype(np.min_scalar_type(len(found))), kind="stable").reshape(-1, usual)
    else:
        rows = np.arange(len(place)).reshape(-1, usual)
    times = time[rows]
    if (times[:, 1:] < times[:, :-1]).any():
        rows = np.take_along_axis(rows, times.argsort(axis=1), axis=1)
    return rows


def by_frequency(
    found: FloatArray, place: IntArray, which: IntArray, freqs: FloatArray
) -> tuple[FloatArray, IntArray, list[str]]:
    """The positions, each one's rows (N, F), and notes. A position that was taken twice stays twice."""
    count = len(freqs)
    if len(found) * count > 1.5 * len(place):
        found, place = _settled(found, place, which)
    if len(found) * count > 4 * len(place):
        raise TdnfError(f"its {count} frequencies were not taken at the same positions")
    key = place * count + which
    if (repeats := np.bincount(key)).max() > 1:
        order = np.argsort(key, kind="stable")
        visit = np.empty(len(key), np.int64)
        visit[order] = np.arange(len(key)) - (np.cumsum(repeats) - repeats)[key[order]]
        visits, place = levels(place * len(key) + visit)
        found, key = found[visits // len(key)], place * count + which
        if len(found) * count > 4 * len(place):
            raise TdnfError("its rows repeat at some frequencies and not at others")
    del repeats
    rows = np.full((len(found), count), -1)
    rows.ravel()[key] = np.arange(len(key))
    whole = (rows >= 0).all(axis=1)
    if whole.all():
        return found, rows, []
    odd = int(whole.argmin())
    lack = (
        f"the position {checks.shown(found[odd, :3])} lacks the frequency {hertz(freqs[rows[odd].argmin()])}"
    )
    at_end = rows[~whole].max() == len(key) - 1 and (~whole).sum() == 1 and not _repeated(found, odd)
    if at_end or (~whole).mean() > _INCOMPLETE or _stops_early(rows, whole):
        raise TdnfError(f"{lack}; rows are missing, or the file is cut short")
    note = f"{(~whole).sum()} positions are left out, whose rows are missing or repeated: {lack}"
    return found[whole], rows[whole], [note]


def check_last_line(lines: Sequence[FloatArray]) -> None:
    """Refuse a raster whose rows stop part of the way along a line."""
    for line in lines:
        if len(line) > 16 and line[0] == line[3]:
            runs = np.diff(np.flatnonzero(line[1:] != line[:-1]), prepend=-1, append=len(line) - 1)
            others = [other for other in lines if other is not line and np.ptp(other[: runs[0]])]
            ragged = len(runs) > 3 and (runs[:-1] == runs[0]).all() and runs[-1] < runs[0] and others
            # A position that is taken again at the end, to check for drift, is no part of a line.
            again = ragged and _visits(lines, -1) > min(_visits(lines, 0), _visits(lines, runs[0]))
            if ragged and not again and all(_begins_as_before(other, runs[0], runs[-1]) for other in others):
                raise TdnfError(
                    f"its last line of positions has {runs[-1]} rows where the others have {runs[0]}; "
                    "the file is cut short"
                )


def _begins_as_before(line: FloatArray, whole: int, last: int) -> bool:
    """Whether the last line skips nothing. It is set against the line two before, which runs the same way."""
    before = line[-last - 2 * whole : -last - whole]
    return bool(abs(line[-last:] - before[:last]).max() <= abs(np.diff(before)).max() / 3)


def _visits(lines: Sequence[FloatArray], row: int) -> int:
    return int(np.all([line == line[row] for line in lines], axis=0).sum())


def _repeated(found: FloatArray, index: int) -> bool:
    return bool((found == found[index]).all(axis=1).sum() > 1)


def _stops_early(rows: IntArray, whole: np.ndarray) -> bool:
    """Whether all that is missing belongs to the one frequency with which the file ends."""
    lacking = (rows < 0).any(axis=0)
    last = rows[:, lacking.argmax()]
    return bool(lacking.sum() == 1 and (~whole).sum() > 3 and last[whole].min() + whole.sum() > rows.max())


def _settled(found: FloatArray, place: IntArray, which: IntArray) -> tuple[FloatArray, IntArray]:
    """Positions that differ from one frequency to the next by a scanner's rounding, made one."""
    from scipy.spatial import KDTree

    scaled = found / np.where(np.ptp(found, axis=0) > 0, np.ptp(found, axis=0), 1)
    first = np.unique(place[which == np.bincount(which).argmax()])
    if len(first) < 2:
        return found, place
    # Lengths and angles have no common scale, so try both theirs and one that makes their ranges equal.
    for points in (found, scaled):
        tree = KDTree(points[first])
        distance, nearest = tree.query(points)
        if (distance <= _WANDER * tree.query(points[first], 2)[0][:, 1][nearest]).all():
            means = [np.bincount(nearest, line, len(first)) for line in found.T]
            return np.stack(means, axis=1) / np.bincount(nearest)[:, None], nearest[place]
    return found, place
