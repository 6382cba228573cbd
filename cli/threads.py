"""Limits on the threads of numpy's BLAS, which reads them once, as it loads."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@contextmanager
def blas_limit(threads: int) -> Iterator[None]:
    """Limit a BLAS that is loaded in here, or in a process that is started in here."""
    before = {name: os.environ[name] for name in _VARIABLES if name in os.environ}
    os.environ.update(dict.fromkeys(_VARIABLES, str(threads)))
    try:
        yield
    finally:
        for name in _VARIABLES:
            del os.environ[name]
        os.environ.update(before)


def asked_for(words: Sequence[str]) -> int | None:
    """The value of `--threads`, ahead of the parser, which cannot be built without numpy."""
    found = re.findall(r"\0--threads[=\0]([1-9][0-9]{0,2})(?=\0)", "\0".join(["", *words, ""]))
    return int(found[-1]) if found else None
