"""The fast accumulator: the fields on a box in a Yee grid, radiated in blocks of time."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from ..expansions.record import MultipoleRecord
from ..model import checks
from ..model.errors import TdnfError
from ..model.medium import Medium
from ..model.waveform import Waveform
from ..numerics import filters, harmonics
from ..numerics.arrays import ComplexArray, FloatArray, batches
from ..numerics.threads import one_blas_thread
from . import finishing
from .box_radiation import BoxRadiation
from .dispersion import YeeDispersion
from .levels import Levels
from .sampling import OVERSAMPLING, Decimator, StepCounter
from .yee import YeeBox

# The grid's cut-off is near three cells a wavelength, and the guard band has to fit below it.
FEWEST_CELLS = 4

# How completely a wave that only crosses the box cancels, relative to tol.
_CANCELLATION = 0.02


class BoxAccumulator:
    """Turns the fields on a `YeeBox`, step by step, into a `MultipoleRecord`.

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
        self.box, self.medium = box, medium
        self.time_step, self.fmax = checks.positive(time_step, "time_step"), checks.positive(fmax, "fmax")
        self.tol = checks.tolerance(tol)
        grid = YeeDispersion(box.spacing, self.time_step, medium.speed)
        self._check_grid(grid)
        point = box.center if anchor is None else checks.vector(anchor, "anchor")
        if (abs(point - box.center) > box.reach).any():
            raise TdnfError(f"anchor {checks.shown(point)} lies outside the box")
        wavenumber = float(grid.wave_vector(np.ones(3), self.fmax).max())
        self._order = finishing.order_for(wavenumber * box.radius, self.tol)
        dispersion = grid if grid_dispersion else None
        self._radiation = BoxRadiation(
            box, medium, self.time_step, dispersion, point, wavenumber, self._order, self.tol
        )

        every = max(1, math.floor(1 / (2 * OVERSAMPLING * self.fmax * self.time_step) + 1e-9))
        if every > 10_000:
            raise TdnfError(f"fmax = {self.fmax:g} has a period of over 30,000 time steps; check its units")
        self._decimator = Decimator(
            self._radiation.size, every, self.fmax * self.time_step, self.tol / 10, not band_limited
        )
        self._interval = every * self.time_step
        self._stop = min(0.5 / self._interval, grid.highest)
        self._lacking, self._lead = self._kernel_lengths()
        self._block = np.empty((4 * self._lead, self._radiation.size))
        self._filled = 0
        self._previous = np.zeros(self._radiation.size)
        self._finished: list[FloatArray] = []
        self._overlap = np.zeros((2 * self._lead, 2, harmonics.mode_count(self._order)))
        self._offsets = np.array([sheet.offset for sheet in box.sheets])
        areas = np.array([abs(sheet.weight) for sheet in box.sheets])
        self._areas = np.array([[sheet.magnetic == kind for sheet in box.sheets] for kind in (0, 1)]) * areas
        self._areas[1] *= medium.impedance**2
        self._surface_energy = np.zeros(2)
        self._levels = Levels(self._interval, self.fmax)
        self._steps = StepCounter()

    def add(self, step: int, e: Sequence[ArrayLike], h: Sequence[ArrayLike]) -> None:
        """Take the solver's arrays (Ex, Ey, Ez) and (Hx, Hy, Hz). Call it at every step."""
        self.add_surface(step, lambda: self.box.gather(e, h))

    def add_surface(self, step: int, read: Callable[[], FloatArray]) -> None:
        """Like `add`, for a solver that gathers for itself, in the order of `box.sheets`.

        `read` is called only at the steps that are needed.
        """
        index = self._steps.check(step)
        if index % self._decimator.stride == 0:
            values = np.asarray(read())
            if values.shape != (self.box.size,) or values.dtype.kind != "f":
                raise TdnfError(f"the box has {self.box.size} real values, not {values.shape} {values.dtype}")
            with one_blas_thread(), np.errstate(over="ignore", invalid="ignore"):
                if index % self._decimator.every == 0:  # the steps that complete a sample
                    self._weigh(values, step)
                sample = self._decimator.add(index, self._radiation.compress(values))
                if sample is not None:
                    self._push(sample)
        self._steps.count += 1

    def result(
        self, excitations: Sequence[Waveform] = (), *, linear: bool = True, notes: Sequence[str] = ()
    ) -> MultipoleRecord:
        """The record so far. More steps may be added afterwards.

        excitations: the sources' waveforms. They mark weak frequencies and allow `per_unit_excitation`.
        linear: false if the solver has nonlinear media.
        notes: the solver's own doubts, to be warned of and kept with the record.
        """
        start = self._steps.start() * self.time_step
        notes = [*notes, *self._levels.doubts(start, excitations, finishing.DECAYED * self.tol)]
        with one_blas_thread():
            series = np.concatenate([*self._finished, self._radiate()])
        record = MultipoleRecord(
            series=series,
            start=start - self._decimator.delay * self.time_step - self._lead * self._interval,
            step=self._interval,
            supported=self._supported(series),
            center=self.box.center.copy(),
            radius=self.box.radius,
            fmax=self.fmax,
            noise=self.tol,
            medium=self.medium,
            excitations=tuple(excitations),
            linear=linear,
            notes=tuple(notes),
        )
        # A static field adds to only one of the two, so the smaller tells what passed through the box.
        passed = math.sqrt(self._surface_energy.min() * self._interval)
        return finishing.finish(record, _CANCELLATION * passed)

    def _check_grid(self, grid: YeeDispersion) -> None:
        courant = self.medium.speed * self.time_step / self.box.spacing.min()
        if not 1e-4 <= courant <= 1:
            raise TdnfError(
                f"a wave crosses {courant:.3g} cells in a time step, which no Yee solver runs with; "
                "are the spacing, the time step and the medium in the same units?"
            )
        if self.fmax > grid.frequency(FEWEST_CELLS) * (1 + 1e-9):
            raise TdnfError(
                f"fmax = {self.fmax:g} has fewer than {FEWEST_CELLS} cells a wavelength, which the grid "
                f"cannot carry; refine the grid, or keep fmax at or below {grid.frequency(FEWEST_CELLS):g}"
            )

    def _supported(self, series: FloatArray) -> int:
        """The last R/c lacks contributions, and before it the guard band's filter looks ahead too.

        The filter misses nothing once all has gone quiet, so a run need not last that much longer.
        """
        given = len(series) - self._lead
        complete = given - math.ceil(self.box.radius / (self.medium.speed * self._interval)) - 1
        envelope = np.sqrt(np.einsum("tcl,tcl->t", series, series))
        quiet = envelope[max(complete - 4, 0) :].max() < finishing.DECAYED * self.tol * envelope.max()
        return max(complete if quiet else 0, given - self._lacking)

    def _weigh(self, values: FloatArray, step: int) -> None:
        """Follow ∮ E² dS and ∮ (ZH)² dS."""
        energy = self._areas @ np.add.reduceat(np.square(values, dtype=np.float64), self._offsets)
        self._levels.add(math.sqrt(energy.sum()), step)
        self._surface_energy += energy

    def _push(self, sample: FloatArray) -> None:
        """Blocks hold differences in time, so that a static field is never cut off at their ends."""
        np.subtract(sample, self._previous, out=self._block[self._filled])
        self._previous = sample
        self._filled += 1
        if self._filled == len(self._block):
            series = self._radiate()
            self._finished.append(series[: self._filled].copy())
            self._overlap = series[self._filled :].copy()
            self._filled = 0

    def _transfer(self, freqs: FloatArray) -> ComplexArray:
        """The far field's factor −jω / 4πc, with the differencing undone and the guard band tapered."""
        half_angle = np.pi * freqs * self._interval
        scale = -1 / (4 * np.pi * self.medium.speed * self._interval)
        taper = filters.guard_taper(freqs, self.fmax, self._stop, self.tol)
        return scale * taper * np.exp(1j * half_angle) / np.sinc(half_angle / np.pi)

    def _kernel_lengths(self) -> tuple[int, int]:
        """How many samples either way one sample reaches: above tol, and above a thirtieth of it."""
        crossing = self.box.radius / self.medium.speed + 10 / (self._stop - self.fmax)
        length = 16 * math.ceil(crossing / self._interval)
        freqs = fft.rfftfreq(length, self._interval)
        freqs = freqs[freqs < self._stop]
        spectra = self._transfer(freqs)[:, None] * np.exp(-1j * self._radiation.latest_phases(freqs))
        kernel = abs(fft.irfft(spectra, length, axis=0))[: length // 2].max(axis=1)
        near, far = (
            int(np.flatnonzero(kernel > share * kernel.max())[-1]) for share in (self.tol, self.tol / 30)
        )
        return near + 1, far + 2

    def _radiate(self) -> FloatArray:
        """The open block's series, from `_lead` samples before it to as many after, with the last overlap."""
        count = self._filled + 2 * self._lead
        length = fft.next_fast_len(count, real=True)
        freqs = fft.rfftfreq(length, self._interval)
        spectra = np.zeros((len(freqs), *self._overlap.shape[1:]), np.complex128)
        block = self._block[: self._filled]
        if block.any():
            freqs = freqs[freqs < self._stop]
            time = (self._lead + np.arange(self._filled)) * self._interval
            factors = self._transfer(freqs)[:, None] * np.exp(-2j * np.pi * np.outer(freqs, time))
            # A product for a few frequencies at a time takes far less memory than an FFT of the block.
            for part in batches(len(freqs), 8 * block.shape[1]):
                rows = np.stack([factors[part].real, factors[part].imag], axis=1).reshape(-1, len(block))
                spectra[part] = self._radiation.multipoles(
                    (rows @ block).reshape(-1, 2, block.shape[1]), freqs[part]
                )
        series = fft.irfft(spectra, length, axis=0)[:count]
        series[: len(self._overlap)] += self._overlap
        return series
