"""`tdnf info`."""

import json
from argparse import ArgumentParser, Namespace

from ..model.scan import Scan
from . import reading, summary
from .values import about

HELP = "say what a scan or a result holds"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    content = reading.content(arguments.file, arguments)
    with about(arguments.file):
        facts = (
            summary.of_scan(content)
            if isinstance(content, Scan)
            else summary.of_result(content, arguments.freq)
        )
    print(json.dumps(facts, indent=2) if arguments.json else summary.as_text(facts))
