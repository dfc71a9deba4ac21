"""Monitors that attach tdnf to a Meep simulation."""

from .box import HuygensBox, add_huygens_box

__all__ = ["HuygensBox", "add_huygens_box"]
