"""Equivalent currents."""
