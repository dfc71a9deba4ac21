"""Fields at a finite distance, as the sum of the plane waves that travel: E = −(jk / 2π) ∫ F e^{-jk·r} dΩ."""

import numpy as np

from ....model import checks
from ....numerics.arrays import ComplexArray, FloatArray, batches
from ....numerics.threads import cores
from ..geometry import Plane
from ..half_space import quadrature

# Up to about this many points, plain sums are quicker than a NUFFT.
_FEW = 40


def directions(
    plane: Plane, wavenumber: float, points: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """θ, φ and solid angles that integrate over the half space, from every node to every point."""
    offsets = points - plane.center
    across = wavenumber * (plane.radius + np.linalg.norm(offsets[:, plane.axes], axis=1).max())
    along = wavenumber * abs(offsets @ plane.normal).max()
    return quadrature(plane, across, along, "the plane waves that reach points so far from the scan")


def sum_waves(amplitudes: ComplexArray, wave_vectors: FloatArray, points: FloatArray) -> ComplexArray:
    """Σ amplitudes (D, C) e^{-jk·r} at points (N, 3), (N, C)."""
    if len(points) <= _FEW:
        total = np.zeros((len(points), amplitudes.shape[1]), np.complex128)
        for part in batches(len(amplitudes), 16 * len(points)):
            total += np.exp(-1j * points @ wave_vectors[part].T) @ amplitudes[part]
        return total
    extents = np.ptp(points, axis=0) * np.ptp(wave_vectors, axis=0)
    flat = int(extents.argmin())
    axes = [axis for axis in range(3) if axis != flat or extents[flat] > 1e-9]
    checks.fits(tuple(int(extents[axis] / 4) + 16 for axis in axes), 64, "the grid that spans these points")
    if len(axes) == 2:
        amplitudes = amplitudes * np.exp(-1j * wave_vectors[:, flat] * points[0, flat])[:, None]
    import finufft

    plan = finufft.Plan(3, len(axes), eps=1e-7, isign=-1, nthreads=cores())
    sources, targets = (np.ascontiguousarray(array.T[axes]) for array in (wave_vectors, points))
    plan.setpts(*sources, **dict(zip("stu", targets, strict=False)))
    return np.stack([plan.execute(np.ascontiguousarray(column)) for column in amplitudes.T], axis=1)
