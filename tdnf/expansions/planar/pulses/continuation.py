"""Carrying on traces that stop early, so that interpolation does not ring back from their ends."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....numerics.arrays import BoolArray, FloatArray, batches
from ..geometry import Traces

_ORDER, _LENGTH, _FITTED = 12, 40, 200_000

# Shorter traces show too little to predict from.
_SHORTEST = 16


def continued(traces: Traces, cut: BoolArray) -> tuple[Traces, FloatArray, float]:
    """The `cut` traces run on by linear prediction and then fade; and the predictor, with its relative error.

    What is predicted is not trusted. It only has the data's own band, which a sudden end has not.
    """
    # Windows that follow the pulse all end alike, so none shows how the others go on.
    if traces.count < _SHORTEST or np.ptp(traces.start) > traces.count * traces.step / 2:
        return traces, np.ones(1), 1.0
    order = min(_ORDER, traces.count // 3)
    predictor, error = _fit(traces, order)
    # Each predicted sample as a combination of the last known ones.
    rows = list(np.eye(order))
    for _ in range(_LENGTH):
        rows.append(predictor @ rows[-order:])
    ahead = (
        np.array(rows[order:]).T * np.cos(np.linspace(0, np.pi / 2, _LENGTH)[None] ** 2 / (np.pi / 2)) ** 2
    )
    ends = replace(traces, values=tuple(values[..., -order - 1 :] for values in traces.values))
    longer = []
    for channel, values in enumerate(traces.values):
        more = np.empty((*values.shape[:-1], _LENGTH), values.dtype)
        for part in batches(len(values), 8 * more[0].size):
            rates = ends[part].rates(channel)[..., 1:] @ ahead * cut[part, ..., None]
            more[part] = rates if traces.derivative else values[part, ..., -1:] + np.cumsum(rates, axis=-1)
        longer.append(np.concatenate([values, more], axis=-1))
    return replace(traces, values=tuple(longer)), predictor, error


def _fit(traces: Traces, order: int) -> tuple[FloatArray, float]:
    sample = traces.strongest(max(16, _FITTED // traces.count))
    rates = np.concatenate([sample.rates(channel)[:, 1:] for channel in range(len(sample.values))])
    windows = sliding_window_view(rates, order + 1, axis=1).reshape(-1, order + 1)
    predictor = np.linalg.lstsq(windows[:, :-1], windows[:, -1], rcond=1e-6)[0]
    poles = np.roots([1, *-predictor[::-1]])
    predictor = -np.poly(poles / np.maximum(abs(poles), 1) ** 2).real[:0:-1]  # so that nothing grows
    misses = windows[:, :-1] @ predictor - windows[:, -1]
    return predictor, float(np.linalg.norm(misses) / np.linalg.norm(windows[:, -1]))
