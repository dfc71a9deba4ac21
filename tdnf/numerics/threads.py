"""Keeping BLAS to one thread inside a solver's time loop."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> AbstractContextManager[Any]:
    """The accumulators' products are small: more threads would only spin, and take cores from the solver."""
    return _blas().limit(limits=1)
