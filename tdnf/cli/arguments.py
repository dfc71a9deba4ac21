"""The command line's grammar. Each subcommand's module adds its own part, and only the chosen one is loaded."""

import argparse
import importlib
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__

COMMANDS = {
    "transform": "turn a scan into a result",
    "info": "say what a scan or a result holds",
    "export": "write a result in another format",
    "report": "write one HTML page about a result or a scan",
    "film": "film the 3-D pattern across frequency, or the radiated pulse across time",
    "compare": "set two results side by side, and give their equivalent error level",
    "diagnose": "find an array's faulty elements",
    "plan": "say where to sample, for a given antenna",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # -5cm, -x and -,x,y are values, not options.
        self._negative_number_matcher = re.compile(r"-[\d.,]|-[xyz]$")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    top = _Parser(
        prog="tdnf",
        description="Far fields from near-field scans. Quantities take units (10GHz, 35cm); bare numbers are SI.",
        epilog="tdnf COMMAND --help lists a command's options.",
    )
    top.add_argument("--version", action="version", version=f"tdnf {__version__}")
    subcommands = top.add_subparsers(required=True, metavar="COMMAND")
    chosen = next((word for word in argv if not word.startswith("-")), None)
    for name, purpose in COMMANDS.items():
        command = subcommands.add_parser(name, help=purpose, description=purpose)
        if name == chosen:
            module = importlib.import_module(f".{name}", __package__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments, unknown = top.parse_known_args(argv)
    if unknown:  # argparse would point to the help that lists no options
        subcommands.choices[str(chosen)].error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments
