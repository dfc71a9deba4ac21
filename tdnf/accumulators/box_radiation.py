"""From the fields on a Yee box to multipole amplitudes, one frequency at a time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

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

    Parts of one sheet add up in one slot. In 2-D, v is z and has a single node.
    """

    def __init__(
        self,
        box: YeeBox,
        sheets: Sequence[Sheet],
        middle: FloatArray,
        reach: FloatArray,
        counts: list[int],
        offset: int,
        impedance: float,
    ) -> None:
        self.axis = axis = sheets[0].axis
        self.u, self.v = sorted({0, 1, 2} - {axis})
        kinds = {(sheet.first[axis], sheet.magnetic, sheet.component): sheet for sheet in sheets}
        self.shape = (counts[self.v], len(kinds), counts[self.u])
        self.span = slice(offset, offset + int(np.prod(self.shape)))

        def local(sheet: Sheet, along: int) -> FloatArray:
            return box.coordinates(sheet.current_half_cells(along), along) - middle[along]

        def weights(sheet: Sheet, along: int) -> FloatArray:
            if along == box.dimensions:
                return np.ones((1, 1))
            return chebyshev.folded_weights(local(sheet, along) / reach[along], counts[along])

        self._parts = [
            (
                list(kinds).index((s.first[axis], s.magnetic, s.component)),
                s.span,
                weights(s, self.u).T,
                weights(s, self.v),
            )
            for s in sheets
        ]
        self.place = np.concatenate([local(sheet, axis) for sheet in kinds.values()])
        self.slot = np.array([sheet.current_component + 3 * (not sheet.magnetic) for sheet in kinds.values()])
        self._magnetic = np.array([sheet.magnetic for sheet in kinds.values()])
        self._weight = np.array([sheet.weight for sheet in kinds.values()]) * np.where(
            self._magnetic, impedance, 1
        )

    def weight(self, half_step: complex | ComplexArray) -> ComplexArray:
        """H is half a step older than E."""
        return self._weight * np.where(self._magnetic, half_step, 1)

    def compress(self, values: FloatArray, out: FloatArray) -> None:
        target = out[self.span].reshape(self.shape)
        for slot, span, along_u, along_v in self._parts:
            target[:, slot] += along_v @ (values[span].reshape(len(along_u), -1).T @ along_u)


class Radiation(ABC):
    """The linear map from the fields on some of a box's sheets to the harmonics about the expansion's centre.

    The Chebyshev nodes span those sheets only, so a smaller share is cheaper.
    """

    def __init__(self, box: YeeBox, sheets: Sequence[Sheet], expansion: Expansion) -> None:
        self._expansion, axes = expansion, range(box.dimensions)
        self._anchor = expansion.center if expansion.anchor is None else expansion.anchor
        self._middle, reach, counts = np.zeros(3), np.zeros(3), [1, 1, 1]
        for axis in axes if sheets else ():
            ends = box.coordinates(np.array([s.current_half_cells(axis)[[0, -1]] for s in sheets]), axis)
            self._middle[axis], reach[axis] = (
                (ends.min() + ends.max()) / 2,
                max(np.ptp(ends), box.spacing[axis]) / 2,
            )
            needed = chebyshev.node_count(expansion.wavenumber * reach[axis], expansion.tol / 10)
            counts[axis] = max(needed, _FEWEST_NODES)
        self._nodes = [reach[axis] * chebyshev.positive_nodes(counts[axis]) for axis in axes]
        self._pairs: list[_FacePair] = []
        #: The number of values in a compressed sample.
        self.size = 0
        for axis in axes:
            if faces := [sheet for sheet in sheets if sheet.axis == axis]:
                self._pairs.append(
                    _FacePair(box, faces, self._middle, reach, counts, self.size, expansion.impedance)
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

    def _half_step(self, freq: float | FloatArray) -> ComplexArray:
        return np.exp(1j * np.pi * np.asarray(freq) * self._expansion.grid.time_step)


class SphereRadiation(Radiation):
    def __init__(self, box: YeeBox, sheets: Sequence[Sheet], expansion: Expansion) -> None:
        super().__init__(box, sheets, expansion)
        self._quadrature = harmonics.Quadrature(expansion.order)
        theta, phi = self._quadrature.theta, self._quadrature.phi
        self._octant = harmonics.unit_vectors(theta[: len(theta) // 2], phi[: len(phi) // 4])

    def multipoles(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        rows, quarter = self._octant.shape[:2]
        far = np.empty((2 * rows, 4 * quarter, 2, len(freqs)), np.complex128)
        for part in batches(rows, 512 * quarter * len(self._nodes[0])):
            unit = self._octant[part].reshape(-1, 3)
            for item, freq in enumerate(freqs):
                plain, actual = self._wave_vectors(unit, freq)
                moments = self._sum_faces(spectra[item], actual, freq)
                octants.unfold(moments, unit, np.exp(1j * self._shift(plain, actual)), part.start, far, item)
        return self._quadrature.project(far) / (-4 * np.pi * self._expansion.grid.speed)

    def _sum_faces(self, spectrum: FloatArray, wave_vector: FloatArray, freq: float) -> ComplexArray:
        """The sums are separable. Four faces are summed along z first, once for each row of directions."""
        k = np.ascontiguousarray(wave_vector.T)
        phases = []
        for along, nodes in zip((k[0], k[1], k[2, :: self._octant.shape[1]]), self._nodes, strict=True):
            angle = along[:, None] * nodes
            phases.append(np.array([np.cos(angle), np.sin(angle)]))
        half_step, moments = self._half_step(freq), np.zeros((len(wave_vector), 6, 8), np.complex128)
        for pair in self._pairs:
            partial = phases[pair.v] @ spectrum[:, pair.span].reshape(2, 2, pair.shape[0] // 2, -1)
            octants.sum_faces(
                partial.reshape(2, 2, -1, *pair.shape[1:]),
                phases[pair.u],
                pair.axis,
                k[pair.axis],
                pair.place,
                pair.slot,
                pair.weight(half_step),
                moments,
            )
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
                across = np.exp(1j * actual[..., pair.axis, None] * pair.place)
                sums = np.array([(even + odd) * across, (even - odd) * across.conj()])
                moments += sums * pair.weight(self._half_step(freqs[part, None, None])) @ np.eye(6)[pair.slot]
            jx, jy, jz, mx, my, mz = np.moveaxis(moments, -1, 0)
            sign = np.array([1, -1])[:, None, None]
            cosine, sine = sign * unit[:, 0], sign * unit[:, 1]
            fields = np.array([cosine * my - sine * mx - jz, cosine * jy - sine * jx + mz])
            far[0, ..., part] = (
                fields * np.exp(1j * sign * self._shift(plain, actual).sum(axis=-1))
            ).transpose(1, 3, 0, 2)
        return ring.project(far.reshape(1, 2 * half, 2, -1)) / (-4 * np.pi * self._expansion.grid.speed)
