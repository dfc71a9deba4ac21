"""Run the cases, print each figure beside its target, draw the plots, and fail on a miss: `make validate`."""

import argparse
import importlib
import sys
import warnings
from pathlib import Path

import tdnf

from .report import report

#: Each is a module, with _ for -, whose `figures(plots)` yields what it measures.
CASES = (
    *("multipoles", "same-scene", "settings", "scattering", "fed-dipole", "vivaldi", "tutorial"),
    *("planar", "planar-meep", "waveguide", "planar-sweeps", "horns", "open-waveguide", "wide-mesh"),
    *("rounded", "slot-array", "ponnapalli", "currents"),
)

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; by default all")
parser.add_argument("--plots", type=Path, default=Path("build/validation"), help="the folder for the plots")
arguments = parser.parse_args()
if unknown := set(arguments.cases) - set(CASES):
    parser.error(f"there is no case {unknown.pop()}")
arguments.plots.mkdir(parents=True, exist_ok=True)
warnings.simplefilter("error", tdnf.AccuracyWarning)
modules = (
    importlib.import_module(f"validation.{name.replace('-', '_')}") for name in arguments.cases or CASES
)
status = report(figure for module in modules for figure in module.figures(arguments.plots))
print(f"The plots are in {arguments.plots}.")
sys.exit(status)
