"""Cylindrical waves (Leach and Paris, 1973)."""
