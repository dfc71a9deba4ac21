"""An array of dipoles, and its scans, for the tests of planes against frequency."""

import numpy as np

import tdnf
from validation import oracles, probes
from validation.oracles import Dipole

MEDIUM = tdnf.Medium(0.8, 1.7, si=False)
FREQ = 0.8  # so that lengths are in wavelengths
THETA, PHI = np.radians(np.arange(0, 41, 4.0)), np.radians(np.arange(5, 360, 25.0))
X, Y = np.arange(-20, 21) * 0.45 + 0.1, np.arange(-18, 20) * 0.48
SKEWED = [
    Dipole((0.15, 0.1, -0.1), (0.2, 1, 0.3j)),
    Dipole((-0.2, 0, 0.1), (-1.3, 0.2, 0.1), magnetic=True),
    Dipole((0, -0.2, 0), (0, 0.5, 0)),
]


def huygens_array(steering=0.6):
    """Slanted Huygens sources, tapered, steered and off centre."""
    dipoles = []
    for i, j in np.indices((7, 7)).reshape(2, -1).T - 3:
        weight, place = (
            np.cos(0.4 * i) ** 2 * np.cos(0.4 * j) ** 2 * np.exp(-1j * steering * i),
            (0.3 + i / 2, j / 2 - 0.2, 0),
        )
        dipoles += [
            Dipole(place, (0.3 * weight, weight, 0)),
            Dipole(place, (-1.7 * weight, 0.51 * weight, 0), True),
        ]
    return dipoles


ARRAY = huygens_array()


def grid(x=X, y=Y, z=2.5):
    return np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1).reshape(-1, 3)


def scan_at(points, freqs=FREQ, dipoles=ARRAY, **options):
    e = oracles.near_field(dipoles, freqs, points, 0.8, 1.7)[0].T
    return tdnf.Scan(points, freqs=freqs, medium=MEDIUM, ex=e[0], ey=e[1], ez=e[2], **options)


def probed(probe, points):
    fields = probes.fields_of(ARRAY, FREQ, MEDIUM)
    ex, ey = (
        probes.signal(probe, fields, points, along, (0, 0, -1), FREQ, MEDIUM) for along in np.eye(3)[:2]
    )
    return tdnf.Scan(points, freqs=FREQ, medium=MEDIUM, ex=ex, ey=ey)


def rows_of(scan, index):
    return scan.replace(
        positions=scan.positions[index], **{name: v[index] for name, v in scan.channels.items()}
    )


def error(antenna, freqs=FREQ, dipoles=ARRAY, theta=THETA, phi=PHI):
    exact, pattern = (
        oracles.far_field(dipoles, freqs, theta, phi, 0.8, 1.7),
        antenna.pattern(freqs, theta, phi),
    )
    assert pattern.valid.all()
    return abs(pattern.field - exact).max() / abs(exact).max()
