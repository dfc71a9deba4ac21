"""Scans on a plane: regular or on a wide mesh, against frequency or time."""

from collections.abc import Sequence

import numpy as np

from ...expansions.planar import layout, sight
from ...expansions.planar.correction import check_probe
from ...expansions.planar.pulses.corrected import CorrectedPulses
from ...expansions.planar.pulses.results import ScanRadiator, left_out
from ...expansions.planar.sweeps.radiator import PlaneWaves
from ...model import checks, grids
from ...model.aperture import Aperture
from ...model.errors import TdnfError
from ...model.probe import Probe
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...model.waveform import Waveform
from ...numerics.blas import small_products
from . import doubts, focus
from .samples import Samples, regular
from .wide_mesh import WideMesh


@small_products
def of_sweep(
    scan: Scan, *, probe: Probe | None = None, aperture: Aperture | None = None, taper: float = 0.0
) -> PlaneWaves:
    plane, rows, columns = layout.locate(scan)
    fill = grids.fill_grid(rows, columns, plane.shape, lambda *node: checks.shown(layout.node(plane, *node)))
    return _plane_waves(regular(scan, plane, fill), probe or Probe(), aperture, taper)


@small_products
def of_wide_mesh(
    scan: Scan,
    *,
    ellipsoid: Sequence[float] | None = None,
    probe: Probe | None = None,
    aperture: Aperture | None = None,
    taper: float = 0.0,
    window: str = "tschebyscheff",
    retained: int | None = None,
) -> PlaneWaves:
    if scan.pulsed:
        raise TdnfError("the wide-mesh method takes a scan against frequency, not time")
    if ellipsoid is None:
        raise TdnfError("the wide-mesh method needs --ellipsoid, as it was given to tdnf plan")
    samples = WideMesh(scan, ellipsoid, aperture.z if aperture else 0.0).rebuild(window, retained)
    return _plane_waves(samples, probe or Probe(), aperture, taper)


@small_products
def of_pulses(
    method: str,
    scan: Scan,
    *,
    probe: Probe | None = None,
    aperture: Aperture | None = None,
    gate: bool = True,
    interpolation: str = "band-limited",
    probe_response: Waveform | None = None,
) -> Radiator:
    if not scan.pulsed:
        raise TdnfError("the direct method takes a scan against time, not frequency")
    if probe_response is not None:
        checks.instance(probe_response, Waveform, "probe_response")
    antenna, probe = ScanRadiator(scan, method, interpolation, bool(gate), probe_response), probe or Probe()
    if probe.ideal and aperture is None:
        return antenna
    plane, (low, high) = antenna._plane, probe._band(antenna.medium)
    freqs = np.linspace(*antenna.band, 41)[1:]
    freqs = freqs[antenna.valid(freqs) & (freqs >= low) & (freqs <= high)]
    notes = check_probe(plane, probe, freqs if len(freqs) else np.array([antenna._strongest]))
    view = sight.of_aperture(plane, sight.sides_of(plane), aperture) if aperture else None
    return CorrectedPulses(antenna, probe, view, [*antenna.notes, *notes])


def _plane_waves(samples: Samples, probe: Probe, aperture: Aperture | None, taper: float) -> PlaneWaves:
    if not 0 <= (taper := checks.number(taper, "taper")) <= 0.25:
        raise TdnfError(
            f"taper is the share of the plane that fades out at each edge, from 0 to 0.25; not {taper:g}"
        )
    plane, notes = samples.plane, [*samples.notes, *left_out(samples.plane)]
    if (span := max(plane.shape * plane.spacing) * samples.freqs[-1] / plane.medium.speed) < 1:
        raise TdnfError(
            f"the scan is only {span:.2g} wavelengths wide; check the units of its frequency and its positions"
        )
    notes += check_probe(plane, probe, samples.freqs)
    sides, beam = sight.sides_of(plane, grids.outline(samples.area), taper), focus.Beam(*samples.typical)
    if aperture:
        view = sight.of_aperture(plane, sides, aperture)
    elif samples.antenna:
        view = sight.Sight(plane, sides, *samples.antenna)
    else:
        depth = max(float(plane.center @ plane.normal), beam.waist, 0.0)
        view = sight.Sight(plane, sides, beam.outline_at(depth), depth)
    antenna = PlaneWaves(samples.freqs, samples.values, view, probe, taper, ())
    notes += doubts.about(samples, beam, antenna, bool(aperture or samples.antenna))
    antenna.notes = tuple(dict.fromkeys(notes))
    return antenna
