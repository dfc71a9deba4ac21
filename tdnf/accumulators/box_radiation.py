"""From the fields on a Yee box to multipole amplitudes, against frequency."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..model.dispersion import YeeDispersion
from ..numerics import chebyshev, circles, harmonics, octants
from ..numerics.arrays import ComplexArray, FloatArray, batches
from .yee import Sheet, YeeBox

# Fewer nodes would do for the far field of a small box, but its near field needs the next orders too.
_FEWEST_NODES = 14


@dataclass(frozen=True, eq=False)
class Expansion:
    """What all shares of a box have in common. Its currents lie within `reach` of `center` along each axis."""

    center: FloatArray
    reach: FloatArray
    order: int
    impedance: float
    grid: YeeDispersion
    #: The point back to which the grid's dispersion is undone; None for the plain wave vector.
    anchor: FloatArray | None
    #: The largest on the grid, at fmax.
    wavenumber: float
    tol: float


class _FacePair:
    """The sheets on two opposite faces, compressed onto Chebyshev nodes along their axes u < v.

    Its part of a sample is (V, S, U). The S slots are J_u, J_v, M_u and M_v, each on the sides that the share has;
    parts of one sheet add up in one slot. In 2-D, v is z and has a single node.

    weights(axis, first, count): the `folded_weights` of so many currents, from `first` half cells on.
    """

    def __init__(
        self,
        box: YeeBox,
        sheets: Sequence[Sheet],
        middle: FloatArray,
        weights: Callable[[int, float, int], FloatArray],
        offset: int,
        impedance: float,
    ) -> None:
        self.axis = axis = sheets[0].axis
        self.u, self.v = sorted({0, 1, 2} - {axis})
        #: Where its four currents stand among the six of (J, M).
        self.currents = [self.u, self.v, self.u + 3, self.v + 3]
        heights: list[list[float]] = [[] for _ in self.currents]
        slots = {}
        for sheet in sheets:
            current = self.currents.index(sheet.current_component + 3 * (not sheet.magnetic))
            if (height := float(sheet.current_half_cells(axis)[0])) not in heights[current]:
                heights[current].append(height)
            slots[sheet] = current, heights[current].index(height)
        sides = max(map(len, heights))
        #: Each slot's position along the normal, and its current per unit field; (4, sides).
        self.place, self.weight = np.zeros((2, 4, sides))
        for sheet, slot in slots.items():
            self.place[slot] = box._coordinates(sheet.current_half_cells(axis), axis)[0] - middle[axis]
            self.weight[slot] = sheet.weight * (impedance if sheet.magnetic else 1)

        def extent(sheet: Sheet) -> list[tuple[int, float, int]]:
            return [(i, float(sheet.current_half_cells(i)[0]), sheet.shape[i]) for i in (self.u, self.v)]

        # Sheets that follow each other, and lie one above the other, are compressed in one product.
        self._stacks, filled = [], set[int]()
        for (along_u, along_v), group in itertools.groupby(sheets, extent):
            stack = list(group)
            span = slice(stack[0].offset, stack[-1].span.stop)
            places = [slots[sheet][0] * sides + slots[sheet][1] for sheet in stack]
            self._stacks.append(
                (places, filled.isdisjoint(places), span, weights(*along_u), weights(*along_v))
            )
            filled.update(places)
        self.shape = (len(weights(*along_v)), 4 * sides, len(weights(*along_u)))
        self.span = slice(offset, offset + int(np.prod(self.shape)))

    def compress(self, values: FloatArray, out: FloatArray) -> None:
        target = out[self.span].reshape(self.shape)
        for slots, first, span, along_u, along_v in self._stacks:
            partial = along_u @ values[span].reshape(len(slots), -1, along_v.shape[1])
            for slot, rows in zip(slots, partial, strict=True):
                if first:
                    np.matmul(along_v, rows.T, out=target[:, slot])
                else:
                    target[:, slot] += along_v @ rows.T


class Radiation(ABC):
    """The linear map from the fields on some of a box's sheets to the harmonics about the expansion's centre.

    The Chebyshev nodes span those sheets only, so a smaller share is cheaper.
    """

    def __init__(self, box: YeeBox, sheets: Sequence[Sheet], expansion: Expansion) -> None:
        self._expansion, axes = expansion, range(box.dimensions)
        self._anchor = expansion.center if expansion.anchor is None else expansion.anchor
        self._middle, reach, counts = np.zeros(3), np.zeros(3), [1, 1, 1]
        for axis in axes if sheets else ():
            ends = box._coordinates(np.array([s.current_half_cells(axis)[[0, -1]] for s in sheets]), axis)
            self._middle[axis], reach[axis] = (
                (ends.min() + ends.max()) / 2,
                max(np.ptp(ends), box.spacing[axis]) / 2,
            )
            needed = chebyshev.node_count(expansion.wavenumber * reach[axis], expansion.tol / 10)
            counts[axis] = max(needed, _FEWEST_NODES)
        self._nodes = [reach[axis] * chebyshev.positive_nodes(counts[axis]) for axis in axes]

        @cache
        def weights(axis: int, first: float, count: int) -> FloatArray:
            if axis == box.dimensions:
                return np.ones((1, 1))
            local = box._coordinates(first + 2.0 * np.arange(count), axis) - self._middle[axis]
            return chebyshev.folded_weights(local / reach[axis], counts[axis])

        self._pairs: list[_FacePair] = []
        #: The number of values in a compressed sample.
        self.size = 0
        for axis in axes:
            if faces := [sheet for sheet in sheets if sheet.axis == axis]:
                self._pairs.append(
                    _FacePair(box, faces, self._middle, weights, self.size, expansion.impedance)
                )
                self.size = self._pairs[-1].span.stop

    def compress(self, values: FloatArray) -> FloatArray:
        sample = np.zeros(self.size)
        for pair in self._pairs:
            pair.compress(values, sample)
        return sample

    def latest_phases(self, freqs: FloatArray) -> FloatArray:
        """Bounds (F, D) on the phase by which any node of the whole box leads or lags, for a few directions."""
        whole = self._expansion
        unit = harmonics.unit_vectors(*[np.linspace(0, np.pi / 2, 5)] * 2).reshape(-1, 3)
        plain, actual = self._wave_vectors(unit, freqs[:, None, None])
        lever = whole.reach + abs(self._anchor - whole.center)
        phase = np.dot(plain, whole.reach) + np.dot(actual - plain, lever)
        return np.asarray(phase + np.pi * whole.grid.time_step * freqs[:, None], np.float64)

    @abstractmethod
    def multipoles(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        """The projections (F, 2, L) of F / jω = −Σ (Z J − r̂ × M) e^{jk·r} / 4πc.

        `spectra` (F, 2, size) holds the real and imaginary parts of compressed samples' spectra.
        """

    def _wave_vectors(self, unit: FloatArray, freq: float | FloatArray) -> tuple[FloatArray, FloatArray]:
        grid = self._expansion.grid
        plain = 2 * np.pi * freq / grid.speed * unit
        return plain, plain if self._expansion.anchor is None else grid.wave_vector(unit, freq)

    def _shift(self, plain: FloatArray, actual: FloatArray) -> FloatArray:
        """The phase along each axis from the nodes' middle to the anchor on the grid, and truly on to the centre."""
        on_grid: FloatArray = self._middle - self._anchor
        onward: FloatArray = self._anchor - self._expansion.center
        return np.asarray(actual * on_grid + plain * onward, np.float64)

    def _half_step(self, freqs: FloatArray) -> ComplexArray:
        """The factor on J, because H is half a step older than E."""
        return np.exp(1j * np.pi * freqs * self._expansion.grid.time_step)


