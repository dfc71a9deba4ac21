"""`tdnf export`."""

from argparse import ArgumentParser, Namespace

from ..formats import files
from . import reading

HELP = "write a result in another format"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("output", metavar="OUT")
    reading.add_options(command)


def run(arguments: Namespace) -> None:
    files.save(reading.content(arguments.file, arguments), arguments.output)
