"""What must be refused before the run, and noticed during it."""

from contextlib import nullcontext

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation import scenes

GLASS = mp.Medium(epsilon=2.25)
DRUDE = mp.Medium(E_susceptibilities=[mp.DrudeSusceptibility(frequency=1, gamma=0.1, sigma=1)])


def simulation(**options):
    return scenes.simulation(
        [scenes.on_node((0, 0, 0), 2, resolution=10)], **({"cell": 2.4, "resolution": 10} | options)
    )


def add(sim, center=(0, 0, 0), size=(1, 1, 1), **options):
    return fdtd_hooks.add_huygens_box(sim, center, size, **options)


def rod(material, thickness=0.2):
    return [mp.Block((thickness, 0.4, thickness), center=(0.2, -0.45, 0), material=material)]


def add_unlisted_source(sim):
    sim.init_sim()
    pulse = mp.GaussianSource(2, fwidth=1)
    sim.fields.add_point_source(mp.Ex, pulse.swigobj, mp.vec(0, 0, 0))


def sources(*places):
    return [mp.Source(scenes.gaussian_pulse(), mp.Ez, center, size=size) for center, size in places]


@pytest.mark.parametrize(
    ("scene", "box", "cause"),
    [
        ({}, {"center": (0.3, 0, 0)}, r"\+x face, at x = 0.8, reaches into the PML, which begins at 0.7"),
        ({"boundary_layers": [mp.Absorber(0.5)]}, {"size": (1, 1.6, 1)}, "-y face.* absorber"),
        ({"boundary_layers": [mp.PML(0.9, mp.Z, mp.Low)]}, {}, "-z face.* PML"),
        ({"boundary_layers": [mp.PML(0.9, mp.Y, mp.High)]}, {}, r"\+y face.* PML"),
        ({}, {"center": (0, 0, 0.9)}, r"\+z face.* leaves the cell, which ends at 1.2"),
        ({}, {"size": (1, 0, 1)}, "size must be positive"),
        ({}, {"size": (1, 1, 0.05)}, "two cells"),
        ({}, {"size": (1, 1)}, "three numbers"),
        ({}, {"fmax": 3}, "4 cells a wavelength"),
        ({}, {"length_unit": "1 mm"}, "length_unit"),
        ({}, {"tol": 0}, "tol"),
        ({"geometry": rod(GLASS)}, {}, "-y face is cut by a structure"),
        ({"geometry": rod(mp.metal, 0.03)}, {}, "-y face is cut by a structure"),
        ({"geometry": rod(mp.Medium(mu=1.01))}, {}, "-y face is cut by a structure"),
        ({"geometry": rod(mp.Medium(D_conductivity=1), 0.03)}, {}, "-y face.* lossy"),
        ({"geometry": rod(mp.Medium(chi3=1))}, {}, "-y face.* nonlinear"),
        (
            {"geometry": rod(mp.MaterialGrid((2, 2, 2), mp.air, mp.air, np.full(8, 0.5), damping=1))},
            {},
            "-y face.* lossy",
        ),
        ({"geometry": rod(DRUDE)}, {}, "-y face.* dispersive"),
        ({"geometry": rod(lambda p: mp.Medium(B_conductivity=1))}, {}, "-y face.* lossy"),
        (
            {"geometry": [mp.Block((mp.inf, mp.inf, 1), center=(0, 0, -0.8), material=GLASS)]},
            {},
            r"layered backgrounds.* \+y faces are cut",
        ),
        (
            {"epsilon_func": lambda p: 2 if p.x > 0.45 and abs(p.y) + abs(p.z) < 0.3 else 1},
            {},
            r"\+x face is cut",
        ),
        ({"default_material": mp.Medium(D_conductivity=0.1)}, {}, "background that is lossy"),
        ({"default_material": mp.Medium(epsilon_diag=(1, 2, 3))}, {}, "anisotropic"),
        (
            {"sources": sources(((0, 0, 0), (0, 0, 0)), ((0.48, 0, 0), (0, 0, 0)))},
            {},
            r"\+x face is cut by source 1",
        ),
        ({"sources": sources(((0, 0, -0.55), (0, 0, 0)))}, {}, "-z face is cut by source 0"),
        ({"sources": sources(((0, 0, 0), (0, 2.4, 0)))}, {}, r"-y, \+y faces are cut by source 0"),
        ({"sources": []}, {}, "no sources"),
        ({"cell": (2.4, 0, 2.4)}, {}, "2-D cells other than in the xy plane"),
        ({"cell": (0, 0, 2.4), "dimensions": 1}, {}, "1-D"),
        ({"cell": (2.4, 0, 2.4), "dimensions": mp.CYLINDRICAL}, {}, "cylindrical"),
        ({"geometry_center": (0.05, 0, 0)}, {}, "geometry_center"),
        ({"k_point": mp.Vector3(0.1)}, {}, "Bloch"),
        (
            {"k_point": mp.Vector3(), "boundary_layers": [mp.PML(0.5, mp.Z)]},
            {},
            r"Bloch-periodic.* -x, \+x, -y",
        ),
        ({"pulse": mp.ContinuousSource(1)}, {"fmax": 0.9}, "at most fmax"),
        ({"boundary_layers": [mp.PML(0.5, mp.X), mp.PML(0.5, mp.Y)]}, {}, r"face each other, as at -z, \+z"),
        ({"geometry": [mp.Block((mp.inf, mp.inf, 1.3), material=GLASS)]}, {}, "layered"),
        (
            {"geometry": [mp.Block((0.4, mp.inf, mp.inf), center=(1, 0, 0), material=DRUDE)]},
            {},
            "layered.* x = 0.[78]",
        ),
        ({"epsilon_func": lambda p: 4 if p.z < -0.65 else 1}, {}, "layered"),
        ({}, {"omit": "bottom"}, "omit takes faces"),
        ({}, {"omit": ["-x", "+x", "-y", "+y", "-z", "+z"]}, "no face"),
    ],
)
def test_refused_before_the_run(scene, box, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        add(simulation(**scene), **box)


@pytest.mark.parametrize(
    "scene",
    [
        {"geometry": [mp.Block((0.8, 0.8, 0.8), material=DRUDE)]},
        {"geometry": [mp.Block((0.82, 0.82, 0.82), material=GLASS)]},
        {"geometry": [mp.Sphere(0.42, material=GLASS)]},
        {"geometry": [mp.Block((mp.inf, mp.inf, mp.inf), material=GLASS)]},
        {"geometry": [*rod(DRUDE), *rod(mp.air, 0.3)]},
        {"sources": sources(((0.4, 0, 0), (0, 0.8, 0)), ((0, 0, -0.6), (2.4, 2.4, 0)))},
    ],
)
def test_what_comes_close_but_stays_clear_is_allowed(scene):
    assert add(simulation(**scene)).size == (1, 1, 1)


def test_a_structure_that_the_description_hides_is_refused():
    (sim := simulation()).init_sim()
    sim.set_materials(rod(GLASS))
    with pytest.raises(tdnf.TdnfError, match="-y face is cut"):
        add(sim)


def test_bfast_is_refused():
    sim = simulation()
    sim.bfast_scaled_k = (0.3, 0, 0)  # from Meep 1.29 on
    with pytest.raises(tdnf.TdnfError, match="BFAST"):
        add(sim)


@pytest.mark.parametrize(
    ("pulse", "place", "until", "doubt"),
    [
        (scenes.gaussian_pulse(), -0.7, 20, None),
        (mp.ContinuousSource(0.75, width=1), -0.7, 40, None),
        (mp.ContinuousSource(0.75), 0.3, 8, "not settled"),
        (mp.ContinuousSource(0.75, end_time=100), 0.3, 12, "before the fields had decayed"),
    ],
    ids=["an empty box", "the same in a steady state", "a tone cut short", "a long burst cut short"],
)
def test_a_record_of_noise_or_of_half_a_run_is_not_valid(pulse, place, until, doubt):
    sim = simulation(
        cell=(2.8, 1.8, 1.8), sources=[mp.Source(pulse, mp.Ez, (place, 0, 0))], symmetries=[mp.Mirror(mp.Y)]
    )
    box = add(sim, (0.3, 0, 0), (0.6, 0.6, 0.6))
    sim.run(box.step, until=until)
    with pytest.warns(tdnf.AccuracyWarning, match=doubt) if doubt else nullcontext():
        antenna = box.result()
    freqs = np.linspace(0.1, box.fmax, 30) if antenna.freqs is None else 0.75
    for form in (antenna, antenna.per_unit_excitation()):
        assert not form.pattern(freqs, 1, 1).valid.any()
    with pytest.warns(tdnf.AccuracyWarning, match="unreliable"):
        antenna.directivity(0.75, 1, 1)


def test_a_box_that_touches_the_pml_moves_in_by_a_cell():
    assert add(simulation(), size=(1.4, 1.26, 0.94)).size == (1.2, 1.2, 1.0)


@pytest.mark.parametrize(
    "scene",
    [
        {"geometry": [mp.Block((0.1, 0.4, 0.4), center=(0.6, 0, 0), material=mp.metal)]},
        {"geometry": [mp.Block((0.1, 0.4, 0.4), center=(0, 0.6, 0), material=mp.Medium(D_conductivity=1))]},
        {"geometry": [mp.Block((1, 1, 0.9), material=GLASS)]},
        {"epsilon_func": lambda p: 4 if p.z < -0.5 and abs(p.x) < 0.5 else 1},
    ],
    ids=["a mirror", "a conductor", "a block round the box", "a ridge"],
)
def test_a_structure_outside_the_box_is_warned_of(scene):
    box = add(sim := simulation(**scene), size=(0.6, 0.6, 0.6))
    sim.run(box.step, until_after_sources=10)
    with pytest.warns(tdnf.AccuracyWarning, match="outside the box"):
        box.result()


def test_a_weak_but_lasting_resonance_is_warned_of():
    pole = mp.LorentzianSusceptibility(frequency=0.75, gamma=2e-4, sigma=3e-4)
    box = add(
        sim := simulation(geometry=[mp.Block((0.3, 0.3, 0.3), material=mp.Medium(E_susceptibilities=[pole]))])
    )
    sim.run(box.step, until=40)
    with pytest.warns(tdnf.AccuracyWarning, match="slow ringing"):
        assert box.result().residual < 1e-3


def test_a_step_never_passed_is_noticed():
    box = add(sim := simulation())
    with pytest.raises(tdnf.TdnfError, match="not run yet"):
        box.result()
    sim.run(until=1)
    with pytest.raises(tdnf.TdnfError, match=r"never passed to sim\.run"):
        box.result()
    with pytest.raises(tdnf.TdnfError, match="missed time steps 1 to 19"):
        sim.run(box.step, until=1)
    with pytest.raises(tdnf.TdnfError, match="already run"):
        add(sim)


@pytest.mark.parametrize(
    ("wrap", "cause"),
    [(lambda step: mp.at_every(0.1, step), "missed time step 1"), (mp.synchronized_magnetic, "synchronized")],
)
def test_a_wrapped_step_is_noticed(wrap, cause):
    box = add(sim := simulation())
    with pytest.raises(tdnf.TdnfError, match=cause):
        sim.run(wrap(box.step), until=1)


def test_repeated_steps_count_once_and_a_run_may_go_on():
    whole, parts = add(one := simulation()), add(other := simulation())
    one.run(whole.step, until=18)
    other.run(parts.step, parts.step, until=9)
    with pytest.warns(tdnf.AccuracyWarning, match="before the fields had decayed"):
        parts.result()
    other.run(parts.step, until=9)
    assert np.array_equal(parts.result().series, whole.result().series)
    other.run(until=1)
    other.reset_meep()
    with pytest.warns(tdnf.AccuracyWarning, match="missed the run's last 20"):
        assert np.array_equal(parts.result().series, whole.result().series)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda sim: sim.restart_fields(), "repeated"),
        (lambda sim: sim.reset_meep(), "reset_meep"),
        (lambda sim: sim.change_sources(sources(((0, 0, 0), (0, 0, 0)))), "sources changed"),
        (
            add_unlisted_source,
            "sources changed",
        ),
        (lambda sim: sim.geometry.extend(rod(GLASS)), "geometry changed"),
        (lambda sim: sim.set_materials(rod(GLASS)), "geometry changed"),
        (lambda sim: sim.set_boundary(mp.Low, mp.Z, mp.Magnetic), "boundary conditions changed"),
    ],
)
def test_changes_between_runs_are_noticed(change, cause):
    box = add(sim := simulation())
    sim.run(box.step, until=1)
    change(sim)
    with pytest.raises(tdnf.TdnfError, match=cause):
        sim.run(box.step, until=1)


def test_sources_and_fields_that_the_description_hides_are_noticed():
    sim = simulation()
    add_unlisted_source(sim)
    with pytest.raises(tdnf.TdnfError, match="other sources"):
        add(sim)
    (sim := simulation()).init_sim()
    sim.sources = [mp.Source(mp.GaussianSource(2, fwidth=1), mp.Ex, (0, 0, 0))]
    with pytest.raises(tdnf.TdnfError, match="other sources"):
        add(sim)
    box = add(sim := simulation())
    sim.initialize_field(mp.Dz, lambda p: float(p.norm() < 0.2))
    with pytest.raises(tdnf.TdnfError, match="initial fields"):
        sim.run(box.step, until=1)


@pytest.mark.parametrize(("courant", "until"), [(0.6, 8), (0.7, 100), (0.579, 25)])
def test_a_run_that_blows_up_is_reported(courant, until):
    box = add(sim := simulation(Courant=courant))
    with pytest.raises(tdnf.TdnfError, match="blew up"):
        sim.run(box.step, until=until)
        box.result()
