"""Linear prediction of many short complex series at once."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import ComplexArray

# The predictors tried: how many terms each has, and over how many strides it is fitted.
_MODELS = ((1, 1), (2, 3), (3, 4))


def run_on(values: ComplexArray, stride: int, count: int) -> ComplexArray:
    """The `count` samples that follow each series (C, M, Z), predicted from samples `stride` apart.

    The predictor is of the kind that best foretells the last samples from those before.
    """
    held = 2 * stride
    models = [model for model in _MODELS if sum(model) * stride + held <= values.shape[-1] * 0.7]
    misses = [
        np.linalg.norm(_predict(values[..., :-held], stride, held, *m) - values[..., -held:]) for m in models
    ]
    return _predict(values, stride, count, *_MODELS[int(np.argmin(misses)) if misses else 0])


def _predict(values: ComplexArray, stride: int, count: int, order: int, fitted: int) -> ComplexArray:
    windows = sliding_window_view(values[..., -(order + fitted) * stride :], order * stride + 1, -1)[
        ..., ::stride
    ]
    products = windows.conj().swapaxes(-1, -2) @ windows
    # A weak series, whose own predictor would follow its noise, leans to the mean of all.
    products += 0.01 * products.mean(axis=(0, 1))
    ridge = (1e-9 * products[..., :1, :1].real + 1e-300) * np.eye(order)
    companion = np.zeros((*values.shape[:-1], order, order), np.complex128) + np.eye(order, k=1)
    companion[..., -1, :] = np.linalg.solve(products[..., :-1, :-1] + ridge, products[..., :-1, -1:])[..., 0]
    poles = np.linalg.eigvals(companion)
    polynomial = np.zeros((*values.shape[:-1], order + 1), np.complex128)
    polynomial[..., 0] = 1
    for pole in np.moveaxis(poles / np.maximum(abs(poles), 1), -1, 0):  # so that nothing grows
        polynomial = np.roll(polynomial, 1, axis=-1) - pole[..., None] * polynomial
    blocks = np.empty((order + math.ceil(count / stride), *values.shape[:-1], stride), np.complex128)
    blocks[:order] = np.moveaxis(
        values[..., -order * stride :].reshape(*values.shape[:-1], order, stride), -2, 0
    )
    for i in range(order, len(blocks)):
        blocks[i] = -np.einsum("kcms,cmk->cms", blocks[i - order : i], polynomial[..., :-1])
    return np.moveaxis(blocks[order:], 0, -2).reshape(*values.shape[:-1], -1)[..., :count]
