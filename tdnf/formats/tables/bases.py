"""The pairs of polarisations in which files give a far field, and the charts on which they give it."""

from dataclasses import replace

import numpy as np

from ...expansions.tabulated import tabulation
from ...expansions.tabulated.tabulation import Tabulation
from ...numerics import harmonics
from ...numerics.arrays import ComplexArray, FloatArray

# From (right, left) to the linear pair under them, for e^{+jωt}.
_CIRCULAR = np.array([[1, -1j], [1, 1j]]) / np.sqrt(2)


def to_polar(pair: ComplexArray, phi: FloatArray, circular: bool, ludwig: bool) -> ComplexArray:
    """The θ and φ components of pairs (..., 2) that may be circular, and may rest on Ludwig's third definition."""
    linear = pair @ _CIRCULAR if circular else pair
    return turned(linear, phi) if ludwig else linear


def from_polar(field: ComplexArray, phi: FloatArray, circular: bool, ludwig: bool) -> ComplexArray:
    linear = turned(field, -phi) if ludwig else field
    return linear @ _CIRCULAR.conj().T if circular else linear


def turned(pair: ComplexArray, angle: FloatArray) -> ComplexArray:
    """The components along axes turned by that angle from the first toward the second."""
    first, second, cosine, sine = pair[..., 0], pair[..., 1], np.cos(angle), np.sin(angle)
    return np.stack([first * cosine + second * sine, second * cosine - first * sine], axis=-1)


def on_chart(
    pair: ComplexArray, chart: str, first: FloatArray, second: FloatArray, circular: bool, ludwig: bool
) -> ComplexArray:
    """Pairs (F, A, B, 2) that refer to the z axis, as the chart's own components."""
    if chart == "polar":
        return to_polar(pair, second, circular, ludwig)
    own = tabulation.frames(chart, first, second)
    theta, phi = harmonics.angles_of(np.where(abs(own[0]) < 1e-12, 0.0, own[0]).reshape(-1, 3))
    usual = harmonics.frames(theta, phi)[1:].reshape(own[1:].shape)
    field = to_polar(pair, phi.reshape(own.shape[1:3]), circular, ludwig)
    return np.einsum("fabc,cabi,dabi->fabd", field, usual, own[1:], optimize=True)


def spread_at_pole(theta: FloatArray, phi: FloatArray, field: ComplexArray) -> float:
    """How far the values (F, T, P, 2) nearest the +z pole are from being one vector, as a share of the peak."""
    vectors = turned(field[:, abs(theta).argmin()], -phi)
    return float(np.nanmax(abs(vectors - vectors[:, :1]), initial=0) / np.nanmax(abs(field)))


def unfolded(theta: FloatArray, field: ComplexArray) -> ComplexArray:
    """The field (F, T, P, 2) of a file whose θ̂ and φ̂ beyond a pole are those of the same direction before it.

    At the pole itself such a file may take either side, so the nearest ring decides.
    """
    side = np.sign(np.sin(theta).round(7))
    field = field * np.where(side, side, 1)[:, None, None]
    for pole in np.flatnonzero(side == 0) if side.any() else ():
        ring = np.where(side, abs(theta - theta[pole]), np.inf).argmin()
        field[:, pole] *= -1 if np.nansum(field[:, pole] * field[:, ring].conj()).real < 0 else 1
    return field


def mended(table: Tabulation) -> tuple[Tabulation, list[str]]:
    """The table with its components made continuous at the poles, where tools differ; and any doubts."""
    theta, phi, field = table.first, table.second, table.values
    notes: list[str] = []
    poles = np.flatnonzero(abs(np.sin(theta)) < 1e-6)
    if table.chart not in tabulation.POLES or field.shape[-1] == 1 or len(poles) == len(theta):
        return table, notes
    norm = np.linalg.norm
    for pole in poles[(poles > 0) & (poles < len(theta) - 1)][:1]:
        before, at, after = np.nan_to_num(field[:, pole - 1 : pole + 2]).swapaxes(0, 1)
        if max(norm(before + after), min(norm(at - after), norm(at + after))) < 0.3 * norm(at):
            field = unfolded(theta, field)
            notes.append(
                "its components change sign at the pole, so those beyond it are taken as folded already"
            )
    for pole in poles:
        turn, ring = (
            phi * np.cos(theta[pole]),
            np.where(abs(np.sin(theta)) < 1e-6, 9, abs(theta - theta[pole])).argmin(),
        )
        listed, around = (turned(field[:, row], -turn) for row in (pole, ring))
        peaks = np.nan_to_num(abs(field)).max(axis=(1, 2, 3))
        for index in np.flatnonzero(abs(listed - listed[:, :1]).max(axis=(1, 2)) > 0.05 * peaks):
            # GRASP gives a pole's components for some values of φ as if φ were zero.
            rivals, mean = np.concatenate([listed[index], field[index, pole]]), around[index].mean(axis=0)
            best = rivals[norm(rivals - mean, axis=1).argmin()]
            same = norm(listed[index] - best, axis=1) * norm(
                field[index, pole] - field[index, pole, 0], axis=1
            )
            if norm(best - mean) < 0.3 * norm(best) and same.max() < 1e-3 * norm(best) ** 2:
                field = field.copy() if field is table.values else field
                field[index, pole] = turned(best, turn)
            else:
                notes.append(
                    "its values at a pole are not those of one vector; are its components along θ and φ?"
                )
    return replace(table, values=field), list(dict.fromkeys(notes))
