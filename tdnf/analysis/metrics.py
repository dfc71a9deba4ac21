"""An antenna's figures at one frequency."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model import checks
from ..model.errors import TdnfError, warn
from ..model.radiator import Radiator
from ..numerics import harmonics
from ..numerics.arrays import ComplexArray, FloatArray
from .beam import Beam
from .calibration import Calibration
from .polarisation import carried, ellipse_at
from .survey import ANGLE_TOLERANCE, Survey, intensity

# A level more than 80 dB below the peak is taken for a null, where no figure exists.
_NOTHING = 1e-8
# Side lobes are looked for with at least so many points across the narrowest beamwidth.
_PER_BEAMWIDTH = 5


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """Angles are in radians. A figure that does not exist, or needs directions that are not valid, is None.

    Where several directions tie for the peak, it is one of them. docs/api.md defines each figure.
    """

    freq: float
    directivity_dbi: float | None
    peak_theta: float
    peak_phi: float
    gain_dbi: float | None = None
    realised_gain_dbi: float | None = None
    beamwidth_e_plane: float | None = None
    beamwidth_h_plane: float | None = None
    beamwidth_xz: float | None = None
    beamwidth_yz: float | None = None
    beamwidth_xy: float | None = None
    beamwidth_narrowest: float | None = None
    beamwidth_widest: float | None = None
    side_lobe_level_db: float | None = None
    front_to_back_db: float | None = None
    polarisation: str | None = None
    axial_ratio_db: float | None = None
    cross_polar_level_db: float | None = None
    phase_center: tuple[float, float, float] | None = None


def metrics(antenna: Radiator, freq: float, calibration: Calibration | None = None) -> Metrics:
    """The figures at one frequency, refined and not read off a grid. Gain needs a feed or a `calibration`."""
    freqs = checks.instance(antenna, Radiator, "antenna")._frequencies(checks.positive(freq, "freq"))
    gains = {}
    if calibration is not None or antenna.feed is not None:
        gains = {
            name: antenna._gain_scale(freqs, calibration, name != "gain_dbi").item()
            for name in ("gain_dbi", "realised_gain_dbi")
        }
    scale = None
    try:
        scale = antenna._directivity_scale(freqs).item()
    except TdnfError as error:
        if not antenna._listed_peak(freqs.item()):
            raise
        warn(str(error))
    survey = Survey(antenna, freqs.item())
    height, peak = survey.main_peak()
    if survey.masked and survey.everywhere.max() > 1.02 * height:
        warn("this is the peak among the valid directions; others, which are not valid, show a higher one")
    elif not survey.masked and antenna.valid(freqs).item():
        warn("no direction of this pattern is valid")

    beam = Beam(survey, peak, height)
    figures: dict[str, Any] = {
        f"beamwidth_{name}": beam.width_in_plane(*map("xyz".index, name)) for name in ("xz", "yz", "xy")
    }
    figures["beamwidth_narrowest"], figures["beamwidth_widest"] = narrowest, _ = beam.extremes
    if narrowest and survey.spacing > narrowest / _PER_BEAMWIDTH:
        survey = Survey(antenna, freqs.item(), max(narrowest / _PER_BEAMWIDTH, survey.spacing / 2.5))
    if survey.cuts_only:
        figures["side_lobe_level_db"] = _level(beam.side_lobe_in_planes() / height)
    elif lobe := survey.side_lobe(peak, _NOTHING * height):
        figures["side_lobe_level_db"] = _level(lobe[0] / height)
    (front, back), (_, back_is_valid) = survey.toward(np.array([peak, -peak]))
    if back_is_valid and (behind := _level(float(intensity(back)) / height)) is not None:
        figures["front_to_back_db"] = 0.0 - behind
    co = _add_polarisation(figures, survey, beam, peak, front) if len(front) == 3 else None
    figures |= {name: 10 * math.log10(height * gain) for name, gain in gains.items() if gain > 0}
    if calibration and scale and gains["gain_dbi"] > 1.12 * scale:
        warn(
            "the gain is over 0.5 dB above the directivity; unless the antenna amplifies, check the calibration"
        )
    theta, phi = map(float, harmonics.angles_of(peak))
    at_zero = abs(phi) < 10 * ANGLE_TOLERANCE or math.sin(theta) < 10 * ANGLE_TOLERANCE
    return Metrics(
        freq=freqs.item(),
        directivity_dbi=10 * math.log10(height * scale) if scale else None,
        peak_theta=theta,
        peak_phi=0.0 if at_zero else phi % (2 * math.pi),
        phase_center=beam.phase_center(co),
        **figures,
    )


def _add_polarisation(
    figures: dict[str, Any], survey: Survey, beam: Beam, peak: FloatArray, field: ComplexArray
) -> ComplexArray:
    """Add the figures that rest on the polarisation at the peak, and return its co-polar unit vector."""
    ellipse = ellipse_at(peak, field)
    figures["polarisation"], ratio, co, cross = ellipse.name, ellipse.axial_ratio, ellipse.co, ellipse.cross
    if ellipse.name == "linear":
        figures["beamwidth_e_plane"], figures["beamwidth_h_plane"] = map(beam.width_along, ellipse.axes)
    if ratio**-2 > _NOTHING:
        figures["axial_ratio_db"] = 20 * math.log10(ratio)

    def cross_polar(fields: ComplexArray, unit: FloatArray) -> FloatArray:
        return abs((fields * carried(cross, peak, unit).conj()).sum(axis=-1)) ** 2 * (unit @ peak >= 0)

    worst = survey.highest(cross_polar, survey.spacing / 100)[0]
    figures["cross_polar_level_db"] = _level(worst / float(abs(np.vdot(co, field))) ** 2)
    return co


def _level(ratio: float) -> float | None:
    return 10 * math.log10(ratio) if ratio > _NOTHING else None
