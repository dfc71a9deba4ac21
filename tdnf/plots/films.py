"""Films: the 3-D pattern across frequency, or the radiated pulse across time."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import animation, colormaps
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy import ndimage

from ..formats.atomic import check_writable, write_whole
from ..model import checks
from ..model.errors import TdnfError
from ..model.progress import progress
from ..model.radiator import Radiator
from . import pulses, solids, style
from .looks import in_space, look_at, spread_over_band

MAX_FRAMES = 600
_RATE, _DPI, _PIXELS = 10, 80, 360


def film(
    antenna: Radiator,
    path: str | os.PathLike[str],
    *,
    pulse: bool = False,
    freqs: ArrayLike | None = None,
    frames: int = 48,
    span: float = 30,
) -> None:
    """Write a GIF, or an MP4 where ffmpeg is installed. It shows the valid band, or `freqs`, or else the `pulse`."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".gif", ".mp4"):
        raise TdnfError(f"{path}: a film's suffix must be .gif or .mp4")
    if path.suffix.lower() == ".mp4" and not animation.FFMpegWriter.isAvailable():
        raise TdnfError(f"{path}: an MP4 needs ffmpeg, which is not installed; write a .gif instead")
    check_writable(path)
    checks.instance(antenna, Radiator, "antenna")
    if (count := frames if freqs is None else np.size(freqs)) not in range(2, MAX_FRAMES + 1):
        raise TdnfError(f"a film has from 2 to {MAX_FRAMES} frames, not {count}")
    if pulse and freqs is not None:
        raise TdnfError("a film of the pulse runs across time, so frequencies do not apply")
    figure = Figure((9.6, 4.4) if pulse else (6.4, 4.8), _DPI, layout="constrained")
    count, show = (
        _of_pulse(figure, antenna, int(count))
        if pulse
        else _of_band(figure, antenna, freqs, int(count), span)
    )

    def write(file: Path) -> None:
        writer = (
            animation.PillowWriter(_RATE) if path.suffix.lower() == ".gif" else animation.FFMpegWriter(_RATE)
        )
        try:
            with writer.saving(figure, file, _DPI):
                for index in progress(range(count), "filming"):
                    show(index)
                    writer.grab_frame()
                    figure.set_layout_engine("none")  # or the picture would jump as its title changes
        except subprocess.CalledProcessError as error:
            raise TdnfError(
                f"{path}: ffmpeg failed with status {error.returncode}; write a .gif instead"
            ) from None

    write_whole(path, write)


def _of_band(
    figure: Figure, antenna: Radiator, freqs: ArrayLike | None, count: int, span: float
) -> tuple[int, Callable[[int], None]]:
    in_space(antenna, "3-D pattern")
    freqs = spread_over_band(antenna, count) if freqs is None else antenna._frequencies(freqs)
    if len(freqs) < 2:
        raise TdnfError("a film across frequency needs more than one frequency")
    look, ax = (
        look_at(antenna, freqs[abs(freqs - antenna._strongest).argmin()]),
        figure.add_subplot(projection="3d"),
    )
    shapes = solids.sample(antenna, look, freqs)
    scale, shown = solids.frame(ax, shapes, look, shapes.tops.max(), checks.positive(span, "span")), []

    def show(index: int) -> None:
        shown.append(solids.draw(ax, shapes, index, scale))
        if len(shown) > 1:
            shown.pop(0).remove()
        ax.set_title(antenna.medium.shown(shapes.freqs[index], "Hz", digits=3))

    return len(freqs), show


def _of_pulse(figure: Figure, antenna: Radiator, count: int) -> tuple[int, Callable[[int], None]]:
    """In two planes, the far field f(t − r/c) at each distance r, without its 1/r."""
    fans = [pulses.fan(antenna, *cut) for cut in pulses.main_cuts(antenna)]
    first, last = min(fan.time[0] for fan in fans), max(fan.time[-1] for fan in fans)
    peak = max(fan.peak for fan in fans)
    # The picture reaches twice as far as the strong part of the pulse is long.
    strong = np.concatenate([fan.time[abs(fan.field).max(axis=1) >= 0.25 * fan.peak] for fan in fans])
    depth = 2 * max(strong.max() - first, fans[0].time[4] - fans[0].time[0])
    times = np.linspace(first, min(last, strong.max()) + depth, count + 1)[1:]
    across, up = np.meshgrid(*[np.linspace(-depth, depth, _PIXELS)] * 2)
    (reach,), _, unit = style.in_unit(np.array([depth * antenna.medium.speed]), "m", antenna.medium)
    paint = {"cmap": colormaps[style.SIGNED].with_extremes(bad=style.GREY), "vmin": -peak, "vmax": peak}
    images = []
    for fan, ax in zip(fans, figure.subplots(1, len(fans), squeeze=False)[0], strict=True):
        images.append(ax.imshow(0 * up, origin="lower", extent=(-reach, reach) * 2, **paint))
        names = (f"toward {fan.name}", "z") if fan.angle_name == "θ" else ("r cos φ", "r sin φ")
        ax.set(
            title=f"{fan.field_name}, {fan.name}", xlabel=f"{names[0]} {unit}", ylabel=f"{names[1]} {unit}"
        )
    figure.colorbar(images[0], ax=figure.axes, label=pulses.field_label(antenna, fans[0]), shrink=0.8)

    def show(index: int) -> None:
        retarded = times[index] - np.hypot(across, up)
        for fan, image in zip(fans, images, strict=True):
            angle = np.arctan2(across, up) if fan.angle_name == "θ" else np.arctan2(up, across)
            places = [
                (x - line[0]) / (line[1] - line[0]) for x, line in ((retarded, fan.time), (angle, fan.angle))
            ]
            doubtful = (retarded > np.interp(angle, fan.angle, fan.valid_until)) & (retarded <= fan.time[-1])
            image.set_data(np.where(doubtful, np.nan, ndimage.map_coordinates(fan.field, places, order=1)))
        figure.suptitle(f"The far field at t = {antenna.medium.shown(times[index], 's', digits=3)}")

    return count, show
