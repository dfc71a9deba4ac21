"""The tutorial's commands, run as they are written, and each virtual scan's pattern against the Vivaldi's own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tdnf

from .. import manual
from ..report import Figure, expecting
from . import vivaldi

_FREQS = np.array([2e9, 5e9, 9e9])

# For each scan, the widest θ that counts, in degrees, and the error allowed at each frequency, in dB.
_CASES = [
    ("sphere", 180, (-100, -100, -100)),
    ("cylinder", 180, (-52, -47, -47)),
    ("plane", 180, (-18, -26, -26)),
    ("plane", 30, (-21, -52, -57)),
]


def figures(plots: Path) -> Iterator[Figure]:
    if not (plots / "vivaldi.h5").exists():
        vivaldi.run(plots)
    manual.run("docs/tutorial.md", plots)

    theta, phi = np.radians(np.arange(181)), np.radians(np.arange(0, 360, 2))
    record = tdnf.load(plots / "vivaldi.h5")
    assert isinstance(record, tdnf.MultipoleRecord)
    own = record.per_unit_excitation().pattern(_FREQS, theta, phi).field
    peak = np.linalg.norm(own, axis=-1).max(axis=(1, 2))
    for name, widest, targets in _CASES:
        with expecting("the field at the scan's edge"):
            back = tdnf.load(plots / f"{name}.h5").pattern(_FREQS, theta, phi)
        counted = back.valid & (np.arange(181) <= widest)[:, None]
        errors = (np.linalg.norm(back.field - own, axis=-1) * counted).max(axis=(1, 2)) / peak
        for freq, error, target, marks in zip(_FREQS, errors, targets, counted, strict=True):
            low, high = np.flatnonzero(marks.all(axis=1))[[0, -1]]
            label = f"Vivaldi from a {name}, {freq / 1e9:g} GHz, θ from {low}° to {high}°: error, dB"
            yield Figure(label, 20 * np.log10(error), at_most=target)
