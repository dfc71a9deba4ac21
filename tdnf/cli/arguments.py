"""The command line's grammar."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from .. import __version__
from ..expansions.plane.results import INTERPOLATIONS, METHODS
from ..formats import quantities
from ..model.errors import TdnfError
from . import commands


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-[\d.,]")  # -5cm and -,x,y are values, not options

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _quantity(kind: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            return quantities.quantity(text, kind)
        except TdnfError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _add_reading(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what a table leaves out")
    group.add_argument("--columns", metavar="NAME,...", help="the columns' names; - skips one")
    group.add_argument("--length-unit", metavar="UNIT", help="of x, y and z, such as mm")
    group.add_argument("--distance", metavar="D", type=_quantity("length"), help="the plane's z")
    group.add_argument(
        "--speed", metavar="M_PER_S", type=_quantity("speed"), help="of the waves; sound needs it"
    )
    group.add_argument(
        "--impedance", metavar="Z", type=_quantity("impedance"), help="of the medium, for power"
    )
    group.add_argument(
        "--derivative", action="store_true", help="the channels are the field's time derivative"
    )


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="tdnf",
        description="Far fields from near-field scans. Quantities take units (10GHz, 35cm); bare numbers are SI.",
    )
    top.add_argument("--version", action="version", version=f"tdnf {__version__}")
    subcommands = top.add_subparsers(required=True, metavar="COMMAND")

    transform = subcommands.add_parser("transform", help="turn a scan into a result")
    transform.set_defaults(run=commands.transform)
    transform.add_argument(
        "scans", metavar="SCAN", nargs="+", help="several may hold different channels or positions"
    )
    transform.add_argument("-o", "--output", metavar="OUT.h5", required=True)
    transform.add_argument("--method", choices=("auto", *METHODS), default="auto")
    transform.add_argument(
        "--no-gate", action="store_true", help="leave the echo of the plane's edges in spectra"
    )
    transform.add_argument(
        "--interpolation", choices=INTERPOLATIONS, default=INTERPOLATIONS[0], help="for direct"
    )
    transform.add_argument(
        "--probe-response", metavar="FILE", help="a table of time and response, to divide out"
    )
    transform.add_argument(
        "--freq", metavar="F", type=_quantity("frequency"), help="refused for a scan against time"
    )
    _add_reading(transform)

    info = subcommands.add_parser("info", help="say what a scan or a result holds")
    info.set_defaults(run=commands.info)
    info.add_argument("file", metavar="FILE")
    info.add_argument("--freq", metavar="F", type=_quantity("frequency"), help="by default the strongest")
    info.add_argument("--json", action="store_true", help="print one JSON object")
    _add_reading(info)
    return top
