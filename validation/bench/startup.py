"""How long the command line takes to start, with warm caches."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .. import processes
from ..report import Figure

_ROUNDS = 15


def _seconds(*command: str | Path) -> float:
    caching = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    subprocess.run(command, env=caching, check=True, capture_output=True)
    return time.perf_counter() - start


def figures(plots: Path) -> Iterator[Figure]:
    program = Path(sys.executable).with_name("tdnf")
    with tempfile.TemporaryDirectory() as folder:
        processes.run(["-m", "fdtd_hooks.demo", folder]).check_returncode()
        commands: list[tuple[str | Path, ...]] = [
            (sys.executable, "-c", "import numpy, h5py"),
            (program, "--help"),
            (program, "info", Path(folder, "demo.h5")),
        ]
        rounds = [[_seconds(*command) for command in commands] for _ in range(1 + _ROUNDS)][1:]
    base, helped, told = map(statistics.median, zip(*rounds, strict=True))
    yield Figure('python -c "import numpy, h5py", s', base)
    yield Figure("  tdnf --help, against that", helped / base, at_most=1.5)
    yield Figure("  tdnf info on the demo's record, against that", told / base, at_most=5)
