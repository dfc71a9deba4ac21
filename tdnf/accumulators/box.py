"""The fast accumulator: the fields on a box in a Yee grid, radiated in blocks of time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..expansions.multipoles.record import CircularRecord, MultipoleRecord, record_type
from ..model import checks
from ..model.dispersion import YeeDispersion
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.waveform import Waveform
from ..numerics import bases
from ..numerics.arrays import FloatArray
from ..numerics.threads import one_blas_thread
from . import finishing
from .blocks import Blocks
from .box_radiation import Expansion, RingRadiation, SphereRadiation
from .rim import Rim
from .sampling import Sampler, check_grid
from .share import Ground, Share
from .state import Names
from .yee import YeeBox

# How completely a wave that only crosses the box cancels, relative to tol.
_CANCELLATION = 0.02


class ShareAccumulator:
    """A `BoxAccumulator` for one process's share of a box, and with the box's images in any ground planes.

    The expansion's centre lies on those planes, so that an image only doubles or cancels each harmonic.
    """

    STATE: ClassVar[Names] = {
        "sampler": "sampler",
        "blocks": "_blocks",
        "surface_energy": "_surface_energy",
        "rim": "rim",
    }

    def __init__(
        self,
        box: YeeBox,
        share: Share,
        grounds: Sequence[Ground],
        open_faces: Sequence[tuple[int, int]],
        time_step: float,
        fmax: float,
        medium: Medium,
        tol: float,
        band_limited: bool,
        grid_dispersion: bool,
        anchor: ArrayLike | None,
    ) -> None:
        self._dimensions, self._medium, self._share, self._grounds = box.dimensions, medium, share, grounds
        time_step, fmax = checks.positive(time_step, "time_step"), checks.positive(fmax, "fmax")
        tol = checks.tolerance(tol)
        grid = YeeDispersion(box.spacing, time_step, medium.speed)
        check_grid(grid, fmax)
        point = box.center if anchor is None else checks.vector(anchor, "anchor")
        if (abs(point - box.center) > box._reach * (1 + 1e-9)).any():
            raise TdnfError(f"anchor {checks.shown(point)} lies outside the box")
        self._center = box.center.copy()
        for ground in grounds:
            self._center[ground.axis] = box._coordinates(np.array(ground.place), ground.axis)
        reach = box._reach + abs(self._center - box.center)
        self._radius = float(np.linalg.norm(reach))
        wavenumber = float(grid.wave_vector(np.ones(3), fmax).max())
        self._order = finishing.order_for(wavenumber * self._radius, tol, box.dimensions)
        expansion = Expansion(
            self._center,
            reach,
            self._order,
            medium.impedance,
            grid,
            point if grid_dispersion else None,
            wavenumber,
            tol,
        )
        self._radiation = (SphereRadiation if box.dimensions == 3 else RingRadiation)(
            box, share.sheets, expansion
        )
        self.sampler = Sampler(self._radiation.size, grid, fmax, tol, band_limited, share.total)
        self._blocks = Blocks(
            self.sampler,
            (2, bases.basis(box.dimensions).mode_count(self._order)),
            self._radiation.multipoles,
            self._radiation.latest_phases,
            self._radius / medium.speed,
        )
        self._spans = [sheet.span for sheet in share.sheets]
        areas = np.array([abs(sheet.weight) for sheet in share.sheets])
        self._areas = (
            np.array([[sheet.magnetic == kind for sheet in share.sheets] for kind in (0, 1)]) * areas
        )
        self._areas[1] *= medium.impedance**2
        self._surface_energy = np.zeros(2)
        self.rim = Rim(box, share, open_faces, medium.impedance)

    def add_surface(self, step: int, read: Callable[[], FloatArray]) -> None:
        """`read` gives the nodes of the share's sheets in turn."""
        self.sampler.add(step, read, self._weigh, self._radiation.compress, self._blocks.push)

    def raw(
        self, excitations: Sequence[Waveform], notes: Sequence[str], **more: Any
    ) -> tuple[MultipoleRecord | CircularRecord, float]:
        """What `finishing` takes: the record so far, and what a wave that only crossed the box may have left."""
        notes, interval = [*notes, *self.sampler.doubts(excitations)], self.sampler.interval
        series = self._series(list)
        record = record_type(self._dimensions)(
            series=series,
            start=self.sampler.start - self._blocks.lead * interval,
            step=interval,
            supported=self._supported(series),
            center=self._center.copy(),
            radius=self._radius,
            fmax=self.sampler.fmax,
            noise=self.sampler.tol,
            medium=self._medium,
            excitations=tuple(excitations),
            notes=tuple(notes),
            **more,
        )
        # A static field adds to only one of the two, so the smaller tells what passed through the box.
        passed = math.sqrt(self._share.total(self._surface_energy.copy).min() * interval)
        if self._dimensions == 2:
            passed /= abs(record._gain(np.array([self.sampler.fmax])).item())
        # The filters hold back the last few periods of fmax. If the pulse is still in them but the surface has
        # come to rest, it is safe to let it out. Beside a far stronger crossing wave, rest must be deeper.
        quiet, unrest = finishing.DECAYED * self.sampler.tol, self.sampler.unrest()
        if record.residual > quiet and unrest < quiet:
            whole = self._series(self.sampler.pending)
            if unrest * passed < 10 * quiet * math.sqrt((whole**2).sum() * interval):
                record = replace(record, series=whole, supported=len(whole))
        return record, _CANCELLATION * passed

    def _series(self, more: Callable[[], list[FloatArray]]) -> FloatArray:
        with one_blas_thread():
            series = self._share.total(lambda: self._blocks.series(more()))
        for ground in self._grounds:
            signs = bases.mirror_signs(self._dimensions, self._order, ground.axis)
            series *= 1 + (signs if ground.magnetic else -signs)
        return series

    def _supported(self, series: FloatArray) -> int:
        """The last R/c lacks contributions, and before it the guard band's filter looks ahead too.

        The filter misses nothing once all has gone quiet, so a run need not last that much longer.
        """
        given = len(series) - self._blocks.lead
        complete = given - math.ceil(self._radius / (self._medium.speed * self.sampler.interval)) - 1
        envelope = np.sqrt(np.einsum("tcl,tcl->t", series, series))
        quiet = envelope[max(complete - 4, 0) :].max() < finishing.DECAYED * self.sampler.tol * envelope.max()
        return max(complete if quiet else 0, given - self._blocks.reach)

    def _weigh(self, values: FloatArray) -> float:
        """Follow ∮ E² dS and ∮ (ZH)² dS, and give the root of their sum."""
        energy = self._areas @ np.array([values[span] @ values[span] for span in self._spans])
        if np.isfinite(energy).all():
            self._surface_energy += energy
            self.rim.add(values)
        return math.sqrt(energy.sum())


