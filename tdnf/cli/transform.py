"""`tdnf transform`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ..expansions.planar.pulses.results import INTERPOLATIONS
from ..formats import files
from ..model import waveguide
from ..model.errors import TdnfError
from ..model.probe import Probe
from ..numerics.sampling_windows import WINDOWS
from ..transforms import dispatch
from . import currents, reading, rounded
from .values import about, check_distinct, lengths


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "scans", metavar="SCAN", nargs="+", help="several may hold different channels or positions"
    )
    command.add_argument("-o", "--output", metavar="OUT.h5", required=True)
    command.add_argument("--method", choices=("auto", *dispatch.METHODS), default="auto")
    command.add_argument(
        "--probe", metavar="wr90|W,H|FILE", help="a waveguide's name or inner size, or the probe's far field"
    )
    command.add_argument(
        "--aperture",
        metavar="W,H[,Z]",
        type=lengths(2, 3),
        help="the antenna's width, height and z (default 0)",
    )
    plane = command.add_argument_group("planes against frequency")
    plane.add_argument(
        "--taper", metavar="SHARE", type=float, help="fade out this share at each edge, such as 0.1"
    )
    plane.add_argument(
        "--ellipsoid", metavar="A,B", type=lengths(2), help="the semi-axes that a wide mesh was planned for"
    )
    plane.add_argument("--window", choices=WINDOWS, help="for a wide mesh's interpolation")
    plane.add_argument(
        "--retained", metavar="N", type=int, help="the mesh's lines that it uses on each side (8)"
    )
    pulses = command.add_argument_group("pulses on a plane")
    pulses.add_argument(
        "--no-gate", action="store_true", help="leave the echo of the plane's edges in spectra"
    )
    pulses.add_argument("--interpolation", choices=INTERPOLATIONS, help="for the direct method")
    pulses.add_argument(
        "--probe-response", metavar="FILE", help="a table of time and response, to divide out"
    )
    rounded.add_options(command)
    currents.add_options(command)
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    output = files.check_target(arguments.output)
    check_distinct(output, [*arguments.scans, arguments.probe, arguments.probe_response])
    options = {
        "probe": _probe(arguments),
        "aperture": arguments.aperture,
        **{name: getattr(arguments, name) for name in ("taper", "ellipsoid", "window", "retained")},
        "gate": False if arguments.no_gate else None,
        "interpolation": arguments.interpolation,
        "probe_response": arguments.probe_response and files.read_response(arguments.probe_response),
        **rounded.options(arguments),
        **currents.options(arguments),
    }
    scan = reading.scan(arguments.scans, arguments)
    with about(", ".join(arguments.scans)):
        antenna = dispatch.transform(scan, arguments.method, **options)
    antenna._recount(f"Run as: {arguments.command_line}")
    files.save(antenna, output)
    print(f"wrote {output}: {antenna.description}")


def _probe(arguments: Namespace) -> Probe | None:
    name = arguments.probe
    if name is None:
        return None
    if not Path(name).exists():
        if name.lower() == "ideal" or waveguide.NAME.fullmatch(name):
            return Probe(name)
        if "," in name:
            try:
                size = lengths(2)(name)
            except ArgumentTypeError as error:
                raise TdnfError(f"--probe: {error}") from None
            if max(size) > 1 and not any(part.strip()[-1].isalpha() for part in name.split(",")):
                raise TdnfError(f"--probe: {name} would be in metres; write the unit, as in 22.86mm,10.16mm")
            return Probe(size)
        if name.isalnum():
            raise TdnfError(
                f"--probe: {name} is no file, and no waveguide's name such as wr90; or give the guide's inner "
                "size, as in 22.86mm,10.16mm"
            )
    return Probe(reading.companion(name, arguments))
