"""Writing far fields in other tools' formats."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..model.errors import TdnfError
from ..model.radiator import Radiator
from ..model.scan import Scan
from . import suffixes
from .options import Request
from .sampled import Sampled, create, is_even
from .vendors import touchstone


class _Format(NamedTuple):
    #: It has `write(file, sampled)`.
    module: str
    #: About so many bytes a direction; none if it lists no directions.
    row_bytes: int
    #: Whether the format needs the whole sphere, and evenly spaced angles.
    whole: bool = False
    even: bool = True
    sound: bool = False
    #: A surface has one frequency.
    surface: bool = False
    #: What keeps its readers from knowing which directions are valid.
    unmarked: str = "only tdnf reads the comments that mark them"


_NO_ROOM = "the file cannot mark them, so they count as valid when it is read"
_FORMATS = {
    ".csv": _Format("tables.far_table", 100, even=False, sound=True, unmarked=""),
    ".cut": _Format("vendors.grasp_cut", 75),
    ".sph": _Format("vendors.sph", 0, whole=True, unmarked=_NO_ROOM),
    ".ffe": _Format("vendors.feko", 180),
    ".ffs": _Format("vendors.cst", 90, whole=True),
    ".ffd": _Format("vendors.hfss", 95, whole=True, unmarked=_NO_ROOM),
    ".vtu": _Format("vendors.vtu", 250, even=False, sound=True, surface=True, unmarked=""),
}


def writer(antenna: Radiator | Scan, suffix: str, request: Request) -> Callable[[Path], None]:
    """Check what can be checked, and give the function that writes the file."""
    if isinstance(antenna, Scan):
        raise TdnfError(f"a scan is saved as .h5; {suffix} is for a far field, so transform the scan first")
    if suffix == suffixes.TOUCHSTONE:
        return touchstone.writer(antenna, request)
    if antenna.dimensions == 2 and suffix != ".csv":
        raise TdnfError(f"the result is two-dimensional, and {suffix} is for three; write .csv or .h5")
    form = _FORMATS[suffix]
    sampled = Sampled(antenna, request, suffix[1:] * form.whole, form.surface)
    sampled.check_size(form.row_bytes)
    if not form.sound and sampled.components == 1:
        raise TdnfError(f"{suffix} holds electromagnetic fields only; write sound as .csv or .vtu")
    if sampled.components == 1 and request.length_unit is not None:
        raise TdnfError(
            "a length unit is for Meep's units, which have no sound; give the scan a medium in SI"
        )
    if not form.row_bytes and (request.theta is not None or request.phi is not None):
        raise TdnfError(f"{suffix} holds spherical waves, so no angles apply")
    if form.row_bytes and form.even and not (is_even(sampled.theta) and is_even(sampled.phi)):
        raise TdnfError(f"{suffix} needs evenly spaced angles; give --theta and --phi")

    def write(path: Path) -> None:
        with create(path) as file:
            import_module(f".{form.module}", __package__).write(file, sampled)
        sampled.remark(form.unmarked)

    return write
