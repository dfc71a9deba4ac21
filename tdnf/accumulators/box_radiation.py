"""From the fields on a Yee box to multipole amplitudes, one frequency at a time."""

import numpy as np

from ..model.dispersion import YeeDispersion
from ..model.medium import Medium
from ..numerics import chebyshev, harmonics, octants
from ..numerics.arrays import ComplexArray, FloatArray, batches
from .yee import YeeBox

# Fewer nodes would do for the far field of a small box, but its near field needs the next orders too.
_FEWEST_NODES = 14


class _FacePair:
    """The eight sheets on two opposite faces, compressed onto Chebyshev nodes along their axes u < v."""

    def __init__(self, box: YeeBox, axis: int, counts: list[int], offset: int, medium: Medium) -> None:
        self.axis = axis
        self.u, self.v = sorted({0, 1, 2} - {axis})
        self.shape = (counts[self.v], 8, counts[self.u])
        self.span = slice(offset, offset + 8 * counts[self.u] * counts[self.v])
        sheets = box.sheets[8 * axis : 8 * axis + 8]

        def local(index: int, along: int) -> FloatArray:
            return box.coordinates(sheets[index].current_half_cells(along), along) - box.center[along]

        def weights(index: int, along: int) -> FloatArray:
            return chebyshev.folded_weights(local(index, along) / box.reach[along], counts[along])

        # Each run of four sheets has the same nodes in u and v.
        self._groups = [
            (slice(sheets[i].offset, sheets[i + 3].span.stop), weights(i, self.u), weights(i, self.v))
            for i in (0, 4)
        ]
        self.place = np.concatenate([local(i, axis) for i in range(8)])
        self.slot = np.array([sheet.current_component + 3 * (not sheet.magnetic) for sheet in sheets])
        self.magnetic = np.array([sheet.magnetic for sheet in sheets])
        self.weight = np.array([sheet.weight for sheet in sheets]) * np.where(
            self.magnetic, medium.impedance, 1
        )

    def compress(self, values: FloatArray, out: FloatArray) -> None:
        target = out[self.span].reshape(self.shape).transpose(1, 2, 0)
        for i, (span, along_u, along_v) in enumerate(self._groups):
            sheets = values[span].reshape(4, along_u.shape[1], along_v.shape[1])
            target[4 * i : 4 * i + 4] = along_u @ sheets @ along_v.T


class BoxRadiation:
    """The linear map from a box's fields to the multipoles about its centre.

    With `grid` given, the sums use the grid's wave vector, and so undo its dispersion back to `anchor`.
    """

    def __init__(
        self,
        box: YeeBox,
        medium: Medium,
        time_step: float,
        grid: YeeDispersion | None,
        anchor: FloatArray,
        wavenumber: float,
        order: int,
        tol: float,
    ) -> None:
        self._medium, self._time_step, self._grid = medium, time_step, grid
        self._reach, self._anchor = box.reach, anchor - box.center
        counts = [max(chebyshev.node_count(wavenumber * half, tol / 10), _FEWEST_NODES) for half in box.reach]
        self._nodes = [half * chebyshev.positive_nodes(n) for half, n in zip(box.reach, counts, strict=True)]
        self._pairs: list[_FacePair] = []
        #: The number of values in a compressed sample.
        self.size = 0
        for axis in range(3):
            self._pairs.append(_FacePair(box, axis, counts, self.size, medium))
            self.size = self._pairs[-1].span.stop
        self._quadrature = harmonics.Quadrature(order)
        theta, phi = self._quadrature.theta, self._quadrature.phi
        self._octant = harmonics.unit_vectors(theta[: len(theta) // 2], phi[: len(phi) // 4])

    def compress(self, values: FloatArray) -> FloatArray:
        sample = np.empty(self.size)
        for pair in self._pairs:
            pair.compress(values, sample)
        return sample

    def latest_phases(self, freqs: FloatArray) -> FloatArray:
        """Bounds (F, D) on the phase by which any node leads or lags, for a few directions."""
        unit = harmonics.unit_vectors(*[np.linspace(0, np.pi / 2, 5)] * 2).reshape(-1, 3)
        plain, actual = self._wave_vectors(unit, freqs[:, None, None])
        phase = plain @ self._reach + (actual - plain) @ (self._reach + abs(self._anchor))
        return phase + np.pi * self._time_step * freqs[:, None]

    def multipoles(self, spectra: FloatArray, freqs: FloatArray) -> ComplexArray:
        """The projections (F, 2, L) of F / jω = −Σ (Z J − r̂ × M) e^{jk·r} / 4πc.

        `spectra` (F, 2, size) holds the real and imaginary parts of compressed samples' spectra.
        """
        rows, quarter = self._octant.shape[:2]
        far = np.empty((2 * rows, 4 * quarter, 2, len(freqs)), np.complex128)
        for part in batches(rows, 256 * quarter * self._pairs[2].shape[2]):
            unit = self._octant[part].reshape(-1, 3)
            for item, freq in enumerate(freqs):
                plain, actual = self._wave_vectors(unit, freq)
                moments = self._sum_faces(spectra[item], actual, freq)
                octants.unfold(
                    moments, unit, np.exp(1j * (plain - actual) * self._anchor), part.start, far, item
                )
        return self._quadrature.project(far) / (-4 * np.pi * self._medium.speed)

    def _wave_vectors(self, unit: FloatArray, freq: float | FloatArray) -> tuple[FloatArray, FloatArray]:
        plain = 2 * np.pi * freq / self._medium.speed * unit
        return plain, self._grid.wave_vector(unit, freq) if self._grid else plain

    def _sum_faces(self, spectrum: FloatArray, wave_vector: FloatArray, freq: float) -> ComplexArray:
        """The sums are separable. Four faces are summed along z first, once for each row of directions."""
        k = np.ascontiguousarray(wave_vector.T)
        phases = []
        for along, nodes in zip((k[0], k[1], k[2, :: self._octant.shape[1]]), self._nodes, strict=True):
            angle = along[:, None] * nodes
            phases.append(np.array([np.cos(angle), np.sin(angle)]))
        half_step = np.exp(1j * np.pi * freq * self._time_step)  # H is half a step older than E
        moments = np.zeros((len(wave_vector), 6, 8), np.complex128)
        for pair in self._pairs:
            partial = phases[pair.v] @ spectrum[:, pair.span].reshape(2, 2, pair.shape[0] // 2, -1)
            octants.sum_faces(
                partial.reshape(2, 2, -1, *pair.shape[1:]),
                phases[pair.u],
                pair.axis,
                k[pair.axis],
                pair.place,
                pair.slot,
                pair.weight * np.where(pair.magnetic, half_step, 1),
                moments,
            )
        return moments
