"""What stands in for Meep's own functions: `get_farfield`, and the stop condition."""

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation import oracles, scenes
from validation.cases import settings
from validation.cases.multipoles import FREQS, pattern
from validation.oracles import relative_error


@pytest.mark.parametrize(
    ("cell", "options", "length_unit"),
    [((2.2, 2.2, 0), {}, None), ((2.2, 2.2, 0), {"force_complex_fields": True}, 1e-6), (1.8, {}, 0.3)],
)
def test_get_farfield_gives_what_meeps_does(cell, options, length_unit):
    sources = [
        mp.Source(scenes.gaussian_pulse(), c, (0.1, -0.05), amplitude=a) for c, a in ((mp.Ez, 1), (mp.Ey, 2j))
    ]
    sim, solid = scenes.simulation([], cell=cell, sources=sources, **options), np.isscalar(cell)
    size = np.array([0.7, 0.7, 0.7 * solid])
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), size, length_unit=length_unit)
    faces = [
        mp.Near2FarRegion(
            center=mp.Vector3(*sign * size / 2 * normal), size=mp.Vector3(*size * (1 - normal)), weight=sign
        )
        for normal in np.eye(3)[: 2 + solid]
        for sign in (-1, 1)
    ]
    near2far = sim.add_near2far(FREQS, *faces)
    sim.run(box.step, until_after_sources=8)
    for point in (mp.Vector3(600, -800, 300 * solid), mp.Vector3(-1, 0.5, 0.2 * solid)):
        ours, theirs = fdtd_hooks.get_farfield(box, point, FREQS), sim.get_farfield(near2far, point)
        assert type(ours) is type(theirs)
        assert relative_error(*np.reshape([ours, theirs], (2, 3, 1, 6))).max() < 0.028  # near2far's own error


def test_get_farfield_from_a_plane_and_its_stop_condition():
    dipoles, burst = (
        [scenes.on_node((0.1, 0, -0.2), 0, resolution=10)],
        oracles.Burst(0.5, 0.55, 2.2, np.pi / 2),
    )
    sim = scenes.simulation(
        dipoles, mp.CustomSource(burst), cell=(11, 11, 2), resolution=10, symmetries=[mp.Mirror(mp.Y)]
    )
    plane = fdtd_hooks.add_scan_plane(sim, (0, 0, 0.3), (10, 10, 0))
    sim.run(plane.step, until=fdtd_hooks.stop_when_radiation_decayed(plane))
    point = np.array([1e4, 2e4, 1e6])
    exact = np.concatenate(oracles.near_field(dipoles, 0.6, [point]), axis=-1) * burst.spectrum(0.6)
    ours = np.reshape(fdtd_hooks.get_farfield(plane, point, 0.6), (1, 1, 6))
    assert relative_error(ours.conj() * np.sqrt(2 * np.pi), exact) < 0.01
    with pytest.raises(tdnf.TdnfError, match="far fields only"):
        fdtd_hooks.get_farfield(plane, (0, 0, 20), 0.6)


def ring(*sources):
    """A resonator with a Q of some tens."""
    rod = mp.Cylinder(0.3, material=mp.Medium(epsilon=9))
    sources = sources or [mp.Source(scenes.gaussian_pulse(), mp.Ez, (0.2, 0))]
    sim = scenes.simulation([], cell=(2, 2, 0), sources=list(sources), geometry=[rod])
    return sim, fdtd_hooks.add_huygens_box(sim, (0, 0), (0.8, 0.8))


def test_the_run_stops_soon_after_the_radiation_has_decayed():
    sim, box = ring()
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box))
    antenna, stopped = box.result(), sim.meep_time()
    sim.run(box.step, until_after_sources=fdtd_hooks.stop_when_radiation_decayed(box, 1e-9))
    assert box.result().residual < 3.2e-5 < antenna.residual < 1e-3
    sim, box = ring()
    sim.run(box.step, until=0.8 * stopped)
    with pytest.warns(tdnf.AccuracyWarning, match="the run ended before"):
        box.result()


def test_a_lull_before_a_second_pulse_is_no_end():
    lines = [settings.line((0, 0), 2)]
    sources = [scenes.source(lines[0], scenes.gaussian_pulse(start_time=start)) for start in (0, 40)]
    sim = scenes.simulation([], cell=(2, 2, 0), sources=sources)
    settings.finished(sim, (0, 0), (0.8, 0.8))
    assert 48 < sim.meep_time() < 56


def test_a_stop_condition_never_waits_for_what_cannot_come():
    sim, box = ring()
    with pytest.raises(tdnf.TdnfError, match="at least 1e-10"):
        fdtd_hooks.stop_when_radiation_decayed(box, 1e-14)
    with pytest.raises(tdnf.TdnfError, match="missed time steps"):
        sim.run(until=fdtd_hooks.stop_when_radiation_decayed(box))


def test_separate_runs_add_up_to_the_joint_one_if_they_share_an_anchor():
    def run(dipoles, center, **options):
        sim = scenes.simulation(dipoles, cell=2.4, resolution=10)
        return settings.finished(sim, center, (1, 1, 1), anchor=(0, 0, 0), **options)

    one, other = (scenes.on_node((x, 0, 0.1), axis, resolution=10) for x, axis in ((-0.2, 2), (0.2, 1)))
    joint = run([one, oracles.Dipole(other.position, np.multiply(other.moment, -2))], (0, 0, 0))
    total = run([one], (-0.1, 0, 0)) - 2 * run([other], (0.1, 0.1, 0), fmax=1.2)
    assert isinstance(total, tdnf.MultipoleRecord)
    assert (
        relative_error(pattern(total.per_unit_excitation()), pattern(joint.per_unit_excitation())).max()
        < 1e-4
    )
