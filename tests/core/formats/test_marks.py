"""Directions that are not valid stay so through an export."""

from pathlib import Path

import numpy as np
import pytest

import tdnf
from tdnf.expansions.bounded import Bounded, Opening
from tdnf.formats import hdf5
from tdnf.formats.vendors import marks

THETA, PHI = np.radians(np.arange(0, 181, 10)), np.radians(np.arange(0, 361, 10))


@pytest.fixture
def open_box(antenna, written):
    """Not valid through the faces toward −z and +x."""
    faces = np.array([[False, True], [False, False], [True, False]])
    opening = Opening(np.array([[1, 1.3], [0.9, 1.1], [1.2, 1]]), faces)
    return Bounded(tdnf.load(written("in.csv", antenna.csv())), np.empty((0, 4)), [opening])


@pytest.mark.parametrize("suffix", ["csv", "cut", "ffe", "ffs"])
@pytest.mark.filterwarnings("ignore:.*only tdnf reads the comments")
def test_marks_come_back_and_go_on(open_box, tmp_path, suffix):
    tdnf.save(open_box, tmp_path / f"a.{suffix}", theta=THETA, phi=PHI)
    tdnf.save(tdnf.load(tmp_path / f"a.{suffix}"), tmp_path / "b.h5")
    tdnf.save(tdnf.load(tmp_path / "b.h5"), tmp_path / "c.csv")
    back, original = tdnf.load(tmp_path / "c.csv"), open_box.pattern(1e9, THETA, PHI).valid[0]
    assert 0.2 < original.mean() < 0.8 and (back.pattern(1e9, THETA, PHI).valid[0] == original).all()
    cells = original[1:, 1:] & original[:-1, 1:] & original[1:, :-1] & original[:-1, :-1]
    assert (back.pattern(1e9, THETA[1:] - 0.1, PHI[1:] - 0.1).valid[0] == cells).all()
    with pytest.warns(tdnf.AccuracyWarning, match="comes from directions that are not valid"):
        back.radiated_power(1e9)


@pytest.mark.parametrize(("suffix", "said"), [("ffd", "count as valid"), ("cut", "only tdnf reads")])
def test_an_export_says_what_its_readers_will_not_know(open_box, tmp_path, suffix, said):
    with pytest.warns(tdnf.AccuracyWarning, match=said):
        tdnf.save(open_box, tmp_path / f"a.{suffix}")


def test_zeros_for_what_is_not_known_are_no_ground_plane(antenna, written, tmp_path):
    half = tdnf.load(written("half.csv", antenna.csv(np.arange(0, 91, 10))))
    tdnf.save(half, tmp_path / "a.csv", theta=THETA)
    back = tdnf.load(tmp_path / "a.csv")
    assert back.pattern(1e9, [1, 2], 1).valid.ravel().tolist() == [True, False]
    assert back.coverage == half.coverage != ""


def test_a_frequency_without_a_valid_direction_is_not_valid(antenna, written):
    heading, *rows = antenna.csv().splitlines()
    rows = [f"{row},1" for row in rows] + [f"2{row[1:]},0" for row in rows]
    result = tdnf.load(written("a.csv", "\n".join([f"{heading},valid", *rows, ""])))
    assert result.valid([1e9, 2e9]).tolist() == [True, False]


@pytest.mark.parametrize("seed", range(5))
def test_a_single_line_errs_on_the_side_of_doubt(seed):
    valid = np.random.default_rng(seed).random(200) > 0.1
    assert (marks.parse(marks.lines(valid), 200) == valid).all()
    (line,) = marks.lines(valid, single=True)
    coarse = marks.parse([line], 200)
    assert coarse.any() and not (coarse & ~valid).any()


def test_waves_from_part_of_a_sphere_are_written_with_a_warning(tmp_path):
    capped = hdf5.read(Path(__file__).with_name("version-1-scanned-sphere.h5"))
    with pytest.warns(tdnf.AccuracyWarning, match="count as valid"):
        tdnf.save(capped, tmp_path / "a.sph", length_unit=0.1)
