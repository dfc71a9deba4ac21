"""What `valid` means on a plane: random arrays of dipoles, whose far fields are known, on planes that cut them off."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tdnf

from .. import oracles
from ..oracles import Array, Dipole
from ..report import Figure, expecting
from . import currents
from .planar import NATURAL

KINDS = ("rectangle", "noisy", "tapered", "disc")
_THETA, _PHI = np.radians(np.arange(0, 90, 1.5)), np.radians(np.arange(0, 360, 5.0))


class Outcome(NamedTuple):
    """The worst errors, in dB of the peak, where the plane sees the antenna and where the pattern is valid.

    `lost` is the share of the directions seen that are not valid, though their error is below −36 dB.
    """

    seen: float
    valid: float
    lost: float
    edge_is_low: bool


def outcome(seed: int, kind: str) -> Outcome:
    """Up to 10 × 10 electric, magnetic or Huygens sources, steered by up to 40°, from 1.5 to 6 wavelengths away."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 11, 2)
    places = _grid(*((np.arange(n) - (n - 1) / 2) / 2 for n in counts), 0)
    steering = oracles.frame(rng.uniform(0, 0.7) * rng.integers(2), rng.uniform(0, 2 * np.pi))[0].ravel()
    weights = np.cos(2 * np.pi * places[:, :2] / counts).prod(axis=1) ** rng.integers(3)
    weights = weights * np.exp(-2j * np.pi * places @ steering)
    x, y = rng.normal(size=2) + 1j * rng.normal(size=2) * rng.integers(2)
    both = [Dipole((0, 0, 0), (x, y, 0)), Dipole((0, 0, 0), (-y, x, 0), True)]
    element = (both[:1], both[1:], both)[rng.integers(3)]
    distance = rng.uniform(1.5, 6)
    reach = counts / 4 + distance * rng.uniform(0.8, 4, 2)
    reach = np.full(2, reach.max()) if kind == "disc" else reach
    points = _grid(*(np.arange(-half, half, rng.uniform(0.35, 0.49)) for half in reach), distance)
    points = points[np.hypot(*points.T[:2]) < reach[0] - 0.2] if kind == "disc" else points
    field = np.sum(
        [w * oracles.near_field(element, 1, points - p)[0][0] for p, w in zip(places, weights, strict=True)],
        axis=0,
    )
    field = currents.noisy(field, -45, seed) if kind == "noisy" else field
    with expecting(""):
        antenna = tdnf.transform(
            tdnf.Scan(points, freqs=1, medium=NATURAL, ex=field[:, 0], ey=field[:, 1]),
            aperture=counts / 2 if seed % 2 else None,
            taper=rng.uniform(0.05, 0.2) * (kind == "tapered"),
        )
    unit, pattern = oracles.frame(_THETA, _PHI)[0], antenna.pattern(1, _THETA, _PHI)
    exact = (
        oracles.far_field(element, 1, _THETA, _PHI)[0]
        * (np.exp(2j * np.pi * unit @ places.T) @ weights)[..., None]
    )
    errors = 20 * np.log10(
        np.linalg.norm(pattern.field[0] - exact, axis=-1) / np.linalg.norm(exact, axis=-1).max()
    )
    seen, valid = antenna._sight.directions(unit.reshape(-1, 3)).reshape(errors.shape), pattern.valid[0]  # type: ignore[attr-defined]
    return Outcome(
        errors[seen].max(initial=-np.inf),
        errors[valid].max(initial=-np.inf),
        (seen & ~valid & (errors < -36)).sum() / max(seen.sum(), 1),
        not any("edge is only" in note for note in antenna.notes),
    )


def _grid(*lines: Array | float) -> Array:
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


def figures(_: Path) -> Iterator[Figure]:
    found = [outcome(seed, kind) for kind in KINDS for seed in range(100)]
    for name, low, limit in (("30 dB down or more", True, -25), ("higher, and warned of", False, -14)):
        some = [each for each in found if each.edge_is_low == low]
        yield Figure(f"scans whose edge is {name}", len(some))
        yield Figure("  worst error where the plane sees the antenna, dB", max(each.seen for each in some))
        yield Figure("  worst error where it is valid, dB", max(each.valid for each in some), limit)
    yield Figure(
        "good directions that are not valid, mean share", float(np.mean([each.lost for each in found])), 0.01
    )
