"""Measured horns, against the figures that come with their files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import tdnf
from tdnf.formats.files import read_network

from .. import shared
from ..report import Figure, expecting

RIDGED_PROBE = (47.55e-3, 22.15e-3)


def gain_horn() -> tdnf.Scan:
    return tdnf.read_scan(
        shared.DATA / "sgh5ghz-planar/SGH_FullPlanarScan.mat",
        columns="ex=comp_x_measurement,ey=comp_y_measurement",
        grid="x,y,frequency",
        step=0.022,
        distance=0.088,
        freq=[5.2e9, 5.25e9, 5.3e9],
    )


def ridged_horn() -> tuple[tdnf.Scan, tdnf.Calibration]:
    """The scan is as it was recorded, in e^{-iωt}."""
    folder = shared.DATA / "kriss-qrh-planar"
    thru, match = (
        read_network(folder / "241209_4-6G_uncal_thru.cti", "s21"),
        read_network(folder / "load_match.s1p", "s11"),
    )
    scan = tdnf.read_scan(folder / "BFT_QRH_P1_5GHz_241106.pnf", columns="ey")
    return scan, tdnf.Calibration.from_thru(thru, 6.0, reflection=match)


def figures(_: Path) -> Iterator[Figure]:
    if not shared.DATA.is_dir():
        print(f"skipping the measured horns: {shared.ABSENT}")
        return
    with expecting("half space", "edge is only", "ey alone", "directions that are not valid"):
        horn = tdnf.transform(gain_horn())
        found = [tdnf.metrics(horn, freq) for freq in (5.2e9, 5.25e9, 5.3e9)]
        scan, calibration = ridged_horn()
        ridged = tdnf.metrics(tdnf.transform(scan.conjugated(), probe=RIDGED_PROBE), 5e9, calibration)
    for each, known in zip(found, (19.26, 19.31, 19.48), strict=True):
        yield Figure(
            f"gain horn at {each.freq / 1e9:g} GHz, dBi", each.directivity_dbi or 0, known + 0.1, known - 0.1
        )
    for plane, width, known in (("xz", found[2].beamwidth_xz, 18.4), ("yz", found[2].beamwidth_yz, 19.0)):
        yield Figure(
            f"gain horn at 5.3 GHz, beamwidth in {plane}, °", np.degrees(width or 0), known + 0.1, known - 0.1
        )
    yield Figure("ridged horn: gain, dBi (its author's is 17.40)", ridged.gain_dbi or 0, 17.75, 17.05)
