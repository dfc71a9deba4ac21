"""Spherical waves in TICRA's .sph layout, which Feko shares.

The file's Q go into Hansen's (1988) wave functions for e^{-iωt}. The conjugate of their far field, times √(8πZ),
is ours. Line 3 counts the samples round a circle in θ, an even number from 4 up and at least 2 NMAX, and in φ, at
least 3 and 2 MMAX + 1. Lines 4 to 8 mean nothing to TICRA's tools, but must be there.
"""

from typing import NamedTuple, TextIO

import numpy as np

from ...expansions.multipoles.spherical import SphericalWaves
from ...expansions.tabulated.radiators import ListedMultipoles
from ...model import checks, sweeps
from ...model.errors import TdnfError, decibels, warn
from ...model.radiator import Radiator
from ...numerics import harmonics
from ...numerics.arrays import ComplexArray, IntArray
from .. import quantities
from ..options import OF_FAR_FIELDS, Options
from ..sampled import Sampled, write_rows
from ..text import cells
from ..text.lines import Text

# That of an antenna 450 wavelengths across.
MAX_ORDER = 1500
# Orders and degrees that together hold less than this share of the field are not written.
_NEGLIGIBLE = 1e-8


class _Set(NamedTuple):
    freq: float | None
    header: list[str]
    order: int
    degree: int
    #: Q1 and Q2 (rows, 2), in the file's order.
    q: ComplexArray


def recognises(head: list[str]) -> bool:
    if len(head) < 6:
        return False
    counts, second = cells.numbers(head[2]), cells.numbers(head[4])
    wordy = cells.numbers(head[0]) is None or cells.numbers(head[3]) is None or not head[0]
    whole = counts is not None and len(counts) in (4, 5) and all(count == int(count) for count in counts)
    return (
        wordy and whole and len(second or ()) == 5 and len(cells.numbers("".join(head[8:9])) or [0, 0]) == 2
    )


def read(text: Text, options: Options) -> Radiator:
    options.only("spherical waves", *(name for name in OF_FAR_FIELDS if name != "conjugate"))
    sets: list[_Set] = []
    while any(line.strip(cells.FILLER) for line in text.ahead(9)):
        sets.append(_set(text))
    chosen, freqs = options.blocks([each.freq for each in sets])
    order, medium = max(sets[i].order for i in chosen), options.medium()
    checks.fits((len(chosen), 2, harmonics.mode_count(order)), 16, "its spherical waves")
    coefficients = np.array([_coefficients(sets[i], order) for i in chosen]) * np.sqrt(
        8 * np.pi * medium.impedance
    )
    if not 0 < abs(coefficients).max() < 1e140:
        raise TdnfError("its waves are all zero, or beyond any real size")
    layout = {
        "format": "sph",
        # TICRA's own tools feed an antenna 4π watts, so that |E|² is its gain. Feko and tdnf write the true power.
        "gains": "feko" not in sets[0].header[0].lower() and "tdnf" not in sets[0].header[0],
        "headers": [sets[i].header for i in chosen],
    }
    return ListedMultipoles(freqs, coefficients, medium, (), layout, 1e-7)


def _set(text: Text) -> _Set:
    header = [text.line("the end of a header")[:200].rstrip(cells.FILLER) for _ in range(3)]
    counts = cells.numbers(header[2]) or []
    if len(counts) not in (4, 5):
        raise text.fault("is not NTHE NPHI NMAX MMAX; do the rows above contradict their header?")
    if counts[2] > MAX_ORDER:
        raise text.fault(f"gives the order {counts[2]:.0f}, above the limit of {MAX_ORDER}")
    order, degree = text.count(counts[2], "NMAX"), text.count(counts[3], "MMAX", 0)
    if degree > order:
        raise text.fault(f"gives MMAX = {degree}, above NMAX = {order}")
    header += [text.line("the end of a header")[:200].rstrip(cells.FILLER) for _ in range(5)]
    rows = []
    for m in range(degree + 1):
        if text.numbers(f"m = {m} and its power", 2)[0] != m:
            raise text.fault(f"should begin the waves of m = {m}")
        rows.append(text.block((2 * (order + 1 - m) if m else order,), 4).view(np.complex128))
    freq = quantities.frequency_in(header[3]) or quantities.frequency_in(header[0])
    return _Set(freq, header, order, degree, np.concatenate(rows))


