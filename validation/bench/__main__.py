"""Run the benchmarks, print each ratio beside its target, and fail on a miss: `make bench`."""

import sys

from ..runner import run

BENCHMARKS = (
    *("monitors", "large-runs", "ranks", "accuracy", "queries", "startup"),
    *("pulses", "sweeps", "rounded", "currents", "growth", "tables"),
)

sys.exit(run("validation.bench", BENCHMARKS, __doc__))
