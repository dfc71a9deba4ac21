"""The spherical method."""

from ...model.aperture import Aperture
from ...model.errors import TdnfError
from ...model.probe import Probe
from ...model.radiator import Radiator
from ...model.scan import Scan


def recognises(scan: Scan) -> bool:
    return scan.system == "spherical"


def transform(scan: Scan, *, probe: Probe | None = None, aperture: Aperture | None = None) -> Radiator:
    raise TdnfError("the spherical method is not available")
