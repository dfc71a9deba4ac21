"""Films: the 3-D pattern across frequency, or the radiated pulse across time."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import animation, colormaps, colors
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..formats.atomic import check_writable, write_whole
from ..model import checks
from ..model.errors import TdnfError
from ..model.progress import progress
from ..model.radiator import Radiator
from . import pulses, solids, style
from .looks import in_space, look_at, spread_over_band

MAX_FRAMES = 600
_RATE, _DPI, _RADII = 10, 80, 260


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
    figure = Figure((9.6, 4.8) if pulse else (6.4, 4.8), _DPI, layout="constrained")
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
    look, ax = look_at(antenna, freqs[len(freqs) * 3 // 4]), figure.add_subplot(projection="3d")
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
    # The picture reaches as far as the strong part of the pulse is long, and then some.
    strong = np.concatenate([fan.time[abs(fan.field).max(axis=1) >= 0.1 * fan.peak] for fan in fans])
    depth, peak = 1.3 * (strong.max() - first), max(fan.peak for fan in fans)
    lag, times = (
        np.linspace(0, depth, _RADII),
        np.linspace(first, min(last, strong.max()) + depth, count + 1)[1:],
    )
    radius, _, unit = style.in_unit(lag * antenna.medium.speed, "m", antenna.medium)
    paint = {
        "cmap": colormaps[style.SIGNED].with_extremes(bad=style.GREY),
        "norm": colors.Normalize(-peak, peak),
        "shading": "gouraud",
    }
    meshes = []
    for fan, ax in zip(
        fans, figure.subplots(1, len(fans), squeeze=False, subplot_kw={"projection": "polar"})[0], strict=True
    ):
        if fan.angle_name == "θ":
            ax.set(theta_zero_location="N", theta_direction=-1)
        ax.grid(False)
        meshes.append(ax.pcolormesh(fan.angle, radius, np.zeros((_RADII, len(fan.angle))), **paint))
        marks = np.arange(0, 360, 45)
        ax.set_thetagrids(marks, [f"{mark - 360 * (mark > 180)}°".replace("-", "−") for mark in marks])
        ax.set(
            title=f"{pulses.field_label(antenna, fan)}, {fan.name}", xlabel=f"{fan.angle_name}, and r {unit}"
        )
        ax.locator_params(axis="y", nbins=3)
    figure.colorbar(meshes[0], ax=figure.axes, shrink=0.8)

    def show(index: int) -> None:
        for fan, mesh in zip(fans, meshes, strict=True):
            retarded = times[index] - lag
            values = np.array([np.interp(retarded, fan.time, wave, 0, 0) for wave in fan.field.T]).T
            doubtful = (retarded[:, None] > fan.valid_until) & (retarded[:, None] <= fan.time[-1])
            mesh.set_array(np.ma.masked_array(values, doubtful))
        figure.suptitle(f"The far field at t = {antenna.medium.shown(times[index], 's', digits=3)}")

    return count, show
