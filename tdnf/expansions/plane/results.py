"""The two kinds of planar result: one that keeps its scan, and one that kept only chosen directions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.errors import TdnfError, decibels
from ...model.scan import Scan
from ...model.waveform import Waveform
from ...numerics.arrays import BoolArray, FloatArray
from .. import excitation
from . import bandwidth, echo, timing
from .continuation import continued
from .geometry import Plane, Traces, arrange
from .radiator import PlanarRadiator
from .sums import DirectSums, FftSums, StoredSums

METHODS = ("planar", "direct")
INTERPOLATIONS = ("band-limited", "linear")


class ScanRadiator(PlanarRadiator):
    """The far field of `scan`. If that has been corrected for a probe, `probe` is the probe's response."""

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
        notes = list(scan.notes)
        if method == "direct" and plane.lattice:
            plane = replace(plane, lattice=None)
            notes.append(
                "the direct method cannot undo the simulation grid's dispersion; the planar method does"
            )
        band = bandwidth.measure(plane, traces, scan.fmax)
        times = timing.measure(traces, plane.offsets(), band)
        rims = [traces[index] for index in echo.rim_indices(plane.shape)]
        if times.residual:
            traces, predictor, error = continued(traces, times.is_cut)
            margin = timing.ringing_time(band, traces.step, times.residual * error, predictor.tolist())
            times = replace(times, margin=margin + (0.0 if probe is None else _duration(probe)))
        notes += [
            *band.notes,
            *times.notes,
            *_left_out(plane),
            *(_unfinished(times) if method == "planar" else []),
        ]
        if interpolation == "linear" and (error := (2 * np.pi * band.dominant * traces.step) ** 2 / 8) > 0.01:
            notes.append(f"linear interpolation at this time step errs by about {error:.0%} of the peak")
        sums = (
            FftSums(plane, traces, band)
            if method == "planar"
            else DirectSums(plane, traces, band, interpolation == "linear")
        )
        super().__init__(plane, sums, band, times, rims, gate, scan.excitations, notes)

    def _valid(self, freqs: FloatArray) -> BoolArray:
        valid = super()._valid(freqs)
        if self.probe is not None:
            strong = self._band.freqs[self._band.level >= excitation.WEAK]
            valid &= (
                abs(self.probe.spectrum(freqs)) >= excitation.WEAK * abs(self.probe.spectrum(strong)).max()
            )
        return valid


class StreamedRadiator(PlanarRadiator):
    """Waveforms toward the directions that were named before a run.

    A few traces, `kept`, stand in for the scan: those on the `thinned_lines` time the pulse, and those at the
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
        rows, columns = thinned_lines(plane.shape)
        gap = (
            max(np.diff(rows).max() * plane.spacing[0], np.diff(columns).max() * plane.spacing[1])
            / plane.medium.speed
        )
        times = timing.measure(thinned, offsets[:, rows[:, None], columns], band)
        # Between two of the edge's traces the pulse may arrive a little sooner than at either.
        times = replace(
            times,
            edge_arrivals=times.edge_arrivals - [[gap / 4], [0], [0]],
            margin=gap + timing.ringing_time(band, thinned.step, times.residual),
        )
        super().__init__(
            plane, sums, band, times, rims, gate, excitations, [*notes, *times.notes, *_unfinished(times)]
        )

    def _power(self, freqs: FloatArray) -> FloatArray:
        raise TdnfError("power and directivity need every direction, and this plane kept only the named ones")


def thinned_lines(shape: tuple[int, int]) -> list[np.ndarray]:
    return [np.unique(np.linspace(0, n - 1, 17).round().astype(int)) for n in shape]


def _duration(response: Waveform) -> float:
    return float(np.ptp(response.time[abs(response.values) > 1e-3 * abs(response.values).max()]))


def _left_out(plane: Plane) -> list[str]:
    if len(plane.channels) == 2 or plane.channels == ("p",):
        return []
    other = next("e" + "xyz"[axis] for axis in plane.axes if "e" + "xyz"[axis] not in plane.channels)
    return [
        f"the scan has {plane.channels[0]} alone, so {other} is taken as zero: the cross-polar field is left out, "
        "and away from the principal planes so is part of the co-polar field"
    ]


def _unfinished(times: timing.Timing) -> list[str]:
    if times.residual <= 1e-3:
        return []
    return [
        f"the record ends before the fields have decayed, at {decibels(times.residual)} of their peak; waveforms "
        "hold until valid_until, and spectra where they are marked valid"
    ]
