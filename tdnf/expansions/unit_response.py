"""A radiator's transfer function: its fields divided by the spectrum of what drove it."""

from ..model.answers import Transient
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.waveform import Waveform
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import excitation
from .multipoles.circular import CircularWaves
from .multipoles.scattering import Scatterer
from .multipoles.spherical import SphericalWaves


class PerUnit(Radiator):
    """The fields of `record` when `reference` is a sinusoid of amplitude one and phase zero."""

    def __init__(self, record: Radiator, reference: Waveform) -> None:
        self.record, self.reference = record, reference
        self.feed = record.feed and record.feed._driven_by(None)
        self.medium, self.notes, self.coverage = record.medium, record.notes, record.coverage
        self.normal, self.freqs, self.dimensions = record.normal, record.freqs, record.dimensions

    @property
    def description(self) -> str:
        return f"{self.record.description}, per unit excitation"

    @property
    def _strongest(self) -> float:
        return self.record._strongest

    @property
    def band(self) -> tuple[float, float]:
        return self.record.band

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.record.minimum_sphere

    def _drive(self, freqs: FloatArray, dimensions: int = 1) -> ComplexArray:
        drive = self.reference.spectrum(freqs)
        if not drive.all():
            raise TdnfError(f"the source holds nothing at frequency {freqs[drive == 0][0]:g}")
        return drive.reshape(-1, *[1] * (dimensions - 1))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.record._valid(freqs) & excitation.strong([self.reference], freqs)

    def _pattern(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = self.record._pattern(freqs, theta, phi)
        field /= self._drive(freqs, 4)
        return field, valid & excitation.strong([self.reference], freqs)[:, None, None]

    def _toward(
        self, freqs: FloatArray, theta: FloatArray, phi: FloatArray
    ) -> tuple[ComplexArray, BoolArray]:
        field, valid = self.record._toward(freqs, theta, phi)
        return field / self._drive(freqs, 3), valid & excitation.strong([self.reference], freqs)[:, None]

    def _remark(self, theta: FloatArray, phi: FloatArray) -> None:
        self.record._remark(theta, phi)

    def _power(self, freqs: FloatArray) -> FloatArray:
        return self.record._power(freqs) / abs(self._drive(freqs)) ** 2

    def _near_field(
        self, freqs: FloatArray, points: FloatArray
    ) -> tuple[ComplexArray, ComplexArray, BoolArray]:
        e, h, converged = self.record._near_field(freqs, points)
        return e / self._drive(freqs, 3), h / self._drive(freqs, 3), converged

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        raise TdnfError(
            "a response per unit excitation has no waveform, because an impulse's band is wider than the "
            "record's; ask the record itself, or a box's driven_by(time, current)"
        )


class _WavesPerUnit(PerUnit, Scatterer):
    """The same, with the multipole amplitudes, the power by order and the cross sections."""

    record: SphericalWaves | CircularWaves

    @property
    def order(self) -> int:
        return self.record.order

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.record._coefficients(freqs) / self._drive(freqs, 3)

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return self.record._noise_floor(freqs) / abs(self._drive(freqs))

    def _incident(self, freqs: FloatArray) -> FloatArray:
        known = self.record._incident(freqs) if isinstance(self.record, Scatterer) else 0.0
        return known / abs(self._drive(freqs))


class MultipolesPerUnit(_WavesPerUnit, SphericalWaves):
    pass


class CircularPerUnit(_WavesPerUnit, CircularWaves):
    pass


def per_unit(record: Radiator, reference: Waveform) -> PerUnit:
    if isinstance(record, CircularWaves):
        return CircularPerUnit(record, reference)
    return (MultipolesPerUnit if isinstance(record, SphericalWaves) else PerUnit)(record, reference)
