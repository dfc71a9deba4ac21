"""What a `Radiator` returns. Each answer carries its axes."""

from dataclasses import dataclass

from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from .medium import Medium


@dataclass(frozen=True, eq=False)
class Pattern:
    """The far field F, where E → F e^{-jkr} / r, on a grid of frequency, θ and φ.

    `field` is (F, T, P, C), where C is 2 (θ and φ) for electromagnetic fields and 1 for sound.
    `valid` (F, T, P) is false where the data do not support the value.
    """

    freqs: FloatArray
    theta: FloatArray
    phi: FloatArray
    field: ComplexArray
    valid: BoolArray
    medium: Medium


@dataclass(frozen=True, eq=False)
class FarField:
    """The far field toward D directions, each a pair of θ and φ: `field` is (F, D, C), and `valid` (F, D)."""

    freqs: FloatArray
    theta: FloatArray
    phi: FloatArray
    field: ComplexArray
    valid: BoolArray
    medium: Medium


@dataclass(frozen=True, eq=False)
class Transient:
    """The far field f, where e → f(t − r/c) / r, on a grid of retarded time, θ and φ.

    `field` is (N, T, P, C). Each direction's waveform holds up to its `valid_until` (T, P).
    """

    time: FloatArray
    theta: FloatArray
    phi: FloatArray
    field: FloatArray
    valid_until: FloatArray
    medium: Medium


@dataclass(frozen=True, eq=False)
class NearField:
    """Cartesian E and H, each (F, N, 3). `valid` (F, N) is false where the data do not support them."""

    freqs: FloatArray
    points: FloatArray
    e: ComplexArray
    h: ComplexArray
    valid: BoolArray
    medium: Medium
