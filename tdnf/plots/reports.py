"""One self-contained HTML page about a result or a scan."""

import base64
import html
import io
import json
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from .. import __version__, summary
from ..analysis.calibration import Calibration
from ..formats.atomic import check_writable, write_whole
from ..model.errors import AccuracyWarning, TdnfError
from ..model.progress import progress
from ..model.radiator import Radiator
from ..model.scan import Scan
from ..numerics import harmonics
from ..transforms import dispatch
from . import bands, cuts, maps, pulses, solids, style, surfaces
from .looks import Look, look_at, spread_over_band

# The viewer keeps a level in seven bits, over this many dB, and its mark in the eighth.
_SPAN, _STEPS = 40.0, 127
_MOST_FREQUENCIES, _MOST_WARNINGS, _LONGEST_TEXT = 41, 200, 2000

#: What a picture shows, its axes' projection, and how to draw it.
_Picture = tuple[str, str, Callable[..., Any]]


def report(
    content: Radiator | Scan,
    path: str | os.PathLike[str],
    *,
    freq: float | None = None,
    calibration: Calibration | None = None,
    title: str = "tdnf report",
) -> None:
    """Write the page, which works offline. A scan is shown as it was recorded, and then transformed if it can be."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise TdnfError(f"{path}: a report's suffix must be .html")
    if not isinstance(content, Radiator | Scan):
        raise TdnfError(f"only a Radiator or a Scan has a report, not a {type(content).__name__}")
    check_writable(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        parts, doubts = _parts(content, freq, calibration)
    doubts = list(
        dict.fromkeys([*doubts, *(str(w.message) for w in caught if w.category is AccuracyWarning)])
    )
    if len(doubts) > _MOST_WARNINGS:
        doubts[_MOST_WARNINGS:] = [f"and {len(doubts) - _MOST_WARNINGS} more"]
    page = Template(_asset("report.html")).substitute(
        title=_text(title),
        version=__version__,
        warnings=_list(doubts, "ul") if doubts else "<p>None.</p>",
        script=_asset("viewer.js"),
        **parts,
    )

    def write(file: Path) -> None:
        file.write_bytes(page.encode("utf-8", "replace"))

    write_whole(path, write)


def _parts(
    content: Radiator | Scan, freq: float | None, calibration: Calibration | None
) -> tuple[dict[str, str], list[str]]:
    facts: summary.Facts = {}
    pictures: list[_Picture] = []
    antenna, doubts, viewer = None, list(content.notes), None
    if isinstance(content, Scan):
        facts, freq = summary.of_recording(content), freq or surfaces.usual_frequency(content)
        pictures += _of_scan(content, freq)
        try:
            antenna = dispatch.quietly(content)
            freq = min(freq, antenna.band[1])
        except TdnfError as error:
            doubts.append(f"it cannot be transformed as it is: {error}")
    else:
        antenna = content
    if antenna is not None:
        figures = summary.of_result(antenna, freq, calibration)
        facts, doubts = facts | figures | {"kind": facts.get("kind", "result")}, doubts + figures["warnings"]
        if figures["peak_theta_deg"] is not None:
            look = look_at(antenna, figures["frequency"])
            pictures = [*_of_result(antenna, look, calibration), *pictures]
            if hasattr(antenna, "on_plane"):
                pictures += _of_plane(antenna, look.freq, antenna is content)
            viewer = _viewer(antenna, look)
    drawn = []
    for name, projection, draw in progress(pictures, "drawing"):
        try:
            drawn.append(_image(name, projection, draw))
        except TdnfError as error:
            doubts.append(f"there is no picture of {name}: {error}")
    names = list(facts)
    first = names.index("frequency") if "frequency" in names else 0
    facts = {name: facts[name] for name in names[first:] + names[:first]}
    steps = (
        (antenna.history or [f"It is shown as it was given: {antenna.description}."])
        if antenna
        else ["Nothing."]
    )
    rows = "".join(
        f"<tr><th>{_text(label)}</th><td>{_text(text)}</td></tr>" for label, text in summary.labelled(facts)
    )
    parts = {"figures": rows, "pictures": "\n".join(drawn), "history": _list(steps, "ol")}
    return parts | {"viewer": json.dumps(viewer).replace("<", "\\u003c")}, doubts


def _of_scan(scan: Scan, freq: float) -> Iterator[_Picture]:
    for channel in scan.channels:
        for part in ("amplitude", "phase"):
            yield (
                f"the {part} of {channel}",
                "rectilinear",
                partial(surfaces.scan, scan, freq, channel=channel, part=part),
            )


def _of_result(antenna: Radiator, look: Look, calibration: Calibration | None) -> Iterator[_Picture]:
    flat, freq, held = "rectilinear", look.freq, antenna.freqs
    planes = cuts.main_planes(antenna, look)
    for projection in (flat, "polar"):
        for plane in planes:
            yield (
                f"the {plane} cut",
                projection,
                partial(cuts.cut, antenna, freq, plane, span=50 if projection == flat else 40),
            )
    if antenna.dimensions == 3 and _has_area(antenna, look):
        yield "the u–v map", flat, partial(maps.uv_map, antenna, freq)
        yield "the θ–φ map", flat, partial(maps.sphere_map, antenna, freq)
    if (held is None or len(held) > 1) and look.quantity.startswith("directivity"):
        yield "directivity against frequency", flat, partial(bands.sweep, antenna, calibration=calibration)
    if antenna.feed is not None:
        yield "the match", flat, partial(bands.match, antenna)
        yield "the impedance", flat, partial(bands.impedance, antenna)
    if held is None and _has_waveforms(antenna, look):
        for theta, phi in pulses.main_cuts(antenna):
            yield "the radiated pulse", flat, partial(pulses.waveforms, antenna, theta=theta, phi=phi)
    if hasattr(antenna, "power_by_order"):
        yield "the multipoles", flat, partial(bands.multipoles, antenna, freq)
    if hasattr(antenna, "currents"):
        yield "the aperture's currents", flat, partial(surfaces.currents, antenna, freq)


def _of_plane(antenna: Any, freq: float, with_samples: bool) -> Iterator[_Picture]:
    def aperture(ax: Any) -> None:
        level = (antenna._sight.plane.center - antenna._sight.depth * antenna.normal) @ abs(antenna.normal)
        surfaces.scan(antenna.on_plane(level, freq), span=40, ax=ax)
        ax.set_title(f"Carried back to the antenna: {ax.get_title()}")

    if with_samples:
        yield from _of_scan(antenna._samples(freq), freq)
    yield "the field at the antenna", "rectilinear", aperture


def _has_waveforms(antenna: Radiator, look: Look) -> bool:
    try:
        antenna.transient(*harmonics.angles_of(look.peak))
    except TdnfError:
        return False
    return True


def _has_area(antenna: Radiator, look: Look) -> bool:
    """Whether the result knows more than cuts."""
    aside = look.peak + look.step * np.array([0.43, 0.31]) @ look.bearings
    return bool(look.levels(antenna, aside[None] / np.linalg.norm(aside))[0].item())


def _viewer(antenna: Radiator, look: Look) -> dict[str, Any] | None:
    if antenna.dimensions != 3 or not _has_area(antenna, look):
        return None
    freqs = np.union1d(spread_over_band(antenna, _MOST_FREQUENCIES), look.freq)
    shapes = solids.sample(antenna, look, freqs)
    top = float(shapes.tops.max())
    codes = (
        np.rint(np.clip(1 + (shapes.levels - top) / _SPAN, 0, 1) * _STEPS).astype(np.uint8)
        + np.uint8(128) * ~shapes.valid
    )
    return {
        "rows": shapes.unit.shape[0],
        "columns": shapes.unit.shape[1],
        "unit": _base64(shapes.unit.astype("<f4").tobytes()),
        "levels": _base64(codes.tobytes()),
        "names": [style.frequency(antenna.medium, freq) for freq in freqs],
        "first": int(np.searchsorted(freqs, look.freq)),
        "top": top,
        "span": _SPAN,
        "quantity": look.quantity,
        "view": solids.view_of(look),
        "colours": colormaps[style.LEVELS](np.linspace(0, 1, _STEPS + 1), bytes=True)[:, :3].tolist(),
    }


def _image(name: str, projection: str, draw: Callable[..., Any]) -> str:
    figure, data = Figure((6, 4.2), layout="constrained"), io.BytesIO()
    draw(ax=figure.add_subplot(projection=projection))
    figure.savefig(data, format="png", dpi=110, metadata={"Software": None})
    return f'<img alt="{_text(name)}" src="data:image/png;base64,{_base64(data.getvalue())}">'


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _text(text: str) -> str:
    return html.escape("".join(c if c.isprintable() else " " for c in str(text)[:_LONGEST_TEXT]))


def _list(items: Any, tag: str) -> str:
    return f"<{tag}>{''.join(f'<li>{_text(item)}</li>' for item in items[: _MOST_WARNINGS + 1])}</{tag}>"
