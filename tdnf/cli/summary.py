"""The facts that `tdnf info` prints."""

import math
import warnings
from typing import Any

import numpy as np

from ..analysis.metrics import metrics
from ..expansions.plane.results import ScanRadiator, StreamedRadiator
from ..model.errors import AccuracyWarning, TdnfError
from ..model.medium import Medium
from ..model.radiator import Radiator
from ..model.scan import Scan

Facts = dict[str, Any]

_UNITS = {
    "Hz": ("frequency", "fmax", "valid_band"),
    "s": ("time", "time_step"),
    "m": ("x", "y", "z"),
    "m/s": ("speed",),
}
_PREFIXES = dict(zip(range(-15, 15, 3), ("f", "p", "n", "µ", "m", "", "k", "M", "G", "T"), strict=True))


def of_scan(scan: Scan) -> Facts:
    facts = {
        "kind": "scan",
        **_medium(scan.medium),
        "channels": list(scan.channels),
        "derivative": scan.derivative,
        "positions": len(scan.positions),
        **{name: [line.min(), line.max()] for name, line in zip("xyz", scan.positions.T, strict=True)},
        "samples": len(scan.time),
        "time_step": scan.step,
        "time": [scan.time[0] + scan.start.min(), scan.time[-1] + scan.start.max()],
    }
    try:
        antenna = ScanRadiator(scan, "planar", "band-limited", True, None)
    except TdnfError as error:
        return facts | {"warnings": [*scan.notes, f"it cannot be transformed: {error}"]}
    return facts | {"valid_band": _valid_band(antenna), "warnings": list(antenna.notes)}


def of_result(antenna: Radiator, freq: float | None) -> Facts:
    facts = {"kind": "result", "description": antenna.description, **_medium(antenna.medium)}
    facts |= {"fmax": antenna.band[1], "valid_band": _valid_band(antenna)}
    figures = dict.fromkeys(("directivity_dbi", "peak_theta_deg", "peak_phi_deg"))
    facts["frequency"] = freq = antenna._strongest if freq is None else freq
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        if not isinstance(getattr(antenna, "record", antenna), StreamedRadiator):
            peak = metrics(antenna, freq)
            values = peak.directivity_dbi, math.degrees(peak.peak_theta), math.degrees(peak.peak_phi)
            figures = dict(zip(figures, values, strict=True))
    return facts | figures | {"warnings": [*antenna.notes, *dict.fromkeys(str(w.message) for w in caught)]}


def as_text(facts: Facts) -> str:
    rows = []
    for name, value in facts.items():
        unit = next((unit for unit, names in _UNITS.items() if name in names and facts["units"] == "SI"), "")
        if name == "warnings":
            rows += [("warning", "".join(c if c.isprintable() else " " for c in note)) for note in value]
        elif name.endswith(("_dbi", "_deg")) and value is not None:
            rows.append((name[:-4], f"{value:.2f}" + (" dBi" if name.endswith("_dbi") else "°")))
        elif isinstance(value, list):
            joint = ", " if name == "channels" else " to "
            rows.append((name, joint.join(dict.fromkeys(_shown(item, unit) for item in value))))
        else:
            rows.append((name, _shown(value, unit)))
    return "\n".join(f"{name.replace('_', ' '):17}{text}" for name, text in rows)


def _medium(medium: Medium) -> Facts:
    return {"units": "SI" if medium.si else "natural", "speed": medium.speed}


def _valid_band(antenna: Radiator) -> list[float] | None:
    freqs = np.linspace(*antenna.band, 201)[1:]
    valid = freqs[antenna.valid(freqs)]
    return [valid[0], valid[-1]] if len(valid) else None


def _shown(value: Any, unit: str) -> str:
    if not isinstance(value, float):
        return (
            {None: "none", True: "yes", False: "no"}[value]
            if value is None or isinstance(value, bool)
            else str(value)
        )
    if unit in ("", "m/s") or not value:
        return f"{value:.4g} {unit}".rstrip()
    power = min(max(3 * math.floor(math.log10(abs(value)) / 3), -15), 12)
    return f"{value / 10**power:.4g} {_PREFIXES[power]}{unit}"
