"""The options of `tdnf transform` that belong to cylindrical and spherical scans."""

from argparse import ArgumentParser, Namespace
from typing import Any

from .values import quantity


def add_options(command: ArgumentParser) -> None:
    command.add_argument_group("cylinders and spheres").add_argument(
        "--antenna-radius",
        metavar="R",
        type=quantity("length"),
        help="that of the least cylinder or sphere that holds the antenna; modes beyond it are filtered out",
    )


def options(arguments: Namespace) -> dict[str, Any]:
    """Keywords for `tdnf.transform`; None for one that was not given."""
    return {"antenna_radius": arguments.antenna_radius}
