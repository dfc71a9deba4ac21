"""A scan: fields recorded against time at a set of positions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Array, FloatArray
from . import checks
from .dispersion import Lattice
from .errors import TdnfError
from .medium import Medium
from .waveform import Waveform, even_step

CHANNELS = ("ex", "ey", "ez", "p")
FACINGS = ("+x", "-x", "+y", "-y", "+z", "-z")


class Scan:
    """Traces (N, K) at `positions` (N, 3) and evenly spaced `time` (K,).

    The channels are given by name: any of `ex`, `ey` and `ez`, or `p` for sound.

    start: a time (N,) added to `time` at each position.
    derivative: the traces are the field's time derivative.
    medium: by default vacuum, in SI. Sound has no default.
    facing: the side of a planar scan that faces away from the antenna.
    fmax: the highest frequency that the recorder passed, if it is known.
    excitations: the sources' waveforms, if they are known.
    notes: doubts about the recording, which every result made from it repeats.
    copy: false uses floating-point traces in place. They must not change afterwards.
    """

    def __init__(
        self,
        positions: ArrayLike,
        time: ArrayLike,
        *,
        start: ArrayLike = 0.0,
        derivative: bool = False,
        medium: Medium | None = None,
        facing: str = "+z",
        fmax: float | None = None,
        excitations: Sequence[Waveform] = (),
        notes: Sequence[str] = (),
        lattice: Lattice | None = None,
        copy: bool = True,
        **channels: ArrayLike,
    ) -> None:
        self.positions = checks.points(positions, "positions")
        time = checks.axis(time, "time")
        self.step = even_step(time, "a scan's times")
        self.time: FloatArray = time[0] + self.step * np.arange(len(time))
        offsets = checks.reals(start, "start").ravel()
        if len(offsets) not in (1, len(self.positions)):
            raise TdnfError(f"start must be one time, or one for each of {len(self.positions)} positions")
        self.start: FloatArray = offsets * np.ones(len(self.positions))
        if not channels or set(channels) - set(CHANNELS) or ("p" in channels and len(channels) > 1):
            raise TdnfError(
                f"a scan's channels are any of ex, ey and ez, or else p; not {', '.join(channels) or 'none'}"
            )
        shape = (len(self.positions), len(time))
        self.channels = {
            name: _traces(channels[name], name, shape, copy) for name in CHANNELS if name in channels
        }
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
        self.lattice = lattice
        for array in (self.positions, self.time, self.start):
            array.flags.writeable = False

    @classmethod
    def on_grid(cls, x: ArrayLike, y: ArrayLike, z: ArrayLike, time: ArrayLike, **options: Any) -> "Scan":
        """A scan on every combination of x, y and z, of which one is a single number for a plane.

        Traces then have the shape (X, Y, K) for a plane of constant z, and `start` has (X, Y).
        """
        lines = [checks.axis(line, name) for line, name in zip((x, y, z), "xyz", strict=True)]
        shape = tuple(len(line) for line in lines if len(line) > 1)
        checks.fits((*shape, 3), 8, "a grid of positions")
        for name in (*CHANNELS, "start"):
            if name in options and np.ndim(options[name]):
                array = np.asarray(options[name])
                wanted = shape if name == "start" else (*shape, np.size(time))
                if array.shape != wanted:
                    raise TdnfError(f"{name} must have shape {wanted} for this grid, not {array.shape}")
                options[name] = array.reshape(-1, *wanted[len(shape) :])
        return cls(np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3), time, **options)

    def replace(self, **changes: Any) -> "Scan":
        """A scan like this one but for the arguments given. Channels are replaced by name."""
        kept = (
            "positions",
            "time",
            "start",
            "derivative",
            "medium",
            "facing",
            "fmax",
            "excitations",
            "notes",
        )
        arguments: dict[str, Any] = {name: getattr(self, name) for name in (*kept, "lattice")}
        arguments.update(self.channels, copy=bool(changes.keys() & set(CHANNELS)))
        return Scan(**(arguments | changes))

    @property
    def acoustic(self) -> bool:
        return "p" in self.channels

    def __repr__(self) -> str:
        return (
            f"<Scan: {', '.join(self.channels)} at {len(self.positions)} positions, "
            f"{len(self.time)} samples {self.step:g} apart>"
        )


def _traces(value: ArrayLike, name: str, shape: tuple[int, int], copy: bool) -> Array:
    array = np.asarray(value)
    if array.shape != shape:
        raise TdnfError(f"{name} must have shape {shape}, positions by times, not {array.shape}")
    checks.fits(shape, array.dtype.itemsize, name)
    if array.dtype not in (np.float32, np.float64):
        array = checks.reals(array, name)
    elif not np.isfinite([array.min(), array.max()]).all():
        raise TdnfError(f"{name} must be finite, but holds NaN or infinity")
    else:
        array = np.array(array, order="C") if copy else np.ascontiguousarray(array).view()
    array.flags.writeable = False
    return array
