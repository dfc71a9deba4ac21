"""Network analysers' files: Touchstone, through scikit-rf, and CITI."""

import io
import re
from pathlib import Path

import numpy as np

from ...model import checks
from ...model.errors import TdnfError
from ...numerics.arrays import ComplexArray, FloatArray
from .. import damage
from ..text import cells
from ..text.lines import opened

_TOUCHSTONE = re.compile(r"\.(s(\d+)p|ts)", re.I)
_MOST_PORTS = 64


def recognises(path: Path, head: list[str]) -> bool:
    return bool(_TOUCHSTONE.fullmatch(path.suffix)) or any(line.startswith("CITIFILE") for line in head[:20])


def read(path: Path) -> tuple[FloatArray, dict[str, ComplexArray]]:
    """The rising frequencies, and each S-parameter by a name such as s21."""
    with opened(path) as text:
        lines = [line.strip(cells.BLANKS) for line in text.ahead(1 << 62)]
    if not recognises(path, lines):
        raise TdnfError("it is neither a Touchstone file, named like .s2p, nor a CITI file")
    counts = re.findall(r"(?im)^\[number of ports\]\s*(\d+)", "\n".join(lines)) + re.findall(
        r"\d+", path.suffix
    )
    if any(int(count[:9]) > _MOST_PORTS for count in counts):
        raise TdnfError(f"it has more than the limit of {_MOST_PORTS} ports")
    citi = any(line.startswith("CITIFILE") for line in lines[:20])
    with damage.named("CITI" if citi else "Touchstone"):
        freqs, parameters = _citi(lines) if citi else _touchstone(lines, path.name)
    freqs = checks.axis(freqs, "its frequencies")
    order = np.argsort(freqs)
    return freqs[order], {name: checks.complexes(values, name)[order] for name, values in parameters.items()}


def chosen(parameters: dict[str, ComplexArray], name: str | None, usual: str) -> ComplexArray:
    """The one that is named; or else the only one, or the usual one."""
    name = name.lower() if name else next(iter(parameters)) if len(parameters) == 1 else usual
    if name not in parameters:
        raise TdnfError(f"it holds {', '.join(parameters):.80}, not {name}")
    return parameters[name]


def _touchstone(lines: list[str], name: str) -> tuple[FloatArray, dict[str, ComplexArray]]:
    from skrf.io.touchstone import Touchstone  # not Network, which tries to unpickle a file first

    file = io.StringIO(
        "\n".join(line.replace(",", ".") if line[:1] != "!" else line for line in lines) + "\n"
    )
    file.name = name
    content = Touchstone(file)
    if content.parameter.lower() != "s":
        raise TdnfError(f"it holds {content.parameter.upper()}-parameters, where S-parameters are needed")
    freqs, s = content.get_sparameter_arrays()
    ports = range(s.shape[1])
    return freqs, {f"s{i + 1}{j + 1}": s[:, i, j] for i in ports for j in ports}


def _citi(lines: list[str]) -> tuple[FloatArray, dict[str, ComplexArray]]:
    """Read here, because scikit-rf fails on the file that a Keysight analyser saves of S21 alone."""
    content = "\n".join(line for line in lines if line)
    names = re.findall(r"(?m)^DATA\s+(\S+)\s+(\w+)", content)
    blocks = re.findall(r"(?ms)^BEGIN\n(.*?)\nEND$", content)
    variables = re.findall(r"(?m)^VAR\s+(\S+)\s+\w+\s+(\d+)", content)
    listed = re.search(r"(?ms)^VAR_LIST_BEGIN\n(.*?)\nVAR_LIST_END", content)
    segments = re.findall(r"(?m)^SEG\s+(\S+)\s+(\S+)\s+(\d{1,7})$", content)
    if len(variables) != 1 or not variables[0][0].lower().startswith("freq") or not (listed or segments):
        raise TdnfError("it is not one sweep against listed frequencies")
    freqs = (
        np.array(listed[1].split(), float)
        if listed
        else np.concatenate(
            [np.linspace(float(low), float(high), int(count)) for low, high, count in segments]
        )
    )
    parameters = {}
    for (name, form), block in zip(names, blocks, strict=False):
        first, second = np.array(block.replace(",", " ").split(), float).reshape(len(freqs), 2).T
        size = {"MAGANGLE": first, "DBANGLE": 10 ** (first / 20)}.get(form.upper())
        if size is None and form.upper() != "RI":
            raise TdnfError(f"it gives {name} as {form}, without a phase")
        values = first + 1j * second if size is None else size * np.exp(1j * np.radians(second))
        parameters[re.sub(r"\W", "", name.lower())] = values
    if not names or len(blocks) != len(names) or len(freqs) != int(variables[0][1]):
        raise TdnfError("its data do not match its header; the file is damaged or cut short")
    return freqs, parameters
