"""Equivalent currents from samples anywhere (Ponnapalli)."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...expansions.currents.radiator import EquivalentCurrents
from ...expansions.currents.solution import Solution
from ...model import checks, sweeps
from ...model.aperture import Aperture
from ...model.errors import TdnfError, decibels
from ...model.medium import Medium
from ...model.probe import Probe
from ...model.progress import progress
from ...model.scan import Scan
from ...numerics.arrays import ComplexArray, FloatArray
from . import fitting, probes, trust
from . import reflections as bounces
from .problem import KINDS, Problem
from .samples import Samples, orientations
from .surfaces import outline_of

CURRENTS = ("auto", *KINDS)

# A residual above this is too much to be a good scan's noise.
_POOR = 0.2


def transform(
    scan: Scan,
    *,
    probe: Probe | None = None,
    aperture: Aperture | None = None,
    depth: float | None = None,
    currents: str = "auto",
    cell: ArrayLike | None = None,
    sparse: bool = False,
    reflections: bool = False,
    iterations: int | None = None,
    solve_at: ArrayLike | None = None,
) -> EquivalentCurrents:
    """docs/scans.md describes the options."""
    if scan.acoustic:
        raise TdnfError(
            "equivalent currents are for electromagnetic fields; for sound, use the planar method"
        )
    if aperture is None:
        raise TdnfError(
            "the currents method needs the antenna's size: give aperture=(W, H[, Z]), or --aperture"
        )
    if currents not in CURRENTS:
        raise TdnfError(f"currents must be one of {', '.join(CURRENTS)}, not {currents!r:.40}")
    probe, freqs = probe or Probe(), _frequencies(scan, solve_at)
    outline = outline_of(aperture, depth, scan.facing, scan.positions)
    cell = _cell(cell, scan.medium, freqs[-1])
    limit = None if iterations is None else max(1, round(checks.positive(iterations, "iterations")))
    notes = [*scan.notes, *probe._check(freqs, scan.medium, acoustic=False)]
    axes = orientations(scan, probe, outline.frame[2])
    if np.linalg.matrix_rank(axes[:, :, 1].reshape(-1, 3), 1e-6 * len(scan.positions) ** 0.5) < 2:
        notes.append("only one polarisation was scanned, so the other is taken to be absent")
        currents = "magnetic" if currents == "auto" and outline.back is None else currents
    wavenumbers = 2 * np.pi * freqs / scan.medium.speed
    outline.scaled(wavenumbers[0]).check(wavenumbers[0] * scan.positions, 1 / wavenumbers[0])
    solutions: list[Solution] = []
    doubts: dict[str, list[tuple[float, str]]] = {}
    # The highest frequency is the largest problem, so it meets any limit first.
    for freq, k in progress(zip(freqs[::-1], wavenumbers[::-1], strict=True), "frequencies", len(freqs)):
        scaled = outline.scaled(k)
        samples = Samples(k * scan.positions, axes, *probes.IDEAL)
        sites, moments, error = probes.as_dipoles(probe, freq, scan.medium, samples.widest(scaled))
        samples = replace(samples, sites=sites, moments=moments)
        kind = (
            currents if currents != "auto" else "magnetic" if outline.back is None and not sparse else "both"
        )
        problem = Problem(scaled, samples, kind, None if cell is None else k * cell, limit)
        data = np.concatenate([scan.spectrum(name, freq)[0] for name in scan.channels])
        scale = float(abs(data).max()) or 1.0
        solution, found = _solved(problem, data / scale, kind not in (currents, "both"), sparse, reflections)
        if error > 0.03:
            found["probe"] = f"the probe's pattern could be modelled only to {decibels(min(error, 1))}"
        solutions.insert(0, solution.scaled(scale))
        for key, text in found.items():
            doubts.setdefault(key, []).append((freq, text))
    if not any(solution.coefficients.any() for solution in solutions):
        raise TdnfError("the scan is zero, or holds no component that these currents radiate")
    for cases in doubts.values():
        others = f" and {len(cases) - 1} more" * (len(cases) > 1)
        freq, text = cases[-1]
        notes.append(f"at {scan.medium.shown(freq, 'Hz', 6)}{others}, " * (len(freqs) > 1) + text)
    return EquivalentCurrents(freqs, solutions, front=outline.frame[2], medium=scan.medium, notes=notes)


def _solved(
    problem: Problem, data: ComplexArray, choose: bool, sparse: bool, reflections: bool
) -> tuple[Solution, dict[str, str]]:
    """One frequency's solution, and each doubt under a name."""
    answer, doubts = problem.solve(data), {}
    if not answer.x.any():
        return trust.assess(answer, sound=False), {"zero": "the scan is zero"}
    if reflections and (corrected := bounces.removed(answer)):
        answer = corrected
    elif reflections:
        doubts["reflections"] = (
            "no reflections could be told from the antenna's own field, so none were taken out"
        )
    answer, *rivals = fitting.by_kind(answer) if choose else [answer]
    wider, too_small, reversed_phase = fitting.challenged(answer)
    left = f"a residual of {decibels(answer.residual)}"
    if reversed_phase and len(data) < 2 * problem.waves:
        doubts["few"] = (
            "the samples are too few to tell the phases' sign, and they fit better reversed; take more, or give "
            "--conjugate if they follow e^{-iωt}"
        )
    elif reversed_phase:
        doubts["phase"] = (
            "the phases fit far better reversed, so they seem to follow e^{-iωt}; give --conjugate"
        )
    elif too_small:
        sizes = "width, height and z" if problem.outline.back is None else "width, height, z and --depth"
        doubts["small"] = (
            f"the aperture is too small to explain the data ({left}): a larger one fits far better, or with far weaker "
            f"currents; check its {sizes}, that the antenna is centred on the axis, and that its lobes meet the scan"
        )
    elif not answer.converged and answer.residual > 1e-3:
        doubts["slow"] = (
            f"the fit had not converged after {answer.problem.limit} iterations, and leaves {left}"
        )
    elif answer.residual > _POOR:
        doubts["poor"] = (
            f"the currents leave {left}: the scan is that noisy, or the aperture is too small, or not centred on the "
            "axis, or a unit, the frequency or the probe is wrong"
        )
    sound = not reversed_phase and not (wider and too_small and fitting.superdirective(wider))
    solution = trust.assess(answer, [*rivals, wider] if wider else rivals, sound)
    if sparse:
        sharp = fitting.sharpened(answer)
        solution = replace(
            solution, coefficients=sharp.problem.coefficients(sharp.x), residual=sharp.residual
        )
    if doubts.keys() <= {"reflections"} and not solution.trusted.any():
        doubts["loose"] = (
            "the scan pins down no direction: its samples are too few, too far apart or too noisy"
        )
    return solution, doubts


def _frequencies(scan: Scan, given: Any) -> FloatArray:
    if given is None:
        if scan.pulsed:
            raise TdnfError(
                "currents are solved one frequency at a time, so pulses need solve_at=, or --solve-at"
            )
        return scan.freqs
    freqs = np.unique(checks.axis(given, "solve_at"))
    checks.positive(freqs[0], "solve_at")
    if not scan.pulsed:
        return scan.freqs[np.unique(sweeps.rows(scan.freqs, freqs))]
    if freqs[-1] >= (highest := min(scan.fmax or np.inf, 0.5 / scan.step)):
        asked, top = (scan.medium.shown(freq, "Hz") for freq in (freqs[-1], highest))
        raise TdnfError(f"frequency {asked} is not below the highest that the traces hold, {top}")
    return freqs


def _cell(given: ArrayLike | None, medium: Medium, freq: float) -> FloatArray | None:
    if given is None:
        return None
    cell, most = checks.axis(given, "cell"), medium.speed / (2 * freq)
    if len(cell) > 2 or not 0 < cell.min() <= cell.max() <= most:
        raise TdnfError(
            f"cell must be one length or two, above zero and at most half a wavelength, {medium.shown(most, 'm')}"
        )
    return cell * np.ones(2)
