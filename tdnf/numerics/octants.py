"""The far field of currents on a box, in eight mirror-image directions at once.

A sum over e^{jk·r} is split by parity: along each axis into its cosine's part and its sine's. Those are real
products, and their sums and differences serve ±k. Directions are the first octant's, R rows of θ by Q of φ.
F counts frequencies.
"""

import itertools

import numpy as np

from .arrays import ComplexArray, FloatArray

# The sign of x, y and z in each octant; z changes fastest.
_SIGNS = np.array(list(itertools.product((1, -1), repeat=3)))

# From parities to octants, for each of (J, M). Each sine carries a factor j. The currents are mirrored too, so
# that all octants share the first's θ̂ and φ̂; `_BACK` then mirrors the field's two components back.
_MIRRORED = np.concatenate([_SIGNS.T, _SIGNS.T * _SIGNS.prod(axis=1)])[:, :, None]
_UNFOLD = _MIRRORED * np.where(_SIGNS < 0, 1j * _SIGNS[:, None], 1).prod(axis=-1)
_BACK = np.array([_SIGNS[:, 2], _SIGNS[:, 0] * _SIGNS[:, 1]], float)[:, :, None]


def waves(wavenumbers: FloatArray, places: FloatArray) -> FloatArray:
    """cos and sin of wavenumbers (F, D) times places (N,), as (F, 2, N, D). One tangent gives both, and faster."""
    table = np.empty((len(wavenumbers), 2, len(places), wavenumbers.shape[1]))
    cosine, sine = table[:, 0], table[:, 1]
    tangent = np.tan(wavenumbers[:, None] * (places[:, None] / 2))
    np.divide(2, tangent * tangent + 1, out=cosine)
    np.multiply(cosine, tangent, out=sine)
    cosine -= 1
    return table


def sum_sheets(values: FloatArray, along_u: FloatArray, along_v: FloatArray) -> FloatArray:
    """The sums over sheets whose axes are u and v, as (F, 2, 2, 2, S, D): real or imaginary, and parity in u and v.

    values (F, 2, V, S, U): real and imaginary parts on folded nodes, the even half of an axis before the odd.
    along_u, along_v: their `waves`. If v is z, it has one direction for each row, which makes its sum cheap.
    """
    (count, _, _, sheets, _), (half_u, directions) = values.shape, along_u.shape[2:]
    half_v, rows = along_v.shape[2:]
    sums = np.empty((count, 2, 2, 2, sheets, directions))
    if rows < directions:
        folded = values.reshape(count, 2, 2, half_v, -1)
        partial = (along_v.swapaxes(2, 3)[:, None] @ folded).reshape(count, 2, 2, rows, sheets, 2, half_u)
        by_row = along_u.reshape(count, 1, 2, 1, half_u, rows, -1).swapaxes(4, 5)
        out = sums.reshape(*sums.shape[:-1], rows, -1).swapaxes(4, 5)
        np.matmul(partial.transpose(0, 1, 5, 2, 3, 4, 6), by_row, out=out)
        return sums
    by_parity = values.reshape(count, 2, 2, half_v, sheets, 2, half_u).transpose(1, 5, 2, 0, 4, 6, 3).copy()
    partial = np.empty((count, sheets, half_u, directions))
    for part, odd_u, odd_v in itertools.product((0, 1), repeat=3):  # an eighth at a time stays in the cache
        nodes = by_parity[part, odd_u, odd_v].reshape(count, -1, half_v)
        np.matmul(nodes, along_v[:, odd_v], out=partial.reshape(count, -1, directions))
        np.einsum("fsid,fid->fsd", partial, along_u[:, odd_u], out=sums[:, part, odd_u, odd_v])
    return sums


def projections(unit: FloatArray) -> FloatArray:
    """What each of (J, M) adds to J_θ + M_φ and to J_φ − M_θ toward the directions (D, 3), as (2, 6, D)."""
    x, y, z = unit.T
    sine = np.hypot(x, y)
    polar, azimuthal = np.array([z * x / sine, z * y / sine, -sine]), np.array([-y / sine, x / sine, 0 * z])
    return np.array([[*polar, *azimuthal], [*azimuthal, *-polar]])


def far_field(moments: FloatArray, frame: FloatArray, advance: ComplexArray) -> ComplexArray:
    """J_θ + M_φ and J_φ − M_θ in each octant, (F, 2, 8, D).

    moments (F, 6, 2, 2, 2, 2, D): the sums of (J, M); real or imaginary; parity in x, y and z.
    frame: the directions' `projections`.
    advance (F,): a further factor on J.
    """
    count, directions = len(moments), moments.shape[-1]
    factors = np.ones((count, 6, 2, 1, 1), np.complex128)
    factors[:, :3] = advance.reshape(-1, 1, 1, 1, 1)
    factors[:, :, 1] *= 1j
    unfold = np.multiply(factors, _UNFOLD.swapaxes(1, 2)[:, None], order="C").view(np.float64)
    currents = unfold.reshape(count, 6, 16, 16).swapaxes(2, 3) @ moments.reshape(count, 6, 16, directions)
    parts = np.einsum("kcd,fcod->fkod", frame, currents).reshape(count, 2, 8, 2, directions)
    field = np.empty((count, 2, 8, directions), np.complex128)
    np.multiply(parts[..., 0, :], _BACK, out=field.real)
    np.multiply(parts[..., 1, :], _BACK, out=field.imag)
    return field


def shifts(phases: FloatArray) -> ComplexArray:
    """e^{j Σ ±phase} in each octant, (F, 8, D), from the phases (F, D, 3) along each axis."""
    table = waves(phases.swapaxes(1, 2).reshape(len(phases), -1), np.ones(1)).reshape(len(phases), 2, 3, -1)
    forward = table[:, 0] + 1j * table[:, 1]
    x, y, z = np.stack([forward, forward.conj()], axis=2).swapaxes(0, 1)
    return ((x[:, :, None] * y[:, None])[:, :, :, None] * z[:, None, None]).reshape(len(phases), 8, -1)


def whole_sphere(octants: ComplexArray) -> ComplexArray:
    """From (F, 2, 8, R, Q) to the grid (2R, 4Q, 2, F), on which θ and φ rise."""
    count, _, _, rows, quarter = octants.shape
    sphere = np.empty((2, rows, 4, quarter, 2, count), np.complex128)
    for octant, (x, y, z) in enumerate(_SIGNS):
        quadrant = (0 if x > 0 else 1) if y > 0 else (3 if x > 0 else 2)
        sphere[int(z < 0), ::z, quadrant, :: x * y] = octants[:, :, octant].transpose(2, 3, 1, 0)
    return sphere.reshape(2 * rows, 4 * quarter, 2, count)
