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
