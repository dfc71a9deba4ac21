"""Cross sections from one run, against series solutions."""

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from validation import scenes
from validation.cases import scattering
from validation.cases.multipoles import FREQS
from validation.cases.settings import finished
from validation.report import expecting


@pytest.fixture(scope="module")
def sphere():
    return scattering.sphere()


def test_a_sphere_scatters_as_mie_says(sphere):
    errors = scattering.sphere_errors(sphere)
    assert errors.pop("pattern shape") < 3.7e-3
    assert errors.pop("magnetic quadrupole") < 0.052  # the grid's own: a quarter of that at 40 cells
    assert max(errors.values()) < 0.013


def test_the_empty_box_leaves_nothing(sphere):
    empty = scattering.sphere(False)
    assert scattering.left_by_the_wave(empty, sphere) < 2e-5
    assert (sphere - empty).cross_sections(1.0).total == pytest.approx(
        sphere.cross_sections(1.0).total, rel=1e-4
    )


@pytest.mark.parametrize(("magnetic", "limit"), [(False, 0.011), (True, 4.6e-3)])
def test_a_cylinder_scatters_as_its_series_says(magnetic, limit):
    assert scattering.cylinder_error(magnetic, 40) < limit


@pytest.mark.parametrize("sense", [-1, 1])
def test_the_incident_wave_is_the_one_that_meep_has(sense):
    """Electric and magnetic sheets, off the nodes, in glass, against Meep's own transform of the field."""
    pulse = mp.GaussianSource(0.6, fwidth=0.8, is_integrated=True)
    sheets = [(mp.Ez, 0.92, 1), (mp.Hx, 0.81, 0.3), (mp.Hz, 0.9, 0.5j)]
    sources = [mp.Source(pulse, c, (0, -sense * y), size=(2, 0), amplitude=a) for c, y, a in sheets]
    medium = mp.Medium(epsilon=2.25)
    sim = scenes.simulation(
        [],
        cell=(2, 4, 0),
        sources=sources,
        default_material=medium,
        k_point=mp.Vector3(),
        boundary_layers=[mp.PML(0.5, mp.X), mp.PML(1, mp.Y)],
    )
    box = fdtd_hooks.add_huygens_box(sim, (0, 0), (0.6, 0.6))
    spectra = sim.add_dft_fields(
        [mp.Ez, mp.Ex], FREQS, center=mp.Vector3(), size=mp.Vector3(0.2, 0.2), yee_grid=True
    )
    sim.run(box.step, until_after_sources=15)
    parts = [[sim.get_dft_array(spectra, c, i)[1, 1] for i in range(3)] for c in (mp.Ez, mp.Ex)]
    with expecting("lost in noise"):
        assert box.result().cross_sections(FREQS).incident == pytest.approx(
            np.sqrt(2 * np.pi) * np.linalg.norm(parts, axis=0), rel=5e-4
        )


@pytest.mark.parametrize(
    "sheet", [{"size": (0, 1.2)}, {"amp_func": lambda p: np.exp(1j * p.y)}, {"src": scenes.gaussian_pulse()}]
)
def test_a_wave_that_is_not_plane_must_be_given(sheet):
    usual = {
        "src": scenes.gaussian_pulse(is_integrated=True),
        "component": mp.Ez,
        "center": (-0.7, 0),
        "size": (0, 2.4),
    }
    rod = mp.Cylinder(0.2, material=mp.Medium(epsilon=2))
    antenna = finished(
        scenes.simulation([], cell=(2.4, 2.4, 0), sources=[mp.Source(**usual | sheet)], geometry=[rod]),
        (0, 0),
        (0.8, 0.8),
    )
    with pytest.raises(tdnf.TdnfError, match="does not know the wave"):
        antenna.cross_sections(0.75)
    assert antenna.cross_sections(0.75, incident=2j).total == pytest.approx(antenna.radiated_power(0.75) / 2)


def test_a_continuous_wave_gives_the_pulses_cross_section():
    sections = []
    for time in (
        mp.ContinuousSource(1, is_integrated=True),
        mp.GaussianSource(1, fwidth=1, is_integrated=True),
    ):
        sheet = mp.Source(time, mp.Ez, (-0.7, 0), size=(0, 2.4), amplitude=3j)
        rod = mp.Cylinder(0.3, material=mp.Medium(epsilon=2))
        sim = scenes.simulation([], cell=(2.4, 2.4, 0), sources=[sheet], geometry=[rod])
        sections.append(finished(sim, (0, 0), (1, 1), length_unit=1e-6).cross_sections(2.99792458e14).total)
    assert sections[0] == pytest.approx(sections[1], rel=5e-5)
    assert sections[0] == pytest.approx(1.077e-6, rel=1e-3)  # metres
