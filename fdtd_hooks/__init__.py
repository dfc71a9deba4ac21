"""Monitors that attach tdnf to a Meep simulation."""

from .box import HuygensBox, add_huygens_box
from .plane import ScanPlane, add_scan_plane

__all__ = ["HuygensBox", "ScanPlane", "add_huygens_box", "add_scan_plane"]
