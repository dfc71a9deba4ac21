"""The lumped feed, against NEC-2 and against what must not change an antenna's impedance."""

import math

import numpy as np
import pytest

import fdtd_hooks
import tdnf
from fdtd_hooks import add_lumped_feed
from fdtd_hooks.real_meep import mp
from validation import nec, processes
from validation.cases import fed_dipole
from validation.cases.fed_dipole import wire

CELLS = 11
FREQS = np.array([0.4, 0.45, 0.5, 0.6]) / CELLS
MIRRORS = [mp.Mirror(mp.X), mp.Mirror(mp.Y)]
ARMS = [wire((0, 0, -5), (0, 0, 0)), wire((0, 0, 1), (0, 0, 6))]


def pulse(**options):
    return mp.GaussianSource(0.5 / CELLS, fwidth=1.2 / CELLS, **options)


def simulation(geometry=ARMS, cell=(20, 20, 30), **options):
    defaults = {"resolution": 1, "boundary_layers": [mp.PML(6)], "symmetries": MIRRORS}
    return mp.Simulation(cell_size=cell, geometry=geometry, **(defaults | options))


def small(geometry):
    return simulation(geometry, cell=(10, 10, 20), boundary_layers=[mp.PML(2)], symmetries=[])


def board(material):
    return mp.Block((2.6, 2.6, 8), material=material)


def fed(sim, start=(0, 0, 0), end=(0, 0, 1), *arguments, **options):
    return add_lumped_feed(sim, pulse(), start, end, *arguments, **options)


def boxed(sim, center=(0, 0, 0.5), size=(4, 4, 15), **options):
    box = fdtd_hooks.add_huygens_box(sim, center, size, **options)
    sim.run(box.step, until=fdtd_hooks.stop_when_radiation_decayed(box, 1e-8))
    return box.result()


def impedance(sim, feed, until=400):
    sim.run(feed.step, until=until)
    return feed.result().impedance(FREQS)


@pytest.fixture(scope="module")
def dipole():
    fed(sim := simulation())
    return boxed(sim)


def test_a_dipole_off_centre_has_necs_field_for_each_volt():
    """Along x, fed from right to left, in SI, on a grid whose spacing is not a round number."""
    cell, unit, place = 0.3, 0.05, np.array([0.5, 1, -2])
    ends = [(place + np.array([x, 0, 0])) * cell for x in (5.5, 0.5, -0.5, -5.5)]
    sim = mp.Simulation(
        cell_size=np.array([32, 24, 26]) * cell,
        resolution=1 / cell,
        boundary_layers=[mp.PML(6 * cell)],
        geometry=[wire(*ends[:2]), wire(*ends[2:])],
    )
    source = mp.GaussianSource(0.5 / CELLS / cell, fwidth=1.2 / CELLS / cell)
    add_lumped_feed(sim, source, ends[1], ends[2], 75, amplitude=3)
    record = boxed(sim, place * cell, np.array([15, 4, 4]) * cell, length_unit=unit)
    assert record.feed.source.values.max() == pytest.approx(3, rel=0.3)
    antenna, freq = record.per_unit_excitation(), 0.45 / CELLS * nec.SPEED / (cell * unit)

    tip = np.array([CELLS / 2 + fed_dipole.END, 0, 0])
    first, last = (place + tip) * cell * unit, (place - tip) * cell * unit
    model = nec.Model([nec.Wire(first, last, fed_dipole.RADIUS * cell * unit, CELLS, 1, 75)], freq)
    theta, phi = [0.4, 1.5, 2.2], [0.7, 2.0, 4.4]
    theirs = model.far_field(theta, phi)
    assert abs(antenna.pattern(freq, theta, phi).field[0] - theirs).max() < 0.045 * abs(theirs).max()
    assert antenna.feed.impedance(freq) == pytest.approx(1 / model.currents() - 75, abs=4)
    assert antenna.feed.available_power(freq) == pytest.approx(1 / (8 * 75))
    assert antenna.feed.accepted_power(freq) == pytest.approx(model.radiated_power(), rel=0.01)
    realised = 4 * np.pi * (abs(theirs) ** 2).sum(axis=-1) / (2 * antenna.medium.impedance) * 8 * 75
    assert antenna.realised_gain(freq, theta, phi)[0] == pytest.approx(realised, rel=0.02)


