"""Ground planes, 2-D cells, continuous sources and open boxes, against closed forms."""

from contextlib import nullcontext

import meep as mp
import numpy as np
import pytest
from scipy import integrate, special

import fdtd_hooks
import tdnf
from validation import line_oracles, oracles, scenes
from validation.cases import settings
from validation.cases.multipoles import FREQS, PHI, THETA, WEIGHT, pattern
from validation.cases.settings import finished, open_but
from validation.oracles import Burst, relative_error
from validation.report import expecting

DIPOLE = [scenes.on_node((0.1, 0, 0), 0, resolution=10)]


def coarse(dipoles=DIPOLE, pulse=None, **options):
    return scenes.simulation(dipoles, pulse, **({"cell": 2.2, "resolution": 10} | options))


def slab(top, material=mp.metal):
    return mp.Block((mp.inf, mp.inf, 2), center=(0, 0, top - 1), material=material)


@pytest.mark.parametrize(
    ("scene", "wall", "place", "magnetic"),
    [
        ({"boundary_layers": open_but((mp.Z, mp.Low))}, None, -1.1, False),
        ({"boundary_layers": open_but((mp.Z, mp.High))}, None, 1.1, False),
        ({"boundary_layers": open_but((mp.Z, mp.Low))}, mp.Low, -1.05, True),
        ({"boundary_layers": open_but((mp.Z, mp.High))}, mp.High, 1.15, True),
        ({"geometry": [slab(-0.28)], "symmetries": [mp.Mirror(mp.Y)]}, None, -0.3, False),
        ({"geometry": [slab(-0.23, mp.perfect_magnetic_conductor)]}, None, -0.25, True),
    ],
    ids=["floor", "ceiling", "magnetic floor", "magnetic ceiling", "metal block", "magnetic block"],
)
def test_a_dipole_over_ground_is_itself_and_its_image(scene, wall, place, magnetic):
    sim, side = coarse(**scene), np.sign(place)
    if wall is not None:
        sim.set_boundary(wall, mp.Z, mp.Magnetic)
    with (
        nullcontext()
        if wall is None
        else pytest.warns(tdnf.AccuracyWarning, match=f"reflects at z = {place}")
    ):
        boxes = [fdtd_hooks.add_huygens_box(sim, (0, 0, side * z), (0.8, 0.8, 0.2 + 2 * z)) for z in (0, 0.6)]
        sim.run(*(box.step for box in boxes), until_after_sources=6)
        units = [box.result().per_unit_excitation() for box in boxes]
    both = line_oracles.with_images(DIPOLE, 2, place, magnetic)
    exact = oracles.far_field(both, FREQS, THETA, PHI) * (side * np.cos(THETA) < 0)[:, None, None]
    for unit in units:
        assert relative_error(pattern(unit), exact, WEIGHT).max() < 3e-5
        assert unit.normal.tolist() == [0, 0, -side]
    near = unit.near_field(FREQS, [(2, 1, -side), (2, 1, 2 * side)])
    assert relative_error(near.h[:, :1], oracles.near_field(both, FREQS, near.points[:1])[1]).max() < 1e-4
    assert not near.e[:, 1].any()


@pytest.mark.parametrize(
    ("height", "side", "place"), [(2.3, mp.Low, -1.1), (2.3, mp.High, 1.2), (2.24, mp.Low, -1.1)]
)
def test_a_wall_that_meep_has_moved_is_warned_of_before_the_run_and_after(height, side, place):
    lines, doubt = [settings.line((0, 0), 2)], rf"y = {place}, not at -?{height / 2}.* multiple of 0.2"
    layers = [mp.PML(0.5, mp.X), mp.PML(0.5, mp.Y, 1 - side)]
    sim = coarse(lines, cell=(2, height, 0), boundary_layers=layers)
    with pytest.warns(tdnf.AccuracyWarning, match=doubt):
        box = fdtd_hooks.add_huygens_box(sim, (0, 0), (0.6, 0.6))
    sim.run(box.step, until_after_sources=10)
    with pytest.warns(tdnf.AccuracyWarning, match=doubt):
        unit = box.result().per_unit_excitation()
    exact = line_oracles.far_field(line_oracles.with_images(lines, 1, place, False), FREQS, PHI)
    exact *= (place * np.sin(PHI) <= 0)[:, None]
    assert relative_error(unit.pattern(FREQS, np.pi / 2, PHI).field, exact).max() < 1e-4


