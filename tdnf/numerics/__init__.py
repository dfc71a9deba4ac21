"""Numba and NumPy on plain arrays. Nothing here checks its input or imports the rest of tdnf."""
