"""Limits on the threads of the BLAS that numpy and scipy have loaded."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

_ACCELERATE = "VECLIB_MAXIMUM_THREADS"


def blas_limit(threads: int | None) -> AbstractContextManager[object]:
    """Keep BLAS to so many threads in here. None leaves it as it is."""
    if threads is None:
        return nullcontext()
    from threadpoolctl import threadpool_limits  # Most runs need not wait for it to load.

    return threadpool_limits(threads, user_api="blas")


@contextmanager
def accelerate_limit(threads: int | None) -> Iterator[None]:
    """The same for Apple's BLAS, if it is loaded in here, or by a process that is started in here.

    threadpoolctl cannot reach it. It takes its limit from the environment, once.
    """
    if threads is None or _ACCELERATE in os.environ:
        yield
        return
    os.environ[_ACCELERATE] = str(threads)
    try:
        yield
    finally:
        del os.environ[_ACCELERATE]
