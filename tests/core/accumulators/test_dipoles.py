import numpy as np
import pytest

import tdnf
from validation import oracles
from validation.oracles import Burst, Dipole, relative_error

THETA, PHI, WEIGHT = oracles.sphere(8)
NATURAL = tdnf.Medium(1, 1, si=False)
BURST = Burst(0.8, 1.0, 4.0, np.pi / 2)


def test_the_error_falls_as_the_time_step_squared():
    dipoles = [Dipole((0.5, -0.3, 0.4), (1, 2, -1)), Dipole((-0.4, 0.2, -0.3), (0.5, 0, 1), magnetic=True)]
    exact, errors = oracles.far_field(dipoles, 1.0, THETA, PHI) * BURST.spectrum(1.0), []
    for step in (0.05, 0.005):
        accumulator = tdnf.DipoleAccumulator(
            *(d.position for d in dipoles), step, 2, NATURAL, electric_lag=0.5
        )
        for n in range(-3, round(11 / step)):
            currents = BURST((n - 0.5) * step), BURST(n * step)
            accumulator.add(n, *(np.multiply(d.moment, c) for d, c in zip(dipoles, currents, strict=True)))
        errors.append(relative_error(accumulator.result().pattern(1.0, THETA, PHI).field, exact, WEIGHT)[0])
    assert errors[0] < 1.8e-2
    assert errors[1] < 2.3e-4


def test_the_equivalent_currents_on_an_ellipsoid_give_the_source_inside():
    source = [Dipole((0.35, 0.15, -0.1), (0.3, -1, 0.5)), Dipole((0.25, 0.25, 0), (1, 0, 0.4), magnetic=True)]
    theta, phi, weight = oracles.sphere(12)
    unit, axes = oracles.frame(theta, phi)[0], np.array([0.45, 0.35, 0.4])
    points = (np.array([0.3, 0.2, -0.05]) + unit * axes).reshape(-1, 3)
    areas = (unit / axes * axes.prod() * weight[..., None]).reshape(-1, 3)
    step, count = 0.02, 512
    burst = Burst(0, 0.6, 2.8)  # the moment; the current is its slope, so no charge is left
    freqs = np.fft.rfftfreq(count, step)[1:]
    drive = 2j * np.pi * freqs * burst.spectrum(freqs)
    spectra = np.array(oracles.near_field(source, freqs, points)) * drive[:, None, None]
    e, h = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0), (0, 0), (0, 0))), axis=1) / step
    accumulator = tdnf.DipoleAccumulator(points, points, step, 2, NATURAL)
    for n in range(count):
        accumulator.add(n, np.cross(areas, h[n] - h[0]), -np.cross(areas, e[n] - e[0]))
    exact = oracles.far_field(source, freqs[3:9], THETA, PHI) * drive[3:9, None, None, None]
    assert (
        relative_error(accumulator.result().pattern(freqs[3:9], THETA, PHI).field, exact, WEIGHT).max()
        < 1.3e-3
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: tdnf.DipoleAccumulator(None, None, 0.1, 1, NATURAL), "no dipoles"),
        (lambda: tdnf.DipoleAccumulator((0, 0, 0), None, 0.1, 5, NATURAL), "Nyquist"),
        (lambda: tdnf.DipoleAccumulator([(0, 0)], None, 0.1, 1, NATURAL), r"\(N, 3\)"),
        (lambda: tdnf.DipoleAccumulator((0, 0, 0), None, 0.1, 1, NATURAL), "another center"),
        (
            lambda: tdnf.DipoleAccumulator((0, 0, 0), (0, 0, 1), 0.1, 1, NATURAL).add(0, None, None),
            "1 electric",
        ),
        (
            lambda: tdnf.DipoleAccumulator((0, 0, 0), (0, 0, 1), 0.1, 1, NATURAL).add(
                0, (0, 0, 0), (0, np.nan, 0)
            ),
            "blew up",
        ),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        make()
