"""Scans on a sphere, into the multipoles that a box in a simulation gives."""

import math
from typing import Any

import numpy as np

from ...expansions import modes
from ...expansions.multipoles.record import MultipoleRecord
from ...expansions.multipoles.scanned import CappedRecord, ScannedSweep
from ...expansions.multipoles.sound import SoundRecord, SoundSweep
from ...model.aperture import Aperture
from ...model.probe import Probe
from ...model.radiator import Radiator
from ...model.scan import Scan
from ...model.waveform import Waveform
from ...numerics import harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray
from ..round_scans import surface
from ..round_scans.pulses import Pulses
from ..round_scans.setting import Setting
from .rings import Rings
from .solve import Solution, Solver

# The share of the field below which even exact data hold nothing.
_LEAST_NOISE = 1e-7


def recognises(scan: Scan) -> bool:
    return surface.lies_on(scan, spherical=True)


def transform(
    scan: Scan,
    *,
    probe: Probe | None = None,
    aperture: Aperture | None = None,
    antenna_radius: float | None = None,
    probe_response: Waveform | None = None,
) -> Radiator:
    scan = _without_vague_poles(scan)
    setting = Setting(scan, surface.sphere(scan), probe, antenna_radius, probe_response)
    center, corner = setting.surface.center, 0.0
    if aperture is not None:
        corner = math.hypot(aperture.width / 2, aperture.height / 2, aperture.z - center[2])
        setting.check_inside(corner, "the aperture")
    rings = Rings(setting.surface)
    solution = Solver(setting, rings).solve()
    crowding = setting.above_noise(solution.crowding.max(axis=1))
    holds = (crowding <= modes.SPOILT) & solution.holds
    radius = setting.minimum_radius(solution.orders + 1, holds, corner)
    lit = rings.lit(radius)
    spans = np.c_[np.maximum(solution.spans[:, 0], lit[0]), np.minimum(solution.spans[:, 1], lit[1])]
    counted = setting.level >= 0.1 * setting.level.max()
    narrowest = np.array([spans[counted, 0].max(), spans[counted, 1].min()])

    worst = solution.crowding[crowding.argmax()]
    steps = " and ".join("θφ"[i] for i in np.flatnonzero(worst > modes.CROWDED))
    coarse = setting.sampling_doubts(crowding, steps) or setting.rule_doubts(rings.order, corner, "θ")
    notes = [*setting.notes, *([] if "mirrored" in solution.notes else coarse), *solution.notes.values()]
    notes += [] if "convention" in solution.notes else setting.delay_doubts()
    if unseen := _unseen(setting, radius):
        notes, holds = [*notes, unseen], holds & False
    if any(rings.open):
        notes.append(
            f"the sphere is scanned for {modes.described(rings.theta[[0, -1]])} only, so the pattern is valid for "
            f"{modes.described(narrowest)}; power and directivity take the rest from an extrapolation"
        )
    common: dict[str, Any] = {"center": center, "radius": radius, "medium": scan.medium}
    if setting.pulses:
        return _record(setting, setting.pulses, solution, holds, narrowest[None], notes, common)
    common |= {"holds": holds, "spans": spans, "notes": tuple(notes), "freqs": setting.freqs}
    if scan.acoustic:
        return SoundSweep(coefficients=solution.coefficients, **common)
    noise = max(2 * math.sqrt(crowding[holds].max(initial=0)), _LEAST_NOISE, _floor(solution.coefficients))
    return ScannedSweep(coefficients=solution.coefficients, noise=noise, **common)


def _without_vague_poles(scan: Scan) -> Scan:
    """At a pole, x, y and z do not tell which way θ̂ and φ̂ lay."""
    if scan.system != "cartesian" or not scan.channels.keys() & {"etheta", "ephi"}:
        return scan
    grid = surface.sphere(scan)
    kept = ~np.isin(grid.rows, grid.poles)
    arrays = {name: getattr(scan, name) for name in ("positions", "start", "polarisation", "pointing")}
    return scan.replace(**{name: v[kept] for name, v in (arrays | scan.channels).items() if v is not None})


def _floor(coefficients: ComplexArray) -> float:
    """The share of the field in the last two orders, at the highest frequency."""
    if harmonics.order_of(coefficients.shape[-1]) < 4:
        return 0.0
    return 2 * math.sqrt(modes.outer_share(harmonics.squares_by_order(coefficients[-1]).sum(axis=0)))


def _unseen(setting: Setting, radius: float) -> str:
    """A doubt if the antenna reaches outside the sector in which the probe's pattern is known."""
    angle = math.asin(min(radius / setting.surface.radius, 0.99))
    unit = harmonics.unit_vectors(np.array([angle]), np.arange(16) * np.pi / 8)[0]
    if setting.probe._response(setting.freqs[setting.typical], setting.scan.medium, unit)[1].all():
        return ""
    return f"the probe sees the antenna out to {math.degrees(angle):.0f}° off its axis, where its pattern is not known"


def _record(
    setting: Setting,
    pulses: Pulses,
    solution: Solution,
    holds: BoolArray,
    spans: FloatArray,
    notes: list[str],
    common: dict[str, Any],
) -> Radiator:
    scan, delay = setting.scan, setting.surface.radius / setting.scan.medium.speed
    spectra = solution.coefficients
    spectra *= np.exp(-2j * np.pi * pulses.freqs * delay)[:, None, None]
    amplitude = np.linalg.norm(spectra, axis=(1, 2)) / np.r_[np.inf, pulses.freqs[1:]]
    fmax, noise = setting.pulse_limits(holds, solution.crowding.max(axis=1), amplitude, notes)
    series = pulses.waveforms(spectra, integrated=True)
    common |= {
        "series": series,
        "start": pulses.start - delay,
        "step": pulses.step,
        "supported": int(np.clip((pulses.until - pulses.start) / pulses.step + 1, 1, len(series))),
        "fmax": fmax,
        "noise": noise,
        "notes": tuple(notes),
    }
    if scan.acoustic:
        return SoundRecord(spans=spans, **common)
    common["excitations"] = scan.excitations
    return MultipoleRecord(**common) if (spans == (0, np.pi)).all() else CappedRecord(spans=spans, **common)
