"""Two dipoles' fields in each tool's layout, written here from the closed form and not by tdnf."""

import io

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from validation import oracles

C, Z = 299792458.0, 376.730313412


def rows(*columns, form="%.10e", mark=" "):
    parts = [p for c in columns for p in ((np.real(c), np.imag(c)) if np.iscomplexobj(c) else (c,))]
    table = np.stack(np.broadcast_arrays(*parts), axis=-1).reshape(-1, len(parts))
    return "".join(mark.join(form % value for value in row) + "\n" for row in table.tolist())


def in_decibels(values):
    return 20 * np.log10(abs(values)), np.degrees(np.angle(values))


class Antenna:
    """Angles are in degrees."""

    freq, speed, impedance = 1e9, C, Z
    dipoles = (
        oracles.Dipole((0.03, -0.02, 0.04), (0.01, 0.004j, 0.002)),
        oracles.Dipole((-0.02, 0.01, 0.0), (0.5, 2.0, -1j), magnetic=True),
    )
    theta, phi = np.arange(0, 181, 15.0), np.arange(0, 361, 15.0)
    x, y = np.linspace(-0.4, 0.4, 9), np.linspace(-0.2, 0.3, 6)
    rows = staticmethod(rows)

    def far(self, theta=theta, phi=phi, freq=freq):
        return oracles.far_field(self.dipoles, freq, np.radians(theta), np.radians(phi), C, Z)[0]

    def near(self, points, freq=freq):
        flat = np.reshape(points, (-1, 3))
        return oracles.near_field(self.dipoles, freq, flat, C, Z)[0][0].reshape(np.shape(points))

    def power(self, freq=freq):
        theta, phi, solid = oracles.sphere(20)
        return ((abs(self.far(np.degrees(theta), np.degrees(phi), freq)) ** 2).sum(-1) * solid).sum() / (
            2 * Z
        )

    def along(self, radial, *vectors):
        """The far field's parts along vectors (..., 3), toward the directions `radial`."""
        flat = radial.reshape(-1, 3)
        angles = zip(np.arccos(flat[:, 2].clip(-1, 1)), np.arctan2(flat[:, 1], flat[:, 0]), strict=True)
        field = [
            self.far([np.degrees(t)], [np.degrees(p)])[0, 0] @ oracles.frame(t, p)[1][0, 0] for t, p in angles
        ]
        return [(np.reshape(field, radial.shape) * vector).sum(-1) for vector in vectors]

    def csv(self, theta=theta, phi=phi):
        field = self.far(theta, phi)
        body = rows(self.freq, np.c_[theta], np.array(phi), field[..., 0], field[..., 1], mark=",")
        return "frequency,theta,phi,etheta_re,etheta_im,ephi_re,ephi_im\n" + body

    @property
    def plane(self):
        points = np.stack(np.broadcast_arrays(self.x[:, None], self.y, 0.25), axis=-1)
        return points, self.near(points)


