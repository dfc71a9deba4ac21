"""What the box and the plane have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np

from tdnf import Medium, Radiator, TdnfError, Waveform
from tdnf.accumulators import state
from tdnf.accumulators.box import ShareAccumulator
from tdnf.accumulators.plane import PlaneAccumulator
from tdnf.accumulators.sampling import OVERSAMPLING
from tdnf.accumulators.share import Share
from tdnf.accumulators.yee import Sheet
from tdnf.model import checks
from tdnf.model.dispersion import YeeDispersion
from tdnf.numerics.arrays import FloatArray
from tdnf.numerics.threads import one_blas_thread

from . import checkpoint, materials, sources, supported, surroundings
from .feed import Feeds
from .gather import Gatherer
from .grid import Grid, Region, as_vector
from .ranks import Ranks
from .real_meep import mp
from .run import Run

# The default fmax stops here, however far the sources reach. The grid's phase error is about 6%.
_DEFAULT_CELLS = 5

# Single-precision fields round at about a tenth of this.
_SINGLE_TOL = 1e-6


@dataclass(frozen=True)
class Settings:
    """What a monitor gathers from the simulation's description. A resumed run may lack it, so it is dumped too."""

    anchor: list[float]
    band_limited: bool
    linear: bool
    notes: list[str]