def test_a_lossless_dipole_radiates_what_it_accepts(dipole):
    assert dipole.efficiency(FREQS) == pytest.approx(1, abs=0.015)
    gain = fed_dipole.in_nec(CELLS, FREQS[2:3], CELLS)[1]
    assert 10 * np.log10(dipole.gain(FREQS[2], np.pi / 2, 0).item()) == pytest.approx(gain, abs=0.05)


def test_loads_take_the_power_that_is_not_radiated():
    places = [(-3, -2), (3, 4)]
    sim = simulation([wire((0, 0, a), (0, 0, b)) for a, b in ((-5, -3), (-2, 0), (1, 3), (4, 6))])
    feed = fed(sim)
    loads = [fed(sim, (0, 0, a), (0, 0, b), 100, amplitude=0) for a, b in places]
    antenna = boxed(sim, length_unit=1)
    freqs = FREQS * nec.SPEED
    heat = sum(abs(load.result(1).voltage.spectrum(freqs)) ** 2 / (2 * 100) for load in loads)
    assert (antenna.efficiency(freqs) < 0.5).all()
    assert antenna.efficiency(freqs) + heat / feed.result(1).accepted_power(freqs) == pytest.approx(
        1, abs=0.006
    )
    with pytest.raises(tdnf.TdnfError, match="holds nothing"):
        loads[0].result().s11(FREQS)


@pytest.mark.parametrize(
    "substrate",
    [
        mp.Block((2.6, 2.6, 8), material=mp.Medium(epsilon=4, D_conductivity=0.05)),
        mp.Block((2, 2.6, 8), center=(1.1, 0, 0), material=mp.Medium(epsilon=4)),
        mp.Block((0.3, 2.6, 8), material=mp.Medium(epsilon=9)),
        mp.Block((2.6, 2.6, 8), material=lambda p: mp.Medium(epsilon=3 + p.z / 4)),
    ],
    ids=["inside a lossy one", "at its face", "thinner than a cell", "a function"],
)
def test_on_an_averaged_board_the_resistance_does_not_change_the_impedance(substrate):
    sims = [
        simulation([substrate, *ARMS], symmetries=MIRRORS[1:], cell=(14, 14, 24), boundary_layers=[mp.PML(4)])
        for _ in "ab"
    ]
    low, high = (impedance(s, fed(s, resistance=r), 700) for s, r in zip(sims, (50, 200), strict=True))
    assert low == pytest.approx(high, rel=2e-3)


def test_a_gap_of_several_cells_and_columns_keeps_the_balance_of_power():
    mirrors = [*MIRRORS, mp.Mirror(mp.Z, -1)]
    sim = simulation(
        [wire((-1, 0, -6), (1, 0, -1)), wire((-1, 0, 1), (1, 0, 6))], cell=(22, 20, 30), symmetries=mirrors
    )
    feed = fed(sim, (0, 0, -1), (0, 0, 1), width=(2, 0, 0))
    antenna = boxed(sim, (0, 0, 0), (6, 4, 16))
    assert antenna.feed.cells.shape[1] == 6 and feed.end == (0, 0, 1)
    assert antenna.efficiency(FREQS) == pytest.approx(1, abs=0.015)