def far_files(antenna):
    """Each name's content, and the options that it needs."""
    theta, phi, power = antenna.theta, antenna.phi, antenna.power()
    et, ep = np.moveaxis(antenna.far(), -1, 0)
    cosine, sine = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    co, cross = et * cosine - ep * sine, et * sine + ep * cosine
    gain = 10 * np.log10((abs(et) ** 2 + abs(ep) ** 2) * 2 * np.pi / (Z * power))
    grasp, given = 1 / np.sqrt(2 * Z), {"freq": 1e9}
    files = {"own.csv": (antenna.csv(), {})}

    right, left = (co + 1j * cross) * grasp / np.sqrt(2), (co - 1j * cross) * grasp / np.sqrt(2)
    cuts = (
        f"Field data in cuts\n0 15 13 {c:g} 2 1 2\n" + rows(right[:, i], left[:, i])
        for i, c in enumerate(phi[:-1])
    )
    files["circular.cut"] = "".join(cuts), given
    through = antenna.far(np.arange(-180, 181, 15.0), phi[:12]) * grasp
    cuts = (
        f"Field data in cuts\n-180 15 25 {c:g} 1 1 2\n" + rows(*through[:, i].T)
        for i, c in enumerate(phi[:12])
    )
    files["through.cut"] = "".join(cuts), given
    header = "VERSION: TICRA-EM-FIELD-V0.1\nFREQUENCIES [GHz]:\n 0.1E+01\n++++\n1\n1 3 2 7\n0 0\n0 0 360 180\n25 13 0\n"
    files["polar.grd"] = header + rows(co * grasp, cross * grasp), {}

    header = (
        "##File Type: Far field\n##File Format: 8\n** A comment\n\n#Frequency: 1.0E+009\n"
        "#Coordinate System: Spherical\n"
        "#No. of Theta Samples: 13\n#No. of Phi Samples: 25\n#Result Type: Gain\n#No. of Header Lines: 1\n"
        '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Theta)""Gain(Phi)""Gain(Total)"\n'
    )
    files["feko.ffe"] = header + rows(theta, phi[:, None], et.T, ep.T, 0, 0, gain.T), {}
    header = (
        "// CST Farfield Source File\n\n// Version:\n3.0\n// Data Type\nFarfield\n// #Frequencies\n1\n"
        "// Position\n0 0 0\n"
        f"// zAxis\n0 0 1\n// xAxis\n1 0 0\n// Power, Frequency\n{power}\n-1\n-1\n1e9\n\n"
        "// >> Total\n25 13\n// >> Phi\n"
    )
    files["cst.ffs"] = header + rows(phi[:, None], theta, et.T, ep.T), {}
    files["hfss.ffd"] = "0 180 13\n0 360 25\nFrequencies 1\nFrequency 1e9\n" + rows(et, ep), {}
    files["bare.ffd"] = "0 180 13\n0 360 25\n" + rows(et, ep), given

    def listing(angles, names, first, second, one, two):
        parts = "".join(f"Abs({name})[V     ]  Phase({name})[deg.]  " for name in names)
        title = f"{angles}  Abs(V   )[V     ]   {parts}Ax.Ratio[      ]\n{'-' * 99}\n"
        sizes = [part for values in (one, two) for part in (abs(values), np.degrees(np.angle(values)) % 360)]
        return title + rows(first, second, np.hypot(abs(one), abs(two)), *sizes, 100), given

    polar, spherical = (
        "Theta [deg.]  Phi   [deg.]",
        ((et - 1j * ep).T / np.sqrt(2), (et + 1j * ep).T / np.sqrt(2)),
    )
    files["spherical.txt"] = listing(polar, ("Theta", "Phi  "), theta, phi[:-1, None], et.T[:-1], ep.T[:-1])
    files["circular.txt"] = listing(polar, ("Left ", "Right"), theta, phi[:, None], *spherical)
    files["ludwig.txt"] = listing(
        polar, ("Left ", "Right"), theta, phi[:, None], left.T / grasp, right.T / grasp
    )
    el, az = np.radians(np.meshgrid(theta - 90, phi))
    radial = np.stack([np.sin(az) * np.cos(el), np.sin(el), np.cos(az) * np.cos(el)], axis=-1)
    across = np.stack([np.cos(az), 0 * az, -np.sin(az)], axis=-1)
    pair = antenna.along(radial, across, np.cross(radial, across))
    files["azimuth.txt"] = listing(
        "Elev. [deg.]  Azim. [deg.]", ("Azimu", "Eleva"), theta - 90, phi[:, None], *pair
    )

    report = (
        "Far-field amplitude, Eprincipal: Linear, Tau = 0.000  deg\nNSI2000 V4.13.45\nFar-field display setup\n"
        "   Azimuth (deg)\n     Span = 360.000  deg, #pts = 25\n"
        "   Elevation (deg)\n     Span = 180.000  deg, #pts = 13\n"
        "   Coordinate system: Az/El; Polarization: L2 Az/El, Auto Tau: Off\nSelected beam(s) 1 of 35\n"
        "1       1.0000000  GHz  Phi axis\nMeasured data:\n     Span = 240.000  deg, #pts = 129\n"
    )
    for name, values in zip("PX", pair, strict=True):
        report += f"\nAzimuth(deg)  Elevation(deg)    Amp     Phase    {name}-pol Data starts on next line:\n"
        report += rows(phi, theta[:, None] - 90, *in_decibels(values.T))
    files["nsi.txt"] = report, {}
    az, el = np.radians(np.meshgrid(theta - 90, phi))
    radial = np.stack([np.sin(az), np.cos(az) * np.sin(el), np.cos(az) * np.cos(el)], axis=-1)
    up = np.stack([0 * el, np.cos(el), -np.sin(el)], axis=-1)
    report = report.partition("\nAzimuth(deg)")[0].replace("Az/El", "El/Az")
    for name, values in zip("PX", antenna.along(radial, np.cross(up, radial), up), strict=True):
        report += f"\nElevation(deg)  Azimuth(deg)    Amp     Phase    {name}-pol Data starts on next line:\n"
        report += rows(phi[:, None], theta - 90, *in_decibels(values))
    files["nsi-el-az.txt"] = report, {}

    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.update({"Mesh/theta": np.radians(theta), "Mesh/phi": np.radians(phi), "Mesh/r": [2.0]})
        for name, values in (("theta", et), ("phi", ep)):
            file[f"nf2ff/E_{name}/FD/f0"] = values * np.exp(-4j * np.pi * 1e9 / C) / 2
        file["nf2ff"].attrs.update(Frequency=[1e9], Prad=[power])
    files["openems.h5"] = stream.getvalue(), {}
    return files