def test_a_moved_wall_behind_a_plane_is_warned_of_unless_metal_hides_it():
    def add(*geometry):
        sim = coarse(cell=(2.2, 2.2, 2.3), boundary_layers=open_but((mp.Z, mp.Low)), geometry=list(geometry))
        fdtd_hooks.add_scan_plane(sim, (0, 0, 0.3), (1, 1, 0))

    with pytest.warns(tdnf.AccuracyWarning, match=r"z = -1\.1, not at -1\.15"):
        add()
    add(slab(-0.28))


def test_a_monopole_in_si_is_the_upper_half_of_a_dipole(tmp_path):
    def wires(signs, *more):
        sources = [mp.Source(scenes.gaussian_pulse(), mp.Ez, (0, 0, 0.05 * sign)) for sign in signs]
        rods = [mp.Block((0.01, 0.01, 0.22), center=(0, 0, 0.2 * sign), material=mp.metal) for sign in signs]
        sim = coarse(sources=sources, geometry=[*rods, *more], symmetries=[mp.Mirror(mp.X), mp.Mirror(mp.Y)])
        return finished(sim, (0, 0, 0), (0.6, 0.6, 1), length_unit=0.1, anchor=(0, 0, 0))

    tdnf.save(wires([1], slab(0.02)), tmp_path / "monopole.h5")
    monopole, dipole, freqs = tdnf.load(tmp_path / "monopole.h5"), wires([1, -1]), FREQS * 3e9
    assert (
        relative_error(
            pattern(monopole, freqs), pattern(dipole, freqs) * (np.cos(THETA) > 0)[:, None, None]
        ).max()
        < 1e-4
    )
    figures = tdnf.metrics(monopole, 2e9)
    assert figures.directivity_dbi == pytest.approx(
        tdnf.metrics(dipole, 2e9).directivity_dbi + 3.0103, abs=1e-3
    )
    assert figures.peak_theta == pytest.approx(np.pi / 2, abs=1e-3)
    assert not monopole.transient([1, 2], 0).field[:, 1].any()


def test_a_corner_reflector_in_two_dimensions():
    lines = [settings.line((-0.6, -0.5), 2)]
    sim = scenes.simulation(
        lines, cell=(2.2, 2.2, 0), boundary_layers=open_but((mp.X, mp.Low), (mp.Y, mp.Low))[:2]
    )
    unit = finished(sim, (-0.6, -0.4), (1, 1)).per_unit_excitation()
    four = line_oracles.with_images(line_oracles.with_images(lines, 0, -1.1, False), 1, -1.1, False)
    phi = (np.arange(80) + 0.5) * np.pi / 40
    exact = line_oracles.far_field(four, FREQS, phi) * (phi < np.pi / 2)[:, None]
    assert relative_error(unit.pattern(FREQS, np.pi / 2, phi).field, exact).max() < 5e-5
    assert unit.radiated_power(FREQS) == pytest.approx(
        (abs(exact) ** 2).sum(axis=(1, 2, 3)) * np.pi / 80, rel=1e-4
    )


def test_a_ground_that_is_no_mirror_is_refused_or_warned_of():
    with pytest.raises(tdnf.TdnfError, match=r"bed of nails.* -0.275 or -0.175"):
        fdtd_hooks.add_huygens_box(coarse(geometry=[slab(-0.23)]), (0, 0, 0), (0.8, 0.8, 0.8))
    hole = mp.Block((0.2, 0.3, 0.3), center=(0, 0.7, -0.3), material=mp.air)
    with pytest.warns(tdnf.AccuracyWarning, match=r"hole or a bump outside the box, near \(.*, 0\.[5-8]"):
        finished(coarse(geometry=[slab(-0.28), hole]), (0, 0, 0), (0.8, 0.8, 0.8))
    sheet = mp.Block((mp.inf, mp.inf, 0.02), center=(0, 0, 0.2), material=mp.metal)
    with pytest.warns(tdnf.AccuracyWarning, match="only its -z side is recorded"):
        finished(coarse(geometry=[sheet]), (0, 0, 0.1), (0.8, 0.8, 0.8))


@pytest.mark.parametrize("magnetic", [False, True])
def test_line_sources_of_either_polarisation(magnetic):
    lines = settings.three_lines(magnetic)
    assert max(settings.line_errors(lines[:1]).values()) < 1e-4
    assert max(settings.line_errors(lines, num_chunks=3).values()) < 2.8e-3


