"""What the sources' waveforms say about a record: where it holds, and how to divide them out."""

from collections.abc import Sequence

import numpy as np

from ..model.errors import TdnfError
from ..model.waveform import Waveform
from ..numerics.arrays import BoolArray, FloatArray

WEAK = 1e-2  # 40 dB

# A waveform counts as distorted when this share of it lies where the record cannot follow.
DISTORTED = 3e-3


def strong(excitations: Sequence[Waveform], freqs: FloatArray) -> BoolArray:
    """Where some excitation is within 40 dB of its own peak; everywhere, if none is known.

    They cannot be compared with each other, for they may differ in unit and drive any number of sources.
    """
    result = np.full(len(freqs), not excitations)
    for waveform in excitations:
        if result.all():
            break
        result |= abs(waveform.spectrum(freqs)) >= WEAK * waveform.spectral_peak
    return result


def reference(excitations: Sequence[Waveform], index: int | None) -> Waveform:
    """The excitation to divide by: the one asked for, or the first if all have its shape."""
    if not excitations:
        raise TdnfError("this record does not know its sources' waveform, so it cannot divide it out")
    if index is not None:
        if not isinstance(index, int | np.integer) or not 0 <= index < len(excitations):
            raise TdnfError(f"source must be an index from 0 to {len(excitations) - 1}, not {index!r}")
        return excitations[index]
    first = excitations[0]
    freqs, size = first.amplitude_spectrum()
    freqs = freqs[size > WEAK * size.max()]
    freqs = freqs[:: 1 + len(freqs) // 64]
    shape = first.spectrum(freqs)
    for other in excitations[1:]:
        spectrum = other.spectrum(freqs)
        misfit = spectrum - shape * np.vdot(shape, spectrum) / np.vdot(shape, shape)
        if np.linalg.norm(misfit) >= 1e-3 * np.linalg.norm(spectrum):
            raise TdnfError(
                f"the sources have {len(excitations)} different waveforms; choose the reference with "
                "source=, an index into .excitations"
            )
    return first
