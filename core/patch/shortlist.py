"""Nearest neighbours among many vectors, by one matrix product."""

import numpy as np

from ..job import Job
from ..shared.threads import chunks

_NORM = 2000  # vectors this long have products that float32 holds exactly
_WEIGHT_STEPS = 16
_PAIRS_AT_ONCE = 200_000


def distances(targets: np.ndarray, sources: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(n, m) weighted squared distances between (n, d) and (m, d) vectors."""
    left, right, unit = _factors(targets, sources, weights)
    own = np.vecdot(weights, np.square(targets - sources.mean(axis=0)))
    return np.maximum((left @ right) * unit + own[:, None], 0)


def nearest(
    targets: np.ndarray, sources: np.ndarray, weights: np.ndarray | None, job: Job
) -> np.ndarray:
    """For each of (n, d) targets, the number of the nearest of (m, d) sources."""
    left, right, _ = _factors(targets, sources, weights)
    found = []
    for part in chunks(len(left), max(1, _PAIRS_AT_ONCE // len(sources))):
        job.check()
        found.append((left[part] @ right).argmin(axis=1))
    return np.concatenate(found)


def _factors(
    targets: np.ndarray, sources: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.float32]:
    """Matrices whose product, times a unit, is the distances less a constant for each target.

    They hold small whole numbers, so the product is the same however BLAS divides the work.
    """
    centre = sources.mean(axis=0)
    targets, sources = targets - centre, sources - centre
    longest = np.sqrt(max(np.vecdot(each, each).max() for each in (targets, sources)))
    steps = 1 if weights is None else _WEIGHT_STEPS
    scale = np.float32(_NORM / np.sqrt(steps) / max(longest, 1e-6))
    targets, sources = np.rint(targets * scale), np.rint(sources * scale)
    if weights is None:
        left = np.hstack([-2 * targets, np.ones((len(targets), 1), np.float32)])
        right = np.hstack([sources, np.vecdot(sources, sources)[:, None]])
    else:
        weights = np.rint(weights * steps)
        left = np.hstack([-2 * weights * targets, weights])
        right = np.hstack([sources, sources * sources])
    return left, right.T, 1 / (steps * scale * scale)
