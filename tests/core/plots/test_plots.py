"""Plots hold the right numbers, with units, and shade what is not valid."""

import json
import re
import shutil

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import tdnf
from tdnf import plots
from tdnf.cli import main
from validation import oracles, probes
from validation.cases import currents
from validation.oracles import Dipole

pytestmark = pytest.mark.filterwarnings("ignore::tdnf.AccuracyWarning")

SI, FREQ = tdnf.Medium(), tdnf.Medium().speed
HUYGENS = [Dipole((0.2, 0.1, 0), (0, 1, 0)), Dipole((0.2, 0.1, 0), (-SI.impedance, 0, 0), magnetic=True)]


def axes(projection=None):
    return Figure().add_subplot(projection=projection)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def huygens():
    return probes.radiator(HUYGENS, [0.9 * FREQ, FREQ, 1.1 * FREQ], SI)


@pytest.fixture(scope="module")
def scan():
    x, y = np.arange(-12, 13) * 0.45, np.arange(-10, 11) * 0.45
    dipoles = [
        Dipole((i / 2 + 1, j / 2, 0), (0, np.cos(i / 2) * np.cos(j / 2), 0))
        for i in range(-2, 3)
        for j in range(-2, 3)
    ]
    points = np.stack(np.meshgrid(x, y, 2, indexing="ij"), axis=-1).reshape(-1, 3)
    e = oracles.near_field(dipoles, FREQ, points, SI.speed, SI.impedance)[0][0]
    return tdnf.Scan(points, freqs=FREQ, ex=e[:, 0], ey=e[:, 1])


@pytest.mark.parametrize("where", [{"plane": "xz"}, {"plane": "E"}, {"phi": 0.7}])
def test_a_cut_is_the_directivity(huygens, where):
    given = axes()
    assert plots.cut(huygens, **where, ax=given) is given
    (angle, co), (_, cross) = (line.get_data() for line in given.lines)
    shown = abs(angle) < 140
    assert co[shown] == pytest.approx(
        10 * np.log10(0.75 * (1 + np.cos(np.radians(angle[shown]))) ** 2), abs=1e-6
    )
    assert cross.max() < given.get_ylim()[0] and legend(given) == ["co-polar", "cross-polar"]
    assert given.get_ylabel() == "directivity [dBi]" and given.get_title().endswith("299.8 MHz")


def test_a_back_lobe_has_no_spike_and_circular_parts_are_named():
    turnstile = probes.radiator([Dipole((0, 0, 0), (0, 1, -1j))], FREQ, SI)
    ax = plots.cut(turnstile, plane="xy", ax=axes("polar"))
    assert legend(ax) == ["right-hand", "left-hand"]
    assert max(line.get_ydata().max() for line in ax.lines) == pytest.approx(10 * np.log10(1.5))


def test_an_all_round_antenna_shows_no_false_cross_polar_field():
    dipoles = [Dipole((0.4, 0.1, z), (0, 0, 1)) for z in (-0.3, 0.3)] + [Dipole((0, 0, 0), (0, 0, 0.02))]
    for plane in ("xz", "yz", "xy"):
        ax = plots.cut(probes.radiator(dipoles, FREQ, SI), plane=plane, ax=axes())
        assert ax.lines[1].get_ydata().max() < ax.get_ylim()[0]


def test_faults_are_marked_on_the_currents():
    scan, elements = currents.faulty_array(12, (14, 77, 143), 100)
    antenna = tdnf.transform(scan, "currents", aperture=(0.56, 0.56), iterations=15)
    diagnosis = tdnf.diagnose(antenna, scan.freqs[0], elements)
    ax = plots.currents(antenna, diagnosis=diagnosis, ax=axes())
    assert {14, 77, 143} <= {int(text.get_text()) for text in ax.texts}
    assert ax.lines[1].get_xydata() == pytest.approx(1e3 * elements[diagnosis.faults, :2])


def test_what_is_not_valid_is_shaded(scan):
    antenna = tdnf.transform(scan, aperture=(4, 2))
    ax = plots.cut(antenna, plane="xz", ax=axes())
    edges = sorted(np.concatenate([path.get_extents().intervalx for path in ax.collections[0].get_paths()]))
    # On one side the geometry ends it, and on the other the truncation error.
    assert [*edges[:3], edges[-1]] == pytest.approx([-180, -59.5, 51, 180], abs=0.5)
    assert ax.get_xlim() == pytest.approx((-90, 90))
    for draw in (plots.uv_map, plots.sphere_map):
        assert "not valid" in legend(draw(antenna, ax=axes()))
    assert "not valid" in legend(plots.solid(antenna, ax=axes("3d")))


