"""Imports the FDTD package Meep, or says how to get it."""

import importlib
import re
from typing import Any

from tdnf import TdnfError

_HOW = (
    "The FDTD package is not on PyPI. On Debian 12, run `make setup` in tdnf's folder and use "
    ".venv/bin/python: that installs python3-meep-openmpi. With conda, run "
    "`conda install -c conda-forge pymeep`."
)

_OLDEST = (1, 25)


class MeepNotFoundError(TdnfError, ImportError):
    """Meep is missing, broken, too old, or shadowed by something else of its name."""


def _import() -> Any:
    try:
        module = importlib.import_module("meep")
    except Exception as error:  # the unrelated package can fail in any way
        if isinstance(error, ModuleNotFoundError) and error.name == "meep":
            raise MeepNotFoundError(
                f"fdtd_hooks needs Meep, and `import meep` finds nothing. {_HOW}"
            ) from None
        raise MeepNotFoundError(
            f"`import meep` failed ({type(error).__name__}: {error}). If it came from `pip install meep`, "
            f"it is an unrelated package: `pip uninstall meep`. Debian 12's Meep needs NumPy 1.26. {_HOW}"
        ) from error
    if not hasattr(module, "Simulation") or not hasattr(module, "fields"):
        raise MeepNotFoundError(
            f"`import meep` finds {getattr(module, '__file__', None) or 'a folder'}, which is not the FDTD "
            f"package. PyPI's meep is unrelated: `pip uninstall meep`. {_HOW}"
        )
    release = re.match(r"(\d+)\.(\d+)", getattr(module, "__version__", ""))
    if release and (int(release[1]), int(release[2])) < _OLDEST:
        raise MeepNotFoundError(
            f"fdtd_hooks needs Meep {_OLDEST[0]}.{_OLDEST[1]} or later, not {module.__version__}. {_HOW}"
        )
    return module


mp: Any = _import()

ELECTRIC = (mp.Ex, mp.Ey, mp.Ez)
MAGNETIC = (mp.Hx, mp.Hy, mp.Hz)
