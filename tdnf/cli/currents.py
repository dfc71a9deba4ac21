"""The options of `tdnf transform` that belong to the currents method."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..transforms.currents import CURRENTS
from .reading import series
from .values import lengths, quantity


def add_options(command: ArgumentParser) -> None:
    group = command.add_argument_group("equivalent currents")
    group.add_argument(
        "--depth",
        metavar="D",
        type=quantity("length"),
        help="use a closed box, reaching so far behind the aperture",
    )
    group.add_argument("--currents", choices=CURRENTS, help="which kind to solve for (default auto)")
    group.add_argument("--cell", metavar="U[,V]", type=lengths(1, 2), help="the size of the currents' cells")
    group.add_argument("--sparse", action="store_true", help="the antenna is a few point-like sources")
    group.add_argument(
        "--reflections", action="store_true", help="take out the waves that bounce between probe and antenna"
    )
    group.add_argument("--iterations", metavar="N", type=int, help="at most so many")
    group.add_argument(
        "--solve-at",
        metavar="F[,F...]",
        type=series("frequency"),
        help="the frequencies at which to solve a scan of pulses",
    )


def options(arguments: Namespace) -> dict[str, Any]:
    """Keywords for `tdnf.transform`; None for one that was not given."""
    given = {
        name: getattr(arguments, name) for name in ("depth", "currents", "cell", "iterations", "solve_at")
    }
    flags = {name: getattr(arguments, name) or None for name in ("sparse", "reflections")}
    return given | flags
