"""A scan: fields recorded against time or frequency at a set of positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import filters, fourier, harmonics
from ..numerics.arrays import Array, ComplexArray, FloatArray, batches
from ..numerics.threads import in_threads
from . import checks, sweeps
from .dispersion import Lattice
from .errors import TdnfError
from .medium import Medium
from .waveform import Waveform, even_step

CHANNELS = ("ex", "ey", "ez", "etheta", "ephi", "e", "p")
FACINGS = ("+x", "-x", "+y", "-y", "+z", "-z")
#: Each system's coordinates, in order.
SYSTEMS = {
    "cartesian": ("x", "y", "z"),
    "cylindrical": ("rho", "phi", "z"),
    "spherical": ("r", "theta", "phi"),
}


class Scan:
    """Values (N, K) at `positions` (N, 3): real traces at evenly spaced `time`, or complex ones at `freqs`.

    The channels are given by name: any of `ex`, `ey`, `ez`, `etheta` and `ephi`; `e`, along `polarisation`; or
    `p` for sound. At one frequency they may have the shape (N,).

    system: "cylindrical" or "spherical" if `positions` holds (ρ, φ, z) or (r, θ, φ). The scan keeps those as its
        `coordinates`, which orient `etheta` and `ephi` at the poles and beyond; its `positions` are Cartesian.
    polarisation: the direction (N, 3) of the channel `e`.
    pointing: the way (N, 3) that the probe looked, on a surface that is no plane, cylinder or sphere.
    start: a time (N,) added to `time` at each position.
    derivative: the values are those of the field's time derivative.
    medium: by default vacuum, in SI. Sound has no default.
    facing: the side of a planar scan that faces away from the antenna.
    fmax: the highest frequency that the recorder passed, if it is known.
    excitations: the sources' waveforms, if they are known.
    notes: doubts about the recording, which every result made from it repeats.
    copy: false uses floating-point values in place. They must not change afterwards.
    """

    def __init__(
        self,
        positions: ArrayLike,
        time: ArrayLike | None = None,
        *,
        freqs: ArrayLike | None = None,
        system: str = "cartesian",
        polarisation: ArrayLike | None = None,
        pointing: ArrayLike | None = None,
        start: ArrayLike = 0.0,
        derivative: bool = False,
        medium: Medium | None = None,
        facing: str = "+z",
        fmax: float | None = None,
        excitations: Sequence[Waveform] = (),
        notes: Sequence[str] = (),
        _lattice: Lattice | None = None,
        copy: bool = True,
        **channels: ArrayLike,
    ) -> None:
        self.coordinates, self.system = checks.points(positions, "positions"), system
        self.positions = cartesian(self.coordinates, system)
        count = len(self.positions)
        if (time is None) == (freqs is None):
            raise TdnfError("a scan needs either time or freqs")
        if not channels or set(channels) - set(CHANNELS) or ("p" in channels and len(channels) > 1):
            raise TdnfError(
                f"a scan's channels are any of {', '.join(CHANNELS[:-1])}, or else p; "
                f"not {', '.join(channels) or 'none'}"
            )
        named = {name: channels[name] for name in CHANNELS if name in channels}
        #: One of `time` and `freqs` is empty.
        self.time: FloatArray = np.empty(0)
        self.freqs: FloatArray = np.empty(0)
        self.step = 0.0
        if freqs is None:
            time = checks.axis(time, "time")
            self.step = even_step(time, "a scan's times")
            self.time = time[0] + self.step * np.arange(len(time))
            self.channels = {
                name: _traces(value, name, (count, len(time)), copy) for name, value in named.items()
            }
        else:
            self.freqs, order = _rising(freqs)
            self.channels = {name: _phasors(value, name, count, order, copy) for name, value in named.items()}
        offsets = checks.reals(start, "start").ravel()
        if len(offsets) not in (1, count):
            raise TdnfError(f"start must be one time, or one for each of {count} positions")
        if offsets.any() and not self.pulsed:
            raise TdnfError("start belongs to a scan against time")
        self.start: FloatArray = offsets * np.ones(count)
        if ("e" in channels) != (polarisation is not None):
            raise TdnfError("the channel e and its polarisation must be given together")
        self.polarisation = _unit_vectors(polarisation, "polarisation", count)
        self.pointing = _unit_vectors(pointing, "pointing", count)
        if medium is None and self.acoustic:
            raise TdnfError(
                "a scan of sound needs its medium: give medium=tdnf.Medium(speed, density * speed)"
            )
        self.medium = checks.instance(medium or Medium(), Medium, "medium")
        if facing not in FACINGS:
            raise TdnfError(f"facing must be one of {', '.join(FACINGS)}, not {facing!r}")
        self.derivative, self.facing = bool(derivative), facing
        self.fmax = None if fmax is None else checks.positive(fmax, "fmax")
        self.excitations = tuple(checks.instance(w, Waveform, "an excitation") for w in excitations)
        self.notes = tuple(map(str, notes))
        #: For a scan taken in a simulation, the grid whose dispersion is to be undone.
        self._lattice = _lattice
        for array in (
            self.coordinates,
            self.positions,
            self.time,
            self.freqs,
            self.start,
            *self.channels.values(),
        ):
            array.flags.writeable = False

    @classmethod
    def on_grid(
        cls, x: ArrayLike, y: ArrayLike, z: ArrayLike, time: ArrayLike | None = None, **options: Any
    ) -> "Scan":
        """A scan on every combination of x, y and z, of which one is a single number for a plane.

        Values then have the shape (X, Y, K) for a plane of constant z, and `start` has (X, Y).
        """
        return cls._on_lines((x, y, z), "cartesian", time, options)

    @classmethod
    def on_cylinder(
        cls, rho: float, phi: ArrayLike, z: ArrayLike, time: ArrayLike | None = None, **options: Any
    ) -> "Scan":
        """A scan round the z axis, whose values have the shape (P, Z, K)."""
        return cls._on_lines((rho, phi, z), "cylindrical", time, options)

    @classmethod
    def on_sphere(
        cls, r: float, theta: ArrayLike, phi: ArrayLike, time: ArrayLike | None = None, **options: Any
    ) -> "Scan":
        """A scan round the origin, whose values have the shape (T, P, K)."""
        return cls._on_lines((r, theta, phi), "spherical", time, options)

    @classmethod
    def _on_lines(
        cls, given: Sequence[ArrayLike], system: str, time: ArrayLike | None, options: dict[str, Any]
    ) -> "Scan":
        lines = [checks.axis(line, name) for line, name in zip(given, SYSTEMS[system], strict=True)]
        shape = tuple(len(line) for line in lines if len(line) > 1)
        checks.fits((*shape, 3), 8, "a grid of positions")
        count = np.size(options.get("freqs", 0) if time is None else time)
        for name in (*CHANNELS, "start"):
            if name in options and np.ndim(options[name]):
                array = np.asarray(options[name])
                wanted = shape if name == "start" else (*shape, count)
                if [n for n in array.shape if n != 1] != [n for n in wanted if n != 1]:
                    raise TdnfError(f"{name} must have shape {wanted} for this grid, not {array.shape}")
                options[name] = array.reshape(-1, *wanted[len(shape) :])
        positions = np.stack(np.meshgrid(*lines, indexing="ij", copy=False), axis=-1).reshape(-1, 3)
        return cls(positions, time, system=system, **options)

    def replace(self, **changes: Any) -> "Scan":
        """A scan like this one but for the arguments given. Channels are replaced by name."""
        kept = "system polarisation pointing derivative medium facing fmax excitations notes _lattice"
        arguments: dict[str, Any] = {name: getattr(self, name) for name in kept.split()}
        arguments |= {"time": self.time, "start": self.start} if self.pulsed else {"freqs": self.freqs}
        arguments.update(self.channels, positions=self.coordinates, copy=bool(changes.keys() & set(CHANNELS)))
        return Scan(**(arguments | changes))

    def conjugated(self) -> "Scan":
        """The scan with its phases reversed, for data that follow e^{-iωt}."""
        if self.pulsed:
            raise TdnfError("a scan against time has no phase convention, so --conjugate does not apply")
        return self.replace(copy=False, **{name: values.conj() for name, values in self.channels.items()})

    @property
    def pulsed(self) -> bool:
        return bool(len(self.time))

    @property
    def acoustic(self) -> bool:
        return "p" in self.channels

    def direction(self, channel: str) -> FloatArray:
        """The unit vector (N, 3) along which a channel lies at each position."""
        if channel == "e" and self.polarisation is not None:
            return self.polarisation
        if channel in ("ex", "ey", "ez"):
            return np.broadcast_to(np.eye(3)["xyz".index(channel[1])], self.positions.shape)
        if channel not in ("etheta", "ephi"):
            raise TdnfError(f"the channel {channel!r} has no direction")
        theta, phi = harmonics.angles_of(self.positions)
        if self.system == "spherical":
            theta, phi = self.coordinates[:, 1:].T
        elif self.system == "cylindrical":
            phi = self.coordinates[:, 1]
        return harmonics.frames(theta, phi)[1 if channel == "etheta" else 2]

    def spectrum(self, channel: str, freqs: ArrayLike) -> ComplexArray:
        """The field's spectrum (F, N) in one channel. A field is taken to stand still before and after its trace."""
        freqs, values = checks.axis(freqs, "freqs"), self.channels[channel]
        if not self.pulsed:
            spectra = values.T[sweeps.rows(self.freqs, freqs)].astype(np.complex128, copy=False)
            return spectra / (2j * np.pi * freqs[:, None]) if self.derivative else spectra
        checks.fits((len(freqs), len(values)), 16, "a scan's spectra")
        spectra = np.empty((len(freqs), len(values)), np.complex128)
        for rows in batches(len(values), 8 * len(self.time)):
            part = values[rows].astype(np.float64)
            rates = part if self.derivative else np.diff(part, prepend=part[:, :1])
            spectra[:, rows] = fourier.spectrum(rates.T, self.time[0], self.step, freqs)
            spectra[:, rows] *= np.exp(-2j * np.pi * np.outer(freqs, self.start[rows]))
        to_slope = 1.0 if self.derivative else filters.difference_to_slope(freqs, self.step)
        spectra *= (to_slope / (2j * np.pi * freqs))[:, None]
        return spectra

    @property
    def description(self) -> str:
        """What it holds, in one line."""
        shown, spans = self.medium.shown, []
        for name, line in zip(SYSTEMS[self.system], self.coordinates.T, strict=True):
            ends = (line.min(), line.max())
            texts = [
                f"{np.degrees(end):.4g}°" if name in ("theta", "phi") else shown(end, "m") for end in ends
            ]
            spans.append(f"{name} {' to '.join(dict.fromkeys(texts))}")
        pulses = f"{len(self.time)} samples {shown(self.step, 's')} apart"
        axis = pulses if self.pulsed else sweeps.described(self.freqs, self.medium)
        return f"{', '.join(self.channels)} at {len(self.positions)} positions ({', '.join(spans)}), {axis}"

    def __repr__(self) -> str:
        return f"<Scan: {'; '.join((self.description, *self.notes))}>"


