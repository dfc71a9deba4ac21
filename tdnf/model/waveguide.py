"""The pattern of an open-ended rectangular waveguide (Yaghjian, 1984), and the standard guides' sizes."""

import re
from functools import lru_cache

import numpy as np

from ..numerics.arrays import ComplexArray, FloatArray
from .errors import TdnfError

# Inner width and height in inches, by EIA name.
_INCHES = {
    2300: (23.0, 11.5), 2100: (21.0, 10.5), 1800: (18.0, 9.0), 1500: (15.0, 7.5), 1150: (11.5, 5.75),
    975: (9.75, 4.875), 770: (7.7, 3.85), 650: (6.5, 3.25), 510: (5.1, 2.55), 430: (4.3, 2.15),
    340: (3.4, 1.7), 284: (2.84, 1.34), 229: (2.29, 1.145), 187: (1.872, 0.872), 159: (1.59, 0.795),
    137: (1.372, 0.622), 112: (1.122, 0.497), 102: (1.02, 0.51), 90: (0.9, 0.4), 75: (0.75, 0.375),
    62: (0.622, 0.311), 51: (0.51, 0.255), 42: (0.42, 0.17), 34: (0.34, 0.17), 28: (0.28, 0.14),
    22: (0.224, 0.112), 19: (0.188, 0.094), 15: (0.148, 0.074), 12: (0.122, 0.061), 10: (0.1, 0.05),
    8: (0.08, 0.04), 6: (0.065, 0.0325), 5: (0.051, 0.0255), 4: (0.043, 0.0215), 3: (0.034, 0.017),
}  # fmt: skip
# That of a standard guide's open end, which varies little across its band (Hansen and Yaghjian, 1994).
USUAL_REFLECTION = complex(0.27 * np.exp(-1.4j))
NAME = re.compile(r"wr[-_ ]?(\d{1,6})", re.I)


def size_of(name: str) -> tuple[float, float]:
    """Width and height in metres."""
    match = NAME.fullmatch(name.strip())
    if not match or int(match[1]) not in _INCHES:
        known = ", ".join(f"wr{number}" for number in sorted(_INCHES))
        raise TdnfError(f"the probe {name!r:.40} is neither ideal nor one of {known}")
    width, height = _INCHES[int(match[1])]
    return 0.0254 * width, 0.0254 * height


def planes(
    ka: float, kb: float, reflection: complex, cosine: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """The E-plane and H-plane patterns at cos θ, both one on boresight, for k times the width and the height.

    The whole pattern is E sin φ θ̂ + H cos φ φ̂.
    """
    fringe = _fringe(ka, kb, reflection)
    e, h = _unscaled(ka, kb, reflection, fringe, np.append(cosine, 1.0))
    return e[:-1] / e[-1], h[:-1] / h[-1]


def gain(ka: float, kb: float, reflection: complex) -> float:
    """On boresight, as a ratio."""
    cosine, weights = np.polynomial.legendre.leggauss(48)
    e, h = planes(ka, kb, reflection, cosine)
    return float(4 / ((abs(e) ** 2 + abs(h) ** 2) @ weights))


def _unscaled(
    ka: float, kb: float, reflection: complex, fringe: float, cosine: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """In units of his A_H. The E plane follows the aperture's fields; the H plane adds the fringe current's C0."""
    guided = np.sqrt(1 - (np.pi / ka) ** 2) * (1 - reflection)
    sine = np.sqrt(np.maximum(1 - cosine**2, 0))
    aperture, boresight = 1 + reflection + guided * cosine, 1 + reflection + guided
    e = (boresight * (2 / np.pi) ** 2 + fringe) * aperture / boresight * np.sinc(kb * sine / (2 * np.pi))
    u = ka * sine / 2
    # cos u / ((π/2)² − u²), without its removable pole.
    taper = np.sinc(0.5 - u / np.pi) / (np.pi / 2 + u)
    return e, ((1 + reflection) * cosine + guided) * taper + fringe * np.cos(u)


@lru_cache(maxsize=64)
def _fringe(ka: float, kb: float, reflection: complex) -> float:
    """C0, the larger real root at which the pattern carries the power that leaves the guide."""
    cosine, weights = np.polynomial.legendre.leggauss(48)
    without, unit = (np.array(_unscaled(ka, kb, reflection, c, cosine)) for c in (0.0, 1.0))
    unit = unit - without
    leaving = 32 * (1 - abs(reflection) ** 2) * np.sqrt(1 - (np.pi / ka) ** 2) / (np.pi * ka * kb)
    pairs = (unit, unit), (unit, without), (without, without)
    a, b, c = ((x * y.conj()).real.sum(axis=0) @ weights for x, y in pairs)
    return float((np.sqrt(max(b**2 - a * (c - leaving), 0)) - b) / a)
