import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from validation import oracles
from validation.oracles import Burst, relative_error
from validation.yee_solver import YeeSolver

THETA, PHI, WEIGHT = oracles.sphere(8)

# In SI, with cells that are not cubes, in a medium that is not vacuum.
MEDIUM = tdnf.Medium(2e8, 250.0)
SOLVER = YeeSolver((14, 13, 15), np.array([5e-3, 6e-3, 4e-3]), 1.3e-11, MEDIUM.speed, MEDIUM.impedance)
BOX = tdnf.YeeBox((3, 2, 4), (10, 10, 12), SOLVER.spacing)
BURST = Burst(1.6e9, 4e-10, 1.6e-9, np.pi / 2)
FREQS, FMAX, STEPS = np.array([0.8e9, 1.6e9, 2.4e9]), 4.5e9, 430


def accumulate(dipoles, burst=BURST, steps=STEPS, box=BOX, fmax=FMAX, **options):
    accumulator = tdnf.BoxAccumulator(box, SOLVER.time_step, fmax, MEDIUM, **options)
    for step, e, h in SOLVER.run(dipoles, burst, steps):
        accumulator.add(step, e, h)
    return accumulator


def error(antenna, dipoles, burst=BURST, freqs=FREQS):
    exact = oracles.far_field(dipoles, freqs, THETA, PHI, MEDIUM.speed, MEDIUM.impedance)
    exact *= burst.spectrum(freqs)[:, None, None, None]
    return relative_error(antenna.pattern(freqs, THETA, PHI).field, exact, WEIGHT).max()


@settings(max_examples=12)
@given(
    st.tuples(st.integers(4, 8), st.integers(3, 8), st.integers(5, 10)),
    st.integers(0, 2),
    st.booleans(),
    st.booleans(),
)
def test_a_dipole_at_the_anchor_is_exact_on_any_grid(index, axis, magnetic, band_limited):
    dipoles = [SOLVER.dipole(index, axis, magnetic=magnetic)]
    assert (
        error(accumulate(dipoles, anchor=dipoles[0].position, band_limited=band_limited).result(), dipoles)
        < 1.5e-5
    )


def test_a_solver_may_gather_for_itself_in_single_precision_and_add_a_note():
    dipoles = [SOLVER.dipole((5, 7, 6), 1)]
    accumulator = tdnf.BoxAccumulator(BOX, SOLVER.time_step, FMAX, MEDIUM, anchor=dipoles[0].position)
    values = np.empty(BOX.sheets[-1].span.stop, np.float32)
    for step, e, h in SOLVER.run(dipoles, BURST, STEPS):
        for sheet in BOX.sheets:
            values[sheet.span] = (h if sheet.magnetic else e)[sheet.component][sheet.index].ravel()
        accumulator.add_surface(step, lambda: values)
    with pytest.warns(tdnf.AccuracyWarning, match="a doubt"):
        antenna = accumulator.result(notes="a doubt")
    assert antenna.notes == ("a doubt",)
    assert error(antenna, dipoles) < 1.5e-5


def test_a_smaller_tol_gives_a_smaller_error():
    burst, dipoles = Burst(1.6e9, 4e-10, 2.2e-9, np.pi / 2), [SOLVER.dipole((5, 7, 6), 1)]
    antenna = accumulate(dipoles, burst, 800, anchor=dipoles[0].position, tol=1e-9).result()
    assert error(antenna, dipoles, burst) < 1e-10


def test_static_charge_left_behind_neither_radiates_nor_counts_as_undecayed():
    burst, dipoles = Burst(0, 3e-10, 1.3e-9), [SOLVER.dipole((5, 7, 6), 2)]
    antenna = accumulate(dipoles, burst, 2000, anchor=dipoles[0].position).result()
    assert error(antenna, dipoles, burst, np.array([2e7, 2e8, 1.5e9])) < 5e-6
    assert antenna.residual < 1e-7


