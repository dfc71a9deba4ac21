"""Fields and currents on a surface: a scan as it was recorded, and an aperture."""

from typing import Any

import numpy as np

from ..model import checks, grids
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.radiator import Radiator
from ..model.scan import SYSTEMS, Scan
from ..numerics.arrays import FloatArray
from . import style

_SYMBOLS = {"theta": "θ", "phi": "φ", "rho": "ρ"}


def scan(
    scan: Scan,
    freq: float | None = None,
    *,
    channel: str | None = None,
    part: str = "amplitude",
    span: float = 50,
    ax: Any = None,
) -> Any:
    """One channel's "amplitude", against the strongest channel's peak, or its "phase".

    By default it is the strongest channel, at the middle frequency of a sweep or the strongest of a pulse.
    """
    checks.instance(scan, Scan, "scan")
    freq = usual_frequency(scan) if freq is None else checks.positive(freq, "freq")
    spectra = {name: scan.spectrum(name, freq)[0] for name in scan.channels}
    strongest = max(spectra, key=lambda name: abs(spectra[name]).max())
    if (channel := channel or strongest) not in spectra or part not in ("amplitude", "phase"):
        raise TdnfError(f"channel must be one of {', '.join(spectra)}, and part amplitude or phase")
    if part == "phase":
        values, paint = (
            np.angle(spectra[channel], deg=True),
            {"cmap": style.PHASES, "vmin": -180, "vmax": 180},
        )
    else:
        values = style.decibels(abs(spectra[channel] / (abs(spectra[strongest]).max() or 1)) ** 2, 0, span)
        paint = {"cmap": style.LEVELS, "vmin": -span, "vmax": 0}
    if scan.system == "cartesian":
        shown = sorted(np.argsort(-np.ptp(scan.positions, axis=0), kind="stable")[:2])
    else:
        shown = [1, 2] if scan.system == "cylindrical" else [2, 1]
    ax, names = style.axes(ax), [SYSTEMS[scan.system][axis] for axis in shown]
    cells, _ = _paint(ax, scan.coordinates[:, shown], names, scan.medium, values, paint)
    ax.figure.colorbar(cells, ax=ax, label="phase [°]" if part == "phase" else "amplitude [dB of the peak]")
    ax.set_title(f"{channel}, {style.frequency(scan.medium, freq)}")
    if scan.system == "spherical":
        ax.invert_yaxis()
    return ax


def currents(
    antenna: Radiator, freq: float | None = None, *, diagnosis: Any = None, span: float = 30, ax: Any = None
) -> Any:
    """The equivalent currents on the aperture's front, with the elements and faults of a `tdnf.diagnose`."""
    if not hasattr(checks.instance(antenna, Radiator, "antenna"), "currents"):
        raise TdnfError("this result has no currents; transform the scan with the currents method")
    freq = antenna._strongest if freq is None else checks.positive(freq, "freq")
    sheet = antenna.currents(freq)  # type: ignore[attr-defined]
    front = slice(0, sheet.shape[0] * sheet.shape[1])
    shown = [axis for axis in range(3) if axis != abs(sheet.normals[0]).argmax()]
    levels = style.decibels((sheet.strength[front] / (sheet.strength.max() or 1)) ** 2, 0, span)
    ax, paint = style.axes(ax), {"cmap": style.LEVELS, "vmin": -span, "vmax": 0}
    cells, size = _paint(
        ax, sheet.positions[front][:, shown], ["xyz"[a] for a in shown], antenna.medium, levels, paint
    )
    ax.figure.colorbar(cells, ax=ax, label="current [dB of the peak]")
    ax.set_title(f"Aperture currents, {style.frequency(antenna.medium, freq)}")
    if diagnosis is not None:
        places = diagnosis.positions[:, shown] / size
        ax.plot(*places.T, ".", color="0.2", markersize=1.5)
        faults = places[diagnosis.faults]
        ax.plot(
            *faults.T, "o", color="red", markerfacecolor="none", markersize=11, label=f"faults: {len(faults)}"
        )
        for index, place in zip(diagnosis.faults[:20], faults, strict=False):
            ax.annotate(str(index), place, (7, 7), textcoords="offset points", color="red", fontweight="bold")
        ax.legend(loc="upper left", bbox_to_anchor=(0, -0.1), fontsize="small", frameon=False)
    return ax


def usual_frequency(scan: Scan) -> float:
    if not scan.pulsed:
        return float(scan.freqs[len(scan.freqs) // 2])
    traces = max(scan.channels.values(), key=lambda values: np.ptp(values))
    trace = traces[np.ptp(traces, axis=1).argmax()]
    size = abs(np.fft.rfft(trace if scan.derivative else np.diff(trace), 4 * len(trace)))
    return float(np.fft.rfftfreq(4 * len(trace), scan.step)[1 + size[1:].argmax()])


def _paint(
    ax: Any, places: FloatArray, names: list[str], medium: Medium, values: FloatArray, paint: dict[str, Any]
) -> tuple[Any, float]:
    """Cells if the places (N, 2) lie on a grid, and dots if not; and the size of the unit of length."""
    turns = np.array([name in ("theta", "phi") for name in names])
    _, size, unit = style.in_unit(places * ~turns, "m", medium)
    places = places / np.where(turns, np.pi / 180, size)
    labels = [
        f"{_SYMBOLS.get(name, name)} {'[°]' if turn else unit}"
        for name, turn in zip(names, turns, strict=True)
    ]
    ax.set(xlabel=labels[0], ylabel=labels[1])
    if not turns.any() and np.ptp(places, axis=0).min() > 0.2 * np.ptp(places, axis=0).max():
        ax.set_aspect("equal")
    try:
        (columns, left, width), (rows, bottom, height) = (grids.even_lines(line, "") for line in places.T)
        shape = int(rows.max()) + 1, int(columns.max()) + 1
        on_grid = shape[0] * shape[1] <= 2 * len(values)
    except TdnfError:
        on_grid = False
    if not on_grid:
        return ax.scatter(
            *places.T, np.clip(30_000 / len(values), 1, 40), values, linewidths=0, rasterized=True, **paint
        ), size
    cells = np.full(shape, np.nan)
    cells[rows, columns] = values
    x, y = left + width * np.arange(shape[1]), bottom + height * np.arange(shape[0])
    return ax.pcolormesh(x, y, cells, rasterized=True, **paint), size
