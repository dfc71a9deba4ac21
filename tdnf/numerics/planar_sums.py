"""Sums over a regular planar grid, toward many directions."""

import math
import threading
from functools import lru_cache
from typing import Any

import numpy as np

from .arrays import Array, ComplexArray, FloatArray
from .compiled import kernel

# Up to about this many directions, plain sums are quicker than the FFT that a NUFFT begins with; in
# single precision, up to three times as many.
_FEW = 60
_PLANS_KEPT = 4

_THREAD = threading.local()


def _plan(shape: tuple[int, ...], count: int, tol: float, oversampling: float) -> Any:
    import finufft

    # Callers work on several plans at once, and one thread each is then quickest.
    return finufft.Plan(2, shape, count, eps=tol, isign=1, modeord=0, nthreads=1, upsampfac=oversampling)


def phased_sum(values: Array, *angles: FloatArray) -> ComplexArray:
    """Σ values[b, i, j] e^{j (i α + j β)}, (B, D), for D pairs of angles; or the like along one axis.

    Indices count from the middle one, n // 2. The sums hold to 1e-8, or to 1e-6 of values in single precision.
    """
    shape, count = values.shape[1:], len(angles[0])
    if count <= _FEW * (3 if values.dtype == np.complex64 else 1):
        phases = [_phases(n, a) for n, a in zip(shape, angles, strict=True)]
        partial = values.reshape(-1, shape[-1]) @ phases[-1].astype(
            np.result_type(values, np.complex64), copy=False
        )
        if len(angles) == 1:
            return partial.astype(np.complex128, copy=False)
        return (partial.reshape(len(values), shape[0], count) * phases[0]).sum(axis=1)
    if not hasattr(_THREAD, "plan"):  # a plan holds its points, so threads cannot share one
        _THREAD.plan = lru_cache(_PLANS_KEPT)(_plan)
    # Toward few directions the FFT is most of the work, so a small one with a wide kernel is quicker.
    plan = _THREAD.plan(
        shape,
        len(values),
        1e-6 if values.dtype == np.complex64 else 1e-8,
        1.25 if count < math.prod(shape) else 2.0,
    )
    # FINUFFT 2.2 takes no angle beyond ±3π.
    plan.setpts(*(angle - 2 * np.pi * np.rint(angle / (2 * np.pi)) for angle in angles))
    return plan.execute(np.ascontiguousarray(values, np.complex128)).reshape(len(values), count)


def _phases(count: int, angles: FloatArray) -> ComplexArray:
    """e^{j (i − count // 2) angle}, (count, D). Products are far quicker than exponentials."""
    factors = np.empty((count, len(angles)), np.complex128)
    factors[0], factors[1:] = np.exp(-1j * (count // 2) * angles), np.exp(1j * angles)
    return np.cumprod(factors, axis=0, out=factors)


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
def radiate(theta: FloatArray, phi: FloatArray, currents: FloatArray) -> tuple[FloatArray, FloatArray]:
    """r̂ (D, 3), and the θ and φ components (D, 2, K) of −r̂ × each of the `currents` (K, 3)."""
    unit, matrix = np.empty((len(theta), 3)), np.empty((len(theta), 2, len(currents)))
    st = ct = 0.0
    for d in range(len(theta)):
        if d == 0 or theta[d] != theta[d - 1]:
            st, ct = math.sin(theta[d]), math.cos(theta[d])
        sp, cp = math.sin(phi[d]), math.cos(phi[d])
        unit[d, 0], unit[d, 1], unit[d, 2] = st * cp, st * sp, ct
        for k in range(len(currents)):
            x, y, z = currents[k, 0], currents[k, 1], currents[k, 2]
            matrix[d, 0, k], matrix[d, 1, k] = y * cp - x * sp, z * st - ct * (x * cp + y * sp)
    return unit, matrix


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