def scan_files(antenna):
    """The same for ex and ey on `antenna.plane`."""
    points, e = antenna.plane
    (x, y, z), (ex, ey, ez) = np.moveaxis(points, -1, 0), np.moveaxis(e, -1, 0)
    given, files = {"freq": 1e9}, {}
    files["own.csv"] = (
        "x,y,z,frequency,ex_re,ex_im,ey_db,ey_deg\n" + rows(x, y, z, 1e9, ex, *in_decibels(ey), mark=","),
        {},
    )
    names = " ".join(
        f'"{name}"' for name in ("X", "Y", "Z", *(f"{p}(E{a})" for a in "xyz" for p in ("Re", "Im")))
    )
    header = (
        "##File Type: Electric near field\n\n#Frequency: 1E+09\n#Coordinate System: Cartesian\n#No. of X Samples: 9\n"
        f"#No. of Y Samples: 6\n#No. of Z Samples: 1\n#Result Type: Electric Field Values\n# {names}\n"
    )
    files["feko.efe"] = header + rows(x.T, y.T, z.T, ex.T, ey.T, ez.T), {}
    header = (
        "Grid Output Min: [-400mm -200mm 250mm] Max: [400mm 300mm 250mm] Grid Size: [100mm 100mm 0mm]\n"
        'X, Y, Z, Complex Vector data "<Ex,Ey,Ez>"\n'
    )
    files["hfss.fld"] = header + rows(x, y, z, ex, ey, ez), given
    files["millimetres.fld"] = header + rows(*(1000 * points).transpose(2, 0, 1), ex, ey, ez), given
    names = ["x [mm]", "y [mm]", "z [mm]", *(f"E{a}{p} [V/m]" for p in ("Re", "Im") for a in "xyz")]
    body = rows(*(1000 * points).T, *e.T.real, *e.T.imag)
    files["cst.txt"] = "".join(f"{name:>17}" for name in names) + f"\n{'-' * 150}\n{body}", given
    header = (
        "VERSION: TICRA-EM-FIELD-V0.1\nFREQUENCY: 1.0 GHz,\n++++\n1\n1 3 3 3\n0 1\n-400 -300 400 200\n9 6 0\n"
    )
    body = rows(*(e.T * C / (2 * np.pi * 1e9 * np.sqrt(2 * Z))))
    files["plane.grd"] = header + body, {"length_unit": "mm", "distance": 0.25}
    header = "# number of frequency\n1\n# (GHz)\n1\n# ScanMode\n1\n# Dist\n250\n# Y\n-200 330 100\n# X\n-400 400 100\n"
    files["kriss.pnf"] = (header + rows(*ey.T, mark="\t") + "\n측정\n").encode("cp949"), {"columns": "ey"}
    bare = given | {"distance": 0.25, "grid": "x=-0.4:0.4:0.1,y=-0.2:0.3:0.1"}
    files["bare.dat"] = rows(*in_decibels(ey.T)), bare | {"columns": "ey_db,ey_deg"}
    files["pairs.dat"] = rows(*ey), bare | {"columns": "ey_re,ey_im"}
    files["complex.csv"] = (
        "".join(",".join(f"{v.real}{v.imag:+}i" for v in row) + "\n" for row in ey.T),
        bare | {"columns": "ey"},
    )

    def saved(write, *arguments, **arrays):
        write(stream := io.BytesIO(), *arguments, **arrays)
        return stream.getvalue()

    lines = {"x_mm": 1000 * antenna.x, "y_mm": 1000 * antenna.y, "z_mm": 250, "freq_GHz": 1}
    files["lines.mat"] = saved(savemat, {"scan": lines | {"Ex": ex.T, "Ey": ey.T}}), {}
    files["mesh.npz"] = saved(np.savez, x=x, y=y, z=z, ex=ex, ey=ey), given
    files["list.npz"] = (
        saved(np.savez, x=x.ravel(), y=y.ravel(), z=0.25, f=[1e9, 2e9], ey=np.c_[ey.ravel(), ex.ravel()]),
        given,
    )
    files["array.npy"] = saved(np.save, ey), bare | {"columns": "ey"}
    table = np.stack([x, y, ey.real, ey.imag], axis=-1).reshape(-1, 4)
    files["table.npy"] = saved(np.save, table), given | {"columns": "x,y,ey_re,ey_im", "distance": 0.25}
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        file["A"] = np.rec.fromarrays([ey.T.real, ey.T.imag], names="real,imag")
    files["new.mat"] = b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:], bare | {"columns": "ey=A"}
    return files


_ANTENNA = Antenna()
_FILES = {"far_file": far_files(_ANTENNA), "scan_file": scan_files(_ANTENNA)}


def pytest_generate_tests(metafunc):
    """A test that takes `far_file`, `scan_file` or `any_file` gets each one's name, bytes and options."""
    for argument in {"far_file", "scan_file", "any_file"} & set(metafunc.fixturenames):
        groups = _FILES.values() if argument == "any_file" else [_FILES[argument]]
        cases = [
            (name, content if isinstance(content, bytes) else content.encode(), options)
            for group in groups
            for name, (content, options) in group.items()
        ]
        metafunc.parametrize(argument, cases, ids=[name for name, *_ in cases])


@pytest.fixture(scope="session")
def antenna():
    return _ANTENNA


@pytest.fixture(scope="session")
def samples():
    return _FILES["scan_file"] | _FILES["far_file"]


@pytest.fixture
def written(tmp_path):
    def write(name, content):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
