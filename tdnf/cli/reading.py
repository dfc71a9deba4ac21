"""The options that supply what a file leaves out, and reading with them."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from ..formats import files
from ..formats.options import Options
from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import FACINGS, Scan
from .values import lengths, quantity, series


class _Frequencies(argparse.Action):
    """`freqs` becomes all that were given, and `freq` the only one."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option: Any = None) -> None:
        namespace.freqs, namespace.freq = values, float(values[0]) if len(values) == 1 else None


def add_options(command: argparse.ArgumentParser) -> None:
    command.set_defaults(freqs=None)
    add = command.add_argument_group("what a file leaves out").add_argument
    add(
        "--freq",
        metavar="F",
        type=series("frequency"),
        action=_Frequencies,
        help="the frequency; or several, as F,F or START:STOP:STEP. Of a file's own, those to take",
    )
    add(
        "--columns",
        metavar="NAME,...",
        action="append",
        help="the columns' names; - skips one. Once, or once a file",
    )
    add("--length-unit", metavar="UNIT", help="of the positions, such as mm; or the size of Meep's unit")
    add("--distance", metavar="D", type=quantity("length"), help="the plane's z, or the radius")
    add(
        "--facing",
        choices=FACINGS,
        help="the side of a plane that faces away from the antenna, as in --facing=-x",
    )
    add("--conjugate", action="store_true", help="the phases follow exp(-iωt)")
    add("--speed", metavar="M_PER_S", type=quantity("speed"), help="of the waves; sound needs it")
    add("--impedance", metavar="Z", type=quantity("impedance"), help="of the medium, for power")
    add("--derivative", action="store_true", help="the channels are the field's time derivative")
    add("--block", metavar="N", type=int, help="which of a solver's blocks to take, from 1")
    add = command.add_argument_group("values without positions").add_argument
    add("--grid", metavar="x=35,y=51", help="an array's axes in order; for rows, the fastest first")
    add("--step", metavar="D[,D]", type=lengths(1, 2), help="the grid's spacing")
    add("--serpentine", action="store_true", help="every second line of the grid runs backward")
    add("--names", metavar="{x}_{y}", help="how a folder's files are named")
    add("--positions", metavar="FILE", help="a table of a folder's files and where each was taken")


def scan(names: Sequence[str], arguments: argparse.Namespace) -> Scan:
    """One scan from all the files."""
    result = files.read_scan(list(names), **options(arguments))
    if result.pulsed and arguments.freqs is not None:
        raise TdnfError(
            f"{', '.join(names)}: a scan against time holds its own frequencies, so --freq does not apply"
        )
    return result


def content(name: str, arguments: argparse.Namespace) -> Radiator | Scan:
    """Whatever the file holds. If a result has its own frequencies, --freq is left to choose among them.

    For a record in Meep's units, --length-unit is the size of that unit.
    """
    given = options(arguments)
    unit = Options(length_unit=given.pop("length_unit")).metres if files.is_own(name) else None
    found = files.read(name, **given)
    if unit is None:
        return found
    if found.medium.si or not hasattr(found, "with_length_unit"):
        raise TdnfError(
            f"{name}: --length-unit applies to an .h5 only if it is a box's record in Meep's units"
        )
    in_si: Radiator = found.with_length_unit(unit)
    return in_si


def companion(name: str, arguments: argparse.Namespace) -> Radiator:
    """A probe's or a standard's far field. Of the options, only a frequency or a medium that it lacks applies."""
    medium = {"speed": arguments.speed, "impedance": arguments.impedance}
    return files.load(name, freq=arguments.freqs, **({} if files.is_own(name) else medium))


def options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)} | {
        "freq": arguments.freqs
    }
    if (lists := arguments.columns) is not None:
        given["columns"] = lists[0] if len(lists) == 1 else [names.split(",") for names in lists]
    return given
