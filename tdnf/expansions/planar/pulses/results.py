"""The two kinds of planar result: one that keeps its scan, and one that kept only chosen directions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....model.errors import TdnfError, Unanswerable, decibels
from ....model.scan import Scan
from ....model.waveform import Waveform
from ....numerics.arrays import BoolArray, FloatArray
from ..geometry import Plane, Traces, tangential_channels
from ..layout import arrange
from . import bandwidth, echo, timing
from .continuation import continued
from .errors import ErrorModel
from .probe import ProbeInverse
from .radiator import UNFINISHED, PlanarRadiator
from .sums import DirectSums, FftSums, StoredSums

METHODS = ("planar", "direct")
INTERPOLATIONS = ("band-limited", "linear")


class ScanRadiator(PlanarRadiator):
    """The far field of `scan`, with the response `probe`, if there is one, divided out."""

    def __init__(
        self, scan: Scan, method: str, interpolation: str, gate: bool, probe: Waveform | None
    ) -> None:
        for name, value, known in (
            ("method", method, METHODS),
            ("interpolation", interpolation, INTERPOLATIONS),
        ):
            if value not in known:
                raise TdnfError(
                    f"{name} must be {' or '.join(known)} for a planar scan in time, not {value!r}"
                )
        if interpolation == "linear" and method != "direct":
            raise TdnfError("linear interpolation belongs to the direct method")
        self.scan, self.method, self.interpolation, self.probe = scan, method, interpolation, probe
        plane, traces = arrange(scan)
        band = bandwidth.measure(plane, traces, scan.fmax)
        times, count = timing.measure(traces, plane.offsets(), band, plane.medium.speed), traces.count
        notes = [*scan.notes, *band.notes, *times.notes, *left_out(plane)]
        if method == "planar":
            notes += _unfinished(times)
        elif plane.lattice:
            notes.append(
                "the direct method cannot undo the simulation grid's dispersion; the planar method does"
            )
            band = replace(band, holds=min(band.holds, _free_of_dispersion(plane, band.edge)))
            plane = replace(plane, lattice=None)
        if interpolation == "linear" and (error := (2 * np.pi * band.dominant * traces.step) ** 2 / 8) > 0.01:
            notes.append(f"linear interpolation at this time step errs by about {error:.0%} of the peak")

        miss, predictor, noise = 0.0, np.ones(1), times.noise
        if times.residual:
            traces, predictor, miss = continued(traces, times.is_cut)
        self._inverse = None
        if probe is not None:
            peak = max(float(np.ptp(values)) for values in times.strongest.values)
            self._inverse = inverse = ProbeInverse(probe, traces, band, noise / peak)
            traces, band = inverse.apply(traces), inverse.band
            corrected = timing.measure(traces.first(count), plane.offsets(), band, plane.medium.speed)
            times = replace(
                corrected,
                cuts=times.cuts - [[inverse.delay + inverse.duration], [0], [0]],
                residual=times.residual,
                missed=times.missed,
            )
        times = replace(
            times, margin=timing.ringing_time(band, traces.step, times.residual * miss, predictor.tolist())
        )

        rims = [traces.first(count)[index] for index in echo.rim_indices(plane.shape)]
        errors = ErrorModel(plane, band, times, rims, noise, self._inverse.gain if self._inverse else None)
        sums = (
            FftSums(plane, traces, band)
            if method == "planar"
            else DirectSums(plane, traces, band, interpolation == "linear")
        )
        super().__init__(sums, errors, gate, scan.excitations, notes)

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return super()._valid(freqs) & (self._inverse.sees(freqs) if self._inverse else True)


class StreamedRadiator(PlanarRadiator):
    """Waveforms toward the directions that were named before a run.

    A few traces, `kept`, stand in for the scan: those on a thinned grid time the pulse, and those at the
    two `rim_indices` size the echo.
    """

    def __init__(
        self,
        sums: StoredSums,
        kept: Sequence[Traces],
        fmax: float,
        gate: bool,
        excitations: Sequence[Waveform],
        notes: Sequence[str],
    ) -> None:
        self.stored, self.kept, self.fmax, self.recorded_notes = sums, kept, fmax, tuple(notes)
        plane, (thinned, *rims) = sums.plane, kept
        band, offsets = bandwidth.measure(plane, thinned, fmax), plane.offsets()
        rows, columns = _thinned_lines(plane.shape)
        gap = (
            max(np.diff(rows).max() * plane.spacing[0], np.diff(columns).max() * plane.spacing[1])
            / plane.medium.speed
        )
        times = timing.measure(thinned, offsets[:, rows[:, None], columns], band, plane.medium.speed)
        # Between two of the edge's traces the pulse may arrive a little sooner than at either.
        times = replace(
            times,
            edge_arrivals=times.edge_arrivals - [[gap / 4], [0], [0]],
            margin=gap + timing.ringing_time(band, thinned.step, times.residual),
        )
        errors = ErrorModel(plane, band, times, rims, times.noise)
        super().__init__(sums, errors, gate, excitations, [*notes, *times.notes, *_unfinished(times)])

    def _power(self, freqs: FloatArray) -> FloatArray:
        raise Unanswerable(
            "power and directivity need every direction, and this plane kept only the named ones"
        )


def kept_indices(shape: tuple[int, int]) -> list[tuple[np.ndarray, np.ndarray]]:
    """What picks a `StreamedRadiator`'s kept traces from the whole grid."""
    rows, columns = _thinned_lines(shape)
    return [(rows[:, None], columns), *echo.rim_indices(shape)]


def _thinned_lines(shape: tuple[int, int]) -> list[np.ndarray]:
    return [np.unique(np.linspace(0, n - 1, 17).round().astype(int)) for n in shape]


def _free_of_dispersion(plane: Plane, edge: float) -> float:
    """Up to here the grid's dispersion changes the far field by less than half a per cent."""
    freqs, normal = np.linspace(0, edge, 200), plane.normal[None]
    errors = np.ravel([abs(plane.phases(freq, normal)[1] - 1) for freq in freqs])
    return float(freqs[np.maximum.accumulate(errors) < 0.005].max())


def left_out(plane: Plane) -> list[str]:
    if len(plane.channels) == 2 or plane.channels == ("p",):
        return []
    other = next(name for name in tangential_channels(plane.facing) if name not in plane.channels)
    return [
        f"the scan has {plane.channels[0]} alone, so {other} is taken as zero: the cross-polar field is left out, "
        "and away from the principal planes so is part of the co-polar field"
    ]


def _unfinished(times: timing.Timing) -> list[str]:
    if times.residual <= UNFINISHED:
        return []
    return [
        f"the record ends before the fields have decayed, at {decibels(times.residual)} of their peak; waveforms "
        "hold until valid_until"
    ]
