"""Between the angles θ and φ and unit vectors."""

import numpy as np

from ..arrays import Array, FloatArray


def unit_vectors(theta: Array, phi: Array) -> FloatArray:
    """r̂ on the θ × φ grid, (T, P, 3)."""
    sine, cosine = np.sin(theta)[:, None], np.cos(theta)[:, None]
    return np.stack(np.broadcast_arrays(sine * np.cos(phi), sine * np.sin(phi), cosine), axis=-1)


def frames(theta: Array, phi: Array) -> FloatArray:
    """r̂, θ̂ and φ̂ at D pairs of θ and φ, (3, D, 3)."""
    st, ct, sp, cp = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    return np.array([[st * cp, st * sp, ct], [ct * cp, ct * sp, -st], [-sp, cp, 0 * sp]]).transpose(0, 2, 1)


def angles_of(vectors: Array) -> tuple[FloatArray, FloatArray]:
    """θ and φ of vectors (..., 3)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
