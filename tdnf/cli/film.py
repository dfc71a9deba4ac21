"""`tdnf film`."""

from argparse import ArgumentParser, Namespace

from . import reading
from .values import about, check_output, result_in


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument(
        "-o", "--output", metavar="film.gif", required=True, help=".gif, or .mp4 with ffmpeg"
    )
    command.add_argument("--pulse", action="store_true", help="the pulse across time")
    command.add_argument("--frames", metavar="N", type=int, default=48, help="unless --freq lists them (48)")
    command.add_argument("--span", metavar="DB", type=float, default=30, help="below the peak (30)")
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    from .. import plots  # Matplotlib is slow to load, and only pictures need it

    check_output(arguments.output, (".gif", ".mp4"), [arguments.file])
    antenna = result_in(arguments.file, reading.content(arguments.file, arguments))
    options = {name: getattr(arguments, name) for name in ("pulse", "freqs", "frames", "span")}
    with about(arguments.file):
        plots.film(antenna, arguments.output, **options)
    print(f"wrote {arguments.output}")
