"""The command line's grammar. Each subcommand's module adds its own part."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__
from . import compare, diagnose, export, film, info, plan, report, transform


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(
            r"-[\d.,]|-[xyz]$"
        )  # -5cm, -x and -,x,y are values, not options

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="tdnf",
        description="Far fields from near-field scans. Quantities take units (10GHz, 35cm); bare numbers are SI.",
    )
    top.add_argument("--version", action="version", version=f"tdnf {__version__}")
    subcommands = top.add_subparsers(required=True, metavar="COMMAND")
    for module in (transform, info, export, report, film, compare, diagnose, plan):
        command = subcommands.add_parser(
            module.__name__.rpartition(".")[2], help=module.HELP, description=module.HELP
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return top
