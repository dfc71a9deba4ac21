import threading

import numpy as np  # noqa: F401 (loads BLAS)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tdnf.numerics import threads


def blas_threads(_=None):
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def four_cores(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(4), raising=False)
    for name in ("OMP_NUM_THREADS", "OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("environment", "cores"),
    [
        ({}, 4),
        ({"OMP_NUM_THREADS": "2,1"}, 2),
        ({"OMPI_COMM_WORLD_SIZE": "1"}, 4),
        ({"OMPI_COMM_WORLD_SIZE": "2"}, 1),
        ({"PMI_SIZE": "64", "OMP_NUM_THREADS": "2"}, 2),
    ],
)
def test_ranks_leave_each_other_their_cores(four_cores, monkeypatch, environment, cores):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert threads.cores() == cores


def test_blas_keeps_to_one_thread_beside_ours_and_gets_its_own_back(four_cores):
    import scipy.linalg  # noqa: F401 (a second BLAS)

    with threadpool_limits(2, "blas"):
        assert list(threads.in_threads(blas_threads, range(3))) == [{1}] * 3
        assert blas_threads() == {2}


def test_threads_start_no_more_threads(four_cores):
    def stays(_):
        return set(threads.in_threads(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}

    assert all(threads.in_threads(stays, range(2)))