def test_a_band_far_below_the_sources_is_not_aliased():
    burst, dipoles = Burst(0, 5e-11, 3e-10), [SOLVER.dipole((5, 7, 6), 0)]
    antenna = accumulate(dipoles, burst, 1500, fmax=1e9, anchor=dipoles[0].position).result()
    assert error(antenna, dipoles, burst, np.array([3e8, 1e9])) < 2e-5
    with pytest.warns(tdnf.AccuracyWarning, match="beyond fmax"):
        antenna.transient(1, 1)


def test_the_coarsest_grid_allowed_is_still_exact():
    fmax = MEDIUM.speed / (4 * 6e-3)
    burst, dipoles = Burst(6e9, 4e-10, 1.6e-9, np.pi / 2), [SOLVER.dipole((5, 7, 6), 0)]
    antenna = accumulate(dipoles, burst, 700, fmax=fmax, anchor=dipoles[0].position).result()
    assert error(antenna, dipoles, burst, np.array([5e9, 7.5e9])) < 5e-5


def test_a_source_outside_leaves_nothing_and_says_so():
    outside = accumulate([SOLVER.dipole((12, 0, 1), 2)]).result()
    inside = accumulate([SOLVER.dipole((5, 7, 6), 2)]).result()
    pattern = outside.pattern(FREQS, THETA, PHI)
    assert abs(pattern.field).max() < 3e-7 * abs(inside.pattern(FREQS, THETA, PHI).field).max()
    assert not pattern.valid.any()
    with pytest.warns(tdnf.AccuracyWarning, match="lost in noise"):
        outside.directivity(FREQS, 1, 1)


def test_asking_for_results_on_the_way_changes_nothing_and_each_holds_as_far_as_it_says():
    dipoles = [SOLVER.dipole((5, 7, 6), 2)]
    accumulator = tdnf.BoxAccumulator(BOX, SOLVER.time_step, FMAX, MEDIUM, anchor=dipoles[0].position)
    early = []
    for step, e, h in SOLVER.run(dipoles, BURST, STEPS):
        accumulator.add(step, e, h)
        if step in (0, 270, 300):
            with pytest.warns(tdnf.AccuracyWarning, match="decayed|no field"):
                early.append(accumulator.result())
    whole = accumulator.result()
    assert np.array_equal(whole.series, accumulate(dipoles, anchor=dipoles[0].position).result().series)
    peak = abs(whole.transient(THETA, PHI).field).max()
    for antenna in early[1:]:
        cut = antenna.transient(THETA, PHI)
        exact = oracles.far_waveform(
            dipoles, BURST.slope, cut.time, THETA, PHI, MEDIUM.speed, MEDIUM.impedance
        )
        held = cut.time[:, None, None] <= cut.valid_until
        assert abs(exact[held]).max() > 0.1 * peak
        assert abs(cut.field - exact)[held].max() < 1e-5 * peak
        assert not cut.field[~held].any()


def test_the_decay_warning_says_by_how_much():
    def ringing(time):  # falls by 20 dB every 2 ns
        return np.sin(2 * np.pi * 1.6e9 * time) * 10 ** (-time / 2e-9) * (1 - np.exp(-((time / 5e-10) ** 4)))

    with pytest.warns(tdnf.AccuracyWarning, match=r"before the fields had decayed.* -27 dB"):
        antenna = accumulate([SOLVER.dipole((5, 7, 6), 2)], ringing, 450).result()
    time = np.linspace(0, antenna.end, 2000)
    radiated = abs(np.gradient(ringing(time)))
    last_period = radiated[time > antenna.end - 1 / 1.6e9]
    assert 20 * np.log10(last_period.max() / radiated.max()) == pytest.approx(-27, abs=1.5)