def test_maps_put_the_beam_where_it_is():
    steered = [
        Dipole((i / 2, j / 2, k / 4), (0, np.exp(-1j * (1.2 * i - 0.7 * j + 1.4 * k)), 0))
        for i, j, k in np.ndindex(4, 4, 2)
    ]
    antenna = probes.radiator(steered, FREQ, SI)
    found = tdnf.metrics(antenna, FREQ)
    unit = oracles.frame([found.peak_theta], [found.peak_phi])[0][0, 0]
    for draw, place, step in (
        (plots.uv_map, unit[:2], 0.01),
        (plots.sphere_map, np.degrees([found.peak_phi - 2 * np.pi, found.peak_theta]), 1),
    ):
        mesh = draw(antenna, ax=axes()).collections[0]
        row, column = np.unravel_index(np.nanargmax(mesh.get_array()), mesh.get_array().shape)
        assert mesh.get_coordinates()[row : row + 2, column : column + 2].mean(
            axis=(0, 1)
        ).tolist() == pytest.approx(place, abs=step)
        assert mesh.get_clim()[1] == pytest.approx(found.directivity_dbi)


def test_a_scans_amplitude_and_phase(scan):
    ax = plots.scan(scan, part="phase", ax=axes())
    assert np.array(ax.collections[0].get_array()) == pytest.approx(
        np.angle(scan.channels["ey"], deg=True).reshape(25, 21).T
    )
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("x [m]", "y [m]", "ey, 299.8 MHz")
    shaken = scan.replace(
        positions=scan.positions + np.random.default_rng(0).normal(0, 0.1, scan.positions.shape)
    )
    assert plots.scan(shaken, channel="ex", ax=axes()).collections[0].get_array().max() < -10


def test_the_band_the_multipoles_and_the_pulse(scene, huygens):
    calibration = tdnf.Calibration.from_standard(huygens, 2.0)
    directivity, gain = plots.sweep(huygens, calibration=calibration, ax=axes()).lines
    assert directivity.get_ydata() == pytest.approx(
        10 * np.log10(3), abs=1e-5
    ) and gain.get_ydata() == pytest.approx(2, abs=1e-5)
    dipole = [Dipole((0, 0, 0), (0, 0, 1))]
    record = scene.record(dipole)
    electric, magnetic = plots.multipoles(record, ax=axes()).lines
    assert electric.get_ydata()[0] == pytest.approx(0, abs=1e-6) and magnetic.get_ydata().max() < -80
    ax = plots.waveforms(record, phi=0.3, ax=axes())
    corners = ax.collections[0].get_coordinates()
    time, angle = (
        (corners[0, 1:, 0] + corners[0, :-1, 0]) / 2,
        np.radians(corners[1:, 0, 1] + corners[:-1, 0, 1]) / 2,
    )
    exact = oracles.far_waveform(
        dipole, scene.burst.slope, np.array(time), np.array(angle), [0.3], *scene.constants
    )[:, :, 0, 0]
    assert abs(ax.collections[0].get_array() - exact.T).max() < 1e-5 * abs(exact).max()


def test_a_planes_waveforms_show_where_they_end():
    line, time = np.arange(-10, 11) * 0.3, np.arange(-2, 9, 0.15)
    points = np.stack(np.meshgrid(line, line, 0.5, indexing="ij"), axis=-1).reshape(-1, 3)
    p = oracles.point_source(lambda t: np.exp(-((t / 0.6) ** 2)), (0, 0, 0), points, time)
    ax = plots.waveforms(
        tdnf.transform(tdnf.Scan(points, time, p=p, medium=tdnf.Medium(1, 1))), phi=0, ax=axes()
    )
    assert legend(ax) == ["valid until", "not valid"] and ax.get_ylim() == pytest.approx((-90, 90))


