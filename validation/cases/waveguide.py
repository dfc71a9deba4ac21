"""Hansen and Yaghjian's (1994) open-ended WR-90 waveguide, Figs. 5 and 6. Lengths and times are in cm."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Plot

import fdtd_hooks
import tdnf
from fdtd_hooks.real_meep import mp

from ..oracles import Array, Burst
from ..report import Figure, expecting
from .planar import NATURAL

WIDTH, HEIGHT, DEPTH = 2.286, 1.016, 5.0
GHZ = 1 / 29.9792458
TAU = 5.4e-11 / (GHZ * 1e-9)
REFLECTION = 0.27 * np.exp(-1.4j)  # the paper's, for e^{+jωt}
PULSE = Burst(0, TAU / 2, 0)
STEP, RECORD, BEFORE = np.pi * TAU / 12, 80 * TAU, 2 * TAU


def spectra(freqs: Array) -> tuple[Array, Array]:
    """The aperture field (21), and the far field on axis (22) with C0 from the aperture's integral."""
    k = 2 * np.pi * freqs
    along = -1j * np.sqrt((np.pi / WIDTH) ** 2 - k**2 + 0j)
    aperture = PULSE.spectrum(freqs) * np.exp(-1j * along * DEPTH)
    factor = 1j * WIDTH * HEIGHT / (2 * np.pi**2) * (k * (1 + REFLECTION) + along * (1 - REFLECTION))
    return aperture, aperture * factor


def waveforms() -> tuple[Array, Array, Array]:
    """Time, and (21) and (22) against it."""
    count, step = 1 << 17, STEP / 4
    freqs = np.fft.rfftfreq(count, step)
    delayed = np.array(spectra(freqs)) * np.exp(-2j * np.pi * freqs * BEFORE)
    aperture, far = np.fft.irfft(delayed)[:, : count // 8] / step
    return step * np.arange(count // 8) - BEFORE, aperture, far


def _width(time: Array, field: Array, share: float = 0.01) -> float:
    """The paper reads its widths off plots. The tails fall as t^(−3/2), so the share matters much."""
    return float(np.ptp(time[abs(field) > share * abs(field).max()]) / TAU)


def _model_scan(time: Array, far: Array) -> tdnf.Scan:
    """A field in the aperture plane whose far field on axis is (22)."""
    line = WIDTH / 8 * np.arange(-12, 13)
    shape = np.outer(np.cos(np.pi * line / WIDTH) * (abs(line) < WIDTH / 2), abs(line) < HEIGHT / 2)
    slope = (shape * 2 * np.pi / (shape.sum() * (WIDTH / 8) ** 2))[..., None] * far
    return tdnf.Scan.on_grid(line, line, 0, time, ex=0 * slope, ey=slope, derivative=True, medium=NATURAL)


def _meep_scan() -> tuple[tdnf.Scan, Array, Array]:
    """A scan 20 cm wide, and time and the field at the aperture's centre.

    A sheet of magnetic current launches (19). The guide is 14 cells wide and 6 high, which is 3.6% low.
    """
    cell = WIDTH / 14
    inside = np.array([WIDTH, 6 * cell])
    tube = [
        mp.Block((*(inside + grow * cell), 100), center=(0, 0, -50), material=material)
        for grow, material in ((2.5, mp.metal), (-0.5, mp.air))
    ]
    current = mp.CustomSource(lambda t: float(PULSE(np.array(t - BEFORE))), end_time=2 * BEFORE)
    sheet = mp.Source(
        current,
        mp.Hx,
        (0, 0, -DEPTH),
        size=(*inside, 0),
        amplitude=2,
        amp_func=lambda p: np.cos(np.pi * p.x / WIDTH),
    )
    sim = mp.Simulation(
        cell_size=(140 * cell, 140 * cell, 100 * cell),
        geometry_center=(0, 0, -30 * cell),
        resolution=1 / cell,
        boundary_layers=[
            mp.PML(8 * cell, mp.X),
            mp.PML(8 * cell, mp.Y),
            mp.PML(8 * cell, mp.Z, mp.High),
            mp.PML(40 * cell, mp.Z, mp.Low),
        ],
        geometry=tube,
        eps_averaging=False,
        sources=[sheet],
    )
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 1), (20, 20, 0), fmax=12 / (2 * np.pi * TAU))
    aperture: list[Any] = []
    sim.run(
        plane.step,
        lambda sim: aperture.append(sim.get_field_point(mp.Ey, mp.Vector3()).real),
        until=BEFORE + RECORD,
    )
    scan = plane.scan()
    return (
        scan.replace(time=scan.time - BEFORE, excitations=()),
        sim.fields.dt * np.arange(len(aperture)) - BEFORE,
        np.array(aperture),
    )


