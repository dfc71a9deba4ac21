"""Radiators that are a sum of spherical waves, or of circular ones in 2-D: records, sweeps and steady states."""
