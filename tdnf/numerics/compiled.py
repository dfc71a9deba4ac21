"""Numba kernels that load Numba only when one is first called."""

import warnings
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

_F = TypeVar("_F", bound=Callable[..., Any])


@cache
def _warn_once() -> None:
    warnings.warn(
        "tdnf has nowhere to keep its compiled kernels, so each process compiles them again; "
        "set NUMBA_CACHE_DIR to a folder that can be written",
        stacklevel=1,
    )


class _Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options  # where Numba looks when it inlines

    @cached_property
    def _dispatcher(self) -> Any:
        from numba import njit

        try:
            return njit(cache=True, nogil=True, **self.targetoptions)(self.py_func)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            _warn_once()
            return njit(nogil=True, **self.targetoptions)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        """So that one kernel can call another."""
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)


def kernel(**options: Any) -> Callable[[_F], _F]:
    """`numba.njit`, cached and free of the interpreter's lock. Arguments go by position.

    Numba's cache watches only the kernel's own file, so after editing a kernel, touch the files that call it.
    """

    def wrap(function: _F) -> _F:
        return cast(_F, _Kernel(function, options))

    return wrap