def test_joining_late_is_noticed():
    accumulator = tdnf.BoxAccumulator(BOX, SOLVER.time_step, FMAX, MEDIUM)
    for step, e, h in SOLVER.run([SOLVER.dipole((5, 7, 6), 2)], BURST, STEPS):
        if step >= 110:
            accumulator.add(step, e, h)
    with pytest.warns(tdnf.AccuracyWarning, match="first steps were missed"):
        accumulator.result()


@pytest.mark.parametrize(
    ("step", "cause"), [(1, "repeated"), (0, "repeated"), (3, "missed"), (2.0, "whole number")]
)
def test_steps_must_come_once_and_in_order(step, cause):
    accumulator, zeros = accumulate([], steps=2), np.zeros((3, *SOLVER.cells))
    with pytest.raises(tdnf.TdnfError, match=cause):
        accumulator.add(step, zeros, zeros)
    accumulator.add(2, zeros, zeros)


def test_a_slow_instability_is_reported_but_a_rising_pulse_is_not():
    dipoles = [SOLVER.dipole((5, 7, 6), 2)]
    growing = accumulate(dipoles, lambda t: BURST(t) + 1e-9 * np.sin(1e10 * t) * np.exp(t / 4e-10), 900)
    with pytest.raises(tdnf.TdnfError, match="blew up"):
        growing.result()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tdnf.AccuracyWarning)
        for steps in range(150, 700, 90):
            assert "decayed" in accumulate(dipoles, Burst(1.6e9, 1.5e-9, 9e-9), steps).result().notes[0]


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_fields_that_are_no_numbers_are_reported(value):
    accumulator, field = accumulate([], steps=0), np.full((3, *SOLVER.cells), value)
    with pytest.raises(tdnf.TdnfError, match="blew up"):
        accumulator.add(0, field, field)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: tdnf.YeeBox((0, 0, 0), (4, 0, 4), 1), "lower < upper"),
        (lambda: tdnf.YeeBox((0, 0, 0.5), (4, 4, 4), 1), "whole indices"),
        (lambda: tdnf.YeeBox((0, 0, 0), (4, 4, 4), (1, 1)), "spacing"),
        (lambda: tdnf.YeeBox((0, 0, 0), (9000, 9000, 9000), 1), "limit"),
        (lambda: tdnf.BoxAccumulator(BOX, 0.5, 0.1), "same units"),
        (lambda: tdnf.BoxAccumulator(BOX, 1e-11, 1e10, MEDIUM), "4 cells a wavelength"),
        (lambda: tdnf.BoxAccumulator(BOX, 1e-11, 4.5, MEDIUM), "units"),
        (
            lambda: tdnf.BoxAccumulator(tdnf.YeeBox((0, 0, 0), (999, 9, 9), 5e-3), 1e-11, 9e9, MEDIUM),
            "order 500",
        ),
        (lambda: accumulate([], steps=0, tol=0.5), "tol"),
        (lambda: accumulate([], steps=0, anchor=(1, 0, 0)), "outside the box"),
        (lambda: tdnf.BoxAccumulator((3, 2, 4), 1e-11, 1e9, MEDIUM), "YeeBox"),
        (lambda: accumulate([], steps=0).add_surface(0, np.zeros(3)), "function"),
        (lambda: accumulate([], steps=0).add_surface(0, lambda: np.zeros(3)), "real values"),
        (lambda: BOX.dipole_moments(np.zeros(3)), "real values"),
        (lambda: accumulate([], steps=1).result(np.ones(3)), "Waveform"),
        (lambda: accumulate([], steps=0).result(), "no time step"),
        (lambda: accumulate([], steps=1, box=tdnf.YeeBox((0, 2, 2), (9, 9, 9), 5e-3)), "-x face"),
        (lambda: accumulate([], steps=1, box=tdnf.YeeBox((2, 2, 2), (9, 13, 9), 5e-3)), "outside"),
        (lambda: accumulate([], steps=0).add(0, *np.zeros((2, 3, *SOLVER.cells), complex)), "real numbers"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(tdnf.TdnfError, match=cause):
        make()
