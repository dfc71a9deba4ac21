"""Choosing the transform for a scan."""

from ..expansions.plane.results import ScanRadiator
from ..model import checks
from ..model.errors import warn
from ..model.scan import Scan
from ..model.waveform import Waveform


def transform(
    scan: Scan,
    method: str = "auto",
    *,
    gate: bool = True,
    interpolation: str = "band-limited",
    probe_response: Waveform | None = None,
) -> ScanRadiator:
    """The far field of a scan.

    method: "planar" sums frequency by frequency with FFTs, and is what "auto" takes. "direct" sums in time,
        and is quicker for a few directions.
    gate: cut the echo of the plane's edges out of spectra, wherever the pulse is over before it comes.
    interpolation: for the direct method, "band-limited" or "linear".
    probe_response: the probe's output for an impulse of field. It is divided out of the traces.
    """
    checks.instance(scan, Scan, "scan")
    if probe_response is not None:
        checks.instance(probe_response, Waveform, "probe_response")
    antenna = ScanRadiator(
        scan, "planar" if method == "auto" else method, interpolation, bool(gate), probe_response
    )
    for note in antenna.notes:
        warn(note)
    return antenna
