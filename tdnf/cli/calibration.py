"""The options that tie a scan's level to a gain."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from ..analysis.calibration import Calibration
from ..formats import files
from ..model.errors import TdnfError
from . import reading


def add_options(command: ArgumentParser) -> None:
    gain = command.add_argument_group("gain, from a thru or from a standard antenna")
    gain.add_argument("--thru", metavar="FILE|DB", help="Touchstone or CITI, or a level such as -12.5dB")
    gain.add_argument("--probe-gain", metavar="DBI", type=_decibels, help="on boresight; it goes with --thru")
    gain.add_argument(
        "--standard", metavar="RESULT", help="of a standard antenna, scanned with the same setup"
    )
    gain.add_argument("--standard-gain", metavar="DBI", type=_decibels)
    gain.add_argument("--reflection", metavar="FILE|DB", help="the antenna's S11, to take its mismatch out")


def of(arguments: Namespace) -> Calibration | None:
    for name, partner in (("thru", "probe_gain"), ("standard", "standard_gain")):
        if (getattr(arguments, name) is None) != (getattr(arguments, partner) is None):
            raise TdnfError(f"--{name} and --{partner.replace('_', '-')} go together")
    if arguments.thru and arguments.standard:
        raise TdnfError("gain comes from --thru or from --standard, not both")
    reflection = _network(arguments.reflection, "s11") if arguments.reflection else 0.0
    if arguments.thru:
        return Calibration.from_thru(
            _network(arguments.thru, "s21"), arguments.probe_gain, reflection=reflection
        )
    if arguments.standard:
        standard = reading.companion(arguments.standard, arguments)
        return Calibration.from_standard(standard, arguments.standard_gain, reflection=reflection)
    if arguments.reflection:
        raise TdnfError("--reflection needs --thru or --standard")
    return None


def _network(text: str, parameter: str) -> Any:
    """A level in dB as a ratio, or a file's frequencies and values."""
    if match := re.fullmatch(r"([-+]?\d{1,3}(?:\.\d*)?)\s*(db)?", text.strip(), re.I):
        if not match[2]:
            raise TdnfError(f"a level needs its unit: write {match[1]}dB")
        if parameter == "s11" and float(match[1]) > 0:
            raise TdnfError(
                f"--reflection is S11, below 0 dB; for a return loss, write -{float(match[1]):g}dB"
            )
        return 10 ** (float(match[1]) / 20)
    return files.read_network(text, parameter)


def _decibels(text: str) -> float:
    if not re.fullmatch(r"[-+]?\d{1,3}(\.\d*)?\s*(dbi?)?", text.strip(), re.I):
        raise ArgumentTypeError(f"{text!r} is not a gain in dBi")
    return float(text.strip().lower().rstrip("dbi"))
