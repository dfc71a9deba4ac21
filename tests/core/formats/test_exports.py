import warnings
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import tdnf
from tdnf.cli import main
from tdnf.expansions.bounded import Bounded
from validation import oracles
from validation.cases import planar

LENGTH = 0.299792458  # so that Meep's unit of frequency is a gigahertz


@pytest.fixture
def result(antenna, written):
    return tdnf.load(written("in.csv", antenna.csv()))


def numbers(path, width):
    """The lines of so many numbers, read without tdnf."""
    lines = (line.replace(",", " ").split() for line in path.read_text().splitlines())
    return np.array([line for line in lines if len(line) == width and line[0][-1].isdigit()], float)


def pairs(rows):
    return np.ascontiguousarray(rows).view(complex)


def test_each_format_has_its_own_order_scale_and_sign(antenna, result, tmp_path):
    theta, phi = np.arange(0, 181, 20), np.arange(0, 361, 40)
    exact = antenna.far(theta, phi)
    for suffix in ("csv", "ffe", "ffs", "ffd", "cut"):
        tdnf.save(result, tmp_path / f"a.{suffix}", theta=np.radians(theta), phi=np.radians(phi))
    by_theta, by_phi = exact.reshape(-1, 2), exact.swapaxes(0, 1).reshape(-1, 2)
    gain = by_phi * np.sqrt(2 * np.pi / (antenna.impedance * antenna.power()))
    csv, ffe, ffs = (
        numbers(tmp_path / "a.csv", 7),
        numbers(tmp_path / "a.ffe", 9),
        numbers(tmp_path / "a.ffs", 6),
    )
    assert csv[11, :3].tolist() == [1e9, 20, 40] and pairs(csv[:, 3:]) == pytest.approx(by_theta, abs=1e-6)
    assert ffe[12, :2].tolist() == [40, 40] and pairs(ffe[:, 2:6]) == pytest.approx(by_phi, abs=1e-6)
    assert 10 ** (ffe[:, 8] / 10) == pytest.approx((abs(gain) ** 2).sum(axis=1))
    assert ffs[11, :2].tolist() == [40, 20] and pairs(ffs[:, 2:]) == pytest.approx(by_phi, abs=1e-6)
    assert numbers(tmp_path / "a.ffs", 1)[2:].ravel() == pytest.approx([antenna.power()] * 3 + [1e9])
    assert numbers(tmp_path / "a.ffd", 3).tolist() == [[0, 180, 10], [0, 360, 10]]
    assert pairs(numbers(tmp_path / "a.ffd", 4)) == pytest.approx(by_theta, abs=1e-6)
    assert pairs(numbers(tmp_path / "a.cut", 4)) == pytest.approx(gain, abs=1e-7)


def test_graspfile_reads_our_cuts(scene, record, tmp_path):
    cut = pytest.importorskip("graspfile.cut").GraspCut()
    with pytest.warns(tdnf.AccuracyWarning, match="not vacuum"):
        tdnf.save(record, tmp_path / "a.cut", freq=[0.7e9, 0.9e9], length_unit=LENGTH)
    with (tmp_path / "a.cut").open() as file:
        cut.read(file)
    assert len(cut.cut_sets) == 2 and len(cut.cut_sets[0].cuts) == len(cut.cut_sets[1].cuts)
    one = cut.cut_sets[1].cuts[7]
    field = oracles.far_field(
        scene.mixed, 0.9, np.radians(one.positions), np.radians(one.constant), *scene.constants
    )
    field = field[0, :, 0] * scene.burst.spectrum(0.9)
    assert (one.polarization, one.icut) == (1, 1)
    assert one.data == pytest.approx(
        field * np.sqrt(2 * np.pi / (1.7 * record.radiated_power(0.9))), abs=1e-4
    )


