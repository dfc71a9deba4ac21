import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdnf
from tdnf.accumulators import state
from tdnf.accumulators.sampling import Decimator
from tdnf.numerics import filters


@settings(max_examples=20)
@given(st.integers(2, 27), st.integers(0, 60))
def test_the_decimator_is_a_convolution_wherever_it_is_resumed(every, pause):
    inputs, outputs = np.random.default_rng(every).normal(size=(12 * every + 61, 2)), []
    decimator, resumed = (Decimator(2, every, 0.3 / every, 1e-5, True) for _ in range(2))
    for index, sample in enumerate(inputs):
        if index == pause:
            state.restore(resumed, state.take(decimator))
            decimator = resumed
        if (output := decimator.add(index, sample)) is not None:
            outputs.append(output[1])
    exact = np.convolve(inputs[:, 1], filters.decimation_taps(every, 0.3 / every, 1e-5))[
        : len(inputs) : every
    ]
    assert abs(outputs - exact).max() < 1e-14


def test_a_state_that_does_not_fit_is_refused():
    for arrays in ({}, state.take(Decimator(3, 4, 0.05, 1e-5, True))):
        with pytest.raises(tdnf.TdnfError, match="waiting_inputs is missing, or does not fit"):
            state.restore(Decimator(2, 4, 0.05, 1e-5, True), arrays)
