"""Scan in, `Radiator` out."""
