"""The MPI processes that share a simulation. Every method here is called by all of them together."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from tdnf import AccuracyWarning, TdnfError
from tdnf.numerics.arrays import FloatArray, batches

from .real_meep import mp

_T = TypeVar("_T")


class Ranks:
    """Meep's current group, which `divide_parallel_processes` makes of consecutive processes."""

    def __init__(self) -> None:
        self.rank, self.size = int(mp.my_rank()), int(mp.count_processors())
        self._group = _communicator(mp.my_global_rank() - self.rank, self.size) if self.size > 1 else None

    def first(self, value: _T | None) -> _T | None:
        """The value of the lowest rank that has one."""
        if self._group is None:
            return value
        holder = np.array([self.size if value is None else self.rank])
        self._group.Allreduce(_mpi().IN_PLACE, holder, _mpi().MIN)
        return None if holder[0] == self.size else self._group.bcast(value, int(holder[0]))

    def differ(self, value: Any) -> bool:
        return self._group is not None and bool(self.first(self._group.bcast(value) != value or None))

    def agree(self, error: Exception | None) -> None:
        """Raise everywhere if any rank has an error."""
        kind = "" if isinstance(error, TdnfError) else f"{type(error).__name__}: "
        message = self.first(None if error is None else f"on MPI rank {self.rank}: {kind}{error}")
        if error is not None:
            raise error
        if message is not None:
            raise TdnfError(message)

    def together(self, work: Callable[[], _T]) -> _T:
        """Do work that needs no other rank, and fail together."""
        try:
            done = work()
        except Exception as error:
            self.agree(error)
            raise
        self.agree(None)
        return done

    def total(self, make: Callable[[], FloatArray]) -> FloatArray:
        """Sum each rank's new array. Decisions hang on the sum, so one rank forms it and all get the same bits."""
        values = self.together(lambda: np.ascontiguousarray(make(), np.float64))
        if self._group is not None:
            for part in (values.reshape(-1)[batch] for batch in batches(values.size, 8)):
                self._group.Reduce(*((part, None) if self.rank else (_mpi().IN_PLACE, part)))
                self._group.Bcast(part)
        return values


@cache
def _mpi() -> Any:
    try:
        from mpi4py import MPI
    except ImportError as error:
        raise TdnfError(
            f"a run on several MPI processes needs mpi4py, built for Meep's MPI: {error}"
        ) from error
    if MPI.COMM_WORLD.Get_rank() != mp.my_global_rank() or MPI.COMM_WORLD.Get_size() < mp.count_processors():
        raise TdnfError("mpi4py was built for another MPI than Meep's; reinstall it with that MPI's mpicc")
    report = sys.excepthook

    def report_and_abort(kind: type[BaseException], error: BaseException, traceback: Any) -> None:
        """Python would wait for the other ranks before it exits, while they wait for this one."""
        report(kind, error, traceback)
        if isinstance(error, TdnfError | AccuracyWarning):
            sys.stdout.flush()
            sys.stderr.flush()
            MPI.COMM_WORLD.Abort(1)

    sys.excepthook = report_and_abort
    return MPI


@cache
def _communicator(first: int, size: int) -> Any:
    """Meep keeps its own to itself. Making this one involves the group's members only."""
    world = _mpi().COMM_WORLD
    return world.Create_group(world.Get_group().Incl(list(range(first, first + size))))
