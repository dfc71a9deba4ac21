"""Run every case, print each figure beside its target, and fail on a miss: `make validate`."""

import sys
import warnings

import tdnf

from . import multipoles
from .report import report

warnings.simplefilter("error", tdnf.AccuracyWarning)
sys.exit(report(multipoles.figures()))
