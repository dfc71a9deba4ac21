"""Wide-mesh scanning (D'Agostino et al., 2008): where its lines lie, and rebuilding a regular grid from them."""

import math
from collections.abc import Sequence

import numpy as np

from ...expansions.planar import layout
from ...expansions.planar.geometry import Plane, plane_axes
from ...expansions.planar.sight import fade
from ...model import checks, grids
from ...model.errors import TdnfError, decibels
from ...model.progress import progress
from ...model.scan import Scan
from ...numerics import sampling_windows as windows
from ...numerics.arrays import ComplexArray, FloatArray, IntArray
from ...numerics.spheroid import Spheroid
from .doubts import CONVERGING
from .samples import Samples, disagreement, phasors

#: The paper's χ and χ′, by which the samples and the bandwidth exceed the least.
ENLARGEMENT = 1.2
# A position may miss its line by this share of the gap to the next, as a scanner's log rounds it.
_ROUNDING = 0.05
_RETAINED = 8
#: So many lines beyond a plane help to interpolate at its edge, if they exist.
GUARD_LINES = 6


def spheroid_of(ellipsoid: Sequence[float], distance: float) -> Spheroid:
    sizes = checks.axis(ellipsoid, "ellipsoid")
    if len(sizes) != 2 or not sizes[0] >= sizes[1] >= 0 or not sizes[0]:
        raise TdnfError(
            "ellipsoid must be the semi-axes (A, B) across and along the antenna's axis, with A ≥ B ≥ 0"
        )
    if distance <= sizes[1]:
        raise TdnfError(
            f"the plane, {distance:g} from the ellipsoid's centre, must lie beyond its B = {sizes[1]:g}"
        )
    return Spheroid(float(sizes[0]), float(sizes[1]), distance)


def order_for(bandwidth: float) -> int:
    """M″ of (30). The paper's factors suit large antennas; a small one needs a larger excess."""
    band = int(max(ENLARGEMENT * bandwidth, bandwidth + 3 * bandwidth ** (1 / 3))) + 1
    return max(int(ENLARGEMENT * band) + 1, band + 8)


