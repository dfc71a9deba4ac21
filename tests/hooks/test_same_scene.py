"""However Meep is asked to run a scene, the monitors give the same answer."""

import gc
import os
import shutil
import signal
import tracemalloc
import weakref

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from fdtd_hooks import memory
from validation import processes
from validation.cases import same_scene
from validation.cases.same_scene import (
    FREQS,
    MIRRORS,
    PHI,
    THETA,
    UNTIL,
    answers,
    difference,
    monitors,
    scene,
    unpacked,
)

# Patterns from one and the same record may differ in their last bits.
ROUNDING = 1e-14

needs_mpi = pytest.mark.skipif(not (mp.with_mpi() and shutil.which("mpirun")), reason="this Meep has no MPI")


@pytest.fixture(scope="module")
def plain():
    return same_scene.run()


@pytest.mark.parametrize(
    "options",
    [
        {"symmetries": MIRRORS},
        {"symmetries": [mp.Rotate2(mp.Z, -1)]},
        {"symmetries": [mp.Rotate2(mp.Z, -1), mp.Mirror(mp.Y)], "num_chunks": 5},
        {"symmetries": MIRRORS, "force_complex_fields": True},
    ],
    ids=["two mirrors", "a half turn", "both, in five chunks", "mirrors and complex fields"],
)
def test_symmetries(plain, options):
    assert difference(same_scene.run(**options), plain) < 1e-12


def test_a_quarter_turn_with_a_complex_phase():
    assert difference(same_scene.turnstile(True), same_scene.turnstile(False)) < 1e-11


def test_a_source_given_on_one_side_of_a_mirror_counts_with_its_image(plain):
    assert difference(same_scene.run(symmetries=MIRRORS, sources=scene().sources[1:]), plain) < 1e-12
    with pytest.raises(tdnf.TdnfError, match="-y face is cut by source 0"):
        fdtd_hooks.add_huygens_box(
            scene(symmetries=MIRRORS, sources=scene().sources[1:], geometry=[]), (0, 0.2, 0), (1, 0.8, 1)
        )


def test_single_precision_arrays(plain, monkeypatch):
    """Debian has no such Meep, so the gather reads rounded copies of the real arrays."""
    copies, double = {}, memory.Chunk.array

    def single(chunk, component, part):
        if (array := double(chunk, component, part)) is None:
            return None
        return copies.setdefault(array.ctypes.data, (array, array.astype(np.float32)))[1]

    def refresh(sim):
        for array, copy in copies.values():
            copy[:] = array

    attached = monitors(sim := scene(symmetries=MIRRORS))
    sim.run(*(monitor.step for monitor in attached), until=0.2)  # by when the arrays have stopped moving
    monkeypatch.setattr(memory.Chunk, "array", single)
    for monitor in attached:
        monitor._gatherer._pointers = b""
    sim.run(refresh, *(monitor.step for monitor in attached), until=UNTIL - 0.2)
    assert 1e-10 < difference(answers(attached), plain) < 2e-7


@pytest.fixture(scope="module")
def ranks(tmp_path_factory):
    folders = {count: tmp_path_factory.mktemp("ranks") for count in (2, 3)}
    jobs = {2: same_scene.on_ranks, 3: same_scene.in_company}
    return {n: (processes.call_all(jobs[n], str(folders[n]), n, timeout=400), folders[n]) for n in folders}


@needs_mpi
@pytest.mark.parametrize("count", [2, 3])
def test_mpi_ranks_agree_in_any_layout_and_save_one_file(plain, ranks, count):
    found, folder = ranks[count]
    for name, layout in found[0]["layouts"].items():
        assert difference(unpacked(layout), plain) < 1e-9, name
        assert all(difference(unpacked(each["layouts"][name]), unpacked(layout)) < ROUNDING for each in found)
    assert all(each["digest"] == found[0]["digest"] for each in found)
    assert all(difference(unpacked(each["saved"]), plain[:1]) < 1e-9 for each in found)
    assert not list(folder.glob(".*"))
    shares = [each["shares"]["Meep's own"] for each in found]
    assert max(shares) < 0.75 and sum(shares) == pytest.approx(1)


@needs_mpi
def test_an_idle_rank_groups_and_a_resumed_run(plain, ranks):
    found = ranks[3][0]
    assert found[2]["shares"]["idle"] == 0
    assert [each["group"] for each in found] == [0, 0, 1]
    for each in found:
        assert difference(unpacked(each["resumed"]), plain) < 1e-9
        assert difference([unpacked(each["own scene"])[0] / (1 + each["group"])], plain[:1]) < 2e-4


