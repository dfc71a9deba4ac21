"""Figures against frequency, and power against multipole order."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.calibration import Calibration
from ..analysis.survey import Survey, intensity
from ..model import checks
from ..model.errors import TdnfError
from ..model.feed import Feed
from ..model.progress import progress
from ..model.radiator import Radiator
from ..numerics.arrays import FloatArray
from . import style
from .looks import spread_over_band


def sweep(
    antenna: Radiator,
    freqs: ArrayLike | None = None,
    *,
    theta: float | None = None,
    phi: float | None = None,
    calibration: Calibration | None = None,
    ax: Any = None,
) -> Any:
    """Directivity against frequency, at each frequency's peak or toward `theta` and `phi`.

    Gain is drawn too, given a `calibration`; or, for a result with a feed, where its accepted power holds.
    """
    checks.instance(antenna, Radiator, "antenna")
    freqs = spread_over_band(antenna, 61) if freqs is None else np.sort(antenna._frequencies(freqs))
    if (theta is None) != (phi is None):
        raise TdnfError("give both theta and phi, or neither")
    if theta is None or phi is None:
        surveys = (Survey(antenna, freq) for freq in progress(freqs, "finding the peaks"))
        found = [(survey.highest(tolerance=survey.spacing / 60)[0], survey.masked) for survey in surveys]
        (heights, valid), title = map(np.array, zip(*found, strict=True)), "At the peak"
    else:
        pattern = antenna.pattern(freqs, checks.number(theta, "theta"), checks.number(phi, "phi"))
        heights, valid = intensity(pattern.field).ravel(), pattern.valid.ravel()
        title = f"Toward θ = {np.degrees(theta):.4g}°, φ = {np.degrees(phi):.4g}°"
    scales = {"directivity": antenna._directivity_scale(freqs)}
    if calibration is not None or antenna.feed is not None:
        gain, realised = np.full(len(freqs), np.nan), antenna._gain_scale(freqs, calibration, True)
        held = np.ones(len(freqs), bool) if calibration else antenna._fed()._resistance_holds(freqs)
        if held.any():
            gain[held] = antenna._gain_scale(freqs[held], calibration, False)
        scales["gain" if held.all() else "gain, where it holds"] = gain
        if not np.array_equal(gain, realised):
            scales["realised gain"] = realised
    ax, x = _against_frequency(ax, antenna, freqs, title, "[dBi]" if len(scales) > 1 else "directivity [dBi]")
    for (name, scale), line in zip(scales.items(), ("-", "--", ":"), strict=False):
        ax.plot(
            x,
            10 * np.log10(np.maximum(heights * scale, 1e-10)),
            line,
            marker="o" if len(x) < 12 else "",
            label=name,
        )
    ax.set_ylim(bottom=max(ax.get_ylim()[0], ax.get_ylim()[1] - 30))
    return _finish(ax, x, valid)


def match(antenna: Radiator, freqs: ArrayLike | None = None, *, ax: Any = None) -> Any:
    """A fed antenna's |S11| against frequency."""
    feed, freqs = _feed(antenna, freqs)
    ax, x = _against_frequency(ax, antenna, freqs, "Match", "|S11| [dB]")
    ax.plot(x, 20 * np.log10(np.maximum(abs(feed.s11(freqs)), 1e-4)))
    ax.axhline(-10, color="0.4", linewidth=0.8, linestyle=":")
    return _finish(ax, x, feed.valid(freqs))


def impedance(antenna: Radiator, freqs: ArrayLike | None = None, *, ax: Any = None) -> Any:
    """A fed antenna's input resistance and reactance against frequency."""
    feed, freqs = _feed(antenna, freqs)
    ax, x = _against_frequency(ax, antenna, freqs, "Input impedance", "impedance [Ω]")
    values = feed.impedance(freqs)
    ax.plot(x, values.real, label="resistance")
    ax.plot(x, values.imag, "--", label="reactance")
    # Toward zero frequency an open antenna's reactance has no bound.
    reach = 1.1 * max(values.real[len(x) // 10 :].max(), feed.resistance)
    ax.set_ylim(max(ax.get_ylim()[0], -reach), min(ax.get_ylim()[1], reach))
    return _finish(ax, x, feed._resistance_holds(freqs))


def multipoles(antenna: Radiator, freq: float | None = None, *, span: float = 80, ax: Any = None) -> Any:
    """The share of the power in each order of electric and magnetic multipoles."""
    if not hasattr(checks.instance(antenna, Radiator, "antenna"), "power_by_order"):
        raise TdnfError(
            "this result is not made of multipoles; a box, a spherical scan or a whole sphere's file is. "
            "Over a ground plane, or of an open box, draw the result's .whole"
        )
    power: Any = antenna.power_by_order(antenna._strongest if freq is None else checks.positive(freq, "freq"))  # type: ignore[attr-defined]
    ax, total = style.axes(ax), power.electric.sum() + power.magnetic.sum() or 1.0
    for name, line, marker in (("electric", "-", "o"), ("magnetic", "--", "s")):
        shares = style.decibels(getattr(power, name)[0] / total, 0, span)
        ax.plot(power.n, shares, line, marker=marker if len(power.n) < 50 else "", markersize=4, label=name)
    ax.set(xlabel="order n", ylabel="share of the power [dB]", ylim=(-span, 2))
    ax.set_title(f"Multipoles, {style.frequency(antenna.medium, power.freqs.item())}")
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
    return ax


def _feed(antenna: Radiator, freqs: ArrayLike | None) -> tuple[Feed, FloatArray]:
    if (feed := checks.instance(antenna, Radiator, "antenna").feed) is None:
        raise TdnfError("this result has no feed, so it has no impedance")
    if freqs is None:
        freqs = np.linspace(feed.band[0], min(feed.band[1], antenna.band[1]), 401)[1:]
        freqs = freqs[feed.valid(freqs)]
    return feed, np.sort(antenna._frequencies(freqs))


def _against_frequency(
    ax: Any, antenna: Radiator, freqs: FloatArray, title: str, label: str
) -> tuple[Any, FloatArray]:
    ax, (x, _, unit) = style.axes(ax), style.in_unit(freqs, "Hz", antenna.medium)
    ax.set(title=title, xlabel=f"frequency {unit}", ylabel=label)
    ax.grid(alpha=0.3)
    return ax, x


def _finish(ax: Any, x: FloatArray, valid: np.ndarray) -> Any:
    style.shade_spans(ax, x, valid)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax
