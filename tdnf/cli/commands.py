"""What each subcommand does."""

import json
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..formats import files
from ..model.errors import TdnfError
from ..model.scan import Scan
from ..transforms import dispatch
from ..transforms.joining import join
from . import summary


def transform(arguments: Namespace) -> None:
    output = files.check_target(arguments.output)
    for name in arguments.scans:
        if output.exists() and Path(name).exists() and output.samefile(name):
            raise TdnfError(f"{output}: the result would overwrite the scan")
    response = files.read_response(arguments.probe_response) if arguments.probe_response else None
    scans = [files.read_scan(name, **_reading(arguments)) for name in arguments.scans]
    with _about(", ".join(arguments.scans)):
        if arguments.freq is not None:
            raise TdnfError("a scan against time holds its own frequencies, so --freq does not apply")
        antenna = dispatch.transform(
            join(scans),
            arguments.method,
            gate=not arguments.no_gate,
            interpolation=arguments.interpolation,
            probe_response=response,
        )
    files.save(antenna, output)
    print(f"wrote {output}: {antenna.description}")


def info(arguments: Namespace) -> None:
    content = files.read(arguments.file, **_reading(arguments))
    with _about(arguments.file):
        facts = (
            summary.of_scan(content)
            if isinstance(content, Scan)
            else summary.of_result(content, arguments.freq)
        )
    print(json.dumps(facts, indent=2) if arguments.json else summary.as_text(facts))


def _reading(arguments: Namespace) -> dict[str, Any]:
    names = ("columns", "length_unit", "distance", "speed", "impedance", "derivative")
    return {name: getattr(arguments, name) for name in names}


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except TdnfError as error:
        raise TdnfError(f"{name}: {error}") from error
