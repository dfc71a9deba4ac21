"""The far field of spherical harmonics, of sound and of electromagnetic waves alike."""

from abc import abstractmethod

from ...model.radiator import Radiator
from ...numerics import fourier, harmonics
from ...numerics.arrays import BoolArray, ComplexArray, FloatArray


class HarmonicFarField(Radiator):
    """An expansion about the centre of the minimum sphere, which need not be the phase origin."""

    _last_series: tuple[float, ComplexArray] | None = None

    @abstractmethod
    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        """The far field about the centre, on the real harmonics, (F, C, L)."""

    def _lead(self, theta: FloatArray, phi: FloatArray) -> FloatArray:
        """How much sooner a wave from the centre arrives than one from the origin, (T, P)."""
        return harmonics.unit_vectors(theta, phi) @ self.minimum_sphere[0] / self.medium.speed

    def _synthesize(
        self, coefficients: ComplexArray, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> ComplexArray:
        field = harmonics.synthesize(coefficients, theta, phi)
        fourier.advance(field, freqs, self._lead(theta, phi))
        return field

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        if len(freqs) > 1:
            return self._marked(self._synthesize(self._coefficients(freqs), freqs, theta, phi), freqs)
        field = harmonics.series_on_grid(self._series(freqs), theta, phi)
        fourier.advance(field, freqs, self._lead(theta, phi))
        return self._marked(field, freqs)

    def _series(self, freqs: FloatArray) -> ComplexArray:
        """The double Fourier series at one frequency. A search for a peak or a lobe asks for it many times."""
        last = self._last_series
        if last is None or last[0] != freqs[0]:
            last = float(freqs[0]), harmonics.double_series(self._coefficients(freqs))
            object.__setattr__(self, "_last_series", last)  # a record is frozen
        return last[1]

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        if len(freqs) == 1:
            field = harmonics.series_toward(self._series(freqs), theta, phi)
        else:
            field = harmonics.synthesize_toward(self._coefficients(freqs), theta, phi)
        lead = harmonics.frames(theta, phi)[0] @ self.minimum_sphere[0] / self.medium.speed
        fourier.advance(field[:, None], freqs, lead[None])
        return self._marked(field, freqs)