def _modes(order: int, m: int) -> IntArray:
    """Our indices of the rows for one |m|: n rises, and −m comes before +m."""
    n = np.arange(max(m, 1), order + 1)[:, None]
    return (n * (n + 1) - 1 + np.array([-m, m] if m else [0])).ravel()


def _phases(order: int) -> ComplexArray:
    """From (Q2, Q1) to the coefficients of the complex electric and magnetic harmonics, (2, L)."""
    return np.array([1, -1j, -1, 1j])[harmonics.mode_numbers(order)[0] % 4] * np.array([[1], [1j]])


def _coefficients(waves: _Set, order: int) -> ComplexArray:
    a = np.zeros((2, harmonics.mode_count(order)), np.complex128)
    a[::-1, np.concatenate([_modes(waves.order, m) for m in range(waves.degree + 1)])] = waves.q.T
    return harmonics.from_complex_basis(a * _phases(order)).conj()


def write(file: TextIO, sampled: Sampled) -> None:
    """About the origin, in watts: 8π times the sum of POWERM is the radiated power."""
    for index, freq in enumerate(sampled.freqs):
        coefficients = _expansion(sampled, index) / np.sqrt(8 * np.pi * sampled.medium.impedance)
        held = harmonics.order_of(coefficients.shape[-1])
        q = (harmonics.to_complex_basis(coefficients.conj()) / _phases(held))[::-1]
        header, order, degree = _kept_header(sampled, freq, held) or _new_header(freq, q)
        file.write("\n".join(header) + "\n")
        for m in range(degree + 1):
            rows = q[:, _modes(order, m)]
            file.write(f"{m:6} {(abs(rows) ** 2).sum() / 2:23.16E}\n")
            write_rows(file, " %23.16E" * 4, *rows)


def _expansion(sampled: Sampled, index: int) -> ComplexArray:
    antenna, order = sampled.antenna, sampled.order(_NEGLIGIBLE)
    if isinstance(antenna, SphericalWaves) and not antenna.minimum_sphere[0].any():
        own = sampled.own_freqs[index : index + 1]
        antenna._warn_unless_valid(own)
        return antenna._coefficients(own)[0] * sampled.volts
    if order > MAX_ORDER:
        raise TdnfError(f"about the origin it needs the order {order}, above the limit of {MAX_ORDER}")
    order = order if isinstance(antenna, SphericalWaves) else max(order, 60)
    theta, phi = np.linspace(0, np.pi, order + 2), np.arange(2 * order + 2) * np.pi / (order + 1)
    field = sampled.field(index, theta, phi)[None]
    coefficients = harmonics.project_grid(field)
    missed = abs(harmonics.synthesize(coefficients, theta, phi) - field).max() / (abs(field).max() or 1)
    if missed > 0.01:
        warn(f"the pattern has an edge, where the spherical waves miss it by {decibels(missed)} of its peak")
    return coefficients[0]


def _kept_header(sampled: Sampled, freq: float, held: int) -> tuple[list[str], int, int] | None:
    headers, freqs = sampled.layout_of("sph").get("headers"), sampled.antenna.freqs
    if not isinstance(headers, list) or freqs is None or len(headers) != len(freqs):
        return None
    header = sampled.lines(headers[sweeps.nearest(freqs, np.array([freq]))[0]])
    counts = cells.numbers(header[2]) if len(header) == 8 else None
    if not counts or len(counts) < 4 or not 0 <= counts[3] <= counts[2] <= held:
        return None
    return header, int(counts[2]), int(counts[3])


def _new_header(freq: float, q: ComplexArray) -> tuple[list[str], int, int]:
    """The frequency stands where TICRA's tools look for it, and where Feko does."""
    n, m = harmonics.mode_numbers(harmonics.order_of(q.shape[-1]))
    squares = (abs(q) ** 2).sum(axis=0)
    order, degree = (
        max(int((np.cumsum(np.bincount(index, squares)[::-1]) > _NEGLIGIBLE**2 * squares.sum()).sum()) - 1, 1)
        for index in (n, abs(m))
    )
    degree = min(degree, order)
    limits = "  0.0000      180.00      0.0000      359.99      0.00000"
    header = [
        f"Written by tdnf, Freq [GHz]: {freq / 1e9:.12g}",
        "SWE",
        f"{2 * order + 2:6}{2 * degree + 2:6}{order:6}{degree:6}",
        f" Frequency = {freq:.11E} Hz",
        *[limits] * 2,
        *["SWEP_DUMMY_FILE_NAME"] * 2,
    ]
    return header, order, degree
