"""`tdnf diagnose`."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from ..analysis.elements import Diagnosis, diagnose
from ..formats import files
from ..formats.tables.elements import read_elements
from ..model.errors import TdnfError
from .values import about, quantity


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="RESULT", help="the array's far field, as from tdnf transform")
    add(
        "elements",
        metavar="ELEMENTS.csv",
        help="x, y and z; and excitation_db and excitation_deg, if they differ",
    )
    add("--reference", metavar="RESULT", help="a good unit's, to compare with")
    add("--freq", metavar="F", type=quantity("frequency"), help="if the result has several")
    add("--threshold", metavar="SHARE", type=float, default=0.3, help="the departure that is a fault (0.3)")
    add("--length-unit", metavar="UNIT", help="of the elements' positions, such as mm")
    add("--json", action="store_true", help="print one JSON object, with every element")


def run(arguments: Namespace) -> None:
    positions, intended = read_elements(arguments.elements, arguments.length_unit)
    antenna, reference = files.load(arguments.file), arguments.reference and files.load(arguments.reference)
    with about(f"{arguments.file}, {arguments.elements}"):
        if arguments.freq is None and (antenna.freqs is None or len(antenna.freqs) > 1):
            raise TdnfError("the result has more than one frequency; choose one with --freq")
        freq = arguments.freq or antenna.band[0]
        found = diagnose(
            antenna, freq, positions, intended, reference=reference, threshold=arguments.threshold
        )
    elements = [_element(found, index) for index in range(len(positions))]
    if arguments.json:
        faults = (found.faults + 1).tolist()
        print(
            json.dumps(
                {"frequency": freq, "residual": found.residual, "faults": faults, "elements": elements}
            )
        )
        return
    print(f"{len(found.faults)} of {len(elements)} elements depart from what is expected")
    if len(found.faults):
        axes = "".join(f"{name + ' [m]' * antenna.medium.si:>11}" for name in "xyz")
        print(f"{'element':>8}{axes}{'level':>11}{'phase':>8}")
    for element in (elements[index] for index in found.faults):
        place, level = "".join(f"{element[name]:11.5g}" for name in "xyz"), element["level_db"]
        change = "meant to be off" if level is None else f"{level:8.1f} dB"
        phase = "" if level is None else "    dead" if level < -15 else f"{element['phase_deg']:7.0f}°"
        print(f"{element['element']:8}{place}{change:>11}{phase}")


def _element(found: Diagnosis, index: int) -> dict[str, Any]:
    """Numbered from one, as the table's rows are. Level and phase are against those expected."""
    excitation, expected = complex(found.excitations[index]), complex(found.expected[index])
    return {
        "element": index + 1,
        **dict(zip("xyz", found.positions[index].tolist(), strict=True)),
        "excitation": [excitation.real, excitation.imag],
        "departure": float(found.departures[index]),
        "level_db": float(20 * np.log10(max(abs(excitation / expected), 1e-5))) if expected else None,
        "phase_deg": float(np.degrees(np.angle(excitation / expected))) if expected else None,
    }
