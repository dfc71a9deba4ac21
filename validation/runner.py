"""The command line that the validation cases and the benchmarks share."""

import argparse
import importlib
from collections.abc import Sequence
from pathlib import Path

from .report import report


def run(package: str, names: Sequence[str], description: str | None) -> int:
    """Each name is a module of the package, with _ for -, whose `figures(plots)` yields what it measures."""
    parser = argparse.ArgumentParser(
        prog=f"python -m {package.removesuffix('.cases')}", description=description
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument(
        "--plots", type=Path, default=Path("build/validation"), help="the folder for the plots"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"there is none called {unknown.pop()}")
    arguments.plots.mkdir(parents=True, exist_ok=True)
    missed = 0
    for name in arguments.names or names:
        module = importlib.import_module(f"{package}.{name.replace('-', '_')}")
        print(f"\n{name}: {str(module.__doc__).splitlines()[0]}", flush=True)
        missed |= report(module.figures(arguments.plots))
    print(f"\nThe plots are in {arguments.plots}.")
    return missed
