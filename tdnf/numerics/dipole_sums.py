"""The fields of many point dipoles at many points.

Lengths are in radians (times k). A moment is six numbers, Z J and M, each times the area that it stands for; a
field is six too, E and Z H.
"""

import math

import numpy as np

from .arrays import ComplexArray, FloatArray
from .compiled import kernel
from .threads import cores, in_threads

#: By reciprocity, the reaction of a moment on a field is Σ REACTION × moment × field, whichever of the two radiates.
REACTION = np.array([1.0, 1.0, 1.0, -1.0, -1.0, -1.0])

_BLOCK = 128
_WORTH_A_THREAD = 200_000  # pairs of a dipole and a point
# Taylor's series for sin y / y and cos y, highest power first. The library's functions do not vectorise.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, -1, -1))


def fields(sources: FloatArray, moments: ComplexArray, points: FloatArray) -> ComplexArray:
    """The fields (B, P, 6) at points (P, 3) of B sets of dipoles: moments (B, S, 6) at sources (B, S, 3) or (S, 3)."""
    out = np.empty((len(moments), len(points), 6), np.complex128)
    sources = np.array(np.broadcast_to(sources, (*moments.shape[:2], 3)), np.float64, order="C")
    moments, points = np.array(moments, np.complex128, order="C"), np.array(points, np.float64, order="C")
    shares = min(cores(), 1 + len(points) * moments.size // (6 * _WORTH_A_THREAD))
    for _ in in_threads(lambda share: _fields(sources, moments, points, share, shares, out), range(shares)):
        pass
    return out


@kernel()
def _fields(
    sources: FloatArray, moments: ComplexArray, points: FloatArray, share: int, shares: int, out: ComplexArray
) -> None:
    blocks = (len(points) + _BLOCK - 1) // _BLOCK
    for job in range(share, len(moments) * blocks, shares):
        b, first = job // blocks, job % blocks * _BLOCK
        _block(sources[b], moments[b], points[first : first + _BLOCK], out[b, first : first + _BLOCK])


@kernel(fastmath=True, error_model="numpy")
def _block(sources: FloatArray, moments: ComplexArray, points: FloatArray, out: ComplexArray) -> None:
    # One flat array with fixed offsets shows the compiler that its rows do not overlap.
    n = _BLOCK
    work = np.zeros(15 * n)
    for i in range(n):
        for axis in range(3):
            work[(12 + axis) * n + i] = points[min(i, len(points) - 1), axis]
    for s in range(len(sources)):
        sx, sy, sz = sources[s, 0], sources[s, 1], sources[s, 2]
        px, py, pz = moments[s, 0], moments[s, 1], moments[s, 2]
        mx, my, mz = moments[s, 3], moments[s, 4], moments[s, 5]
        for i in range(n):
            x, y, z = work[12 * n + i] - sx, work[13 * n + i] - sy, work[14 * n + i] - sz
            r = math.sqrt(x * x + y * y + z * z)
            q = 1 / r
            x, y, z = x * q, y * q, z * q
            half = 0.5 * r - math.pi * np.rint(r * (0.5 / math.pi))
            sine, cosine = _series(_SINE, half * half) * half, _series(_COSINE, half * half)
            wave = _times(q / (4 * math.pi), complex(2 * sine * cosine, cosine * cosine - sine * sine))
            plain, radial = wave * complex(q * q - 1, q), wave * complex(1 - 3 * q * q, -3 * q)
            curl = wave * complex(1, -q)
            p = radial * (_times(x, px) + _times(y, py) + _times(z, pz))
            m = radial * (_times(x, mx) + _times(y, my) + _times(z, mz))
            _add(work, i, plain * px + _times(x, p) - curl * (_times(z, my) - _times(y, mz)))
            _add(work, 2 * n + i, plain * py + _times(y, p) - curl * (_times(x, mz) - _times(z, mx)))
            _add(work, 4 * n + i, plain * pz + _times(z, p) - curl * (_times(y, mx) - _times(x, my)))
            _add(work, 6 * n + i, plain * mx + _times(x, m) + curl * (_times(z, py) - _times(y, pz)))
            _add(work, 8 * n + i, plain * my + _times(y, m) + curl * (_times(x, pz) - _times(z, px)))
            _add(work, 10 * n + i, plain * mz + _times(z, m) + curl * (_times(y, px) - _times(x, py)))
    for i in range(len(points)):
        for c in range(6):
            out[i, c] = complex(work[2 * c * n + i], work[(2 * c + 1) * n + i])


@kernel(inline="always")
def _series(c: tuple[float, ...], x: float) -> float:
    high = (((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]
    return (((high * x + c[5]) * x + c[6]) * x + c[7]) * x + c[8]


@kernel(inline="always")
def _times(real: float, value: complex) -> complex:
    return complex(real * value.real, real * value.imag)


@kernel(inline="always")
def _add(work: FloatArray, index: int, value: complex) -> None:
    work[index] += value.real
    work[index + _BLOCK] += value.imag