def test_a_line_current_in_si_has_its_waveform_wake_and_harmonics():
    burst, lines, metres = Burst(0.4, 0.8, 3.5, 0.3), [settings.line((0, 0), 2)], 0.02
    sim = scenes.simulation(
        lines, mp.CustomSource(burst), cell=(2, 2, 0), symmetries=[mp.Mirror(mp.X), mp.Mirror(mp.Y)]
    )
    box = fdtd_hooks.add_huygens_box(
        sim, mp.Vector3(), mp.Vector3(0.8, 0.8, mp.inf), length_unit=metres, zero_copy=False
    )
    sim.run(box.step, until=16)
    antenna, vacuum = box.result(), tdnf.Medium()
    wave, freq = antenna.transient(np.pi / 2, 1.0), 0.5 * vacuum.speed / metres
    # Far away, −E_z √ρ = Z / (2π √(2c)) ∫ I'(t − τ) dτ / √τ.
    exact = [
        2 * integrate.quad(lambda u, t=t: burst.slope(t - u * u), 0, 5)[0]
        for t in wave.time * vacuum.speed / metres
    ]
    exact = np.array(exact) * vacuum.impedance / (2 * np.pi * np.sqrt(2 * metres))
    assert abs(wave.field[:, 0, 0, 0] - exact).max() < 3e-5 * abs(exact).max()
    unit = antenna.per_unit_excitation()
    assert unit.multipole_spectra(freq).A[0, 0] == pytest.approx(-2 * np.pi * freq * 1e-7 * np.pi, rel=2e-5)
    assert unit.directivity(freq, np.pi / 2, PHI) == pytest.approx(1, rel=2e-5)
    assert tdnf.metrics(antenna, freq).directivity_dbi == pytest.approx(0, abs=1e-4)
    with pytest.raises(tdnf.TdnfError, match="theta must be π/2"):
        unit.pattern(freq, 1, 0)


def test_circular_harmonics_add_up_to_the_near_field():
    lines = [*settings.three_lines(False), *settings.three_lines(True)]
    unit = finished(scenes.simulation(lines, cell=(2.2, 2.2, 0)), (0, 0), (1, 1)).per_unit_excitation()
    spectra, (e, h) = unit.multipole_spectra(0.75), line_oracles.near_field(lines, 0.75, [(3, 4, 0)])
    waves = special.hankel2(spectra.m, 2 * np.pi * 0.75 * 5) * np.exp(1j * spectra.m * np.arctan2(4, 3))
    assert [spectra.A[0] @ waves, spectra.B[0] @ waves] == pytest.approx([e[0, 0, 2], h[0, 0, 2]], rel=4e-3)


@pytest.mark.parametrize("width", [0, 2])
def test_a_continuous_source_gives_its_steady_state(width):
    assert settings.steady_error(width) < 1e-5


def test_two_tones_in_si_are_phasors_and_the_run_stops_once_they_have_settled(tmp_path):
    lines, tones = [settings.line((0.1, 0), 2)], {0.6: 2j, 0.9: 0.5}
    sources = [
        mp.Source(mp.ContinuousSource(f, width=1.5), mp.Ez, lines[0].position, amplitude=a)
        for f, a in tones.items()
    ]
    sim = scenes.simulation([], cell=(2, 2, 0), sources=sources)
    tdnf.save(finished(sim, (0, 0), (0.8, 0.8), length_unit=0.1), tmp_path / "steady.h5")
    antenna, vacuum = tdnf.load(tmp_path / "steady.h5"), tdnf.Medium()
    freqs = np.array(list(tones)) * vacuum.speed / 0.1
    exact = line_oracles.far_field(
        [oracles.Dipole((0.01, 0, 0), (0, 0, 1))], freqs, PHI, vacuum.speed, vacuum.impedance
    )
    assert (
        relative_error(antenna.per_unit_excitation().pattern(freqs, np.pi / 2, PHI).field, exact).max() < 5e-5
    )
    # Meep's current is the forward difference of amplitude × e^{-iωt} / (−iω).
    turn = np.pi * np.array(list(tones)) * sim.fields.dt
    currents = np.conj(list(tones.values())) * np.exp(1j * turn) * np.sin(turn) / turn
    assert (
        relative_error(
            antenna.pattern(freqs, np.pi / 2, PHI).field, exact * currents[:, None, None, None]
        ).max()
        < 5e-5
    )
    assert sim.meep_time() < 50


@pytest.mark.parametrize("until", [2, 300])
def test_a_steady_state_that_has_not_settled_is_warned_of(until):
    """A weak, sharp resonance: it changes the field by 0.02% in a period, and would take thousands."""
    pole = mp.LorentzianSusceptibility(frequency=0.75, gamma=2e-4, sigma=3e-4)
    rod = mp.Cylinder(0.2, material=mp.Medium(E_susceptibilities=[pole]))
    sim = scenes.simulation(
        [settings.line((0, 0), 2)], mp.ContinuousSource(0.75, width=1), cell=(1.8, 1.8, 0), geometry=[rod]
    )
    box = fdtd_hooks.add_huygens_box(sim, (0, 0), (0.7, 0.7))
    sim.run(box.step, until=until)
    with pytest.warns(tdnf.AccuracyWarning, match="not settled"):
        assert not box.result().valid(0.75).item()


