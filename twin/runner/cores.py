"""Shares the cores among processes.

NumPy, PyTorch and JAX each start a thread for every core, and those spin while they wait. Two such
processes side by side are slower than they would be one after the other.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

THREAD_POOLS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "PJRT_NPROC",
)


def usable_cores() -> int:
    """In a container or under a job scheduler, these are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_of_cores(processes: int) -> dict[str, str]:
    """The variables for each of so many processes. There are none if the user has set any."""
    if processes <= 1 or any(name in os.environ for name in THREAD_POOLS):
        return {}
    return dict.fromkeys(THREAD_POOLS, str(max(1, usable_cores() // processes)))


@contextmanager
def inherited(variables: dict[str, str]) -> Iterator[None]:
    """A spawned process loads NumPy before any function of ours, so it must be born with these."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)
