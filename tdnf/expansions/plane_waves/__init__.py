"""Plane waves: what a planar scan against frequency yields."""
