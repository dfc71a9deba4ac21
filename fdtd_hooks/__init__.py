"""Monitors that attach tdnf to a Meep simulation."""

from .box import HuygensBox, add_huygens_box
from .farfield import get_farfield
from .feed import LumpedFeed, add_lumped_feed
from .plane import ScanPlane, add_scan_plane
from .stopping import stop_when_radiation_decayed

__all__ = [
    "HuygensBox",
    "LumpedFeed",
    "ScanPlane",
    "add_huygens_box",
    "add_lumped_feed",
    "add_scan_plane",
    "get_farfield",
    "stop_when_radiation_decayed",
]
