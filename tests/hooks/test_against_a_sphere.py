"""A box in Meep beside a spherical scan of the same antenna."""

import numpy as np

import fdtd_hooks
import tdnf
from validation import probes, scenes
from validation.cases import rounded
from validation.cases.rounded import NATURAL, circle


def test_an_off_centre_box_gives_a_scans_multipoles():
    dipoles = scenes.three_dipoles(10)
    sim = scenes.simulation(dipoles, resolution=10)
    box = fdtd_hooks.add_huygens_box(sim, (0.1, 0.1, -0.1), (1.2, 1.2, 1.2))
    sim.run(box.step, until_after_sources=6)
    simulated, freq = box.result().per_unit_excitation(), 0.7
    fields = probes.fields_of(dipoles, freq, NATURAL)
    scan = rounded.sphere_scan(fields, 3, np.linspace(0, np.pi, 13), circle(24), freq=freq)
    measured = tdnf.transform(scan).multipole_spectra(freq, order=6)

    def error(**options):
        spectra = simulated.multipole_spectra(freq, order=6, **options)
        return abs(np.r_[spectra.A - measured.A, spectra.B - measured.B]).max() / abs(measured.A).max()

    assert error(center=(0, 0, 0)) < 4e-3 and error() > 0.4
