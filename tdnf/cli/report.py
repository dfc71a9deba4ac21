"""`tdnf report`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from . import calibration, reading
from .values import about, check_output, one_frequency


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("-o", "--output", metavar="report.html", required=True)
    command.add_argument("--title", help="by default the file's name")
    calibration.add_options(command)
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    from .. import plots  # Matplotlib is slow to load, and only pictures need it

    check_output(arguments.output, (".html", ".htm"), [arguments.file])
    content, gain = reading.content(arguments.file, arguments), calibration.of(arguments)
    with about(arguments.file):
        title = arguments.title or Path(arguments.file).name
        plots.report(
            content, arguments.output, freq=one_frequency(arguments, content), calibration=gain, title=title
        )
    print(f"wrote {arguments.output}")