@pytest.mark.parametrize("seed", range(3))
def test_a_comparison_finds_the_constant_the_shift_and_the_error(seed):
    random = np.random.default_rng(seed)
    dipoles = [Dipole(random.uniform(-0.5, 0.5, 3), random.normal(size=3)) for _ in range(4)]
    shift, constant = random.uniform(-2, 2, 3), complex(*random.normal(size=2))
    first = probes.radiator(dipoles, FREQ, SI)
    second = probes.radiator(
        [Dipole(d.position - shift, d.moment / constant) for d in dipoles], [FREQ, 2e8][::-1], SI
    )
    found = tdnf.compare(first, second, shift=True)
    assert found.shift == pytest.approx(shift, abs=1e-7) and found.constant == pytest.approx(constant)
    assert found.error_level_db < -130 and found.share_of_sphere == 1
    unmoved = tdnf.compare(first, second)
    assert unmoved.error_level_db > -3 and unmoved.amplitude_error_db < -130


def test_the_error_level_is_the_worst_difference_against_the_peak(huygens):
    stray = probes.radiator([*HUYGENS, Dipole((0.2, 0.1, 0), (0, 0, 0.02))], FREQ, SI)
    assert tdnf.compare(huygens, stray).error_level_db == pytest.approx(-40, abs=0.1)
    with pytest.raises(tdnf.TdnfError, match="no frequency in common"):
        tdnf.compare(huygens, probes.radiator(HUYGENS, 1.05 * FREQ, SI))
    with pytest.raises(tdnf.TdnfError, match="length unit"):
        tdnf.compare(huygens, probes.radiator(HUYGENS, 1, tdnf.Medium(1, 1, si=False)))


def test_compare_and_report_on_the_command_line(scan, tmp_path, capsys):
    scanned, result, overlay, page = (
        str(tmp_path / name) for name in ("<b>scan.h5", "_a$.h5", "a.svg", "a.html")
    )
    tdnf.save(scan, scanned)
    assert main(["transform", scanned, "-o", result, "--taper", "0.1"]) == 0
    tdnf.save(tdnf.load(result) * 2j, tmp_path / "b.csv")
    capsys.readouterr()
    assert main(["compare", result, str(tmp_path / "b.csv"), "--json", "-o", overlay]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["constant_db"], facts["constant_phase_deg"]) == pytest.approx((-6.02, -90), abs=0.01)
    assert facts["error_level_db"] < -60 and "difference" in (tmp_path / "a.svg").read_text()
    assert main(["report", result, "-o", page]) == 0
    text = (tmp_path / "a.html").read_text()
    assert (
        "&lt;b&gt;scan.h5" in text
        and "taper 0.1" in text
        and "edge is only" in text
        and "no picture" not in text
    )
    assert not re.search(r"https?://", text) and len(text) < 1e7


@pytest.mark.parametrize(("name", "pulse"), [("a.gif", False), ("a.gif", True), ("a.mp4", False)])
def test_a_film_has_frames_that_differ(record, tmp_path, name, pulse):
    if name == "a.mp4" and not shutil.which("ffmpeg"):
        with pytest.raises(tdnf.TdnfError, match="needs ffmpeg"):
            plots.film(record, tmp_path / name)
        return
    plots.film(record, tmp_path / name, pulse=pulse, frames=3)
    if name == "a.mp4":
        assert (tmp_path / name).read_bytes()[4:8] == b"ftyp"
        return
    with Image.open(tmp_path / name) as film:
        middles = {
            film.seek(i) or film.convert("RGB").crop((100, 100, 300, 280)).tobytes()
            for i in range(film.n_frames)
        }
    assert len(middles) == 3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda a, _: plots.cut(a, plane="xx", ax=axes()), "plane must be"),
        (lambda a, _: plots.cut(a, phi=90, ax=axes()), "radians"),
        (lambda a, _: plots.solid(a, ax=axes()), "projection '3d'"),
        (lambda a, _: plots.match(a, ax=axes()), "no feed"),
        (lambda a, _: plots.currents(a, ax=axes()), "currents method"),
        (lambda a, _: plots.waveforms(a, ax=axes()), "from 3 frequencies"),
        (lambda a, folder: plots.film(a, folder / "a.avi"), "gif or .mp4"),
        (lambda a, folder: plots.film(a, folder / "a.gif", frames=10**6), "from 2 to 600"),
        (lambda a, folder: plots.report(a, folder / "a.html", freq=1e9), "not among those held"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(huygens, tmp_path, make, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        make(huygens, tmp_path)
    assert not list(tmp_path.iterdir())
