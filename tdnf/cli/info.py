"""`tdnf info`."""

import json
from argparse import ArgumentParser, Namespace

from .. import summary
from ..model.errors import TdnfError
from ..model.scan import Scan
from . import calibration, reading
from .values import about, one_frequency


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    calibration.add_options(command)
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    content, gain = reading.content(arguments.file, arguments), calibration.of(arguments)
    with about(arguments.file):
        if not isinstance(content, Scan):
            facts = summary.of_result(content, one_frequency(arguments, content), gain)
        elif gain:
            raise TdnfError("it holds a scan, and gain needs a result; run tdnf transform first")
        else:
            facts = summary.of_scan(content)
    print(json.dumps(facts, indent=2) if arguments.json else summary.as_text(facts))
