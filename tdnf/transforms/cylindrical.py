"""Scans on a cylinder, or on one circle (Leach and Paris, 1973)."""

import math

import numpy as np
from scipy import fft

from ..expansions import modes
from ..expansions.cylinder import validity
from ..expansions.cylinder.radiator import CylindricalWaves
from ..expansions.cylinder.rows import Rows
from ..model import checks
from ..model.aperture import Aperture
from ..model.errors import TdnfError
from ..model.probe import Probe
from ..model.scan import Scan
from ..model.waveform import Waveform
from ..numerics.arrays import ComplexArray, FloatArray, batches
from ..numerics.blas import small_products
from .round_scans import surface
from .round_scans.setting import CONJUGATE, Setting

# The share of a period by which a single circle may hear a part of the antenna late: that of a range of 2D²/λ.
_LATE = 1 / 16


def recognises(scan: Scan) -> bool:
    return surface.lies_on(scan, spherical=False)


@small_products
def transform(
    scan: Scan,
    *,
    probe: Probe | None = None,
    aperture: Aperture | None = None,
    antenna_radius: float | None = None,
    probe_response: Waveform | None = None,
) -> CylindricalWaves:
    """The `aperture`'s width is the antenna's across the axis, its height is along it, and its z is its middle."""
    setting = Setting(scan, surface.cylinder(scan), probe, antenna_radius, probe_response)
    grid, pulses, freqs = setting.surface, setting.pulses, setting.freqs
    if aperture is not None:
        setting.check_inside(aperture.width / 2, "the aperture")
    checks.fits((*grid.shape, setting.channels.components, len(freqs)), 16, "the scan on its grid")
    field = np.empty((setting.channels.components, len(freqs), *grid.shape), np.complex128)
    power = np.empty((grid.count // 2 + 1, len(freqs)))
    for part in batches(len(freqs), 16 * len(scan.positions)):
        field[:, part] = setting.channels(setting.values(part)).transpose(2, 3, 0, 1)
        power[:, part] = _power_by_degree(field[:, part])

    crowding = setting.above_noise(modes.outer_share(power))
    holds = crowding <= modes.SPOILT
    counts = np.r_[1.0, np.full(len(power) - 1, 2.0)]
    orders = np.array([modes.signal_order(column, counts) for column in power.T])
    least = aperture.width / 2 if aperture else 0.0
    coarse = setting.sampling_doubts(crowding, "φ") or setting.rule_doubts((grid.count - 1) // 2, least, "φ")
    notes = [*setting.notes, *coarse]
    if setting.antenna_radius:
        for i, k in enumerate(setting.wavenumbers):
            order = modes.order_radiated(min(k * setting.antenna_radius, grid.count))
            if doubt := setting.size_doubt(i, power[:, i], counts, order):
                notes, holds[i] = notes + [doubt] * bool(holds.all()), False
    radius = setting.minimum_radius(orders, holds, least)
    if pulses:
        amplitude = np.sqrt(power.sum(axis=0)) / np.r_[np.inf, freqs[1:]]
        fmax, noise = setting.pulse_limits(holds, modes.outer_share(power), amplitude, notes)
        kept = (freqs > setting.probe._band(scan.medium)[0]) & (freqs <= fmax)
        surveyed, holds = np.r_[freqs[kept], fmax * (1 + 1e-12)], (amplitude > noise * amplitude.max())[kept]
        holds = np.r_[holds, holds[-1:].any()]
    antenna = CylindricalWaves(
        scan=_on_grid(setting, field),
        count=grid.count,
        axis=grid.center,
        probe=setting.probe,
        signs=_signs(setting),
        radius=radius,
        filtered=bool(setting.antenna_radius),
        heights=_heights(aperture, grid.lines, field[:, setting.typical]),
        surveyed=surveyed if pulses else freqs,
        holds=holds,
        until=pulses.until if pulses else math.inf,
    )
    antenna.notes = (*notes, *_doubts(setting, antenna, field[:, setting.typical], crowding))
    return antenna


def _power_by_degree(field: ComplexArray) -> FloatArray:
    """Of (C, F, P, Z), by |n|, (P // 2 + 1, F)."""
    count = field.shape[2]
    series = fft.fft(field, axis=2).view(np.float64)
    power, n = np.einsum("cfpz,cfpz->pf", series, series), np.arange(count // 2 + 1)
    return power[n] + power[-n] * ((n > 0) & (2 * n < count))[:, None]


def _on_grid(setting: Setting, field: ComplexArray) -> Scan:
    grid, pulses, scan = setting.surface, setting.pulses, setting.scan
    names = ("p",) if scan.acoustic else ("ez", "ephi")
    values = [part.reshape(len(part), -1) for part in field]
    places = np.stack(np.meshgrid(grid.radius, grid.phi, grid.lines, indexing="ij"), axis=-1).reshape(-1, 3)
    options = {"system": "cylindrical", "medium": scan.medium, "copy": False}
    if pulses:
        values = [pulses.waveforms(spectra) for spectra in values]
        options |= {"time": pulses.start + pulses.step * np.arange(len(values[0])), "derivative": True}
    else:
        options["freqs"] = scan.freqs
    return Scan(places, **options, **{name: part.T for name, part in zip(names, values, strict=True)})  # type: ignore[arg-type]


def _signs(setting: Setting) -> FloatArray:
    """Whether the probe's y lay along each component or against it."""
    if setting.scan.acoustic or setting.probe.ideal:
        return np.ones(setting.channels.components)
    along = np.concatenate([direction[:2] for direction in setting.channels.directions.values()], axis=1)
    signs = np.where(along.sum(axis=1) < 0, -1.0, 1.0)
    if ((along * signs[:, None]).max(axis=0) < 0.999).any():
        raise TdnfError("on a cylinder, the probe's channels must lie along z and along φ")
    return signs


def _heights(aperture: Aperture | None, z: FloatArray, field: ComplexArray) -> FloatArray:
    if aperture is None:
        weights = (abs(field) ** 2).sum(axis=(0, 1)) ** 2
        return np.full(2, weights @ z / weights.sum() if weights.any() else z.mean())
    heights = aperture.z + aperture.height * np.array([-0.5, 0.5])
    if len(z) > 1 and (heights[1] < z[0] or heights[0] > z[-1]):
        raise TdnfError(
            f"the aperture, at z = {aperture.z:g}, is beyond the scan's z of {z[0]:g} to {z[-1]:g}"
        )
    return heights


def _doubts(
    setting: Setting, antenna: CylindricalWaves, field: ComplexArray, crowding: FloatArray
) -> list[str]:
    """Those that spoil the result also mark the `antenna`."""
    grid, freq, medium = setting.surface, float(setting.freqs[setting.typical]), setting.scan.medium
    notes = antenna._probe_doubts(freq)
    if len(grid.lines) == 1:
        return [*notes, *setting.delay_doubts(), *_circle_doubts(setting, antenna, freq)]
    top = float(setting.freqs[setting.strong].max())
    clear = validity.unaliased(antenna, top)
    if antenna.step > 0.505 * medium.speed / top or clear < 0.5:
        limit = modes.described(np.arccos(np.clip([clear, -clear], -1, 1)))
        notes.append(
            f"the scan is undersampled in z: at {setting.shown(top)} its step is "
            f"{antenna.step * top / medium.speed:.2g} wavelengths, which leaves {limit} free of aliases"
        )
    if not setting.pulses and _converges(Rows(field, 0, antenna.step), freq / medium.speed):
        antenna.holds = antenna.holds & False
        return [*notes, f"at both ends of the cylinder the waves run toward the middle: {CONJUGATE}"]
    notes += setting.delay_doubts()
    if notes or not antenna._valid(np.array([freq]))[0]:
        return notes
    noisiest = freq if setting.pulses else float(setting.freqs[crowding.argmax()])
    if not np.diff(antenna._span(freq))[0] > 0:
        notes.append(
            f"at {setting.shown(freq)} no direction is valid: the cylinder is too short, or its data too noisy"
        )
    if (share := validity.noise_within(antenna, noisiest)) > modes.NOISY:
        notes.append(setting.noise_doubt(noisiest, share))
    return notes


def _circle_doubts(setting: Setting, antenna: CylindricalWaves, freq: float) -> list[str]:
    """A part of the antenna that lies off the circle's plane by d is late by d²/2ρ, as on a short range."""
    radius, speed = setting.surface.radius, setting.scan.medium.speed
    error = (antenna.radius / 2 + speed / (2 * np.pi * freq)) / radius
    notes = [
        "a single circle gives the cut at θ = 90° only, and takes the antenna to lie in its plane; where the "
        f"antenna is deep along the line of sight, it may be off by {error:.0%}"
    ]
    late = (np.hypot(radius, abs(antenna.heights - antenna.z[0]).max()) - radius) / speed
    if (spoilt := antenna.surveyed * late > _LATE).any():
        antenna.holds = antenna.holds & ~spoilt
        notes.append(
            f"from {setting.shown(antenna.surveyed[spoilt][0])} the aperture reaches too far from the circle's plane, "
            "so the cut is not valid; scan a cylinder, or a larger circle"
        )
    return notes


def _converges(rows: Rows, waves_per_length: float) -> bool:
    """Whether the phase rises toward both ends, clearly, and in steps short enough to tell."""
    outward, most = rows.outward(), 2 * np.pi * waves_per_length * rows.step
    turns = np.angle(outward)
    return most < 1.02 * np.pi and bool(((abs(outward) > 0.8) & (turns > 0.2 * most) & (turns < 3.1)).all())