def test_spherical_waves_are_those_of_hansen(antenna, tmp_path, written):
    """Hansen (1988), (2.117): a z dipole at the origin has Q_201 = −k √Z I l / √(6π), here over √(8π)."""
    dipole = type(antenna)()
    dipole.dipoles = (oracles.Dipole((0, 0, 0), (0, 0, 0.01j)),)
    tdnf.save(tdnf.load(written("a.csv", dipole.csv())), tmp_path / "a.sph")
    q = (
        -2
        * np.pi
        * 1e9
        / antenna.speed
        * np.sqrt(antenna.impedance / (6 * np.pi))
        * -0.01j
        / np.sqrt(8 * np.pi)
    )
    rows = numbers(tmp_path / "a.sph", 4)
    assert pairs(rows[1]) == pytest.approx([0, q], abs=1e-9) and abs(rows[2:]).max() < 1e-9
    assert 8 * np.pi * numbers(tmp_path / "a.sph", 2)[:, 1].sum() == pytest.approx(dipole.power())


@pytest.mark.parametrize("suffix", ["csv", "sph", "ffe", "ffs", "ffd"])
@pytest.mark.filterwarnings("ignore:.*not vacuum")
def test_a_record_off_centre_becomes_a_source_once_it_has_a_length_unit(
    scene, record, tmp_path, capsys, suffix
):
    tdnf.save(record, source := tmp_path / "record.h5")
    command = ["export", str(source), str(target := tmp_path / f"a.{suffix}"), "--freq", "0.4GHz"]
    assert main(command) == 2 and "--length-unit" in capsys.readouterr().err and not target.exists()
    assert main([*command, "--length-unit", "29.9792458cm"]) == 0
    back = tdnf.load(target, speed=0.8 * 299792458, impedance=1.7 * 376.730313412)
    exact = oracles.far_field(scene.mixed, 0.4, [0.3, 2], [1, 4], *scene.constants) * scene.burst.spectrum(
        0.4
    )
    assert (
        oracles.relative_error(back.pattern(0.4e9, [0.3, 2], [1, 4]).field, exact * 376.730313412e-9) < 1e-5
    )


@pytest.mark.filterwarnings("ignore:.*not vacuum")
@pytest.mark.parametrize("grounded", [False, True])
def test_a_response_per_unit_source_takes_the_source_s_unit(record, tmp_path, grounded):
    record = Bounded(record, np.array([[0.0, 0, 1, 0]])) if grounded else record
    tdnf.save(
        record.per_unit_excitation(), tmp_path / "a.csv", freq=0.8e9, theta=1, phi=2, length_unit=LENGTH
    )
    exact = record.with_length_unit(LENGTH).per_unit_excitation().pattern(0.8e9, 1, 2).field
    assert pairs(numbers(tmp_path / "a.csv", 7)[:, 3:]) == pytest.approx(exact[0, 0])


@pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")
def test_a_feed_gives_cst_its_accepted_and_stimulated_powers(scene, record, tmp_path):
    source = record.excitations[0]
    cells = source.values[:, None] * 0.75  # 150 Ω behind 50 Ω
    feed = tdnf.Feed(resistance=50, source=source, cells=cells, drive=source, fmax=scene.fmax)
    tdnf.save(replace(record, feed=feed), tmp_path / "a.ffs", freq=0.8e9, length_unit=LENGTH)
    available = abs(scene.burst.spectrum(0.8) * 376.730313412e-9) ** 2 / (8 * 50)
    assert numbers(tmp_path / "a.ffs", 1)[3:5, 0] / available == pytest.approx([0.75, 1], rel=1e-5)


def test_a_two_dimensional_result_goes_to_a_table(tmp_path):
    result = tdnf.load(Path(__file__).with_name("version-1-over-ground.h5")).whole.record
    with pytest.warns(tdnf.AccuracyWarning, match="two-dimensional"):
        tdnf.save(result, tmp_path / "a.csv", length_unit=0.01)
    rows = numbers(tmp_path / "a.csv", 7)
    exact = result.with_length_unit(0.01).pattern(rows[0, 0], np.pi / 2, np.radians(rows[:, 2])).field[0, 0]
    assert (rows[:, 1] == 90).all() and abs(pairs(rows[:, 3:]) - exact).max() < 1e-9 * abs(exact).max()
    with pytest.raises(tdnf.TdnfError, match="is for three"):
        tdnf.save(result, tmp_path / "a.cut", length_unit=0.01)