def test_a_monopole_is_half_a_dipole():
    whole = simulation([wire((0, 0, -6), (0, 0, -1)), wire((0, 0, 1), (0, 0, 6))], cell=(20, 20, 32))
    fed(whole, (0, 0, -1), (0, 0, 1), 100)
    layers = [mp.PML(6, mp.X), mp.PML(6, mp.Y), mp.PML(6, mp.Z, mp.High)]
    half = simulation([wire((0, 0, -7), (0, 0, -2))], cell=(20, 20, 16), boundary_layers=layers)
    fed(half, (0, 0, -8), (0, 0, -7))
    two, one = boxed(whole, (0, 0, 0), (4, 4, 16)), boxed(half, (0, 0, -4), (4, 4, 8))
    assert one.feed.impedance(FREQS) == pytest.approx(two.feed.impedance(FREQS) / 2, rel=1e-3)
    for antenna in (one, one.per_unit_excitation()):
        assert antenna.realised_gain(FREQS, 1, 0) == pytest.approx(
            2 * two.realised_gain(FREQS, 1, 0), rel=2e-3
        )


def test_a_rotation_and_complex_fields_change_nothing(dipole):
    sim = simulation(symmetries=[mp.Rotate4(mp.Z)], force_complex_fields=True)
    assert impedance(sim, fed(sim)) == pytest.approx(dipole.feed.impedance(FREQS), rel=1e-3)


@pytest.mark.skipif(not mp.with_mpi(), reason="this Meep has no MPI")
def test_two_ranks_that_split_the_gap_agree_with_one():
    one, two = fed_dipole.short_run(None), processes.call_all(fed_dipole.short_run, None, 2, timeout=120)
    assert two[0] == two[1] and two[0] == pytest.approx(one, rel=1e-6)


def test_a_resumed_run_and_a_repeated_one_equal_the_unbroken_run(tmp_path):
    def begin():
        feed = fed(sim := simulation())
        return sim, feed, fdtd_hooks.add_huygens_box(sim, (0, 0, 0.5), (4, 4, 15))

    sim, feed, box = begin()
    sim.run(box.step, feed.step, until=60)
    sim.dump(str(tmp_path))
    box.dump(tmp_path)
    sim.run(box.step, until=340)
    unbroken = box.result().feed.s11(FREQS)
    sim.reset_meep()
    assert impedance(sim, feed) == pytest.approx(box.result().feed.impedance(FREQS), rel=1e-9)

    sim, _, box = begin()
    sim.load(str(tmp_path))
    box.load(tmp_path)
    sim.run(box.step, until=340)
    assert box.result().feed.s11(FREQS) == pytest.approx(unbroken, rel=1e-9)


def test_a_run_that_stops_early_is_not_valid_where_it_is_wrong(dipole):
    feed = fed(sim := simulation())
    freqs = np.linspace(0.2, 1, 40) / CELLS
    for until, doubt in ((60, "before the feed's source had"), (50, "voltage"), (40, "voltage")):
        sim.run(feed.step, until=until)
        with pytest.warns(tdnf.AccuracyWarning, match=doubt):
            early = feed.result()
        held = freqs[early.valid(freqs)]
        assert not len(held) or abs(early.s11(held) - dipole.feed.s11(held)).max() < 0.02
    assert len(held)


def test_a_line_shows_its_impedance_until_the_echo_comes():
    """A strip one cell wide, a cell from two walls: its capacitance on the grid is (2 + 2√3) ε."""
    strip = [wire((0, 0, -99), (1, 0, 99))]
    sim = simulation(strip, cell=(16, 2, 200), boundary_layers=[], symmetries=[])
    feed = add_lumped_feed(sim, pulse(), (0.5, 0, -100), (0.5, 0, -99), width=(1, 0, 0))
    sim.run(feed.step, until=220)
    with pytest.warns(tdnf.AccuracyWarning, match=r"still held 0\.[89]"):
        line = feed.result()
    assert line.impedance(0.015) == pytest.approx(376.73 / (2 + 2 * math.sqrt(3)), rel=0.05)