def cartesian(coordinates: FloatArray, system: str) -> FloatArray:
    if system not in SYSTEMS:
        raise TdnfError(f"system must be one of {', '.join(SYSTEMS)}, not {system!r}")
    if system == "cartesian":
        return coordinates
    radius, first, second = coordinates.T
    checks.positive(radius.min(), SYSTEMS[system][0])
    first = checks.angles(first, SYSTEMS[system][1])
    if system == "cylindrical":
        return np.stack([radius * np.cos(first), radius * np.sin(first), second], axis=1)
    return radius[:, None] * harmonics.frames(first, checks.angles(second, "phi"))[0]


def _unit_vectors(value: ArrayLike | None, name: str, count: int) -> FloatArray | None:
    if value is None:
        return None
    vectors = checks.points(value, name)
    if len(vectors) not in (1, count):
        raise TdnfError(f"{name} must be one vector, or one for each of {count} positions")
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    if not length.all():
        raise TdnfError(f"{name} holds a vector of zero length")
    return np.broadcast_to(vectors / length, (count, 3))


def _rising(value: ArrayLike) -> tuple[FloatArray, np.ndarray]:
    freqs = checks.axis(value, "freqs")
    order = np.argsort(freqs)
    freqs = freqs[order]
    checks.positive(freqs[0], "a scan's frequencies")
    for freq in freqs[1:][np.diff(freqs) <= 1e-12 * freqs[1:]]:
        raise TdnfError(f"the scan has the frequency {freq:.7g} twice")
    return freqs, order


