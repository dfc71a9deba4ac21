"""The commands in docs/formats.md, on files of the names that they use."""

import numpy as np
import pytest
from scipy.io import savemat

import tdnf
from validation import manual

pytestmark = pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")


def beam(x, y, z, freq):
    """From the origin, with a far field of one volt on the axis."""
    r = np.sqrt(x**2 + y**2 + (z + 0.15j) ** 2)
    return np.exp(-2j * np.pi * freq / 299792458 * (r - 0.15j)) / r


def test_they_run_and_give_the_beam(samples, record, written, tmp_path, capsys):
    written("horn.ffe", samples["feko.ffe"][0])
    tdnf.save(record, tmp_path / "dipole.h5")
    x, y = np.meshgrid(np.arange(-17, 18) * 0.03, np.arange(-25, 26) * 0.03)
    x[1::2] = x[1::2, ::-1]
    field = beam(x, y, 0.2, 4e9).ravel()
    for name, values in (("v.dat", field), ("h.dat", field / 100)):
        np.savetxt(tmp_path / name, np.c_[20 * np.log10(abs(values)), np.angle(values, deg=True)])
    x, y, freqs = np.ix_(np.arange(-12, 13) * 0.022, np.arange(-14, 15) * 0.022, [5.2e9, 5.25e9, 5.3e9])
    field = beam(x, y, 0.088, freqs)
    savemat(tmp_path / "horn.mat", {"comp_x": field, "comp_y": field / 100})

    assert manual.run("docs/formats.md", tmp_path) == 4
    assert '"directivity_dbi"' in capsys.readouterr().out
    assert tdnf.load(tmp_path / "dipole.ffs").freqs.tolist() == [2.4e9]
    for name, freq, expected in (("horn.h5", 4e9, [0.01, 1]), ("swept.h5", 5.25e9, [1, 0.01])):
        assert tdnf.load(tmp_path / name).pattern(freq, 0, 0).field.ravel() == pytest.approx(
            expected, rel=2e-3
        )
