"""Scans on a plane."""

from ..expansions.plane.results import ScanRadiator
from ..model import checks
from ..model.scan import Scan
from ..model.waveform import Waveform


def of_pulses(
    method: str,
    scan: Scan,
    *,
    gate: bool = True,
    interpolation: str = "band-limited",
    probe_response: Waveform | None = None,
) -> ScanRadiator:
    if probe_response is not None:
        checks.instance(probe_response, Waveform, "probe_response")
    return ScanRadiator(scan, method, interpolation, bool(gate), probe_response)
