"""Sums over a regular planar grid, toward many directions."""

import math
import threading
from typing import Any

import finufft
import numpy as np

from .arrays import Array, ComplexArray, FloatArray
from .compiled import kernel

# Up to about this many directions, plain sums are quicker than the FFT that a NUFFT begins with.
_FEW = 100


_LAST = threading.local()


def _plan(shape: tuple[int, ...], count: int) -> Any:
    """Each thread keeps its last plan. One thread a plan is quickest, since callers work on several at once."""
    if getattr(_LAST, "key", None) != (shape, count):
        _LAST.plan, _LAST.key = finufft.Plan(2, shape, count, eps=1e-8, isign=1, nthreads=1), (shape, count)
    return _LAST.plan


def phased_sum(values: ComplexArray, *angles: FloatArray) -> ComplexArray:
    """Σ values[b, i, j] e^{j (i α + j β)}, (B, D), for D pairs of angles; or the like along one axis.

    Indices count from the middle one, n // 2.
    """
    if len(angles[0]) > _FEW:
        plan = _plan(values.shape[1:], len(values))
        plan.setpts(*(np.remainder(angle + np.pi, 2 * np.pi) - np.pi for angle in angles))
        return plan.execute(np.ascontiguousarray(values, np.complex128)).reshape(len(values), -1)
    phases = [
        np.exp(1j * np.outer(np.arange(n) - n // 2, a)) for n, a in zip(values.shape[1:], angles, strict=True)
    ]
    partial = values @ phases[-1]
    return np.einsum("bid,id->bd", partial, phases[0]) if len(angles) == 2 else partial


@kernel(fastmath=True)
def spread_traces(traces: Array, places: FloatArray, differences: bool, out: FloatArray) -> None:
    """Add each trace (N, K), its first sample at places (N,), to a finer grid of time.

    out[phase, n] stands for the time n + phase / len(out), in samples. With one phase a trace is shared
    linearly between two neighbours; with more, by cubic weights among four.
    """
    phases, count = out.shape[0], traces.shape[1]
    trace, weights = np.zeros(count), np.zeros(4)
    for i in range(len(traces)):
        if differences:
            for k in range(1, count):
                trace[k] = traces[i, k] - traces[i, k - 1]
        else:
            for k in range(count):
                trace[k] = traces[i, k]
        below = math.floor(places[i] * phases)
        x = places[i] * phases - below
        if phases == 1:
            weights[1], weights[2] = 1 - x, x
        else:
            weights[0], weights[1] = -x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2
            weights[2], weights[3] = -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6
        for j in range(4):
            weight, fine = weights[j], below + j - 1
            if weight != 0:
                row = out[fine % phases, fine // phases :]
                for k in range(count):
                    row[k] += weight * trace[k]


@kernel(fastmath={"nnan", "nsz", "reassoc", "contract"})
def earliest(times: FloatArray, u: FloatArray, v: FloatArray, slowness: FloatArray) -> FloatArray:
    """For each row of slowness (D, 2), the least of times − slowness · (u, v); infinity if there are none."""
    result = np.empty(len(slowness))
    for d in range(len(slowness)):
        least, along_u, along_v = np.inf, slowness[d, 0], slowness[d, 1]
        for i in range(len(times)):
            least = min(least, times[i] - along_u * u[i] - along_v * v[i])
        result[d] = least
    return result


@kernel(fastmath=True)
def polarise(
    sums: ComplexArray, matrix: FloatArray, lead: FloatArray, freq: float, scale: complex
) -> ComplexArray:
    """scale e^{jω lead} matrix (D, C, channels) @ sums (D, channels), (D, C)."""
    field = np.zeros(matrix.shape[:2], np.complex128)
    for d in range(len(matrix)):
        angle = 2 * math.pi * freq * lead[d]
        factor = scale * complex(math.cos(angle), math.sin(angle))
        for c in range(matrix.shape[1]):
            for k in range(matrix.shape[2]):
                field[d, c] += matrix[d, c, k] * sums[d, k]
            field[d, c] *= factor
    return field