class BoxAccumulator:
    """Turns the fields on a `YeeBox`, step by step, into a `MultipoleRecord`, or its like in 2-D.

    At step n, E belongs to the time n × time_step and H to half a step earlier. The fields must be zero
    on the box before the first step given, and `medium` must fill the cells that the box passes through.

    fmax: the highest frequency wanted.
    tol: the error allowed to the method, relative to the peak. The grid's own error comes on top.
    band_limited: a promise that the fields hold nothing above 1.5 fmax. Steps are then skipped instead of
        filtered, which is cheaper.
    grid_dispersion: use the grid's wave vector, so that the result does not depend on where the box is.
    anchor: the point back to which the grid's dispersion is undone; best the antenna's feed. By default
        it is the box's centre.
    """

    def __init__(
        self,
        box: YeeBox,
        time_step: float,
        fmax: float,
        medium: Medium = Medium(),  # noqa: B008 (frozen)
        *,
        tol: float = 1e-4,
        band_limited: bool = False,
        grid_dispersion: bool = True,
        anchor: ArrayLike | None = None,
    ) -> None:
        checks.instance(box, YeeBox, "box")
        checks.instance(medium, Medium, "medium")
        self._box = box
        self._accumulator = ShareAccumulator(
            box,
            Share(box.sheets),
            (),
            (),
            time_step,
            fmax,
            medium,
            tol,
            band_limited,
            grid_dispersion,
            anchor,
        )

    def add(self, step: int, e: Sequence[ArrayLike], h: Sequence[ArrayLike]) -> None:
        """Take the solver's arrays (Ex, Ey, Ez) and (Hx, Hy, Hz). Call it at every step."""
        self._accumulator.add_surface(step, lambda: self._box.gather(e, h))

    def add_surface(self, step: int, read: Callable[[], ArrayLike]) -> None:
        """Like `add`, for a solver that gathers for itself, in the order of the box's `sheets`.

        `read` is called only at the steps that are needed.
        """
        if not callable(read):
            raise TdnfError(f"read must be a function that gives the values, not a {type(read).__name__}")
        self._accumulator.add_surface(step, lambda: self._box._values(read()))

    def result(
        self, excitations: Sequence[Waveform] = (), *, linear: bool = True, notes: Sequence[str] = ()
    ) -> MultipoleRecord | CircularRecord:
        """The record so far. More steps may be added afterwards.

        excitations: the sources' waveforms. They mark weak frequencies and allow `per_unit_excitation`.
        linear: false if the solver has nonlinear media.
        notes: the solver's own doubts, to be warned of and kept with the record.
        """
        record, uncancelled = self._accumulator.raw(
            *finishing.from_solver(excitations, notes), linear=bool(linear)
        )
        return finishing.finish(record, uncancelled)
