"""The facts that `tdnf info` prints, and that a report lists."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from .analysis.calibration import Calibration
from .analysis.metrics import Metrics, metrics
from .model.errors import AccuracyWarning, TdnfError, Unanswerable, warn
from .model.medium import Medium
from .model.radiator import Radiator
from .model.scan import SYSTEMS, Scan

Facts = dict[str, Any]

_UNITS = {
    "Hz": ("frequency", "fmax", "band", "valid_band"),
    "s": ("time", "time_step"),
    "m": ("x", "y", "z", "rho", "r", "phase_center", "shift"),
    "m/s": ("speed",),
}
_SUFFIXES = {"dbi": " dBi", "db": " dB", "deg": "°"}


def of_recording(scan: Scan) -> Facts:
    facts = {"kind": "scan", **_medium(scan.medium), "channels": list(scan.channels)}
    facts |= {"derivative": scan.derivative, "positions": len(scan.positions)}
    for name, line in zip(SYSTEMS[scan.system], scan.coordinates.T, strict=True):
        ends = [float(line.min()), float(line.max())]
        facts |= {f"{name}_deg": list(map(math.degrees, ends))} if name in ("theta", "phi") else {name: ends}
    if scan.pulsed:
        span = [scan.time[0] + scan.start.min(), scan.time[-1] + scan.start.max()]
        facts |= {"samples": len(scan.time), "time_step": scan.step, "time": span}
    else:
        facts |= {"frequencies": len(scan.freqs), "band": [scan.freqs[0], scan.freqs[-1]]}
    return facts


def of_scan(scan: Scan) -> Facts:
    """With what its transform would find."""
    from .transforms import dispatch  # slow to load, and a result does not need it

    facts = of_recording(scan)
    try:
        antenna = dispatch.quietly(scan)
    except TdnfError as error:
        return facts | {"warnings": [*scan.notes, f"it cannot be transformed as it is: {error}"]}
    return facts | {"method": dispatch.recognise(scan), **_validity(antenna), "warnings": list(antenna.notes)}


def of_result(antenna: Radiator, freq: float | None, calibration: Calibration | None = None) -> Facts:
    facts = {"kind": "result", "description": antenna.description, **_medium(antenna.medium)}
    if antenna.freqs is None:
        facts["fmax"] = antenna.band[1]
    else:
        facts |= {"frequencies": len(antenna.freqs), "band": list(antenna.band)}
    facts |= _validity(antenna)
    facts["frequency"] = freq = antenna._strongest if freq is None else freq
    facts |= dict.fromkeys(("directivity_dbi", "peak_theta_deg", "peak_phi_deg"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        try:
            facts |= _figures(metrics(antenna, freq, calibration))
        except Unanswerable as error:
            warn(f"there are no figures: {error}")
        facts |= _of_feed(antenna, freq)
    return facts | {"warnings": [*antenna.notes, *dict.fromkeys(str(w.message) for w in caught)]}


def _figures(found: Metrics) -> Facts:
    """Those that exist, with angles in degrees."""
    facts = {}
    for name, value in asdict(found).items():
        if name.startswith(("peak", "beamwidth")) and value is not None:
            facts[f"{name}_deg"] = math.degrees(value)
        elif name != "freq" and value is not None:
            facts[name] = value
    return facts


def _of_feed(antenna: Radiator, freq: float) -> Facts:
    if antenna.feed is None:
        return {}
    impedance, mismatch = antenna.feed.impedance(freq).item(), abs(antenna.feed.s11(freq).item())
    return {
        "resistance": impedance.real,
        "reactance": impedance.imag,
        "s11_db": 20 * math.log10(mismatch or 1e-30),
        "efficiency": antenna.efficiency(freq).item(),
    }


def as_text(facts: Facts) -> str:
    rows = list(labelled(facts))
    rows += [
        ("warning", "".join(c if c.isprintable() else " " for c in note))
        for note in facts.get("warnings", ())
    ]
    width = max(len(label) for label, _ in rows) + 2
    return "\n".join(f"{label:{width}}{text}" for label, text in rows)


def labelled(facts: Facts) -> Iterator[tuple[str, str]]:
    """Each fact but the warnings, as words."""
    for name, value in facts.items():
        unit = next((unit for unit, names in _UNITS.items() if name in names and facts["units"] == "SI"), "")
        unit = "Ω" if name in ("resistance", "reactance") else unit
        label, _, suffix = name.rpartition("_")
        label, unit = (label, _SUFFIXES[suffix]) if suffix in _SUFFIXES else (name, unit)
        label = (
            label.replace("_e_plane", " E plane")
            .replace("_h_plane", " H plane")
            .replace("s11", "S11")
            .replace("_", " ")
        )
        if isinstance(value, tuple):
            # What lies within a millionth of a wavelength of zero is rounding.
            least = 1e-6 * facts["speed"] / facts["frequency"]
            yield label, ", ".join(_shown(item * (abs(item) > least) + 0.0, unit) for item in value)
        elif isinstance(value, list) and name != "warnings":
            yield (
                label,
                (", " if name == "channels" else " to ").join(dict.fromkeys(_shown(x, unit) for x in value)),
            )
        elif name != "warnings":
            yield label, _shown(value, unit)


def _medium(medium: Medium) -> Facts:
    return {"units": "SI" if medium.si else "natural", "speed": medium.speed}


def _validity(antenna: Radiator) -> Facts:
    freqs = np.linspace(*antenna.band, 201)[1:] if antenna.freqs is None else antenna.freqs
    valid = freqs[antenna.valid(freqs)]
    facts: Facts = {"valid_band": [valid[0], valid[-1]] if len(valid) else None}
    if isinstance(angle := getattr(antenna, "valid_angle", None), float):
        facts["valid_angle_deg"] = math.degrees(angle)
    return facts


def _shown(value: Any, unit: str) -> str:
    if not isinstance(value, float):
        return (
            {None: "none", True: "yes", False: "no"}[value]
            if value is None or isinstance(value, bool)
            else str(value)
        )
    if unit in _SUFFIXES.values():
        return f"{round(value, 2) + 0.0:.2f}{unit}"
    if unit in ("", "m/s", "Ω") or not value:
        return f"{value:.4g} {unit}".rstrip()
    return Medium().shown(value, unit)
