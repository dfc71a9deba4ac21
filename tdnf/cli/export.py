"""`tdnf export`."""

from argparse import ArgumentParser, Namespace

from ..formats import files, suffixes
from ..model.errors import warn
from ..model.radiator import Radiator
from . import reading
from .values import check_distinct, holds_just, series


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("output", metavar="OUT", help=", ".join((".h5", *suffixes.EXPORTS)))
    for name in ("theta", "phi"):
        command.add_argument(
            f"--{name}", metavar="START:STOP:STEP", type=series("angle"), help="in degrees; or a list"
        )
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    output = files.check_target(arguments.output)
    check_distinct(output, [arguments.file])
    options, request = reading.options(arguments), {"theta": arguments.theta, "phi": arguments.phi}
    if files.is_own(arguments.file):
        request["length_unit"] = options.pop("length_unit")
    content = files.read(arguments.file, **options)
    freqs = arguments.freqs
    if isinstance(content, Radiator):
        if freqs is None or not holds_just(content, freqs):
            request["freq"] = freqs
        if content.freqs is None and freqs is None and output.suffix.lower() in suffixes.FAR_FIELDS:
            warn("only the result's strongest frequency is written; choose with --freq")
    for note in content.notes:
        warn(f"{arguments.file}: {note}")
    files.save(content, output, **request)
    print(f"wrote {output}")