class Monitor(ABC):
    """Pass `step` to every `sim.run`, and then ask for `result()`. Under MPI, every rank makes each call.

    `center`, `size` and `fmax` are those in use, in Meep's units: the surface lies on the grid.
    """

    step: Callable[..., None]
    fmax: float
    _accumulator: ShareAccumulator | PlaneAccumulator

    def __init__(
        self, sim: Any, center: Any, size: Any, fmax: Any, tol: Any, length_unit: Any, anchor: Any, flat: bool
    ) -> None:
        """Check all that can be checked before Meep builds its grid."""
        self._ranks = ranks = Ranks()

        def check() -> None:
            supported.refuse_unsupported(sim)
            count = supported.dimensions(sim)
            self._asked = as_vector(center, "center", count), as_vector(size, "size", count)
            if (lengths := self._asked[1][:count]).min() < 0 or (lengths == 0).sum() != flat:
                along = "x, y and z" if count == 3 else "x and y"
                rule = (
                    "zero along the plane's normal and positive along the rest"
                    if flat
                    else f"positive along {along}"
                )
                raise TdnfError(f"size must be {rule}, not {checks.shown(lengths)}")
            self._tol = checks.tolerance(tol)
            if mp.is_single_precision() and self._tol < _SINGLE_TOL:
                raise TdnfError(f"this Meep has single precision, so tol must be {_SINGLE_TOL:g} or more")
            self._asked_fmax = None if fmax is None else checks.positive(fmax, "fmax")
            self._length_unit = None if length_unit is None else checks.positive(length_unit, "length_unit")
            self._anchor = None if anchor is None else as_vector(anchor, "anchor", count)

        ranks.together(check)
        self._name = checkpoint.digest(
            self._asked, self._asked_fmax, self._tol, self._length_unit, self._anchor
        )
        if ranks.differ(self._name):
            raise TdnfError("the MPI ranks of one simulation gave the monitor different arguments")
        sim.init_sim()
        self._grid = Grid(sim, ranks)
        self._run = run = Run(sim, self._grid)
        self._feeds = feeds = Feeds(sim)
        self._far: tuple[int | None, Radiator] | None = None

        # Meep counts a function's arguments, so a method will not do.
        def step(sim: Any, todo: str = "step") -> None:
            run.step(sim, todo == "finish")
            feeds.step(sim, todo == "finish")

        self.step = step

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: center {self.center}, size {self.size}, fmax {self.fmax:g}>"

    def dump(self, dirname: str | os.PathLike[str]) -> None:
        """Write the monitor's state into a folder, such as that of `sim.dump`. Monitors may share one."""
        self._run.agree()
        self._run.check_in_step()
        header = {"settings": asdict(self._settings), "step": self._run.last, "fields": self._run.fields.t}

        def write() -> None:
            file = checkpoint.path(dirname, self._name, self._ranks.rank)
            checkpoint.write(file, header | self._fingerprints(), state.take(self._accumulator))

        self._ranks.together(write)
        self._feeds.dump(dirname)

    def load(self, dirname: str | os.PathLike[str]) -> None:
        """Take up the state that `dump` wrote. Call it after `sim.load`."""

        def read() -> tuple[dict[str, Any], Any]:
            header, arrays = checkpoint.read(file := checkpoint.path(dirname, self._name, self._ranks.rank))
            for what in (what for what, now in self._fingerprints().items() if header[what] != now):
                raise TdnfError(f"{file}: the run that wrote it differs from this one in its {what}")
            if header["fields"] != self._run.fields.t:
                raise TdnfError(
                    f"{file}: it belongs to time step {header['fields']}, but the fields are at {self._run.fields.t}; "
                    "dump the simulation and the monitor together, and call sim.load first"
                )
            return header, arrays

        header, arrays = self._ranks.together(read)
        self._start(Settings(**header["settings"]))
        self._ranks.together(lambda: state.restore(self._accumulator, arrays))
        self._feeds.load(dirname)
        self._run.last, self._far = header["step"], None

    def _fingerprints(self) -> dict[str, str]:
        pulses = [(pulse.tone, round(min(pulse.end(self._tol), 1e9), 6)) for pulse in self._pulses]
        grid = (
            self._grid.corner,
            self._grid.cells,
            self._run.fields.dt,
            self._grid.spacing,
            astuple(self._medium),
        )
        return {
            "grid or medium": checkpoint.digest(grid, self._region.lower, self._region.upper),
            "sources": checkpoint.digest(self._amplitudes, pulses, round(self.fmax, 9)),
            "MPI ranks or chunks": checkpoint.digest(
                self._ranks.size, list(map(astuple, self._gatherer.sheets))
            ),
        }

    def _place(self, region: Region) -> None:
        self._region = region
        self.center = tuple((((region.low + region.high) / 2).round(12) + 0.0).tolist())  # no minus zero
        self.size = tuple((region.high - region.low).round(12).tolist())

    def _attach(
        self,
        sim: Any,
        medium: Medium,
        sheets: Sequence[Sheet],
        anchor: FloatArray,
        notes: list[str],
        zero_copy: bool,
    ) -> None:
        """Choose the band, and make the accumulator."""
        grid, self._medium = self._grid, medium
        self._dispersion = YeeDispersion(grid.spacings, sim.fields.dt, medium.speed)
        corners = surroundings.source_corners(sim, grid)
        self._sources = corners.reshape(-1, 3)
        notes = notes + surroundings.symmetry_doubts(sim, grid, corners)
        self._amplitudes = [
            (s.component, complex(s.amplitude).real, complex(s.amplitude).imag) for s in sim.sources
        ]

        def prepare() -> Settings:
            self._pulses = sources.pulses(sim, grid.dimensions)
            self.fmax = self._asked_fmax or min(
                max(pulse.top(self._tol) for pulse in self._pulses),
                self._dispersion.frequency(_DEFAULT_CELLS),
            )
            if not self.fmax:
                raise TdnfError("the sources' currents are zero throughout")
            tones = [pulse.tone for pulse in self._pulses if pulse.tone and not pulse.silent]
            self._tones = self._steady_frequencies(tones) if tones else np.empty(0)
            below = all(pulse.stays_below(OVERSAMPLING * self.fmax, self._tol) for pulse in self._pulses)
            self._gatherer = Gatherer(grid, sheets, zero_copy)
            point = anchor if self._anchor is None else self._anchor
            return Settings(
                point.tolist(), below and materials.keeps_to_band(sim), materials.is_linear(sim), notes
            )

        settings = self._ranks.together(prepare)
        if self._ranks.differ((self.fmax, settings)):
            raise TdnfError(
                "the MPI ranks of one simulation have different sources or geometry; seed what is random"
            )
        self._start(settings)

    def _start(self, settings: Settings) -> None:
        self._settings, gatherer = settings, self._gatherer
        with one_blas_thread():
            accumulator = self._ranks.together(
                lambda: self._accumulate(Share(gatherer.sheets, self._ranks.total))
            )
        self._accumulator = accumulator
        self._run.take = lambda now: accumulator.add_surface(now, gatherer.read)

    def _steady_frequencies(self, freqs: Any) -> FloatArray:
        freqs = np.unique(checks.axis(freqs, "freqs"))
        for freq in freqs[(freqs <= 0) | (freqs > self.fmax * (1 + 1e-9))]:
            raise TdnfError(
                f"a steady state's frequency must be positive and at most fmax, {self.fmax:g}, not {freq:g}"
            )
        return freqs[np.diff(freqs, prepend=0) > 1e-9 * freqs]

    def _so_far(self) -> tuple[tuple[Waveform, ...], list[str]]:
        """The sources' waveforms, and the doubts about the run."""
        notes = self._settings.notes + self._run.doubts()
        return self._ranks.together(lambda: sources.excitations(self._pulses, self._run.last or 0)), notes

    def _latest(self) -> Radiator:
        """The result, which is kept until the run goes on."""
        if self._far is None or self._far[0] != self._run.last:
            self._far = self._run.last, self.result()
        return self._far[1]

    @abstractmethod
    def result(self) -> Any:
        """The `Radiator` so far."""

    @abstractmethod
    def _accumulate(self, share: Share) -> ShareAccumulator | PlaneAccumulator:
        """A new accumulator, by `_settings`."""

    @abstractmethod
    def _is_over(self, off: float) -> bool:
        """Whether the radiated field has fallen to the share `off` of its peak, or changes by less if it is steady."""