class SphereRadiation(Radiation):
    def __init__(self, box: YeeBox, sheets: Sequence[Sheet], expansion: Expansion) -> None:
        super().__init__(box, sheets, expansion)
        self._quadrature = harmonics.Quadrature(expansion.order)
        theta, phi = self._quadrature.theta, self._quadrature.phi
        self._octant = harmonics.unit_vectors(theta[: len(theta) // 2], phi[: len(phi) // 4])

    def multipoles(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        rows, quarter = self._octant.shape[:2]
        far = np.empty((len(freqs), 2, 8, rows, quarter), np.complex128)
        each = quarter * (4096 + 128 * max(map(len, self._nodes)))  # the bytes of workspace for a row
        for part in batches(rows, each):
            unit = self._octant[part].reshape(-1, 3)
            frame = octants.projections(unit)
            for items in batches(len(freqs), 2 * each * rows):
                plain, actual = self._wave_vectors(unit, freqs[items, None, None])
                moments = self._sum_faces(spectra[items], actual)
                field = octants.far_field(moments, frame, self._half_step(freqs[items]))
                field *= octants.shifts(self._shift(plain, actual))[:, None]
                far[items, :, :, part] = field.reshape(len(field), 2, 8, -1, quarter)
        return self._quadrature.project(octants.whole_sphere(far)) / (-4 * np.pi * self._expansion.grid.speed)

    def _sum_faces(self, spectra: FloatArray, wave_vectors: FloatArray) -> FloatArray:
        """The moments that `octants.far_field` takes. The sums are separable, and a row of directions shares k_z."""
        k, count = np.ascontiguousarray(wave_vectors.transpose(2, 0, 1)), len(spectra)
        wavenumbers = k[0], k[1], k[2, :, :: self._octant.shape[1]]
        along = [octants.waves(*pair) for pair in zip(wavenumbers, self._nodes, strict=True)]
        moments = np.zeros((count, 6, 2, 2, 2, 2, k.shape[-1]))
        for pair in self._pairs:
            values = spectra[:, :, pair.span].reshape(count, 2, *pair.shape)
            sums = octants.sum_sheets(values, along[pair.u], along[pair.v])
            across = octants.waves(k[pair.axis], pair.place.ravel()) * pair.weight.reshape(-1, 1)
            both = np.einsum(
                "fruvcsd,fncsd->cfrnuvd",
                sums.reshape(count, 2, 2, 2, *pair.place.shape, -1),
                across.reshape(count, 2, *pair.place.shape, -1),
            )
            by_axis = moments.transpose(1, 0, 2, 3 + pair.axis, 3 + pair.u, 3 + pair.v, 6)
            for current, part in zip(pair.currents, both, strict=True):
                by_axis[current] += part
        return moments


class RingRadiation(Radiation):
    """In 2-D: the far field of a unit length of the currents, toward θ = π/2."""

    def multipoles(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        ring = circles.Quadrature(self._expansion.order)
        # The second half of the ring has the opposite wave vectors, and so the conjugate phases.
        half = len(ring.phi) // 2
        unit = harmonics.unit_vectors(ring.theta, ring.phi[:half])[0]
        far = np.empty((1, 2, half, 2, len(freqs)), np.complex128)
        for part in batches(len(freqs), 32 * half * max(map(len, self._nodes))):
            plain, actual = self._wave_vectors(unit, freqs[part, None, None])
            values = spectra[part, 0] + 1j * spectra[part, 1]
            moments = np.zeros((2, len(values), half, 6), np.complex128)
            for pair in self._pairs:
                angle = actual[..., pair.u, None] * self._nodes[pair.u]
                sheets = values[:, pair.span].reshape(len(values), pair.shape[1], 2, -1).transpose(2, 0, 3, 1)
                even, odd = np.cos(angle) @ sheets[0], 1j * (np.sin(angle) @ sheets[1])
                across = np.exp(1j * actual[..., pair.axis, None] * pair.place.ravel()) * pair.weight.ravel()
                sums = np.array([(even + odd) * across, (even - odd) * across.conj()])
                moments[..., pair.currents] += sums.reshape(*sums.shape[:-1], 4, -1).sum(axis=-1)
            moments[..., :3] *= self._half_step(freqs[part, None, None])
            jx, jy, jz, mx, my, mz = np.moveaxis(moments, -1, 0)
            sign = np.array([1, -1])[:, None, None]
            cosine, sine = sign * unit[:, 0], sign * unit[:, 1]
            fields = np.array([cosine * my - sine * mx - jz, cosine * jy - sine * jx + mz])
            far[0, ..., part] = (
                fields * np.exp(1j * sign * self._shift(plain, actual).sum(axis=-1))
            ).transpose(1, 3, 0, 2)
        return ring.project(far.reshape(1, 2 * half, 2, -1)) / (-4 * np.pi * self._expansion.grid.speed)