def test_a_custom_sinusoid_has_a_steady_state_when_asked():
    lines, tone = (
        [settings.line((0, 0.1), 2, magnetic=True)],
        mp.CustomSource(lambda t: np.tanh(t / 2) ** 4 * np.sin(5 * t)),
    )
    box = fdtd_hooks.add_huygens_box(
        sim := scenes.simulation(lines, tone, cell=(2, 2, 0)), (0, 0), (0.8, 0.8), fmax=1.5
    )
    with pytest.raises(tdnf.TdnfError, match="never stop"):
        fdtd_hooks.stop_when_radiation_decayed(box)
    sim.run(box.step, until=30)
    freq = 5 / (2 * np.pi)
    exact = -1j * line_oracles.far_field(lines, freq, PHI)
    assert relative_error(box.steady_state(freq).pattern(freq, np.pi / 2, PHI).field, exact) < 2e-5


def test_a_plane_has_a_steady_state_too():
    dipoles = [scenes.on_node((0, 0, -0.2), 0, resolution=10)]
    sim = coarse(dipoles, mp.ContinuousSource(0.75, width=1.5), cell=(3.2, 3.2, 2))
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 0.3), (2, 2, 0))
    sim.run(plane.step, until=fdtd_hooks.stop_when_radiation_decayed(plane))
    scan = plane.scan()
    exact = oracles.near_field(dipoles, 0.75, scan.positions)[0][..., :2] * np.exp(
        1j * np.pi * 0.75 * sim.fields.dt
    )
    assert relative_error(np.stack([scan.channels["ex"].T, scan.channels["ey"].T], axis=-1), exact) < 0.04
    with expecting(""):
        assert plane.result().freqs.tolist() == [0.75]


def test_an_open_box_lacks_just_its_face_and_says_so():
    sim, faces = coarse(), ["-x", "+x", "-y", "+y", "-z", "+z"]
    boxes = [fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1, 1, 1), omit=omit) for omit in ("-x", faces[1:])]
    sim.run(*(box.step for box in boxes), until_after_sources=12)
    with pytest.warns(tdnf.AccuracyWarning, match="open at"):
        five, one = (box.result().per_unit_excitation() for box in boxes)
    assert (
        relative_error(
            pattern(five) + pattern(one), oracles.far_field(DIPOLE, FREQS, THETA, PHI), WEIGHT
        ).max()
        < 1e-4
    )
    assert not five.pattern(0.75, THETA, PHI).valid.any()


def test_an_open_box_is_valid_where_little_reaches_its_rim(tmp_path):
    """A beam from a wide sheet of crossed currents, which send nothing backward."""

    def taper(point):
        return np.exp(-((point.y / 0.9) ** 2))

    pulse, phi = mp.GaussianSource(1, fwidth=0.5), np.radians(np.arange(0, 360, 10))
    sources = [
        mp.Source(pulse, c, (0, 0), size=(0, 5), amplitude=a, amp_func=taper)
        for c, a in ((mp.Ez, 1), (mp.Hy, -1))
    ]
    sim = scenes.simulation([], cell=(2.4, 7, 0), sources=sources)
    boxes = [fdtd_hooks.add_huygens_box(sim, (0, 0), (1, 5.6), omit=omit) for omit in ((), "-x")]
    line = fdtd_hooks.add_scan_plane(sim, (0.5, 0), (0, 5.6))
    sim.run(line.step, *(box.step for box in boxes), until_after_sources=10)
    with pytest.warns(tdnf.AccuracyWarning, match="directions through it are not valid"):
        tdnf.save(boxes[1].result(), tmp_path / "open.h5")
        closed, opened = (
            a.pattern(1, np.pi / 2, phi) for a in (boxes[0].result(), tdnf.load(tmp_path / "open.h5"))
        )
    assert opened.valid.ravel().tolist() == (np.cos(phi) > -0.5 / np.hypot(0.5, 2.8)).tolist()
    assert abs(opened.field - closed.field)[opened.valid].max() < 1e-3 * abs(closed.field).max()
    with pytest.warns(tdnf.AccuracyWarning, match="line's ends"):
        ahead = line.result().pattern(1, np.pi / 2, phi)
    assert ahead.valid.ravel().tolist() == (np.cos(phi) > 0.5 / np.hypot(0.5, 2.8)).tolist()
    assert abs(ahead.field - closed.field)[ahead.valid].max() < 2e-3 * abs(closed.field).max()


def test_a_guide_may_pass_through_a_face_that_is_named():
    errors = settings.guide_errors()
    assert errors["omitted"] < 0.1 < errors["cut"]
