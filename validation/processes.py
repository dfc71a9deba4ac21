"""Running a benchmark's job in a new process, on one thread."""

import importlib
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def peak_megabytes() -> float:
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def call(job: Callable[[Any], dict[str, float]], argument: Any) -> dict[str, float]:
    """`job` is a function of a module in this package; it takes and gives what JSON can carry."""
    module = Path(job.__code__.co_filename).stem
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "figures.json")
        command = [sys.executable, "-m", __name__, module, job.__name__, json.dumps(argument), str(result)]
        subprocess.run(
            command, env=os.environ | dict.fromkeys(_THREADS, "1"), check=True, stdout=subprocess.DEVNULL
        )
        figures: dict[str, float] = json.loads(result.read_text())
    return figures


if __name__ == "__main__":
    name, function, given, output = sys.argv[1:]
    answer = getattr(importlib.import_module(f"validation.{name}"), function)(json.loads(given))
    Path(output).write_text(json.dumps(answer))
