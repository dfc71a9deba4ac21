"""Equivalent currents on a plane or a box."""
