"""The options of `tdnf transform` that belong to the currents method."""

from argparse import ArgumentParser, Namespace
from typing import Any


def add_options(command: ArgumentParser) -> None:
    pass


def options(arguments: Namespace) -> dict[str, Any]:
    """Keywords for `tdnf.transform`; None for one that was not given."""
    return {}