def lines(spheroid: Spheroid, order: int) -> FloatArray:
    """Every line's distance from the axis, from zero outward."""
    return spheroid.place(np.arange(order // 2 + 1) * 2 * np.pi / (2 * order + 1))


class WideMesh:
    """A scan's mesh, recognised from its positions. The ellipsoid's centre is on the axis, at `level`."""

    def __init__(self, scan: Scan, ellipsoid: Sequence[float], level: float) -> None:
        self._scan, self._level = scan, layout.level_of(scan)
        self._spheroid = spheroid_of(ellipsoid, (self._level - level) * (1 if scan.facing[0] == "+" else -1))
        self._places = scan.positions[:, plane_axes(scan.facing)]
        self._order, numbers = self._recognise(self._spheroid.parameter(self._places))
        self._step = 2 * np.pi / (2 * self._order + 1)
        layout.check_flat(scan, 2 * self._place(1))
        self._first, self._last = numbers.min(axis=0), numbers.max(axis=0)
        rows, columns = self._last - self._first + 1
        checks.fits((rows, columns), 8, "the scan's mesh")
        numbers -= self._first
        self._fill = grids.fill_grid(numbers[:, 0], numbers[:, 1], (rows, columns), self._where)

    def _place(self, number: float) -> float:
        return float(self._spheroid.place(np.array([number * self._step]))[0])

    def _where(self, row: int, column: int) -> str:
        return checks.shown(self._spheroid.place((self._first + np.array([row, column])) * self._step))

    def _recognise(self, parameters: FloatArray) -> tuple[int, IntArray]:
        """M″, and each position's two line numbers."""
        wrong = (
            "the scan's positions are not those of a wide mesh for this ellipsoid and distance{}; check --ellipsoid "
            f"against the plan's, or else {layout.ELSEWHERE}"
        )
        try:
            step = np.mean(
                [
                    grids.even_lines(line, name, 2 * _ROUNDING)[2]
                    for line, name in zip(parameters.T, "uv", strict=True)
                ]
            )
        except TdnfError:
            raise TdnfError(wrong.format("")) from None
        order = round(np.pi / step - 0.5)
        numbers = parameters * (2 * order + 1) / (2 * np.pi)
        off = abs(numbers - np.rint(numbers)).max(axis=1)
        if off.max() > _ROUNDING:
            raise TdnfError(wrong.format(f", as at {checks.shown(self._scan.positions[off.argmax()])}"))
        return order, np.rint(numbers).astype(np.int64)

    def rebuild(self, window: str, retained: int | None) -> Samples:
        """The regular grid, half a wavelength apart at the highest frequency, by (28)."""
        scan, spheroid = self._scan, self._spheroid
        if window not in windows.WINDOWS:
            raise TdnfError(f"window must be {' or '.join(windows.WINDOWS)}, not {window!r}")
        most = self._order // 2
        if (retained := min(_RETAINED, most) if retained is None else retained) not in range(1, most + 1):
            raise TdnfError(
                f"retained must be a whole number from 1 to {most} for this mesh, not {retained!r}"
            )
        plane, axes = self._regular_plane()
        checks.fits((len(plane.channels), len(scan.freqs), *plane.shape), 16, "the regular grid")
        stencils = [
            windows.neighbours(spheroid.parameter(line) / self._step - first, int(retained))
            for line, first in zip(axes, self._first, strict=True)
        ]
        measured, rebuilt = (
            spheroid.path(np.hypot(*self._places.T)),
            spheroid.path(np.hypot(axes[0][:, None], axes[1])),
        )
        given = [phasors(scan, channel) for channel in plane.channels]
        values = np.empty((len(given), len(scan.freqs), *plane.shape), np.complex128)
        for row, wavenumber in enumerate(
            progress(2 * np.pi * scan.freqs / scan.medium.speed, "interpolating")
        ):
            # M′ shares the excess of M″ over W evenly between χ and χ′, as the paper does.
            band = min(int(math.sqrt(self._order * spheroid.bandwidth(wavenumber))) + 1, self._order)
            weights = [
                windows.knab(offsets, int(retained), self._order / band)
                if window == "knab"
                else windows.tschebyscheff(offsets, int(retained), band, self._order)
                for _, offsets in stencils
            ]
            reduction, restoration = np.exp(1j * wavenumber * measured), np.exp(-1j * wavenumber * rebuilt)
            for out, channel in zip(values, given, strict=True):
                grid = self._fill(channel[row] * reduction)
                for (first, _), weight in zip(stencils, weights, strict=True):
                    grid = windows.interpolate_rows(np.ascontiguousarray(grid), first, weight).T
                out[row] = grid * restoration
        notes = (
            *scan.notes,
            *self._fill.notes,
            *disagreement(scan, plane.channels, self._fill),
            *(self._sparseness() or self._roughness(np.array([channel[-1] for channel in given]), measured)),
        )
        turn = np.arange(32) * np.pi / 16
        rim = spheroid.a * np.stack([np.cos(turn), np.sin(turn)], axis=1)
        return Samples(plane, scan.freqs, tuple(values), notes, (rim, spheroid.distance))

    def _regular_plane(self) -> tuple[Plane, list[FloatArray]]:
        scan = self._scan
        spacing = scan.medium.speed / (2 * scan.freqs[-1])
        ends = self._spheroid.place(np.array([self._first, self._last]) * self._step) / spacing
        checks.fits(tuple(int(n) + 1 for n in np.ptp(ends, axis=0)), 16, "the regular grid")
        axes = [np.arange(math.floor(low), math.ceil(high) + 1) * spacing for low, high in ends.T]
        if min(map(len, axes)) < grids.FEWEST_LINES:
            raise TdnfError("the mesh spans less than two wavelengths; check its frequency and its units")
        center = np.full(3, self._level)
        center[plane_axes(scan.facing)] = [line[len(line) // 2] for line in axes]
        shape = len(axes[0]), len(axes[1])
        return Plane(
            scan.facing, center, np.full(2, spacing), shape, layout.channels_of(scan), scan.medium, None
        ), axes

    def _sparseness(self) -> list[str]:
        freqs = self._scan.freqs
        needed = np.array(
            [order_for(self._spheroid.bandwidth(2 * np.pi * f / self._scan.medium.speed)) for f in freqs]
        )
        if (sparse := 0.9 * needed > self._order).any():
            first, last = (self._scan.medium.shown(freq, "Hz") for freq in (freqs[sparse][0], freqs[-1]))
            return [
                f"the mesh is undersampled from {first} up: at {last} it has "
                f"{self._order / needed[-1]:.0%} of the lines that tdnf plan would give"
            ]
        return []

    def _roughness(self, values: ComplexArray, path: FloatArray) -> list[str]:
        """At the highest frequency. The reduced voltage of an antenna inside the ellipsoid has no detail beyond M′."""
        wavenumber = 2 * np.pi * self._scan.freqs[-1] / self._scan.medium.speed
        limit = math.sqrt(self._spheroid.bandwidth(wavenumber) / self._order) / 2
        beyond = np.logical_or.outer(*(abs(np.fft.fftfreq(n)) > limit for n in self._fill.shape))
        shares = []
        for signed in (values, values.conj()):
            grid = self._fill(signed * np.exp(1j * wavenumber * path)) * fade(self._fill.shape, 0.15)
            power = (abs(np.fft.fft2(grid)) ** 2).sum(axis=0)
            shares.append(math.sqrt(power[beyond].sum() / (power.sum() or 1)))
        if shares[0] > max(2 * shares[1], 2e-3):
            return [CONVERGING]
        if shares[0] > 0.03:
            return [
                f"the samples hold detail, at {decibels(shares[0])}, that no antenna inside this ellipsoid makes: "
                "the antenna is larger or off centre, the probe is directive, or the data are noisy"
            ]
        return []
