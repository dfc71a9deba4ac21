"""The far-field listings of NSI2000: a report, then the principal and the cross polarisation."""

import math
import re
from dataclasses import replace

import numpy as np

from ...model.errors import TdnfError
from ...model.radiator import Radiator
from ...numerics.arrays import ComplexArray, FloatArray
from .. import quantities
from ..options import OF_FAR_FIELDS, Options
from ..tables import bases, columns, far_table
from ..text import cells
from ..text.lines import Text
from ..text.table import Column

_START = "data starts on next line"
_NUMBER = r"(-?\d{1,9}(?:[.,]\d+)?)"
_LONGEST_REPORT = 2000


def recognises(head: list[str]) -> bool:
    return any(line.lstrip('"').startswith("NSI2000 V") or _START in line.lower() for line in head)


def read(text: Text, options: Options) -> Radiator:
    options.only("a far field", *OF_FAR_FIELDS[:-1])
    lines: list[str] = []
    while _START not in text.peek().lower() and len(lines) < _LONGEST_REPORT:
        lines.append(text.line("its data")[:300])
    report = "\n".join(lines)
    # The ranges of the measured data follow those of the listing, in the same words.
    setup = report.partition("Far-field display setup")[2]
    counts = [int(count) for count in re.findall(r"#pts\s*=\s*(\d{1,12})", setup)[:2]]
    system = re.search(r"Coordinate system:\s*([^;]+);\s*Polarization:\s*([^,\n]+)", setup)
    if len(counts) < 2 or not system or 0 in counts or not report.lstrip('"').lower().startswith("far-field"):
        raise TdnfError("it is an NSI2000 listing, but not of a far field on a grid")
    principal = re.search(rf"Eprincipal:\s*Linear,\s*Tau\s*=\s*{_NUMBER}", report)
    if not principal:
        raise TdnfError("its principal polarisation is not linear; list it with Eprincipal: Linear")
    beams = re.findall(rf"(?m)^\s*\d+\s+{_NUMBER}\s+([kMG]?Hz)\b", report.partition("Selected beam")[2])
    if len(beams) > 1:
        raise TdnfError(f"it lists {len(beams)} beams; list one at a time")
    _, freqs = options.blocks(
        [_number(beams[0][0]) * quantities.scale(beams[0][1], "frequency") if beams else None]
    )

    angles, co = _block(text, counts)
    notes, cross = [], np.zeros_like(co)
    if _START in text.peek().lower():
        others, cross = _block(text, counts)
        if not np.array_equal(angles, others):
            raise TdnfError("its two polarisations are not listed at the same angles")
    else:
        notes.append("it lists no cross polarisation, which is taken as zero; is the file cut short?")
    if tau := _number(principal[1]):
        notes.append(
            f"its polarisation is turned by Tau = {tau:g}°, which is taken from the first component toward the second"
        )
    pairs = bases.turned(np.stack([co, cross], axis=1), np.radians(-tau))

    grid, basis = (re.sub(r"[^a-z0-9]", "", part.lower()) for part in system.groups())
    which = np.zeros(len(pairs), np.int64)
    ludwig = basis.startswith("l3")
    if (grid, basis) == ("thphi", "l2etheph") or (grid == "thphi" and ludwig):
        table = far_table.tabulated(freqs, which, angles[0], angles[1], pairs)
    elif (grid, basis) == ("azel", "l2azel") or (grid == "azel" and ludwig):
        own = pairs if ludwig else pairs[:, ::-1] * [-1, 1]
        table = far_table.tabulated(freqs, which, np.pi / 2 - angles[1], angles[0], own, "polar about y")
    elif (grid, basis) == ("elaz", "l2elaz") or (grid == "elaz" and ludwig):
        own = pairs if ludwig else -pairs
        table = far_table.tabulated(
            freqs, which, np.pi / 2 - angles[0], np.pi / 2 - angles[1], own, "polar about x"
        )
    else:
        raise TdnfError(
            f"it lists {system[2].strip()!r:.30} on {system[1].strip()!r:.30}; tdnf reads Th-Phi, Az/El and El/Az, "
            "each with its own components or Ludwig's third"
        )
    if ludwig:
        field = bases.on_chart(table.values, table.chart, table.first, table.second, False, True)
    table = replace(table, values=field if ludwig else bases.unfolded(table.first, table.values))
    if (power := _power(report, float(abs(co).max()), options)) is not None:
        table = replace(table, power=np.array([power]))
    return far_table.finished(table, options, notes)


def _number(word: str) -> float:
    return cells.number(word) or 0.0


def _block(text: Text, counts: list[int]) -> tuple[FloatArray, ComplexArray]:
    """The angles (2, rows), θ or azimuth first, and the values."""
    swapped = re.match(r"\W*(el|phi)", text.line("its data"), re.I)
    rows = text.block((math.prod(counts),), 4)[:, [1, 0, 2, 3] if swapped else slice(None)]
    text.finish()
    size = columns.magnitudes(Column("dB", rows[:, 2]), "the amplitude")
    return np.radians(rows[:, :2].T), size * np.exp(1j * np.radians(rows[:, 3]))


def _power(report: str, highest: float, options: Options) -> float | None:
    """What the stated directivity implies. It is that of the global peak, which the listing may not reach."""
    stated = re.search(rf"Directivity\s*=\s*{_NUMBER}\s*dB", report)
    peaks = re.search(rf"\(global\)\s*=\s*{_NUMBER}.*\(plot\)\s*=\s*{_NUMBER}", report)
    if not stated or not peaks:
        return None
    level = _number(peaks[1]) - _number(peaks[2]) - _number(stated[1])
    if re.search(r"Normalization:\s*Peak \(Global\)", report) and highest <= 1.001:
        highest, level = 1.0, -_number(stated[1])
    return (
        2 * np.pi * highest**2 * 10 ** (level / 10) / options.medium().impedance if abs(level) < 300 else None
    )
