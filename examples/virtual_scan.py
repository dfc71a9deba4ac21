"""Stand in for a range: write what an ideal probe would measure at the positions that `tdnf plan` gave.

The fields come from a result's `near_field`, for one volt at its feed. The plan must be in metres.
"""

import argparse
from pathlib import Path

import numpy as np

import tdnf

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("result", help="a box's record, in SI")
parser.add_argument("plan", help="positions on a plane, a cylinder or a sphere")
parser.add_argument("scan", help="the table to write")
parser.add_argument("gigahertz", type=float, nargs="+")
arguments = parser.parse_args()

with Path(arguments.plan).open() as file:
    heading, positions = file.readline().strip(), np.loadtxt(file, delimiter=",")
a, b, c = positions.T
zero, one = np.zeros_like(a), np.ones_like(a)

# Each position's x, y and z, and the direction of each channel there.
if heading == "x [m],y [m],z [m]":
    points, channels = [a, b, c], {"ex": [one, zero, zero], "ey": [zero, one, zero]}
elif heading == "rho [m],phi [deg],z [m]":
    cos, sin = np.cos(np.radians(b)), np.sin(np.radians(b))
    points, channels = [a * cos, a * sin, c], {"ephi": [-sin, cos, zero], "ez": [zero, zero, one]}
elif heading == "r [m],theta [deg],phi [deg]":
    up, out, cos, sin = (f(np.radians(angle)) for angle in (b, c) for f in (np.cos, np.sin))
    points = [a * out * cos, a * out * sin, a * up]
    channels = {"etheta": [up * cos, up * sin, -out], "ephi": [-sin, cos, zero]}
else:
    parser.error(f"{arguments.plan} is not a plan in metres")

freqs = 1e9 * np.array(arguments.gigahertz)
near = tdnf.load(arguments.result).per_unit_excitation().near_field(freqs, np.transpose(points))
if not near.valid.all():
    parser.error("the result does not hold at every position and frequency; move away from the antenna")

columns = [*np.tile(positions, (len(freqs), 1)).T, np.repeat(freqs, len(positions))]
heading += ",frequency [Hz]"
for name, direction in channels.items():
    values = np.einsum("fni,in->fn", near.e, direction).ravel()
    columns += [values.real, values.imag]
    heading += f",{name}_re,{name}_im"
np.savetxt(arguments.scan, np.transpose(columns), "%.9g", ",", header=heading, comments="")
print(f"wrote {arguments.scan}")
