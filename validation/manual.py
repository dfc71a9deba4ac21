"""The manual's shell examples, run as they are written."""

import contextlib
import re
import runpy
import shlex
import sys
from pathlib import Path
from unittest import mock

from tdnf.cli import main

ROOT = Path(__file__).parents[1]

# These install tdnf, or start a run that is too long or too wide for a test.
_SETTING_UP = ("make ", "pip ", "conda ", "git ", "cd ", "source ", "mpirun ", "python -m ")


def commands(page: str) -> list[list[str]]:
    """Those of a page's `sh` blocks, less the ones that set up."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [
        words for line in lines if not line.startswith(_SETTING_UP) and (words := shlex.split(line, True))
    ]


def run(page: str, folder: Path) -> int:
    """Run them in this process, and tell how many there were."""
    lines = commands(page)
    with contextlib.chdir(folder):
        for program, *arguments in lines:
            if program == "python":
                script = str(ROOT / arguments[0].removeprefix("../../"))
                with mock.patch.object(sys, "argv", [script, *arguments[1:]]):
                    runpy.run_path(script, run_name="__main__")
            elif program != "tdnf" or main(arguments):
                raise RuntimeError(f"{page}: {shlex.join([program, *arguments])} failed")
    return len(lines)
