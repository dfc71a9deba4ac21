"""A balanced antipodal Vivaldi in Meep, with the substrate, cells, pulse and feed of Adam and Klinkenbusch (2009).

They give no outline, so this one is our own. Lengths are in millimetres. The board lies in the plane y = 0, and the
beam is along +z.
"""

import math
from typing import Any

import numpy as np

import fdtd_hooks
from fdtd_hooks.real_meep import mp

from ..oracles import Array

mp.verbosity(0)

LENGTH_UNIT = 1e-3
#: Meep's unit of frequency, in hertz.
HERTZ = 299_792_458.0 / LENGTH_UNIT

BOARD, EPSILON = np.array([49, 3.15, 90]), 2.32
#: The paper's cells are 1.5 × 1.575 × 1.5. Meep's are cubes, and the board must be two of them thick.
CELL = 1.575
SPACE, PML = np.array([68, 43, 101]), 8
TIME_STEP = 2.9345e-12 * HERTZ

#: The strip is one cell wide, which makes a line of 45 Ω, so the board's middle lies between two grid lines.
MIDDLE = CELL / 2
BASE = -28 * CELL
CENTER = np.array([MIDDLE, 0, BASE + BOARD[2] / 2])

# From the base: where the slot begins to open, where the fins begin to widen, and where they reach the board's edge.
_THROAT, _WAIST, _SHOULDER = 16.0, 38.0, 44.0
# The radius of the fins' tips, and the grounds' half width at the base and at the throat.
_TIP, _GROUND, _NECK = 6.0, 15.0, 2.4

# Meep takes an edge of its grid for metal if the edge's middle lies in metal, however thin.
_FOIL = 1e-3


def pulse(time: float) -> float:
    """A sine of 5 GHz under a Gaussian that peaks after 200 time steps."""
    late = time - 200 * TIME_STEP
    return math.exp(-((late / (50 * TIME_STEP)) ** 2)) * math.sin(2 * math.pi * 5e9 / HERTZ * late)


def outlines() -> tuple[Array, Array]:
    """The corners (x, z) of the centre conductor, and of each of the two grounds."""
    strip, edge, length = CELL / 2 + _FOIL, BOARD[0] / 2, BOARD[2]
    turn, part = np.linspace(0, np.pi / 2, 12), np.linspace(0, 1, 12)[:-1]
    cos, sin = np.cos(turn), np.sin(turn)

    def fin(neck: float) -> Array:
        """Quarters of ellipses: out to the board's edge, round the tip, and back along the slot."""
        back = [edge - (edge - neck) * cos, _WAIST + (_SHOULDER - _WAIST) * sin]
        tip = [edge - _TIP * (1 - cos), length - _TIP * (1 - sin)]
        slot = [edge - _TIP - (edge - _TIP + neck) * sin, _THROAT + (length - _THROAT) * cos]
        return np.concatenate([np.transpose(back), np.transpose(tip), np.transpose(slot)[1:]])

    taper = np.transpose([_GROUND - (_GROUND - _NECK) * part, _THROAT * part - _FOIL])
    centre = np.concatenate([[[strip, CELL - _FOIL]], fin(strip), [[-strip, CELL - _FOIL]]])
    ground = np.concatenate([taper, fin(_NECK), taper[::-1] * [-1, 1]]) * [-1, 1]
    return centre + np.array([MIDDLE, BASE]), ground + np.array([MIDDLE, BASE])


def geometry() -> list[Any]:
    def sheet(outline: Array, y: float) -> Any:
        corners = [mp.Vector3(x, y - _FOIL / 2, z) for x, z in outline]
        return mp.Prism(corners, _FOIL, mp.Vector3(0, 1, 0), material=mp.metal)

    def block(center: Any, size: Any, material: Any) -> Any:
        return mp.Block(mp.Vector3(*size), center=mp.Vector3(*center), material=material)

    centre, ground = outlines()
    return [
        # The nodes on the board's faces see half of it.
        block(CENTER, BOARD + _FOIL, mp.Medium(epsilon=(1 + EPSILON) / 2)),
        block(CENTER, BOARD - _FOIL, mp.Medium(epsilon=EPSILON)),
        sheet(centre, 0),
        sheet(ground, -CELL),
        sheet(ground, CELL),
        # A wall at the base joins the grounds. The feed runs from it to the strip, in line with the strip.
        block((MIDDLE, 0, BASE), (2 * _GROUND, 2 * CELL, _FOIL), mp.metal),
    ]


def simulation(space: Any = SPACE, pml: int = PML) -> Any:
    """`space` and `pml` count cells. The mirror needs an even number across the board, so one may be added."""
    cells = np.array(space) + 2 * pml
    cells[1] += cells[1] % 2
    sim = mp.Simulation(
        cell_size=mp.Vector3(*cells * CELL),
        resolution=1 / CELL,
        Courant=TIME_STEP / CELL,
        boundary_layers=[mp.PML(pml * CELL)],
        geometry=geometry(),
        eps_averaging=False,
        symmetries=[mp.Mirror(mp.Y)],
    )
    source = mp.CustomSource(pulse, end_time=400 * TIME_STEP)
    fdtd_hooks.add_lumped_feed(
        sim, source, (MIDDLE, 0, BASE), (MIDDLE, 0, BASE + CELL), 50, width=(CELL, 0, 0)
    )
    return sim
