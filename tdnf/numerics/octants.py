"""The far field of currents on a box, in eight mirror-image directions at once."""

import math

import numpy as np

from .arrays import ComplexArray, FloatArray, IntArray
from .compiled import kernel


@kernel(fastmath=True)
def sum_faces(
    partial: FloatArray,
    phases: FloatArray,
    axis: int,
    normal: FloatArray,
    place: FloatArray,
    slot: IntArray,
    weight: ComplexArray,
    moments: ComplexArray,
) -> None:
    """Finish the sums over the two faces normal to `axis`, and add them to moments (D, 6, 8).

    The last axis of `moments` is parity: bit i is set for the part that is odd in the direction's
    i-th component. The faces' own axes are u < v.

    partial (2, 2, D', S, U): real and imaginary part; even and odd in v; direction; sheet; node in u.
        The sum over v is done. D' divides D, because runs of directions share their z component.
    phases (2, D, U/2): cos and sin of k_u times the nodes.
    normal (D,): the wave vector along `axis`.
    place, slot, weight (S,): each sheet's position along `axis`, its component of (J, M), and its factor.
    """
    u, v = (1 if axis == 0 else 0), (1 if axis == 2 else 2)
    half, run = phases.shape[2], len(normal) // partial.shape[2]
    for d in range(len(normal)):
        row = d // run
        for s in range(len(place)):
            angle = normal[d] * place[s]
            even, odd = weight[s] * math.cos(angle), weight[s] * 1j * math.sin(angle)
            for odd_v in range(2):
                for odd_u in range(2):
                    real = imag = 0.0
                    for i in range(half):
                        real += partial[0, odd_v, row, s, odd_u * half + i] * phases[odd_u, d, i]
                        imag += partial[1, odd_v, row, s, odd_u * half + i] * phases[odd_u, d, i]
                    for _ in range(odd_u + odd_v):  # each sine carries a factor j
                        real, imag = -imag, real
                    parity = (odd_u << u) | (odd_v << v)
                    moments[d, slot[s], parity] += even * complex(real, imag)
                    moments[d, slot[s], parity | (1 << axis)] += odd * complex(real, imag)


@kernel(fastmath=True)
def unfold(
    moments: ComplexArray, unit: FloatArray, shift: ComplexArray, first_row: int, far: ComplexArray, item: int
) -> None:
    """Write J_θ + M_φ and J_φ − M_θ in all eight octants of far[:, :, :, item]. Overwrites `moments`.

    unit (D, 3) holds the first octant's directions, whole rows of φ from row `first_row` on.
    shift (D, 3) is a further phase for each axis, conjugated in that axis's mirror image.
    """
    rows, quarter = far.shape[0], far.shape[1] // 4
    for d in range(len(unit)):
        sums = moments[d]
        for bit in (1, 2, 4):  # from parities to octants
            for octant in range(8):
                if not octant & bit:
                    for c in range(6):
                        even, odd = sums[c, octant], sums[c, octant | bit]
                        sums[c, octant], sums[c, octant | bit] = even + odd, even - odd
        i, j = first_row + d // quarter, d % quarter
        st = math.hypot(unit[d, 0], unit[d, 1])
        for octant in range(8):
            cp = (-1 if octant & 1 else 1) * unit[d, 0] / st
            sp = (-1 if octant & 2 else 1) * unit[d, 1] / st
            ct = (-1 if octant & 4 else 1) * unit[d, 2]
            phase = 1.0 + 0.0j
            for axis in range(3):
                phase *= np.conj(shift[d, axis]) if octant >> axis & 1 else shift[d, axis]
            column = 2 * quarter - 1 - j if octant & 1 else j
            column = 4 * quarter - 1 - column if octant & 2 else column
            row = rows - 1 - i if octant & 4 else i
            jx, jy, jz = sums[0, octant], sums[1, octant], sums[2, octant]
            mx, my, mz = sums[3, octant], sums[4, octant], sums[5, octant]
            far[row, column, 0, item] = phase * (ct * (cp * jx + sp * jy) - st * jz + cp * my - sp * mx)
            far[row, column, 1, item] = phase * (cp * jy - sp * jx - ct * (cp * mx + sp * my) + st * mz)
