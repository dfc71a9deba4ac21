"""Cylindrical waves."""
