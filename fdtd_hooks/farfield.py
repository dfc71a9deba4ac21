"""Answers in Meep's own convention, for scripts that were written for `near2far`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdnf import Radiator, TdnfError
from tdnf.model import checks
from tdnf.model.errors import warn
from tdnf.model.units import NaturalUnits
from tdnf.numerics import harmonics
from tdnf.numerics.arrays import BoolArray, ComplexArray, FloatArray

from .grid import as_vector
from .monitor import Monitor


def get_farfield(monitor: Monitor, x: Any, freqs: ArrayLike) -> list[complex]:
    """What `sim.get_farfield(near2far, x)` would give: Ex, Ey, Ez, Hx, Hy, Hz at `x`, for each frequency in turn.

    All is in Meep's units and convention, whatever the monitor's `length_unit`: e^{-iωt}, and spectra over √(2π).
    With continuous sources it gives the steady state's phasors.
    """
    if not isinstance(monitor, Monitor):
        raise TdnfError(f"monitor must be a HuygensBox or a ScanPlane, not a {type(monitor).__name__}")
    point, antenna = as_vector(x, "x", monitor._grid.dimensions), monitor._latest()
    freqs, length = checks.axis(freqs, "freqs"), monitor._length_unit
    if freqs.max() > monitor.fmax * (1 + 1e-9):
        raise TdnfError(
            f"frequency {freqs.max():g} is above the monitor's fmax, {monitor.fmax:g}; "
            "get_farfield takes Meep's units, whatever the length_unit"
        )
    units = NaturalUnits(length) if length else None
    where = (freqs / units.time, point * units.length) if units else (freqs, point)
    if monitor._region.flat:
        fields, valid = _from_afar(antenna, *where)
    else:
        near = antenna.near_field(*where)
        fields, valid = np.concatenate([near.e[:, 0], near.h[:, 0]], axis=1), near.valid[:, 0]
    if not valid.all():
        warn("some of these fields are not valid, for their frequency or direction; result() marks which")
    if units:
        fields /= np.repeat([units.electric_field, 1 / units.length], 3)
    if not len(monitor._tones):
        fields /= np.sqrt(2 * np.pi) * (units.time if units else 1)
        if not monitor._run.fields.is_real:
            fields *= _complex_gain(monitor, freqs)[:, None]
    return list(fields.conj().ravel().tolist())


def _complex_gain(monitor: Monitor, freqs: FloatArray) -> ComplexArray:
    """From the real part of complex fields to the whole: 2 for a Gaussian, and 1 for a real current."""
    steps = monitor._run.last or 0
    parts = [[pulse.waveform(steps, imaginary) for imaginary in (False, True)] for pulse in monitor._pulses]
    spectra = np.array([[w.spectrum(freqs) for w in pair if w] for pair in parts if all(pair)])
    if len(spectra) < len(parts):
        raise TdnfError(
            "the run has complex fields and a source whose waveform is unknown, so only their real part is known"
        )
    real, imaginary = spectra[abs(spectra[:, 0]).argmax(axis=0), :, np.arange(len(freqs))].T
    return 1 - 1j * imaginary / real


def _from_afar(antenna: Radiator, freqs: FloatArray, point: FloatArray) -> tuple[ComplexArray, BoolArray]:
    """A plane knows only the part that falls as 1/r."""
    (center, radius), medium = antenna.minimum_sphere, antenna.medium
    k, distance = 2 * np.pi * freqs / medium.speed, float(np.linalg.norm(point - center))
    if distance < (nearest := 4 * radius**2 * k.max() / np.pi):
        raise TdnfError(
            f"a plane gives far fields only, from {nearest:.3g} away, but x is {distance:.3g} from it"
        )
    theta, phi = harmonics.angles_of((point - center)[None])
    radial, *tangents = harmonics.frames(theta, phi)[:, 0]
    far = antenna.far_field(freqs, theta, phi)
    spreading = np.exp(-1j * k * (distance + radial @ center)) / distance
    e = far.field[:, 0] @ tangents * spreading[:, None]
    return np.concatenate([e, np.cross(radial, e) / medium.impedance], axis=1), far.valid[:, 0]
