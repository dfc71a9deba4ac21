"""Which rows of a far field are not valid, said in a line of free text that other tools pass over."""

import re
from collections.abc import Iterable

import numpy as np

from ...model.errors import TdnfError
from ...numerics.arrays import BoolArray

_LABEL = "tdnf: not valid in rows"
# So many runs keep a line within 132 characters.
_RUNS = 5


def lines(valid: BoolArray, single: bool = False) -> list[str]:
    """For marks in the order of the rows. To fit in a `single` line, the shortest valid runs are given up."""
    starts, stops = np.flatnonzero(np.diff(~valid.ravel(), prepend=False, append=False)).reshape(-1, 2).T
    if single and len(starts) > _RUNS:
        kept = np.sort(np.argsort(starts[1:] - stops[:-1])[1 - _RUNS :])
        starts, stops = starts[np.r_[0, kept + 1]], stops[np.r_[kept, -1]]
    runs = [f"{start + 1}-{stop}" for start, stop in zip(starts, stops, strict=True)]
    return [f"{_LABEL} {','.join(runs[i : i + _RUNS])}" for i in range(0, len(runs), _RUNS)]


def parse(texts: Iterable[str], count: int) -> BoolArray:
    """The marks of so many rows, from lines of which any may be ours."""
    valid = np.ones(count, bool)
    for text in texts:
        for first, last in re.findall(r"(\d{1,12})-(\d{1,12})", text.partition(_LABEL)[2]):
            if not 0 < int(first) <= int(last) <= count:
                raise TdnfError(f"it marks the rows {first} to {last} as not valid, in a block of {count}")
            valid[int(first) - 1 : int(last)] = False
    return valid
