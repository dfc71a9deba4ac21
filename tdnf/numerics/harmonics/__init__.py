"""Spherical harmonics, for boxes, scans and files alike.

With Y_nm = P_nm(θ) Φ_m(φ), where Φ_m is cos mφ for m ≥ 0 and sin |m|φ for m < 0, the two vector families are

    n_nm = ∇Y_nm / √(n(n+1))   (electric),      m_nm = r̂ × n_nm   (magnetic).

All are real and orthonormal, and P_nm has the Condon–Shortley phase. A tangential field is an array of coefficients
(..., 2, L): electric then magnetic, and mode (n, m) at index n(n+1) + m − 1. Sound is (..., 1, L + 1), with the
monopole first. A real basis keeps a real waveform's coefficients real.

Every result holds these coefficients. Only a scan's equations are solved on others, those of `spin`. Both take their
functions of θ from the one recurrence in `wigner`.
"""

from .basis import (
    from_complex_basis,
    mode_count,
    mode_numbers,
    order_needed,
    order_of,
    squares_by_order,
    to_complex_basis,
)
from .directions import angles_of, frames, unit_vectors
from .grids import Quadrature, project_grid, synthesize
from .series import double_series, series_on_grid, series_toward, synthesize_toward

__all__ = [
    "Quadrature",
    "angles_of",
    "double_series",
    "frames",
    "from_complex_basis",
    "mode_count",
    "mode_numbers",
    "order_needed",
    "order_of",
    "project_grid",
    "series_on_grid",
    "series_toward",
    "squares_by_order",
    "synthesize",
    "synthesize_toward",
    "to_complex_basis",
    "unit_vectors",
]
