"""The files that the manual names: an array of 6 × 6 Huygens sources at 10 GHz, as a range would record it."""

import contextlib

import numpy as np

import tdnf
from tdnf.cli import main
from validation import manual, oracles, probes
from validation.oracles import Dipole

FREQ, SI = 10e9, tdnf.Medium()
ELEMENTS = np.array([(x, y, 0) for x in np.arange(-2.5, 3) for y in np.arange(-2.5, 3)]) * 0.015
WEIGHTS = np.cos(ELEMENTS[:, :2] * 28).prod(axis=1) ** 2
DEAD = 14


def array(weights):
    return [
        Dipole(place, weight * np.array(moment), magnetic)
        for place, weight in zip(ELEMENTS, weights, strict=True)
        for moment, magnetic in (((0, 1e-6, 0), False), ((-1e-6 * SI.impedance, 0, 0), True))
    ]


# Near enough to a WR-90's mouth.
WAVEGUIDE = [
    Dipole((x, 0, 0), moment, magnetic)
    for x in (-0.005, 0.005)
    for moment, magnetic in (((0, 0.5, 0), False), ((-SI.impedance, 0, 0), True))
]


def record(name, heading, positions, points, channels, pointing=(0, 0, -1), probe=WAVEGUIDE, weights=WEIGHTS):
    fields = probes.fields_of(array(weights), FREQ, SI)
    columns = [*positions.T, np.full(len(points), FREQ)]
    for along in channels.values():
        signal = probes.signal(probe, fields, points, along, pointing, FREQ, SI)
        columns += [signal.real, signal.imag]
    heading += ",frequency" + "".join(f",{channel}_re,{channel}_im" for channel in channels)
    np.savetxt(name, np.transpose(columns), "%.8g", ",", header=heading, comments="")


def write(folder):
    """The regular scans lie at the positions that the manual's own plans give."""
    with contextlib.chdir(folder):
        for command in manual.commands("docs/scans.md"):
            assert command[1] != "plan" or main(command[1:]) == 0
        flat = {"ex": (1, 0, 0), "ey": (0, 1, 0)}
        for plan, scan in (("positions.csv", "scan.csv"), ("mesh-positions.csv", "mesh.csv")):
            points = np.loadtxt(plan, delimiter=",", skiprows=1)
            record(scan, "x,y,z", points, points, flat)
        places = np.loadtxt("sphere-positions.csv", delimiter=",", skiprows=1)
        theta, phi = np.radians(places[:, 1:].T)
        out = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
        along = np.c_[-np.sin(phi), np.cos(phi), 0 * phi]
        channels = {"etheta": np.cross(along, out), "ephi": along}
        record("sphere.csv", "r,theta,phi", places, places[:, :1] * out, channels, -out)
        points = np.random.default_rng(0).uniform((-0.13, -0.13, 0.06), (0.13, 0.13, 0.08), (400, 3))
        faulty = WEIGHTS * (np.arange(len(WEIGHTS)) != DEAD)
        record(
            "scattered.csv",
            "x,y,z",
            points,
            points,
            flat,
            probe=[Dipole((0, 0, 0), (0, 1, 0))],
            weights=faulty,
        )
        table = np.c_[ELEMENTS, WEIGHTS, 0 * WEIGHTS]
        np.savetxt("elements.csv", table, "%g", ",", header="x,y,z,excitation_re,excitation_im", comments="")
        tdnf.save(probes.radiator(array(WEIGHTS), FREQ, SI), "good.h5")
        (folder / "thru.s2p").write_text(
            "# GHz S MA R 50\n" + "".join(f"{f} 0 0 30 0 30 0 0 0\n" for f in (9, 11))
        )


def directivity_dbi():
    theta, phi, weights = oracles.sphere(40)
    level = (abs(oracles.far_field(array(WEIGHTS), FREQ, theta, phi, SI.speed, SI.impedance)[0]) ** 2).sum(-1)
    peak = (abs(oracles.far_field(array(WEIGHTS), FREQ, 0, 0, SI.speed, SI.impedance)) ** 2).sum()
    return 10 * np.log10(4 * np.pi * peak / (level * weights).sum())
