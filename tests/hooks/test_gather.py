import ctypes

import meep as mp
import numpy as np
import pytest

import fdtd_hooks
import tdnf
from fdtd_hooks import gather, memory
from validation import scenes


def record(*extra_steps, zero_copy=True, **options):
    sim = scenes.simulation(scenes.three_dipoles(10), cell=2.4, resolution=10, **options)
    box = fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1.0, 0.8, 1.0), zero_copy=zero_copy)
    sim.run(*extra_steps, box.step, until_after_sources=6)
    return box.result().series


@pytest.fixture(scope="module")
def plain():
    return record()


def test_the_slow_path_gives_the_same_numbers(plain):
    assert np.array_equal(record(zero_copy=False), plain)


@pytest.mark.parametrize(
    "options", [{"num_chunks": 7}, {"force_complex_fields": True}, {"k_point": mp.Vector3()}]
)
def test_how_meep_stores_its_fields_makes_no_difference(plain, options):
    series = record(**options)
    count = min(series.shape[-1], plain.shape[-1])
    assert abs(series[..., :count] - plain[..., :count]).max() < 1e-7 * abs(plain).max()


def test_another_step_function_may_synchronise_the_fields(plain):
    assert np.array_equal(
        record(mp.at_every(0.7, lambda sim: sim.field_energy_in_box(sim.fields.total_volume()))), plain
    )


def shifted(chunk, component, part, array=memory.Chunk.array):
    values = array(chunk, component, part)
    return None if values is None else values.reshape(values.shape[0] * values.shape[1], 1, -1)


@pytest.mark.parametrize(
    "fault",
    [
        lambda patch: patch.setattr(memory.Chunk, "array", shifted),
        lambda patch: patch.setattr(memory.Chunk, "array", lambda chunk, component, part: None),
        lambda patch: patch.setattr(memory, "_readable", lambda address: False),
    ],
    ids=["other strides", "null pointers", "wild pointers"],
)
def test_a_layout_that_is_misread_falls_back_and_loses_nothing(plain, monkeypatch, fault):
    fault(monkeypatch)
    with pytest.warns(tdnf.AccuracyWarning, match="node by node"):
        assert np.array_equal(record(), plain)


def test_a_wild_pointer_is_noticed_without_a_crash():
    good = np.arange(3.0)
    assert np.array_equal(memory._view(good.ctypes.data, np.float64, 3), good)
    for address in (8, ctypes.c_size_t(-8).value):
        with pytest.raises(memory.LayoutError):
            memory._view(address, np.float64, 3)


def test_a_rectangle_may_run_backwards_in_single_precision_but_not_leave_its_array():
    source, steps = np.arange(60, dtype=np.float32).reshape(3, 4, 5), np.array([[1, 0, 0], [0, -1, 0]])
    assert np.array_equal(gather.rectangle(source, np.array([1, 3, 2]), steps, (2, 3)), source[1:, :0:-1, 2])
    with pytest.raises(memory.LayoutError):
        gather.rectangle(source, np.array([1, 1, 2]), steps, (2, 3))
