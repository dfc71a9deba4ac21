"""Near fields from cylindrical waves: Leach and Paris's (4) and (5)."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...model.errors import TdnfError
from ...model.progress import progress
from ...numerics import cylinder_sums
from ...numerics.arrays import ComplexArray, FloatArray, batches
from .rows import Rows
from .waves import Waves, apply, sines

# Enough for a point 20,000 wavelengths away.
_MOST_PANELS = 17_000


def fields(waves: Waves, band: float, points: FloatArray) -> tuple[ComplexArray, FloatArray]:
    """E and ZH together (N, 2, 3), at points (ρ, φ, z); and the estimated size of their error, (N,).

    The waves are known up to |h| = `band`.
    """
    assert waves.change is not None
    rows, change, k = waves.rows, waves.change, waves.k
    if k * rows.step > 0.55 * np.pi:
        rows, other = (waves.rows.doubled(waves.source, share) for share in (0.3, 0.2))
        change = replace(
            rows, values=change.doubled(waves.source, 0.3).values + 2 * (rows.values - other.values)
        )
    band = max(min(band, np.pi / rows.step), 1.3 * k)
    if (nearest := points[:, 0].min() - waves.radius) > 0:
        band = min(band, max(math.hypot(k, 20 / nearest), 1.3 * k))
    # Heights are counted from the middle, so that neither factor of e^{jh(z' − z)} overflows.
    middle = rows.z.mean()
    rows, change = (replace(part, start=part.start - middle) for part in (rows, change))
    points = points - (0, 0, middle)
    cosine, weights = _path(k * max(abs(points[:, 2]).max() - rows.start, points[:, 0].max()), band / k)
    radii, ring_of = np.unique(
        points[:, 0].round(12 - math.ceil(math.log10(waves.radius))), return_inverse=True
    )
    members = np.split(np.argsort(ring_of, kind="stable"), np.cumsum(np.bincount(ring_of))[:-1])
    limits = _growth_limits(waves, rows, band, radii)
    total = np.zeros((len(points), 2, 2, 3), np.complex128)
    for part in waves.parts(len(cosine)):
        c, h = cosine[part], k * cosine[part]
        gains, table = waves.gains(c)
        spectrum, error = rows.spectrum(h), change.spectrum(h)
        both = np.array([apply(gains, spectrum), apply(gains, error)]) * (k * weights[part])[:, None, None]
        for radius, limit, chosen in progress(
            zip(radii, limits, members, strict=True), "near fields", len(radii)
        ):
            terms = _terms(waves, c, radius, both, table, limit)
            for some in batches(len(chosen), 16 * (12 * len(waves.degrees) + len(h))):
                _, phi, z = points[chosen[some]].T
                along = (np.exp(-1j * np.outer(z, h)) @ terms.reshape(len(h), -1)).reshape(len(z), 12, -1)
                turned = np.einsum("pkn,pn->pk", along, np.exp(1j * np.outer(phi, waves.degrees)))
                total[chosen[some]] += turned.reshape(-1, 2, 2, 3)
    radial, azimuthal, axial = np.moveaxis(total[:, 0], -1, 0)
    cp, sp = np.cos(points[:, 1:2]), np.sin(points[:, 1:2])
    field = np.stack([radial * cp - azimuthal * sp, radial * sp + azimuthal * cp, axial], axis=-1)
    return field, np.linalg.norm(total[:, 1], axis=(1, 2))


def _moved(waves: Waves, sine: ComplexArray, radius: float) -> ComplexArray:
    """Ĥ_n at this radius, with the phase and decay that the wave gains from the scan to it."""
    travel = -1j * waves.k * (radius - waves.radius) * sine
    table = cylinder_sums.hankel(waves.order + 1, waves.k * radius * sine)
    return table * np.exp(np.minimum(travel.real, 100) + 1j * travel.imag)[:, None]


def _growth_limits(waves: Waves, rows: Rows, band: float, radii: FloatArray) -> FloatArray:
    """Inward of the scan, the most by which a wave may grow on its way to each radius.

    The more a true wave grows, the weaker it ends; for noise it is the reverse. The limit lies between the two.
    """
    limits = np.full(len(radii), np.inf)
    if radii[0] >= waves.radius:
        return limits
    h = band * (np.arange(-128, 128) + 0.47) / 128
    power, sine, n = (
        (abs(rows.spectrum(h)) ** 2).sum(axis=1),
        sines(h / waves.k * (1 + 1e-12j)),
        abs(waves.degrees),
    )
    table = _moved(waves, sine, waves.radius)[:, n]
    for i in np.flatnonzero(radii < waves.radius):
        growth = np.clip(abs(_moved(waves, sine, radii[i])[:, n] / table), 1, 1e12)
        octaves = np.bincount(np.log2(growth).astype(int).ravel(), (power * growth**2).ravel())
        first = 2 + int(np.log2(waves.radius / radii[i]) / 2)
        pairs = (octaves[1:] + octaves[:-1])[first:]
        risen = np.r_[pairs > 10 * np.minimum.accumulate(pairs), True].argmax()
        if 0 < risen < len(pairs) or pairs[-1:].sum() > 1e-10 * power.sum():
            limits[i] = 2.0 ** (first + 1 + pairs[:risen].argmin())
    return limits


def _terms(
    waves: Waves, cosine: ComplexArray, radius: float, both: ComplexArray, table: ComplexArray, limit: float
) -> ComplexArray:
    """(H, 2, 2, 3, 2N+1): the field and its error; E and ZH; along ρ, φ and z."""
    sine, n = sines(cosine), waves.degrees
    here = _moved(waves, sine, radius) / 2j
    if radius < waves.radius:
        kept = 1 / (1 + np.minimum(2 * abs(here[:, abs(n)] / table[:, abs(n)]) / limit, 1e20) ** 4)[:, None]
        both = np.array([both[0], both[1] + 4 * (1 - kept) * both[0]]) * kept
    return cylinder_sums.field_terms(np.ascontiguousarray(both), here, cosine, sine)


def _path(reach: float, band: float) -> tuple[ComplexArray, ComplexArray]:
    """Nodes h / k and their weights, from −`band` to `band`, for distances up to `reach` / k.

    The path passes above the branch point at +1 and below that at −1, as far off as keeps e^{jhz} within e².
    """
    corners = [0, 1 + 1j * min(2 / reach, 0.3), band]
    counts = [math.ceil(abs(end - start) / (5 * corners[1].imag)) for start, end in pairwise(corners)]
    if sum(counts) > _MOST_PANELS:
        raise TdnfError(
            "a point is too many wavelengths away for a near field; pattern() gives the far field"
        )
    edges = np.r_[
        np.linspace(0, corners[1], counts[0], endpoint=False), np.linspace(corners[1], band, counts[1] + 1)
    ]
    nodes, weights = np.polynomial.legendre.leggauss(16)
    nodes = (edges[:-1, None] + np.outer(np.diff(edges), (nodes + 1) / 2)).ravel()
    weights = np.outer(np.diff(edges), weights / 2).ravel()
    return np.r_[nodes, -nodes], np.r_[weights, weights]
