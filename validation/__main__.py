"""Run the cases, print each figure beside its target, draw the plots, and fail on a miss: `make validate`."""

import argparse
import itertools
import sys
import warnings
from pathlib import Path

import tdnf

from . import horns, multipoles, open_waveguide, planar, planar_meep, planar_sweeps, waveguide, wide_mesh
from .report import report

CASES = {
    "multipoles": lambda _: multipoles.figures(),
    "planar": planar.figures,
    "plane-in-meep": lambda _: planar_meep.figures(),
    "waveguide": waveguide.figures,
    "planar-sweeps": planar_sweeps.figures,
    "open-waveguide": open_waveguide.figures,
    "horns": horns.figures,
    "wide-mesh": wide_mesh.figures,
}

parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; by default all")
parser.add_argument("--plots", type=Path, default=Path("build/validation"), help="the folder for the plots")
arguments = parser.parse_args()
if unknown := set(arguments.cases) - set(CASES):
    parser.error(f"there is no case {unknown.pop()}")
arguments.plots.mkdir(parents=True, exist_ok=True)
warnings.simplefilter("error", tdnf.AccuracyWarning)
status = report(
    itertools.chain.from_iterable(CASES[name](arguments.plots) for name in arguments.cases or CASES)
)
print(f"The plots are in {arguments.plots}.")
sys.exit(status)