@needs_mpi
def test_an_error_on_one_rank_reaches_all(ranks):
    causes = ["size must be", "different arguments", "face is cut", "sources changed", "cannot be made"]
    for each in ranks[3][0]:
        assert len(each["errors"]) == len(causes)
        assert all(cause in told for cause, told in zip(causes, each["errors"], strict=True))
    assert "on MPI rank 1" in ranks[3][0][0]["errors"][3]


@needs_mpi
def test_an_uncaught_error_on_one_rank_ends_the_job():
    script = (
        "import meep as mp, tdnf, fdtd_hooks; from validation.cases.same_scene import scene\n"
        "fdtd_hooks.add_huygens_box(scene(), (0, 0, 0), (1, 1, 1))\n"
        "if mp.am_master(): tdnf.load('no such file.h5')\n"
        "mp.all_wait()"
    )
    done = processes.run(["-c", script], ranks=2, timeout=200)
    assert done.returncode and "there is no such file" in done.stderr


@pytest.fixture(scope="module")
def dumped(tmp_path_factory):
    same_scene.first_half(str(folder := tmp_path_factory.mktemp("dump")))
    return folder


def test_a_run_resumed_in_a_new_process_is_the_unbroken_one(plain, dumped):
    assert difference(unpacked(processes.call_all(same_scene.second_half, str(dumped))[0]), plain) < ROUNDING


def test_a_state_that_does_not_belong_is_refused(dumped, tmp_path):
    def loaded(**options):
        (sim := scene(**options)).load(str(dumped))
        return sim, monitors(sim)[0]

    with pytest.raises(tdnf.TdnfError, match=r"call sim\.load first"):
        monitors(scene())[0].load(dumped)
    with pytest.raises(tdnf.TdnfError, match="no state of this monitor"):
        monitors(scene(), tol=1e-3)[0].load(dumped)
    with pytest.raises(tdnf.TdnfError, match=r"differs.* sources"):
        loaded(sources=[mp.Source(s.src, s.component, s.center, amplitude=2) for s in scene().sources])[
            1
        ].load(dumped)
    sim, box = loaded()
    with pytest.raises(tdnf.TdnfError, match=r"missed.* call its load"):
        sim.run(box.step, until=1)
    for file in dumped.glob("*.npz"):
        (tmp_path / file.name).write_bytes(file.read_bytes()[:-200])
    with pytest.raises(tdnf.TdnfError, match="damaged"):
        box.load(tmp_path)


def test_ctrl_c_leaves_a_result_and_the_run_may_go_on(plain, monkeypatch):
    attached = monitors(sim := scene())
    steps, blocks = [monitor.step for monitor in attached], attached[0]._accumulator._blocks
    push = blocks.push

    def interrupted_push(sample):
        """The worst moment: the sample has left the filter, and has not reached the block."""
        if 150 <= sim.fields.t < 154:
            os.kill(os.getpid(), signal.SIGINT)
        push(sample)

    def interrupt(sim, once=[True]):  # noqa: B006
        if sim.fields.t == 370 and once and once.pop():
            raise KeyboardInterrupt

    monkeypatch.setattr(blocks, "push", interrupted_push)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            sim.run(*steps, until=UNTIL)
    finally:
        signal.signal(signal.SIGINT, handler)
    with pytest.warns(tdnf.AccuracyWarning, match="before the fields had decayed"):
        assert attached[0].result().pattern(FREQS, THETA, PHI).field.any()
    with pytest.raises(KeyboardInterrupt):
        sim.run(lambda sim: interrupt(sim), *steps, until=UNTIL)
    assert difference(answers(attached)[:1], plain[:1]) < 1e-5
    sim.run(*steps, until=UNTIL - sim.round_time())
    assert difference(answers(attached), plain) < ROUNDING


def test_after_a_restart_with_other_sources_a_new_monitor_works(plain):
    old = monitors(sim := scene(sources=scene().sources[:1]))
    sim.run(*(monitor.step for monitor in old), until=6)
    sim.restart_fields()
    sim.change_sources(scene().sources)
    attached = monitors(sim)
    sim.run(*(monitor.step for monitor in attached), until=UNTIL)
    sim.reset_meep()
    del sim
    assert difference(answers(attached), plain) < 1e-12


def test_a_simulation_leaves_no_memory_behind():
    """Without the collector of cycles, which a sweep that makes few Python objects seldom starts."""
    same_scene.small_run(0, monitored=True)  # what is loaded or cached once
    gc.disable()
    tracemalloc.start()
    try:
        fields = [weakref.ref(same_scene.small_run(0, monitored=True).fields) for _ in range(4)]
        left = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
        gc.enable()
    assert not any(each() for each in fields)
    assert left / 4 < 25e3  # a plane that is never freed takes about 95 kB
