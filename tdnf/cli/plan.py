"""`tdnf plan`."""

import math
from argparse import ArgumentParser, Namespace

from ..formats.tables.plan_table import write_positions
from ..model.medium import Medium
from ..transforms import plans
from .values import check_output, lengths, quantity

_SIZES = ("distance", "plane", "height", "aperture", "ellipsoid", "antenna_radius", "guards")


def add_arguments(command: ArgumentParser) -> None:
    length = quantity("length")
    command.add_argument(
        "geometry",
        nargs="?",
        choices=plans.GEOMETRIES,
        help="by default wide-mesh with --ellipsoid, else planar",
    )
    command.add_argument(
        "-o", "--output", metavar="OUT.csv", help="the positions; without it, only the summary"
    )
    command.add_argument("--freq", metavar="F", type=quantity("frequency"), required=True, help="the highest")
    command.add_argument(
        "--speed", metavar="M_PER_S", type=quantity("speed"), help="of the waves, if not light's"
    )
    command.add_argument("--length-unit", metavar="UNIT", default="m", help="for the file, such as mm")
    antenna = command.add_argument_group("the antenna")
    antenna.add_argument("--aperture", metavar="W,H[,Z]", type=lengths(2, 3), help="its width, height and z")
    antenna.add_argument(
        "--ellipsoid", metavar="A,B", type=lengths(2), help="semi-axes that hold it, for a wide mesh"
    )
    antenna.add_argument(
        "--antenna-radius", metavar="R", type=length, help="about the origin, or the cylinder's axis"
    )
    scan = command.add_argument_group("the scan")
    scan.add_argument(
        "--distance", metavar="D", type=length, required=True, help="the plane's z, or the radius"
    )
    scan.add_argument("--plane", metavar="W[,H]", type=lengths(1, 2), help="the plane's width and height")
    scan.add_argument("--height", metavar="H", type=length, help="the cylinder's")
    scan.add_argument(
        "--angle", metavar="DEG", type=float, help="the valid angle wanted, in place of a size (60)"
    )
    scan.add_argument(
        "--guards", action="store_true", default=None, help="add a wide mesh's lines beyond the plane"
    )


def run(arguments: Namespace) -> None:
    output = arguments.output and check_output(arguments.output, (".csv", ".txt"), [])
    plan = plans.plan(
        arguments.geometry or ("wide-mesh" if arguments.ellipsoid else "planar"),
        arguments.freq,
        medium=None if arguments.speed is None else Medium(arguments.speed),
        angle=None if arguments.angle is None else math.radians(arguments.angle),
        **{name: getattr(arguments, name) for name in _SIZES},
    )
    text = plan.description + (
        "" if plan.valid_angle is None else f"; valid to at most {math.degrees(plan.valid_angle):.0f}°"
    )
    if arguments.output:
        write_positions(output, plan.coordinates, plan.system, arguments.length_unit)
    print(f"wrote {arguments.output}: {text}" if arguments.output else text)