def _eighth(scan: tdnf.Scan) -> tdnf.Scan:
    """The record runs to 80τ after the pulse's peak."""
    kept = scan.time < RECORD / 8
    return scan.replace(
        time=scan.time[kept], **{name: values[:, kept] for name, values in scan.channels.items()}
    )


def _direct(scan: tdnf.Scan) -> tuple[Array, Array, float]:
    transient = tdnf.transform(scan.replace(_lattice=None), "direct").transient(
        0, np.pi / 2, time_step=STEP / 8
    )
    return transient.time, transient.field[:, 0, 0, 0], transient.valid_until.item()


def _early_error(early: tuple[Array, Array, float], time: Array, field: Array) -> float:
    held = (time <= early[2]) & (time > -BEFORE)
    return float(abs(np.interp(time[held], *early[:2]) - field[held]).max() / abs(field).max())


def figures(plots: Path) -> Iterator[Figure]:
    time, aperture, far = waveforms()
    for name, field, paper in (
        ("Fig. 5: the aperture field", aperture, 80),
        ("Fig. 6: the far field", far, 40),
    ):
        yield Figure(f"{name}'s width to 2% of its peak, τ", _width(time, field, 0.02))
        yield Figure(
            f"{name}'s width to 1%, τ", _width(time, field), 1.25 * paper, 0.75 * paper, f"about {paper}"
        )
    yield Figure(
        "its share of energy before 10τ", (far[time < 10 * TAU] ** 2).sum() / (far**2).sum(), 1, 0.8, "most"
    )
    recorded = time < RECORD
    early = _direct(_eighth(_model_scan(time[recorded][::2], far[recorded][::2])))
    yield Figure("(22) from an eighth of the record: holds until, τ", early[2] / TAU, at_least=8, paper="10")
    yield Figure("  its error until then", _early_error(early, time, far), at_most=2e-3)

    scan, meep_time, meep_aperture = _meep_scan()
    freqs = np.linspace(1, 26, 251) * GHZ
    with expecting("record ends before"):
        antenna = tdnf.transform(scan, gate=False)
    spectrum, whole = antenna.pattern(freqs, 0, np.pi / 2).field[:, 0, 0, 0], _direct(scan)
    in_band = (freqs >= 8.2 * GHZ) & (freqs <= 12.4 * GHZ)
    difference = 20 * np.log10(abs(spectrum / spectra(freqs)[1]))[in_band]
    yield Figure(
        "in Meep, over X band: C0 above the aperture's integral, dB", difference.mean(), paper="left free"
    )
    yield Figure("  RMS departure from the shape of (22), dB", difference.std(), at_most=0.5)
    yield Figure("  the aperture field's width to 1%, τ", _width(meep_time, meep_aperture), paper="about 80")
    yield Figure("  the far field's width to 1%, τ", _width(*whole[:2]), paper="about 40")
    meep_early = _direct(_eighth(scan))
    yield Figure(
        "  from an eighth of the record: holds until, τ",
        meep_early[2] / TAU,
        at_least=6,
        paper="10, if the edges are ignored",
    )
    yield Figure(
        "  its difference from the whole record's until then",
        _early_error(meep_early, *whole[:2]),
        at_most=2e-3,
    )

    plot = Plot(figsize=(11, 7), layout="constrained")
    panels = plot.subplots(2, 2)
    measured = abs(tdnf.Waveform.from_samples(meep_time, meep_aperture).spectrum(freqs)), abs(spectrum)
    in_time = ((aperture, (meep_time, meep_aperture)), (far, whole[:2]))
    for i, title in enumerate(("Fig. 5: field at the aperture's centre", "Fig. 6: far field on axis")):
        left, right = panels[i]
        left.plot(freqs / GHZ, abs(spectra(freqs)[i]), label=f"({21 + i})")
        left.plot(freqs / GHZ, measured[i], label="Meep")
        left.set(title=title, xlabel="frequency [GHz]", ylabel="amplitude of the spectrum")
        right.plot(time / TAU, in_time[i][0], label=f"({21 + i})")
        right.plot(in_time[i][1][0] / TAU, in_time[i][1][1], linewidth=1, label="Meep")
        right.set(xlabel="t / τ", ylabel="field", xlim=(-2, (60, 25)[i]))
    held = meep_early[0] <= meep_early[2]
    panels[1, 1].plot(
        meep_early[0][held] / TAU, meep_early[1][held], "k:", label="Meep, an eighth of the record"
    )
    for axes in panels.flat:
        axes.legend()
    plot.savefig(plots / "hansen-yaghjian-5-6.png")
