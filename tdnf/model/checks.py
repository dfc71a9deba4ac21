"""Turning users' arguments into clean arrays, or into an error that names the argument."""

import math
from typing import Any, TypeVar

import numpy as np

from ..numerics.arrays import Array, FloatArray
from .errors import TdnfError

# No answer or stored array may be larger. A 0.5° sphere at 401 frequencies takes 3.3 GB.
MAX_BYTES = 8 << 30

_T = TypeVar("_T")


def instance(value: _T, kind: type, name: str) -> _T:
    if not isinstance(value, kind):
        raise TdnfError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}")
    return value


def reals(value: Any, name: str, finite: bool = True) -> FloatArray:
    """A new array of real numbers, of any shape."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise TdnfError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "iuf":
        found = "complex numbers" if array.dtype.kind == "c" else f"{value!r:.60}"
        raise TdnfError(f"{name} must be real numbers, not {found}")
    if finite and not np.isfinite(array).all():
        raise TdnfError(f"{name} must be finite, but holds NaN or infinity")
    return np.array(array, np.float64, order="C")


def complexes(value: Any, name: str) -> Array:
    """Finite complex numbers, of any shape. An array of them is returned as it is."""
    array = np.asarray(value)
    if array.dtype.kind != "c":
        return reals(value, name).astype(np.complex128)
    if not np.isfinite(array.sum(dtype=np.complex128)):
        raise TdnfError(f"{name} must be finite, but holds NaN or infinity")
    return array


def axis(value: Any, name: str) -> FloatArray:
    """A one-dimensional array that is not empty. A scalar counts as an array of one."""
    array = np.atleast_1d(reals(value, name))
    if array.ndim != 1 or array.size == 0:
        raise TdnfError(f"{name} must be a number or a 1-D array of them, not of shape {array.shape}")
    return array


def angles(value: Any, name: str) -> FloatArray:
    array = axis(value, name)
    if abs(array).max() > 4 * np.pi * (1 + 1e-9):
        raise TdnfError(
            f"{name} reaches {array[abs(array).argmax()]:g}, which is more than two turns: "
            "angles are in radians, so convert degrees with numpy.radians"
        )
    return array


def in_hertz(freqs: FloatArray, fmax: float) -> None:
    """Refuse, of something in SI, what can only be megahertz, gigahertz or Meep's units."""
    if freqs.max() < 1e-6 * fmax * (1 - 1e-9):
        raise TdnfError(
            f"frequency {freqs.max():g} Hz is less than a millionth of fmax, {fmax:g} Hz: "
            "this result is in SI, so give frequencies in hertz, not in GHz or Meep's units"
        )


def hint_of_hertz(freq: float, fmax: float, si: bool) -> str:
    """The end of a refusal, if a frequency above `fmax` looks like hertz and the units are natural."""
    return "" if si or freq < 1e4 * fmax else "; for hertz, the result needs a length_unit, or --length-unit"


def number(value: Any, name: str) -> float:
    array = reals(value, name)
    if array.size != 1:
        raise TdnfError(f"{name} must be one number, not {array.size}")
    return float(array.item())


def positive(value: Any, name: str) -> float:
    result = number(value, name)
    if result <= 0:
        raise TdnfError(f"{name} must be positive, not {result:g}")
    return result


def tolerance(value: Any) -> float:
    tol = positive(value, "tol")
    if not 1e-10 <= tol <= 1e-2:
        raise TdnfError(f"tol must lie between 1e-10 and 1e-2, not {tol:g}")
    return tol


def vector(value: Any, name: str) -> FloatArray:
    array = reals(value, name)
    if array.shape != (3,):
        raise TdnfError(f"{name} must be three numbers (x, y, z), not of shape {array.shape}")
    return array


def points(value: Any, name: str, finite: bool = True) -> FloatArray:
    """An array (N, 3). One point counts as an array of one."""
    array = np.atleast_2d(reals(value, name, finite))
    if array.ndim != 2 or array.shape[1] != 3:
        raise TdnfError(f"{name} must have shape (N, 3), not {array.shape}")
    return array


def shown(point: FloatArray) -> str:
    """A point, for a message."""
    size = abs(point).max()
    return f"({', '.join(f'{x if abs(x) > 1e-9 * size else 0:g}' for x in point)})"


def fits(shape: tuple[int, ...], bytes_each: int, what: str) -> None:
    """Refuse an array beyond `MAX_BYTES` before any of it is made."""
    size = math.prod(shape) * bytes_each
    if size > MAX_BYTES:
        raise TdnfError(
            f"{what} of shape {shape} would take {size / 2**30:.3g} GiB, "
            f"above the limit of {MAX_BYTES >> 30} GiB"
        )
