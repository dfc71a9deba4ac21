"""The `tdnf` command: arguments in, one call, output."""

import os
import shlex
import sys
import warnings
from collections.abc import Sequence

from ..model.errors import AccuracyWarning, TdnfError
from .arguments import parse


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    arguments = parse(argv)
    arguments.command_line = shlex.join(["tdnf", *argv])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        try:
            arguments.run(arguments)
            sys.stdout.flush()
        except TdnfError as error:
            print(f"tdnf: {_one_line(error)}", file=sys.stderr)
            return 2
        except BrokenPipeError:  # as under `| head`; Python would flush again on leaving
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            return 130
    for message in dict.fromkeys(_one_line(warning.message) for warning in caught):
        print(f"tdnf: warning: {message}", file=sys.stderr)
    return 0


def _one_line(message: object) -> str:
    return "".join(character if character.isprintable() else " " for character in str(message))
