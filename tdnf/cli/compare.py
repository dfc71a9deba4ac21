"""`tdnf compare`."""

import cmath
import json
import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import summary
from ..analysis.comparison import Comparison, compare
from ..formats.atomic import write_whole
from ..model.radiator import Radiator
from . import reading
from .values import about, check_output, one_frequency


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("files", metavar="RESULT", nargs=2, help="the second is fitted to the first")
    command.add_argument("-o", "--output", metavar="overlay.png", help="their cuts: .png, .svg or .pdf")
    command.add_argument("--shift", action="store_true", help="fit a shift of the second's origin too")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    output = arguments.output and check_output(arguments.output, (".png", ".svg", ".pdf"), arguments.files)
    first, second = (reading.companion(name, arguments) for name in arguments.files)
    with about(", ".join(arguments.files)):
        found = compare(first, second, one_frequency(arguments, first, second), shift=arguments.shift)
        if output:
            _draw(first, second, found, arguments.files, output)
    facts: summary.Facts = {
        "units": "SI" if first.medium.si else "natural",
        "speed": first.medium.speed,
        "frequency": found.freq,
    }
    facts |= {name: getattr(found, name) for name in ("error_level_db", "rms_error_db", "amplitude_error_db")}
    facts |= {
        "share_of_sphere": found.share_of_sphere,
        "constant_db": 20 * math.log10(abs(found.constant) or 1e-30),
    }
    facts |= {"constant_phase_deg": math.degrees(cmath.phase(found.constant))}
    facts |= {"shift": found.shift} if arguments.shift else {}
    print(json.dumps(facts, indent=2) if arguments.json else summary.as_text(facts))


def _draw(first: Radiator, second: Radiator, found: Comparison, files: list[str], output: Path) -> None:
    from matplotlib.figure import Figure  # Matplotlib is slow to load, and only pictures need it

    from ..plots import cuts, looks

    planes = cuts.main_planes(first, looks.look_at(first, found.freq))
    names = [Path(name).name for name in files]
    figure = Figure((6 * len(planes), 4.5), layout="constrained")
    figure.suptitle(f"Equivalent error level {found.error_level_db:.1f} dB".replace("-", "−"))
    for plane, ax in zip(planes, figure.subplots(1, len(planes), squeeze=False)[0], strict=True):
        cuts.overlay(first, second, found, plane, names=files if names[0] == names[1] else names, ax=ax)
    write_whole(output, lambda file: figure.savefig(file, format=output.suffix[1:].lower(), dpi=110))
