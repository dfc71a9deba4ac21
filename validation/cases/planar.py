"""Hansen and Yaghjian's (1994) point source, and a pulsed dipole. Lengths are in cτ and times in τ."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Plot

import tdnf

from .. import oracles
from ..oracles import Array, Burst, Dipole
from ..report import Figure, expecting

NATURAL = tdnf.Medium(1, 1, si=False)
PULSE = Burst(0, 0.5, 0)  # (18): exp(−4t²/τ²)
STEP = np.pi / 12  # π / ω_max
PEAK = 1 / (4 * np.pi)


def square(half_width: float, spacing: float = 0.25, z: float = 0.0) -> tuple[Array, Array]:
    """The lines of a square grid, and its points (X, Y, 3)."""
    line = spacing * np.arange(-round(half_width / spacing), round(half_width / spacing) + 1)
    return line, np.stack(np.meshgrid(line, line, [z], indexing="ij"), axis=-1)[:, :, 0]


def sound_scan(
    source: Any = (0, 0, -1), time: Array | None = None, z: float = 0.0, **options: Any
) -> tdnf.Scan:
    """A point source behind the paper's plane, ten lengths wide."""
    line, points = square(5, z=z)
    time = np.arange(-2, 12, STEP) if time is None else time
    pulse = PULSE.slope if options.get("derivative") else PULSE
    pressure = oracles.point_source(
        pulse, source, points, time + np.asarray(options.get("start", 0.0))[..., None]
    )
    return tdnf.Scan.on_grid(line, line, z, time, p=pressure, medium=NATURAL, **options)