def test_a_surface_for_paraview(antenna, result, tmp_path):
    tdnf.save(result, tmp_path / "a.vtu")
    root = ElementTree.parse(tmp_path / "a.vtu").getroot()
    arrays = {node.get("Name"): np.array(node.text.split(), float) for node in root.iter("DataArray")}
    exact = (abs(antenna.far()) ** 2).sum(axis=-1).ravel() * 2 * np.pi / (antenna.impedance * antenna.power())
    assert 10 ** (arrays["directivity_dbi"] / 10) == pytest.approx(exact)
    peak = oracles.frame(np.radians(antenna.theta), np.radians(antenna.phi))[0].reshape(-1, 3)[exact.argmax()]
    assert arrays["Points"].reshape(-1, 3)[exact.argmax()] == pytest.approx(peak)
    assert arrays["connectivity"].max() == len(exact) - 1 and len(arrays["offsets"]) == 12 * 24


def test_a_half_space_and_cuts_say_what_the_file_cannot(antenna, written, tmp_path):
    half = tdnf.load(written("half.csv", antenna.csv(np.arange(0, 91, 5))))
    for suffix, doubt in (("ffd", "zeros for the directions"), ("sph", "has an edge")):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            tdnf.save(half, tmp_path / f"a.{suffix}")
        assert any(doubt in str(warning.message) for warning in caught)
    assert tdnf.load(tmp_path / "a.ffd").pattern(1e9, 1, 2).field == pytest.approx(
        half.pattern(1e9, 1, 2).field, rel=1e-5
    )
    with pytest.raises(tdnf.TdnfError, match="only cuts"):
        tdnf.save(tdnf.load(written("cuts.csv", antenna.csv(phi=[0, 90]))), tmp_path / "b.ffs")


@pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")
def test_sound_goes_to_a_table_and_back(tmp_path):
    sound = tdnf.transform(planar.sound_scan().replace(medium=tdnf.Medium(1, 1)))
    tdnf.save(
        sound,
        tmp_path / "a.csv",
        freq=0.5,
        theta=np.radians(np.arange(0, 9, 1.5)),
        phi=np.arange(12) * np.pi / 6,
    )
    back = tdnf.load(tmp_path / "a.csv", speed=1).pattern(0.5, 0.1, 1).field
    assert back == pytest.approx(sound.pattern(0.5, 0.1, 1).field, rel=1e-3)
    with pytest.raises(tdnf.TdnfError, match="write sound as"):
        tdnf.save(sound, tmp_path / "a.ffe")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.cut", {"theta": [0, 0.1, 0.3]}, "evenly spaced"),
        ("a.sph", {"theta": [0, 0.1]}, "no angles"),
        ("a.ffe", {"freq": 2e9}, "not among those held"),
        ("a.ffe", {"length_unit": "mm"}, "SI already"),
        ("a.h5", {"freq": 1e9}, "whole result"),
        ("a.ffs", {"theta": np.linspace(0, 1, 10**5), "phi": np.linspace(0, 1, 10**5)}, "above the limit"),
    ],
)
def test_a_refused_export_leaves_the_old_file(result, written, name, options, cause):
    with pytest.raises(tdnf.TdnfError, match=f"{name}: .*{cause}"):
        tdnf.save(result, path := written(name, "precious"), **options)
    assert path.read_text() == "precious"


def test_a_listed_far_field_survives_hdf5(far_file, written, tmp_path):
    result = tdnf.load(written(*far_file[:2]), **far_file[2])
    tdnf.save(result, tmp_path / "saved.h5")
    again = tdnf.load(tmp_path / "saved.h5")
    assert again._layout == result._layout
    assert again.coefficients == pytest.approx(result.coefficients, rel=0, abs=1e-12)  # projected anew
