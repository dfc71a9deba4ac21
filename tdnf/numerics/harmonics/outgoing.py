"""Outgoing spherical waves at a finite distance.

The radial functions are scaled to tend to one far away: with x = kr,

    h_n = j^{-(n+1)} x e^{jx} h_n^(2)(x),      d_n = h_{n-1} + n h_n / (jx).

A far field with coefficients e (electric) and g (magnetic) on the harmonics then continues inward as

    E = e^{-jx} / r Σ [e (d_n n_nm + j h_n √(n(n+1)) Y_nm r̂ / x) + g h_n m_nm],

and ZH is the same with e → −g and g → e.
"""

import math

import numpy as np

from ..arrays import ComplexArray, FloatArray, IntArray
from ..compiled import kernel
from .points import BLOCK, at_points

# Where h_n stops growing in the recurrence. No record holds an amplitude small enough to offset it.
_CEILING = 1e120


@kernel()
def fill_terms(x: float, amplitudes: FloatArray, hankel: ComplexArray, terms: FloatArray) -> None:
    """Fill hankel[n] with h_n(x), and terms[n − 1] with the size of order n's field there."""
    hankel[0], below = 1.0, 1.0 + 0.0j
    for n in range(1, len(amplitudes) + 1):
        last = hankel[n - 1]
        hankel[n] = last if abs(last) > _CEILING else below - 1j * (2 * n - 1) / x * last
        below = last
        terms[n - 1] = amplitudes[n - 1] * abs(hankel[n]) * math.sqrt(1 + (n / x) ** 2)


@kernel()
def best_order(terms: FloatArray, at_least: int) -> tuple[int, float]:
    """Where to stop a series whose terms fall until noise makes them grow, and the relative error left.

    That is just before its smallest terms. They are taken in pairs, because a symmetric antenna has
    every second order empty. Orders up to `at_least` are known to be signal.
    """
    count = len(terms)
    order, omitted = count, terms[max(count - 2, 0) :].sum()
    for n in range(count - 3, max(at_least, 1) - 1, -1):
        if terms[n] + terms[n + 1] <= omitted:
            order, omitted = n, terms[n] + terms[n + 1]
    total = math.sqrt((terms[:order] ** 2).sum())
    return order, omitted / total if total > 0 else 0.0


@kernel()
def near_fields(
    coefficients: ComplexArray,
    amplitudes: FloatArray,
    signal_orders: IntArray,
    wavenumbers: FloatArray,
    points: FloatArray,
) -> tuple[ComplexArray, ComplexArray, FloatArray]:
    """E and ZH, each (F, N, 3), at points given from the expansion's centre; and the error left, (F, N).

    `amplitudes` (F, order) is the norm of each order's coefficients.
    """
    count, order = amplitudes.shape
    e = np.zeros((count, len(points), 3), np.complex128)
    h = np.zeros_like(e)
    error = np.zeros((count, len(points)))
    hankel, terms = np.zeros(order + 1, np.complex128), np.zeros(order)
    for p in range(len(points)):
        radius = math.sqrt(points[p, 0] ** 2 + points[p, 1] ** 2 + points[p, 2] ** 2)
        if p % BLOCK == 0:
            bases, frames = at_points(order, points[p : p + BLOCK])
        basis, frame = bases[p % BLOCK], frames[p % BLOCK]
        for f in range(count):
            x = wavenumbers[f] * radius
            fill_terms(x, amplitudes[f], hankel, terms)
            stop, error[f, p] = best_order(terms, signal_orders[f])
            er = et = ep = hr = ht = hp = 0.0j
            for n in range(1, stop + 1):
                ar = at = ap = br = bt = bp = 0.0j
                for mode in range(n * n - 1, n * (n + 2)):
                    a, b = coefficients[f, 0, mode], coefficients[f, 1, mode]
                    ar, at, ap = ar + a * basis[0, mode], at + a * basis[1, mode], ap + a * basis[2, mode]
                    br, bt, bp = br + b * basis[0, mode], bt + b * basis[1, mode], bp + b * basis[2, mode]
                plain, radial = hankel[n], 1j * hankel[n] / x
                slope = hankel[n - 1] - n * radial
                er, et, ep = er + radial * ar, et + slope * at - plain * bp, ep + slope * ap + plain * bt
                hr, ht, hp = hr - radial * br, ht - slope * bt - plain * ap, hp - slope * bp + plain * at
            travel = complex(math.cos(x), -math.sin(x)) / radius
            for axis in range(3):
                e[f, p, axis] = travel * (er * frame[0, axis] + et * frame[1, axis] + ep * frame[2, axis])
                h[f, p, axis] = travel * (hr * frame[0, axis] + ht * frame[1, axis] + hp * frame[2, axis])
    return e, h, error