def _traces(value: ArrayLike, name: str, shape: tuple[int, int], copy: bool) -> Array:
    array = np.asarray(value)
    if array.shape != shape:
        raise TdnfError(f"{name} must have shape {shape}, positions by times, not {array.shape}")
    checks.fits(shape, array.dtype.itemsize, name)
    if array.dtype not in (np.float32, np.float64):
        return checks.reals(array, name)
    if not np.isfinite([array.min(), array.max()]).all():
        raise TdnfError(f"{name} must be finite, but holds NaN or infinity")
    return np.array(array, order="C") if copy else np.ascontiguousarray(array).view()


def _phasors(value: ArrayLike, name: str, count: int, order: np.ndarray, copy: bool) -> Array:
    """(N, F), each frequency's values lying together in memory if they are copied."""
    array, shape = np.asarray(value), (count, len(order))
    if array.shape not in (shape, shape[:1] if len(order) == 1 else shape):
        raise TdnfError(f"{name} must have shape {shape}, positions by frequencies, not {array.shape}")
    checks.fits(shape, array.dtype.itemsize, name)
    if array.dtype.kind in "iuf" and array.any():
        raise TdnfError(
            f"{name} is real, and amplitudes without phases cannot be transformed; if the field really has one "
            "phase throughout, give it as complex numbers"
        )
    array = checks.complexes(array, name).reshape(shape)
    if not copy and (np.diff(order) == 1).all():
        return array.view()
    copied = np.empty(shape, array.dtype, order="F")
    columns = slice(None) if (np.diff(order) == 1).all() else order

    def fill(rows: slice) -> None:
        copied[rows] = array[rows, columns]

    for _ in in_threads(fill, list(batches(count, 8 * array.itemsize * len(order)))):
        pass
    return copied
