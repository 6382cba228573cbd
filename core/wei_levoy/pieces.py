"""Work on huge planes a piece at a time, so that it can be cancelled and needs little memory."""

from collections.abc import Iterator

import numpy as np

from ..job import Job
from . import tuning


def strips(shape: tuple[int, ...], job: Job) -> Iterator[slice]:
    """Cut the rows of a picture, or a flat run of pixels, into pieces of work."""
    step = max(1, tuning.STRIP_PIXELS // (shape[1] if len(shape) > 1 else 1))
    for top in range(0, shape[0], step):
        job.check()
        yield slice(top, min(top + step, shape[0]))


def some_of(mask: np.ndarray, limit: int, job: Job) -> np.ndarray:
    """The rising flat indices of a mask's pixels: all, or `limit` of them taken at random.

    The seed is fixed, so that one model serves every seed.
    """
    flat, count = mask.ravel(), np.count_nonzero(mask)
    if count <= limit:
        return np.flatnonzero(flat)
    ranks = np.sort(np.random.default_rng(0).choice(count, limit, replace=False))
    chosen, passed = [], 0
    for part in strips(flat.shape, job):
        indices = np.flatnonzero(flat[part]) + part.start
        first, last = ranks.searchsorted([passed, passed + len(indices)])
        chosen.append(indices[ranks[first:last] - passed])
        passed += len(indices)
    return np.concatenate(chosen)
