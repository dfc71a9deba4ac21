"""The options that supply what a file leaves out, and reading with them."""

import argparse
from collections.abc import Sequence
from typing import Any

from ..formats import files
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from ..transforms.joining import join
from .values import about, quantity


def add_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what a table leaves out")
    group.add_argument("--columns", metavar="NAME,...", help="the columns' names; - skips one")
    group.add_argument("--length-unit", metavar="UNIT", help="of x, y and z, such as mm")
    group.add_argument("--distance", metavar="D", type=quantity("length"), help="the plane's z")
    group.add_argument(
        "--speed", metavar="M_PER_S", type=quantity("speed"), help="of the waves; sound needs it"
    )
    group.add_argument(
        "--impedance", metavar="Z", type=quantity("impedance"), help="of the medium, for power"
    )
    group.add_argument(
        "--derivative", action="store_true", help="the channels are the field's time derivative"
    )
    group.add_argument("--freq", metavar="F", type=quantity("frequency"), help="the frequency")


def scan(names: Sequence[str], arguments: argparse.Namespace) -> Scan:
    """One scan from all the files."""
    scans = [files.read_scan(name, **_options(arguments)) for name in names]
    with about(", ".join(names)):
        if arguments.freq is not None:
            raise TdnfError("a scan against time holds its own frequencies, so --freq does not apply")
        return join(scans)


def content(name: str, arguments: argparse.Namespace) -> Radiator | Scan:
    """Whatever the file holds. If it has its own frequencies, --freq is left to choose among them."""
    return files.read(name, **_options(arguments))


def companion(name: str, arguments: argparse.Namespace) -> Radiator:
    """A probe's or a standard's far field. Of the options, only a frequency that it lacks applies to it."""
    return files.load(name)


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("columns", "length_unit", "distance", "speed", "impedance", "derivative")
    return {name: getattr(arguments, name) for name in names}
