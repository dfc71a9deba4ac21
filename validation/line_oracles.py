"""Closed-form fields of line currents along z, and images in conducting planes. They use neither tdnf nor Meep."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .oracles import Array, Dipole, frame


def near_field(
    lines: Sequence[Dipole], freqs: ArrayLike, points: ArrayLike, speed: float = 1, impedance: float = 1
) -> tuple[Array, Array]:
    """E and H (F, N, 3) of endless rows of dipoles, from the potential H_0^(2)(kρ) / 4j (Harrington, 5-9)."""
    k = 2 * np.pi * np.atleast_1d(freqs)[:, None, None] / speed
    e, h = np.zeros((2, len(k), *np.shape(points)), complex)
    for line in lines:
        offset = (np.asarray(points) - line.position) * [1, 1, 0]
        rho = np.linalg.norm(offset, axis=1, keepdims=True)
        unit, moment = offset / rho, np.asarray(line.moment)
        h0, h1, h2 = (special.hankel2(n, k * rho) for n in range(3))
        own = (
            -k
            / 4
            * (h0 * moment - h1 / (k * rho) * moment * [1, 1, 0] + h2 * unit * (unit @ moment)[:, None])
        )
        curl = -k / 4j * h1 * np.cross(unit, moment)
        e += -curl if line.magnetic else impedance * own
        h += own / impedance if line.magnetic else curl
    return e, h


def far_field(
    lines: Sequence[Dipole], freqs: ArrayLike, phi: ArrayLike, speed: float = 1, impedance: float = 1
) -> Array:
    """F (F, 1, P, 2), where E → F e^{-jkρ} / √ρ: the near field a hundred million wavelengths away."""
    radial, tangents = frame([np.pi / 2], phi)
    far = [
        near_field(lines, freq, 1e8 * speed / freq * radial[0], speed, impedance)[0][0]
        * np.sqrt(1e8 * speed / freq)
        for freq in np.atleast_1d(freqs)
    ]
    return np.einsum("tpci,fpi->ftpc", tangents, far)


def with_images(dipoles: Sequence[Dipole], axis: int, place: float, magnetic: bool) -> list[Dipole]:
    """The dipoles, and their images in an electric or magnetic conductor (Balanis, figure 4.12)."""
    flip = 1 - 2 * np.eye(3)[axis]
    images = [
        Dipole(
            tuple(flip * d.position + (1 - flip) * place),
            tuple((1 if d.magnetic != magnetic else -1) * flip * d.moment),
            d.magnetic,
        )
        for d in dipoles
    ]
    return [*dipoles, *images]