def following_scan(step: float, count: int) -> tdnf.Scan:
    """The paper's record: the derivative, in a window at each position that follows the pulse."""
    arrival = np.linalg.norm(square(5)[1] - (0, 0, -1), axis=-1)
    start = step * np.round(arrival / step)
    return sound_scan(time=step * (np.arange(count) - count // 2), start=start, derivative=True)


def waveform_error(antenna: tdnf.Radiator, source: Any, theta: Any, phi: Any) -> tuple[Array, Array]:
    """Each direction's largest error before its valid_until, over the peak; and that time less the pulse's."""
    transient = antenna.transient(theta, phi)
    lead, time = oracles.frame(theta, phi)[0] @ source, transient.time[:, None, None]
    error = abs(transient.field[..., 0] / PEAK - PULSE(time + lead)) * (time <= transient.valid_until)
    return error.max(axis=0), transient.valid_until + lead


def dipole_spectrum_error(gate: bool, method: str = "planar") -> float:
    """For a dipole one length behind a plane 16 wide: in dB of each frequency's peak, out to 20°."""
    dipoles, time, (line, points) = (
        [Dipole((0, 0, -1), (1, 0.3, 0.2))],
        np.arange(-2, 16, 0.2),
        square(8, 0.2),
    )
    ex, ey, _ = oracles.pulsed_field(dipoles, PULSE, points, time)
    antenna = tdnf.transform(
        tdnf.Scan.on_grid(line, line, 0, time, ex=ex, ey=ey, medium=NATURAL), method, gate=gate
    )
    freqs, theta, phi = (
        np.linspace(0.1, 1.5, 15),
        np.radians([0, 5, 10, 15, 20]),
        np.radians(np.arange(0, 360, 45)),
    )
    exact = (
        oracles.far_field(dipoles, freqs, theta, phi)
        * (2j * np.pi * freqs * PULSE.spectrum(freqs))[:, None, None, None]
    )
    error = np.linalg.norm(antenna.pattern(freqs, theta, phi).field - exact, axis=-1).max(axis=(1, 2))
    return float(20 * np.log10((error / np.linalg.norm(exact, axis=-1).max(axis=(1, 2))).max()))


def _on_axis(antenna: tdnf.Radiator) -> tuple[Array, Array]:
    transient = antenna.transient(0, 0, time_step=0.01)
    return transient.time, transient.field[:, 0, 0, 0] / PEAK


def _error(time: Array, field: Array, low: float, high: float) -> float:
    return float(abs(field - PULSE(time - 1))[(time > low) & (time < high)].max())


def _periodic(antenna: tdnf.Radiator, count: int, time: Array) -> Array:
    """(7) with `count` frequencies, which tdnf itself would never let be too few."""
    freqs = np.arange(1, count // 2 + 1) / (count * STEP)
    freqs = freqs[freqs <= antenna.band[1]]
    spectrum = antenna.pattern(freqs, 0, 0).field[:, 0, 0, 0]
    return 2 * (np.exp(2j * np.pi * np.outer(time, freqs)) @ spectrum).real / (count * STEP * PEAK)


def figures(plots: Path) -> Iterator[Figure]:
    with expecting("linear interpolation", "traces begin"):
        coarse, fine = (
            _on_axis(tdnf.transform(following_scan(STEP / by, 10 * by), "direct", interpolation="linear"))
            for by in (1, 3)
        )
    yield Figure(
        "Fig. 2: linear interpolation at Δt, error before 4τ",
        _error(*coarse, -1, 4),
        0.1,
        0.02,
        "visible kinks",
    )
    yield Figure("Fig. 2: at Δt/3", _error(*fine, -1, 4), at_most=0.01, paper="indistinguishable")
    antenna = tdnf.transform(following_scan(STEP, 20), gate=False)
    time, field = _on_axis(antenna)
    shown = np.arange(-1, 12, 0.01)
    few, enough = (_periodic(antenna, count, shown) for count in (16, 32))
    yield Figure(
        "Fig. 3: Nω = 16, error before 4τ", _error(shown, few, -0.5, 4), at_least=0.3, paper="clearly aliased"
    )
    yield Figure("Fig. 3: Nω = 32", _error(shown, enough, -0.5, 4), at_most=0.01, paper="indistinguishable")
    yield Figure("Fig. 3: tdnf's own padding", _error(time, field, -np.inf, 4), at_most=1e-3)
    echo = time[(time > 3) & (abs(field) > 0.002)]
    yield Figure("the edge's echo begins (0.2% of the peak), τ", echo[0], 4.3, 3.9, "4.1")
    yield Figure("it ends, τ", echo[-1], 8.3, 7.7, "8")
    yield Figure("its lowest value, over the peak", field.min(), -0.57, -0.59)
    yield Figure("at, τ", time[field.argmin()], 5.48, 5.44)
    yield Figure(
        "the waveform's integral, over the pulse's", abs(field.sum() / field[time < 3].sum()), 1e-4, paper="0"
    )
    yield Figure("valid_until, τ", antenna.transient(0, 0).valid_until.item(), 4.1, 3.3, "before 4")

    source, theta, phi = np.array([0.7, -0.4, -0.8]), np.radians([10, 25, 40]), np.array([0.3, 2.5, 4.4])
    for method in ("planar", "direct"):
        error = waveform_error(tdnf.transform(sound_scan(source, z=0.3), method), source, theta, phi)[0].max()
        yield Figure(f"off-centre source, off axis, until the echo: {method}", error, at_most=1e-3)
    yield Figure("dipole's spectrum out to 20°, gated, dB", dipole_spectrum_error(True), at_most=-70)
    yield Figure("the same, not gated, dB", dipole_spectrum_error(False))

    plot = Plot(figsize=(11, 4), layout="constrained")
    curves = {
        "Fig. 2: the direct scheme, linear interpolation": {"Δt = π/ωmax": coarse, "Δt/3": fine},
        "Fig. 3: the FFT scheme": {
            "Nω = 16": (shown, few),
            "Nω = 32": (shown, enough),
            "tdnf": (time, field),
        },
    }
    for axes, (title, lines) in zip(plot.subplots(1, 2, sharey=True), curves.items(), strict=True):
        axes.plot(shown, PULSE(shown - 1), color="0.8", linewidth=5, label="exact")
        for label, line in lines.items():
            axes.plot(*line, linewidth=1, label=label)
        axes.set(title=title, xlabel="t / τ", ylabel="far field on axis / its peak", xlim=(-1, 12))
        axes.legend(loc=(0.53, 0.62))
    plot.savefig(plots / "hansen-yaghjian-2-3.png")
