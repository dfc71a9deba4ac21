"""Probes made of dipoles, whose signals are summed straight from a near field."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

import tdnf
from tdnf.expansions.multipoles.sweep import MultipoleSweep
from tdnf.numerics.harmonics import Quadrature, order_needed

from . import oracles
from .oracles import Array, Dipole

#: E and H, each (N, 3), at points (N, 3).
Fields = Callable[[Array], tuple[Array, Array]]


def fields_of(dipoles: Sequence[Dipole], freq: float, medium: tdnf.Medium) -> Fields:
    def fields(points: Array) -> tuple[Array, Array]:
        e, h = oracles.near_field(dipoles, freq, points, medium.speed, medium.impedance)
        return e[0], h[0]

    return fields


def signal(
    probe: Sequence[Dipole],
    fields: Fields,
    positions: Array,
    along: ArrayLike,
    pointing: ArrayLike,
    freq: float,
    medium: tdnf.Medium,
) -> Array:
    """The probe's output (N,) by reciprocity, Σ J · E − M · H, with its y `along` and its z `pointing`.

    It is scaled so that a plane wave of unit field along y, arriving on boresight, gives one.
    """
    y, z = (np.broadcast_to(np.asarray(axis, float), positions.shape) for axis in (along, pointing))
    axes = np.stack([np.cross(y, z), y, z], axis=1)
    total = np.zeros(len(positions), complex)
    wave = np.zeros(3, complex)  # the outputs for unit fields along x and y
    for dipole in probe:
        moment = np.asarray(dipole.moment)
        e, h = fields(positions + np.asarray(dipole.position, float) @ axes)
        total += ((-h if dipole.magnetic else e) * (moment @ axes)).sum(axis=1)
        acting = np.cross(moment, (0, 0, 1)) / medium.impedance if dipole.magnetic else moment
        wave += acting * np.exp(2j * np.pi * freq / medium.speed * dipole.position[2])
    return total / (np.linalg.norm(wave[:2]) * wave[1] / abs(wave[1]))


def radiator(dipoles: Sequence[Dipole], freqs: ArrayLike, medium: tdnf.Medium) -> tdnf.Radiator:
    """The dipoles transmitting, as a far-field file would give them."""
    freqs = np.atleast_1d(np.asarray(freqs, float))
    radius = max(1e-3 * medium.speed / freqs.max(), *(float(np.linalg.norm(d.position)) for d in dipoles))
    grid = Quadrature(order_needed(2 * np.pi * freqs.max() * radius / medium.speed, 1e-9) + 1)
    field = oracles.far_field(dipoles, freqs, grid.theta, grid.phi, medium.speed, medium.impedance)
    coefficients = grid.project(np.ascontiguousarray(np.moveaxis(field, 0, -1)))
    return MultipoleSweep(freqs, coefficients, center=np.zeros(3), radius=radius, noise=1e-8, medium=medium)
