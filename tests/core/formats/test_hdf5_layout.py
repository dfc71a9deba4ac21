"""The layout of tdnf's own files is fixed: by the stored files, and by the manual."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import tdnf
from tdnf.formats import hdf5
from tdnf.formats.hdf5 import kinds
from validation import oracles

HERE = Path(__file__).parent
STORED = sorted(HERE.glob("version-1*.h5"))


def contents(path):
    """Each array and attribute, by its place."""
    found = {}

    def take(name, node):
        found.update({f"{name}/{key}": value for key, value in node.attrs.items()})
        if isinstance(node, h5py.Dataset):
            found[name] = node[()]

    with h5py.File(path) as file:
        take("", file)
        file.visititems(take)
    return found


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem[10:])
def test_a_stored_file_is_written_again_as_it_is_and_as_the_manual_says(path, tmp_path):
    hdf5.write(hdf5.read(path), tmp_path / "a.h5")
    old, new = contents(path), contents(tmp_path / "a.h5")
    for name, value in old.items():
        if not name.endswith("/release"):
            assert (
                value == new[name] if isinstance(value, bytes) else np.allclose(new[name], value, 1e-12, 0)
            ), name
    assert {name.rpartition("/")[2] for name in new.keys() - old.keys()} <= {"release", "system"}
    manual = (HERE.parents[2] / "docs/formats.md").read_text("utf-8").partition("## The layout of")[2]
    named = {part for code in re.findall("`([^`]+)`", manual) for part in code.split("/")}
    assert {part for name in new for part in name.split("/") if part and not part.isdigit()} <= named
    assert {value.decode() for name, value in new.items() if name.endswith("/kind")} <= named


def test_every_kind_has_a_stored_file():
    found = {value for path in STORED for name, value in contents(path).items() if name.endswith("/kind")}
    assert {name.decode() for name in found} == set(kinds.MODULES)


def test_a_record_loads_no_other_kind_and_no_other_format():
    code = f"import sys, tdnf; tdnf.load({str(HERE / 'version-1.h5')!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert re.findall(r"formats\.hdf5\.(?!kinds|nodes)(\w+)", loaded) == ["records"]
    assert not re.findall(
        r"formats\.(?:text|tables|vendors)|expansions\.(?:tabulated|plane|cylinder)", loaded
    )


def test_long_notes_and_a_file_that_is_open_elsewhere(record, tmp_path):
    """HDF5's older layout holds attributes to 64 kB, and its locks clash within a process."""
    notes = tuple(f"doubt {i} of 5 µm" for i in range(5000))
    tdnf.save(replace(record, notes=notes), tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", locking=True):
        assert hdf5.read(tmp_path / "a.h5").notes == notes


def stored(name):
    return hdf5.read(HERE / f"version-1-{name}.h5")


def test_a_stored_open_box_with_another_pulse_and_an_incident_wave():
    """The dipoles of version-1.h5, driven by this pulse, in a wave three times as high."""
    box, pulse = stored("open-box"), oracles.Burst(1.5e9, 5e-10, 2e-9).spectrum(np.array(1.5e9))
    pattern = box.pattern(1.5e9, [0.5, 3], 1)
    exact = tdnf.load(HERE / "version-1.h5").per_unit_excitation().pattern(1.5e9, [0.5, 3], 1).field * pulse
    assert pattern.valid.ravel().tolist() == [True, False]
    assert oracles.relative_error(pattern.field, exact) < 1e-4
    assert box.whole._incident(np.array([1.5e9])) == pytest.approx(3 * abs(pulse), rel=1e-4, abs=0)


def test_a_stored_table_with_its_marks_and_its_power(antenna):
    table = stored("marked-field")
    pattern = table.pattern(1e9, np.radians([20, 60]), 0)
    assert pattern.valid.ravel().tolist() == [True, False]
    assert pattern.field[0] == pytest.approx(antenna.far([20, 60], [0]))
    with pytest.warns(tdnf.AccuracyWarning, match="marks some directions"):
        assert table.radiated_power(1e9) == pytest.approx(antenna.power())


def test_a_stored_scan_with_its_probe_s_directions():
    scan = stored("probed-scan")
    assert scan.channels["e"].ravel().tolist() == [1j, 2, 3]
    assert np.r_[scan.polarisation[2], scan.pointing[2]] == pytest.approx([0.6, 0.8, 0, 0, 0, -1])


@pytest.mark.parametrize(
    ("name", "theta", "limit"), [("pulsed-cylinder", 1.3, 0.006), ("probe-response", 0, 0.03)]
)
@pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")
def test_stored_pulses_of_sound(name, theta, limit):
    """From a point source. The plane's probe doubled them, and delayed them by a sample."""
    waves = stored(name).transient(theta, 0.4)
    time = waves.time[waves.time < waves.valid_until.item()]
    lead = oracles.frame(theta, 0.4)[0].ravel() @ (0.05, 0, 0.03)
    exact = oracles.Burst(0.3, 1.5, 5.5)(time + lead) / (4 * np.pi)
    assert abs(waves.field.ravel()[: len(time)] - exact).max() < limit * abs(exact).max()
