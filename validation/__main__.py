"""Run the cases, print each figure beside its target, draw the plots, and fail on a miss: `make validate`."""

import sys
import warnings

import tdnf

from .runner import run

CASES = (
    *("multipoles", "same-scene", "settings", "scattering", "fed-dipole", "vivaldi", "tutorial"),
    *("planar", "planar-meep", "waveguide", "planar-sweeps", "truncation"),
    *("horns", "open-waveguide", "wide-mesh"),
    *("rounded", "slot-array", "ponnapalli", "currents"),
)

warnings.simplefilter("error", tdnf.AccuracyWarning)
sys.exit(run("validation.cases", CASES, __doc__))