def test_with_other_sources_there_is_no_gain():
    sim = simulation(sources=[mp.Source(pulse(), mp.Ez, (0, 0, 6.5), amplitude=0.01)])
    feed = fed(sim)
    antenna = boxed(sim, size=(4, 4, 17))
    with pytest.raises(tdnf.TdnfError, match="has no feed"):
        antenna.gain(FREQS, 1, 0)
    with pytest.warns(tdnf.AccuracyWarning, match="active"):
        feed.result()


def notes(geometry, **options):
    """Those about the gap itself."""
    feed = fed(sim := small(geometry), **options)
    sim.run(feed.step, until=1)
    with pytest.warns(tdnf.AccuracyWarning):
        return "; ".join(feed.result().notes[:-1])


def test_a_terminal_that_misses_its_conductor_is_warned_of():
    beside = [ARMS[0], wire((0.3, 0, 1), (0.3, 0, 6))]
    lossy = board(mp.Medium(epsilon=4.4, D_conductivity=0.01))
    assert "touches the feed's end at (0, 0, 1), so" in notes(beside)
    assert "touches the feed's end at (0, 0, 1), so" in notes([lossy, *beside])
    assert "start at (-1, 0, 0), in 2 of the 3 grid lines" in notes(ARMS, width=(2, 0, 0))
    drude = mp.Medium(E_susceptibilities=[mp.DrudeSusceptibility(frequency=0.3, gamma=0.1, sigma=1)])
    assert not notes(
        [lossy, wire((0, 0, -5), (0, 0, 0), drude), wire((0, 0, 1), (0, 0, 6), mp.Medium(D_conductivity=50))]
    )


def test_a_medium_that_the_gap_cannot_keep_is_warned_of():
    pole = mp.LorentzianSusceptibility(frequency=0.1, gamma=0.01, sigma=1)
    grid = mp.MaterialGrid((2, 2, 2), mp.air, mp.Medium(epsilon=4), np.ones(8))
    for material, what in ((mp.Medium(E_susceptibilities=[pole]), "dispersion"), (grid, "material grid")):
        assert f"cannot keep the {what}" in notes([board(material), *ARMS])
    assert not notes(
        [board(grid), mp.Block((0.5, 0.5, 1), center=(0, 0, 0.5), material=mp.Medium(epsilon=4)), *ARMS]
    )


@pytest.mark.parametrize(
    ("center", "size"), [((1, 0, 0), (2, 4, 8)), ((0, 0, -3.5), (4, 4, 8)), ((7 / 6, 0, 0), (2, 4, 8))]
)
def test_the_gap_has_the_epsilon_that_meep_averages_there(center, size):
    substrate = mp.Block(size, center=center, material=mp.Medium(epsilon=4.4))
    bare, sim = small([substrate]), small([substrate])
    fed(sim)
    for each in (bare, sim):
        each.init_sim()
    ours, theirs = (each.fields.get_chi1inv(mp.Ez, mp.Z, mp.vec(0, 0, 0.5)) for each in (sim, bare))
    assert ours == pytest.approx(theirs, rel=1e-5)


def test_a_resistance_that_the_run_cannot_resolve_is_warned_of(dipole):
    """Far below its resonance a dipole has 3 Ω, of which S11 to 0.02 says nothing."""
    feed = fed(sim := simulation())
    sim.run(feed.step, until=220)
    early, freq = feed.result(), 0.12 / CELLS
    assert early.valid(freq) and abs(early.s11(freq) - dipole.feed.s11(freq)) < 0.02
    with pytest.warns(tdnf.AccuracyWarning, match="too short, so the impedance"):
        assert early.impedance(freq).real > 6


