"""Bringing a polar table to θ from 0 to π and one turn of φ, with each direction once."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...model import checks
from ...model.errors import decibels
from ...numerics import lagrange
from ...numerics.arrays import ComplexArray, FloatArray, IntArray
from .tabulation import POLES, Tabulation

# Files round their angles, to two decimals of a degree at worst.
ROUNDED = 1e-4
# With this many lines round the circle, local interpolation of a smooth ring is exact to rounding.
FINE_RING = 72

# A ring's degree is empty below this share of the peak.
_EMPTY = 3e-3
# A value that is moved along its cut is kept if its estimated error is below this share of the peak.
_MOVED = 1e-3
_TURN = 2 * np.pi


def folded(table: Tabulation) -> tuple[Tabulation, list[str]]:
    """The table with rising lines and without its marks, and any doubts about it."""
    polar, values, notes = table.chart in POLES, table.values, []
    first, second = _evened(table.first), _evened(table.second)
    turned = np.zeros(len(first), bool)
    if polar:
        first, values = _mirrored(first, second, values)
        first = np.pi - (np.pi - first + _gap(first)) % _TURN + _gap(first)
        turned = first < -_gap(first)
        first = abs(first)
    rows, row = _lines(first)
    shifted = np.stack([second, second + np.pi] if turned.any() else [second])
    columns, column = _ring(shifted.ravel()) if polar else _lines(second)
    cell = (row[:, None] * len(columns) + column.reshape(len(shifted), -1)[turned.astype(int)]).ravel()
    count, width = len(values), values.shape[-1]
    checks.fits((count, len(rows), len(columns), 3), 16, "a far field")
    sign = np.repeat(np.where(turned & (width == 2), -1.0, 1.0), len(second))[:, None]
    gather = sparse.csr_array(
        (np.ones(len(cell)), (cell, np.arange(len(cell)))), (len(rows) * len(columns), len(cell))
    )
    result, worst = np.empty((count, len(rows), len(columns), width), np.complex128), 0.0
    for index, samples in enumerate(values.reshape(count, -1, width)):
        known = ~np.isnan(samples).any(axis=1, keepdims=True)
        samples, visits = np.where(known, samples * sign, 0), gather @ known.astype(float)
        means = np.where(visits > 0, gather @ samples / np.maximum(visits, 1), np.nan)
        worst = max(worst, abs(np.where(known, means[cell] - samples, 0)).max() / (abs(samples).max() or 1))
        result[index] = means.reshape(result.shape[1:])
    if worst > 0.03:
        notes.append(
            f"directions that it lists twice differ from their mean by {decibels(worst)} of the peak"
        )
    if polar:
        rows = np.where(abs(rows - np.pi) < _gap(rows), np.pi, np.where(rows < _gap(rows), 0, rows))
        for pole in np.flatnonzero((rows == 0) | (rows == np.pi)):
            _fill_pole(result[:, pole], columns * np.cos(rows[pole]))
    return replace(table, first=rows, second=columns, values=result, valid=None), notes


def is_ring(phi: FloatArray) -> bool:
    """Whether the lines are evenly spaced all round the circle."""
    return len(phi) > 1 and abs(phi - phi[0] - _TURN * np.arange(len(phi)) / len(phi)).max() < 2 * ROUNDED


def is_smooth_ring(table: Tabulation) -> bool:
    """Whether a few lines of φ tell all that lies between them, their highest two degrees being empty."""
    count = len(table.second)
    if table.chart not in POLES or not 8 <= count < FINE_RING or not is_ring(table.second):
        return False
    degrees = abs(np.fft.fft(table.values, axis=2, norm="forward"))
    top = degrees[:, :, count // 2 - 1 : (count + 1) // 2 + 2].max(axis=(1, 2, 3))
    return bool((top <= _EMPTY * abs(table.values).max(axis=(1, 2, 3))).all())


def finer_ring(table: Tabulation) -> Tabulation:
    """With more lines of φ, by Fourier's interpolation."""
    count = len(table.second) * 2 * -(-FINE_RING // (2 * len(table.second)))
    checks.fits((len(table.freqs), len(table.first), count, 3), 16, "a far field")
    phi = table.second[0] + _TURN * np.arange(count) / count
    degrees = np.arange(-(len(table.second) // 2), len(table.second) // 2 + 1)
    shares = np.where(2 * abs(degrees) == len(table.second), 0.5, 1) / len(table.second)
    spread = np.exp(1j * np.outer(phi, degrees)) * shares @ np.exp(-1j * np.outer(degrees, table.second))
    return replace(table, second=phi, values=spread @ table.values)


def _mirrored(theta: FloatArray, phi: FloatArray, values: ComplexArray) -> tuple[FloatArray, ComplexArray]:
    """Even cuts through the pole, moved onto lines that are alike on both sides of it if theirs are not."""
    count, step = len(theta), np.ptp(theta) / max(len(theta) - 1, 1)
    through = count >= lagrange.MOST and theta.min() < -_gap(theta) < _gap(theta) < theta.max()
    if not through or np.ptp(np.diff(theta)) > 1e-9 or is_ring(_ring(phi)[0]):
        return theta, values
    if abs(math.remainder(2 * theta[0], step)) <= _gap(theta):
        return theta, values
    order, columns = np.argsort(theta), np.arange(len(phi), dtype=float)
    lines = step * np.arange(math.ceil(theta.min() / step), math.floor(theta.max() / step) + 1)
    cells = lagrange.runs(np.ones(count - 1, bool)), lagrange.runs(np.zeros(len(phi) - 1, bool))
    places, moved = (np.repeat(lines, len(phi)), np.tile(columns, len(lines))), []
    for own in values:
        found, error = lagrange.interpolate(own[order], (theta[order], columns), cells, *places, 0.0)
        found[error > _MOVED * np.nan_to_num(abs(own)).max()] = np.nan
        moved.append(found.reshape(len(lines), *own.shape[1:]))
    if np.isnan(moved).mean() > 0.1:  # too coarse to move, so only its own angles are known
        return theta, values
    return lines, np.array(moved)


def _gap(line: FloatArray) -> float:
    """Values nearer than this are one."""
    steps = np.diff(np.sort(line))
    steps = steps[steps > 1e-3 * steps.max(initial=0)]
    return min(2 * ROUNDED, float(np.median(steps)) / 5 if len(steps) else np.inf)


def _evened(line: FloatArray) -> FloatArray:
    even = np.linspace(line[0], line[-1], len(line))
    return even if abs(line - even).max() <= _gap(line) / 2 else line


def _lines(values: FloatArray) -> tuple[FloatArray, IntArray]:
    order = np.argsort(values, kind="stable")
    new = np.diff(values[order], prepend=-np.inf) > _gap(values)
    index = np.empty(len(values), np.int64)
    index[order] = np.cumsum(new) - 1
    return values[order][new], index


def _ring(phi: FloatArray) -> tuple[FloatArray, IntArray]:
    """Lines that begin after the widest gap in the circle."""
    gap = _gap(phi)
    lines, index = _lines((phi + gap) % _TURN - gap)
    if is_ring(lines):
        return lines[0] + _TURN * np.arange(len(lines)) / len(lines), index
    start = int(np.diff(lines, prepend=lines[-1] - _TURN).argmax())
    return np.concatenate([lines[start:], lines[:start] + _TURN]), (index - start) % len(lines)


def _fill_pole(ring: ComplexArray, turn: FloatArray) -> None:
    """A pole (F, P, C) is one direction, so any φ gives it for all."""
    known = ~np.isnan(ring).any(axis=(0, 2))
    if known.any():
        given = int(known.argmax())
        cosine, sine = (f(turn[~known] - turn[given])[:, None] for f in (np.cos, np.sin))
        value = ring[:, given, None]
        ring[:, ~known] = value if ring.shape[2] == 1 else value * cosine + value[..., ::-1] * sine * [1, -1]
