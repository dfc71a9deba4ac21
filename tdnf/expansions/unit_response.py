"""A radiator's transfer function: its fields divided by the spectrum of what drove it."""

from ..model.answers import Transient
from ..model.errors import TdnfError
from ..model.waveform import Waveform
from ..numerics.arrays import BoolArray, ComplexArray, FloatArray
from . import excitation
from .spherical import SphericalWaves


class UnitResponse(SphericalWaves):
    """The fields of `record` when `reference` is a sinusoid of amplitude one and phase zero."""

    def __init__(self, record: SphericalWaves, reference: Waveform) -> None:
        self.record, self.reference = record, reference
        self.medium, self.notes = record.medium, record.notes

    def __repr__(self) -> str:
        return f"<per unit excitation: {self.record!r}>"

    @property
    def band(self) -> tuple[float, float]:
        return self.record.band

    @property
    def minimum_sphere(self) -> tuple[FloatArray, float]:
        return self.record.minimum_sphere

    @property
    def order(self) -> int:
        return self.record.order

    def _drive(self, freqs: FloatArray) -> ComplexArray:
        drive = self.reference.spectrum(freqs)
        if not drive.all():
            raise TdnfError(f"the source holds nothing at frequency {freqs[drive == 0][0]:g}")
        return drive

    def _coefficients(self, freqs: FloatArray) -> ComplexArray:
        return self.record._coefficients(freqs) / self._drive(freqs)[:, None, None]

    def _noise_floor(self, freqs: FloatArray) -> FloatArray:
        return self.record._noise_floor(freqs) / abs(self._drive(freqs))

    def _valid(self, freqs: FloatArray) -> BoolArray:
        return self.record._valid(freqs) & excitation.strong([self.reference], freqs)

    def _transient(self, theta: FloatArray, phi: FloatArray, time_step: float) -> Transient:
        raise TdnfError(
            "a response per unit excitation has no waveform, because an impulse's band is wider than the "
            "record's; ask the record for driven_by(time, current).transient(theta, phi)"
        )
