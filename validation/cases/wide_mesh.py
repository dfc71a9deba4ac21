"""D'Agostino et al.'s (2008) Tables 1 and 2: a circular array's radiated power, through a wide-mesh scan."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft, special

import tdnf
from tdnf.expansions.planar.sweeps.radiator import PlaneWaves
from tdnf.model import waveguide
from tdnf.numerics import sampling_windows

from ..oracles import Array
from ..report import Figure, expecting

FREQ = 10e9
MEDIUM = tdnf.Medium()
WAVELENGTH = MEDIUM.speed / FREQ
K = 2 * np.pi / WAVELENGTH
ELLIPSOID, DISTANCE, PLANE = (16 * WAVELENGTH, 2 * WAVELENGTH), 10 * WAVELENGTH, (80 * WAVELENGTH,) * 2
RETAINED, BINS = 6, 720


class RingArray(tdnf.Radiator):
    """Huygens sources along y, on rings 0.6λ apart. Its far field is the closed form, so its power is (13)'s."""

    description, medium, notes = "the paper's array", MEDIUM, ()
    freqs, normal = np.array([FREQ]), np.array([0.0, 0, 1])
    minimum_sphere = np.zeros(3), 15.6 * WAVELENGTH

    def __init__(self, tapered: bool) -> None:
        counts = [max(1, round(2 * np.pi * ring)) for ring in range(27)]
        radius = np.repeat(0.6 * WAVELENGTH * np.arange(27), counts)
        angle = np.concatenate([2 * np.pi * np.arange(count) / count for count in counts])
        self.places = np.stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle], axis=1)
        # Hansen's (1976) one-parameter circular taper, whose H = 1.7254 gives side lobes 40 dB down.
        self.weights = special.i0(tapered * np.pi * 1.7254 * np.sqrt(1 - (radius / (15.9 * WAVELENGTH)) ** 2))

    def _toward(self, freqs: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        unit = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=1)
        parts = np.array_split(unit, 1 + len(unit) // 500)
        factor = np.concatenate([np.exp(1j * K * part @ self.places.T) @ self.weights for part in parts])
        element = (
            -1j
            * K
            * MEDIUM.impedance
            / (4 * np.pi)
            * (1 + np.cos(theta))
            * np.array([np.sin(phi), np.cos(phi)])
        )
        return (element * factor).T[None], np.ones((1, len(theta)), bool)

    def power_by_quadrature(self) -> float:
        nodes, weights = np.polynomial.legendre.leggauss(160)
        theta, phi = np.pi / 4 * (nodes + 1), np.arange(240) * np.pi / 120
        squares = (abs(self.pattern(FREQ, theta, phi).field[0]) ** 2).sum(axis=(1, 2))
        return float(squares @ (weights * np.sin(theta)) * np.pi**2 / 480 / (2 * MEDIUM.impedance))

    def scan(self, positions: Array) -> tdnf.Scan:
        """A WR-90 probe's output, summed element by element."""
        rho = np.linspace(0, 2 * abs(positions).max(), 40_000)
        even, twofold = element_signal(rho)
        ex, ey = np.zeros((2, len(positions)), complex)
        for place, weight in zip(self.places, self.weights, strict=True):
            offset = (positions - place) @ [1, 1j, 0]
            wave = weight * np.exp(-1j * K * np.hypot(abs(offset), DISTANCE))
            turned, second = (
                offset**2 / (abs(offset) ** 2 + 1e-30),
                wave * np.interp(abs(offset), rho, twofold),
            )
            ex -= second * turned.imag
            ey += second * turned.real + wave * np.interp(abs(offset), rho, even)
        return tdnf.Scan(positions, freqs=FREQ, ex=ex, ey=ey)


def element_signal(rho: Array) -> list[Array]:
    """A and B, less their phase e^{-jkR}, in one element's V_y = A + B cos 2φ and V_x = −B sin 2φ.

    The output of a probe that moves without turning obeys Helmholtz's equation. Far away it is the product of the
    element's and the probe's patterns, so its spherical harmonics carry it inward exactly.
    """
    cosine, weights = np.polynomial.legendre.leggauss(60)
    e, h = waveguide.planes(K * 0.02286, K * 0.01016, waveguide.USUAL_REFLECTION, cosine)
    element, distance = -1j * K * MEDIUM.impedance / (4 * np.pi) * (1 + cosine), np.hypot(rho, DISTANCE)
    parts = []
    for m, pattern in ((0, element * (h + e) / 2), (2, element * (h - e) / 2)):
        n = np.arange(m, 14)[:, None]
        legendre = special.lpmv(m, n, cosine)
        amplitudes = (legendre * pattern) @ weights / (legendre**2 @ weights)
        hankel = special.spherical_jn(n, K * distance) - 1j * special.spherical_yn(n, K * distance)
        radial = K * (-1j) ** (n + 1) * hankel * np.exp(1j * K * distance)
        parts.append(amplitudes @ (radial * special.lpmv(m, n, DISTANCE / distance)))
    return parts


class KnabWaves(PlaneWaves):
    """The paper's (23) in place of the exact sums: an FFT padded twofold, and Knab's window between its bins."""

    @cached_property
    def _bins(self) -> Array:
        grids = np.zeros((2, BINS, BINS), complex)
        rows, columns = (np.arange(n) - n // 2 for n in self._plane.shape)
        grids[:, rows[:, None], columns] = [values[0] for values in self._values]
        return fft.ifft2(grids, norm="forward")

    def _sums(self, freq: float, unit: Array) -> Array:
        indices, weights = [], []
        for angles, count in zip(self._plane.phases(freq, unit)[0], self._plane.shape, strict=True):
            first, offsets = sampling_windows.neighbours(angles * BINS / (2 * np.pi), RETAINED)
            indices.append((first[:, None] + np.arange(2 * RETAINED)) % BINS)
            weights.append(sampling_windows.knab(offsets, RETAINED, BINS / count))
        return np.einsum(
            "cdij,di,dj->dc", self._bins[:, indices[0][:, :, None], indices[1][:, None]], *weights
        )


def power_over_peak(antenna: tdnf.Radiator) -> float:
    with expecting("half space"):
        return 4 * np.pi / antenna.directivity(FREQ, 0, 0).item()


def figures(plots: Path) -> Iterator[Figure]:
    from matplotlib.figure import Figure as Picture

    options: dict[str, Any] = {"distance": DISTANCE, "plane": PLANE, "ellipsoid": ELLIPSOID}
    inside, plan = (
        tdnf.plan("wide-mesh", FREQ, **options),
        tdnf.plan("wide-mesh", FREQ, guards=True, **options),
    )
    regular = tdnf.plan("planar", FREQ, distance=DISTANCE, plane=PLANE)
    yield Figure("wide mesh: lines inside the 80λ plane", np.sqrt(len(inside.positions)), 91, 91)
    yield Figure(
        "wide mesh: share of a half-wave grid's positions", len(inside.positions) / len(regular.positions)
    )
    picture = Picture((13, 7), layout="constrained")
    for tapered, axes in zip((False, True), picture.subplots(2, 3, sharex=True, sharey=True), strict=True):
        name, array = "40 dB taper" if tapered else "Table 1", RingArray(tapered)
        peak = (abs(array.pattern(FREQ, 0, 0).field) ** 2).sum() / (2 * MEDIUM.impedance)
        exact, scan = array.power_by_quadrature() / peak, array.scan(plan.positions)
        bounds: dict[str, Any] = {} if tapered else {"at_most": 1.2685, "at_least": 1.267, "paper": "1.268"}
        yield Figure(f"{name}: P/Umax by quadrature, × 1000", 1e3 * exact, **bounds)
        yield Figure(
            f"{name}: (13) on the exact far field, error", abs(power_over_peak(array) / exact - 1), 1e-5
        )
        with expecting("edge is only"):
            own = tdnf.transform(scan, ellipsoid=ELLIPSOID, probe="wr90")
            papers = tdnf.transform(scan, ellipsoid=ELLIPSOID, probe="wr90", retained=RETAINED)
            knab = tdnf.transform(scan, ellipsoid=ELLIPSOID, probe="wr90", window="knab")
            within = abs(scan.positions[:, :2]).max(axis=1) <= PLANE[0] / 2
            ex, ey = (values[within] for values in scan.channels.values())
            cropped = tdnf.Scan(scan.positions[within], freqs=FREQ, ex=ex, ey=ey)
            unguarded = tdnf.transform(cropped, ellipsoid=ELLIPSOID, probe="wr90")
        assert isinstance(papers, PlaneWaves)
        papers = KnabWaves(papers.freqs, papers._values, papers._sight, papers._probe, 0.0, ())
        theta, phi = np.radians(np.arange(0, 60.1, 0.1)), np.radians([90, 60, 45])
        true = array.pattern(FREQ, theta, phi).field[0]
        chains = {
            "the paper's chain": papers,
            "defaults": own,
            "Knab's window": knab,
            "no guard lines": unguarded,
        }
        for chain, antenna in chains.items():
            limit, claim = (3e-3, "0.29%" if tapered else "0.24%") if antenna is papers else (np.inf, "")
            yield Figure(
                f"{name}: {chain}, error of P/Umax",
                abs(power_over_peak(antenna) / exact - 1),
                limit,
                paper=claim,
            )
            error = abs(antenna.pattern(FREQ, theta, phi).field[0] - true).max() / abs(true).max()
            yield Figure(f"{name}: {chain}, pattern error to 60°, dB", 20 * np.log10(error))
        if tapered:
            with expecting("half space"):
                level = tdnf.metrics(own, FREQ).side_lobe_level_db
            yield Figure(f"{name}: side-lobe level, dB", level or 0.0, -39, -41)
        rebuilt = papers.pattern(FREQ, theta, phi).field[0]
        for cut, plot in enumerate(axes):
            for field, label, style in (
                (true, "exact", "k-"),
                (rebuilt, "from the wide mesh", "C1--"),
                (rebuilt - true, "error", "C0-"),
            ):
                level_db = 20 * np.log10(abs(field[:, cut, 0]) / abs(true).max() + 1e-9)
                plot.plot(np.degrees(theta), level_db, style, label=label, linewidth=0.9)
            plot.set(
                title=f"{name}, φ = {np.degrees(phi[cut]):.0f}°",
                ylim=(-100, 0),
                xlabel="θ (°)",
                ylabel="Eθ (dB)",
            )
    picture.axes[0].legend()
    picture.savefig(plots / "wide-mesh.png", dpi=110)
