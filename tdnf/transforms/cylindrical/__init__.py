"""The cylindrical method."""

from ...model.aperture import Aperture
from ...model.errors import TdnfError
from ...model.probe import Probe
from ...model.radiator import Radiator
from ...model.scan import Scan


def recognises(scan: Scan) -> bool:
    return scan.system == "cylindrical"


def transform(scan: Scan, *, probe: Probe | None = None, aperture: Aperture | None = None) -> Radiator:
    raise TdnfError("the cylindrical method is not available")
