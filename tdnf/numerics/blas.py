"""Keeping BLAS to one thread for the length of a call."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from .threads import one_blas_thread

_P = ParamSpec("_P")
_T = TypeVar("_T")


def small_products(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """For work whose products are small or thin, so that more threads would only spin between them."""

    @wraps(function)
    def limited(*arguments: _P.args, **options: _P.kwargs) -> _T:
        with one_blas_thread():
            return function(*arguments, **options)

    return limited
