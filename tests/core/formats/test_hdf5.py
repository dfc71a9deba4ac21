import dataclasses
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.formats.hdf5 import nodes
from validation import oracles
from validation.oracles import Burst, Dipole

VERSION_1 = Path(__file__).with_name("version-1.h5")


def same(one, other):
    if dataclasses.is_dataclass(one):
        return all(same(getattr(one, f.name), getattr(other, f.name)) for f in dataclasses.fields(one))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return np.array_equal(one, other)


def test_a_version_1_file_opens_and_is_right():
    """It holds two dipoles in vacuum, recorded with the current below."""
    dipoles = [
        Dipole((0.02, -0.01, 0.03), (0, 0.6, 0.8)),
        Dipole((0.03, 0, 0.02), (300, 0, 0), magnetic=True),
    ]
    antenna, freqs, (theta, phi, weight) = tdnf.load(VERSION_1), np.array([1e9, 2e9]), oracles.sphere(6)
    exact = oracles.far_field(dipoles, freqs, theta, phi, 299792458.0, 376.730313412)
    per_unit = antenna.per_unit_excitation().pattern(freqs, theta, phi).field
    assert oracles.relative_error(per_unit, exact, weight).max() < 1e-3
    assert antenna.excitations[0].spectrum(freqs) == pytest.approx(
        Burst(1.5e9, 4e-10, 1.6e-9).spectrum(freqs), rel=1e-6
    )


def test_everything_survives_and_doubts_are_repeated(record, tmp_path):
    time, path = np.arange(0, 20, 0.05), tmp_path / "Ω <b> run.H5"
    driven = record.driven_by(time, Burst(0.8, 2, 10)(time)).with_length_unit(0.1)
    original = dataclasses.replace(driven, notes=('a "doubt", 5 µm\nlong \0',), linear=False)
    tdnf.save(original, path)
    with pytest.warns(tdnf.AccuracyWarning, match="5 µm"):
        assert same(tdnf.load(path.rename(tmp_path / "no-suffix")), original)


def test_a_response_per_unit_excitation_stays_one(record, tmp_path):
    tdnf.save(record.per_unit_excitation(), tmp_path / "a.h5")
    assert same(
        tdnf.load(tmp_path / "a.h5").pattern(0.8, 1, 2), record.per_unit_excitation().pattern(0.8, 1, 2)
    )


def test_a_failed_save_leaves_the_old_file_alone(record, tmp_path, monkeypatch):
    path = tmp_path / "a.h5"
    path.write_text("precious")

    def disk_full(*_):
        raise OSError(28, "full")

    monkeypatch.setattr(nodes, "set_waveform", disk_full)
    with pytest.raises(tdnf.TdnfError, match=r"a\.h5: cannot be written: No space"):
        tdnf.save(record, path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("name", "cause"), [("a.txt", "suffix"), ("no/a.h5", "does not exist"), ("folder.h5", "directory")]
)
def test_a_bad_path_names_its_cause(record, tmp_path, name, cause):
    (tmp_path / "folder.h5").mkdir()
    with pytest.raises(tdnf.TdnfError, match=cause):
        tdnf.save(record, tmp_path / name)


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "empty"), (b"x,y\n1,2\n", "no format")]
)
def test_what_is_no_record_is_refused(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.h5").write_bytes(content)
    with pytest.raises(tdnf.TdnfError, match=rf"a\.h5: .*{cause}"):
        tdnf.load(tmp_path / "a.h5")


def replace_series(file, **options):
    del file["series"]
    file.create_dataset("series", dtype=float, **options)


def link_series(file, link):
    del file["series"]
    file["series"] = link


def virtual_series(file):
    layout = h5py.VirtualLayout(file.pop("series").shape, float)
    layout[...] = h5py.VirtualSource(VERSION_1, "series", layout.shape)
    file.create_virtual_dataset("series", layout)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda f: f.attrs.pop("format"), "not one that tdnf wrote"),
        (lambda f: f.attrs.update(version=2), "upgrade tdnf"),
        (lambda f: f.attrs.update(supported=10**6), "supported"),
        (lambda f: f.attrs.update(step=-1.0), "step must be positive"),
        (lambda f: f.attrs.pop("center"), "center"),
        (lambda f: f.move("series", "other"), "series"),
        (lambda f: replace_series(f, shape=(9, 2, 7)), "shape"),
        (lambda f: replace_series(f, shape=(10**9, 2, 8), chunks=True), "limit"),
        (lambda f: replace_series(f, shape=(999, 2, 8), external=[("other.bin", 0, 10**6)]), "another file"),
        (lambda f: replace_series(f, shape=(10**7, 2, 8), chunks=True), "not all written"),
        (lambda f: replace_series(f, data=f["series"][()], scaleoffset=3), "filter 6"),
        (lambda f: link_series(f, h5py.ExternalLink(VERSION_1, "series")), "lacks the dataset 'series'"),
        (lambda f: link_series(f, h5py.SoftLink("/excitations/0")), "lacks the dataset 'series'"),
        (lambda f: f["replaced"].update({"0": f["excitations/0"]}), "several places"),
        (virtual_series, "another file"),
        (lambda f: f.attrs.update(kind="holograms"), "'holograms', a kind .* upgrade tdnf"),
    ],
)
def test_a_file_that_contradicts_the_format_is_refused(tmp_path, edit, cause):
    path = tmp_path / "a.h5"
    path.write_bytes(VERSION_1.read_bytes())
    with h5py.File(path, "r+") as file:
        edit(file)
    with pytest.raises(tdnf.TdnfError, match=cause):
        tdnf.load(path)


@settings(max_examples=150)
@given(st.integers(0, 6000) | st.integers(0, 10**6), st.integers(0, 255))
def test_a_damaged_file_is_refused_or_unharmed(tmp_path_factory, place, flip):
    data, path = bytearray(VERSION_1.read_bytes()), tmp_path_factory.getbasetemp() / "damaged.h5"
    place %= len(data)
    data[place] ^= flip
    path.write_bytes(data if flip else data[:place])
    try:
        loaded = tdnf.load(path)
    except tdnf.TdnfError as error:
        assert "damaged.h5: " in str(error) and "\n" not in str(error)
    else:
        assert same(loaded, tdnf.load(VERSION_1))