def test_a_boundary_layer_that_spoils_the_impedance_is_warned_of(dipole, tmp_path):
    fed(sim := simulation(boundary_layers=[mp.Absorber(6)]))
    tdnf.save(boxed(sim, length_unit=1), tmp_path / "a.h5")
    antenna, freq = tdnf.load(tmp_path / "a.h5"), 0.3 / CELLS
    with pytest.warns(tdnf.AccuracyWarning, match="absorber is so close"):
        assert antenna.feed.impedance(freq * nec.SPEED).real > 1.3 * dipole.feed.impedance(freq).real
    with pytest.warns(tdnf.AccuracyWarning, match="absorber is so close"):
        assert antenna.gain(freq * nec.SPEED, np.pi / 2, 0) < 1.2
    with pytest.warns(tdnf.AccuracyWarning, match="absorber is so close"):
        assert antenna.realised_gain(freq * nec.SPEED, 1, 0) < 0.9 * dipole.realised_gain(freq, 1, 0)

    feed = fed(sim := simulation(cell=(12, 12, 22), boundary_layers=[mp.PML(3)]))
    sim.run(feed.step, until=400)
    with pytest.warns(tdnf.AccuracyWarning, match="absorber is so close"):
        assert feed.result().impedance(0.12 / CELLS).real < 0


@pytest.mark.parametrize(
    ("message", "options", "arguments"),
    [
        ("exactly one", {}, {"end": (1, 0, 1)}),
        ("halfway", {}, {"start": (0, 0, -0.5), "end": (0, 0, 0.5)}),
        ("at least one cell", {}, {"end": (0, 0, 0.2)}),
        ("width must be zero along", {}, {"width": (0, 0, 1)}),
        ("limit is 1000", {}, {"width": (100, 100, 0)}),
        ("resistance", {}, {"resistance": 0}),
        ("resistance", {}, {"resistance": math.inf}),
        ("lies in metal", {}, {"end": (0, 0, 2)}),
        ("is_integrated", {}, {"src": pulse(is_integrated=True)}),
        ("continuous", {}, {"src": mp.ContinuousSource(0.05)}),
        ("function of time", {}, {"src": 0.05}),
        ("3-D cells only", {"cell": (20, 20, 0)}, {}),
        ("clear of the PML", {}, {"start": (0, 0, 9), "end": (0, 0, 10)}),
        ("inside the cell", {}, {"start": (0, 0, 90), "end": (0, 0, 91)}),
        ("repeats elsewhere", {}, {"start": (2, 0, 0), "end": (2, 0, 1)}),
        ("phase", {"symmetries": [mp.Mirror(mp.X, -1)]}, {}),
    ],
)
def test_refusals(message, options, arguments):
    sim = simulation(**options)
    with pytest.raises(tdnf.TdnfError, match=message):
        feed = add_lumped_feed(sim, **({"src": pulse(), "start": (0, 0, 0), "end": (0, 0, 1)} | arguments))
        sim.run(feed.step, until=1)


def test_changes_after_the_feed_was_added_are_refused():
    feed = fed(sim := simulation())
    with pytest.raises(tdnf.TdnfError, match="overlaps"):
        fed(sim)
    with pytest.raises(tdnf.TdnfError, match="recorded nothing"):
        feed.result()
    sim.geometry = ARMS
    with pytest.raises(tdnf.TdnfError, match="replaced"):
        fdtd_hooks.add_huygens_box(sim, (0, 0, 0.5), (4, 4, 15))
    with pytest.raises(tdnf.TdnfError, match="initialised already"):
        fed(sim)

    feed = fed(sim := simulation())
    sim.resolution = 2
    with pytest.raises(tdnf.TdnfError, match="made for a resolution of 1, not 2"):
        sim.run(feed.step, until=1)

    for epsilon, message in ((2, "another medium"), (1, "not those of its source and resistance")):
        feed = fed(sim := simulation(eps_averaging=False))
        sim.geometry.append(
            mp.Block((0.5, 0.5, 0.5), center=(0, 0, 0.5), material=mp.Medium(epsilon=epsilon))
        )
        with pytest.raises(tdnf.TdnfError, match=message):
            impedance(sim, feed, 60)
