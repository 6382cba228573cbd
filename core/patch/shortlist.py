"""Nearest neighbours among many vectors, by one matrix product."""

import numpy as np

from ..job import Job
from ..shared.threads import chunks

_NORM = 2000  # vectors this long have products that float32 holds exactly
_WEIGHT_STEPS = 16
_PAIRS_AT_ONCE = 200_000


class Shortlist:
    """(m, d) source vectors, ready to be compared with (n, d) targets.

    Both are rounded to small whole numbers, so the result is the same however BLAS divides the
    work. `weighted` says whether the targets will come with a weight, 0..1, for each entry.
    """

    def __init__(self, sources: np.ndarray, weighted: bool) -> None:
        self._centre = sources.mean(axis=0)
        sources = sources - self._centre
        self._longest = 1.5 * max(float(np.vecdot(sources, sources).max()) ** 0.5, 0.05)
        self._scale = _NORM / (_WEIGHT_STEPS**0.5 if weighted else 1) / self._longest
        sources = np.rint(sources * self._scale)
        squares = sources * sources if weighted else np.vecdot(sources, sources)[:, None]
        self._matrix = np.hstack([sources, squares]).T

    def distances(self, targets: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(n, m) weighted squared distances."""
        products = self._rows(targets, weights) @ self._matrix
        own = np.vecdot(weights, np.square(targets - self._centre))
        return np.maximum(products / (_WEIGHT_STEPS * self._scale**2) + own[:, None], 0)

    def nearest(self, targets: np.ndarray, weights: np.ndarray | None, job: Job) -> np.ndarray:
        """For each target, the number of the nearest source."""
        rows, found = self._rows(targets, weights), []
        for part in chunks(len(rows), _PAIRS_AT_ONCE // self._matrix.shape[1] or 1):
            job.check()
            found.append((rows[part] @ self._matrix).argmin(axis=1))
        return np.concatenate(found)

    def _rows(self, targets: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        """Rows whose product with the matrix is the distances, less a constant for each target."""
        targets = targets - self._centre
        if weights is not None:
            targets *= weights > 0
        excess = np.maximum(np.sqrt(np.vecdot(targets, targets)) / self._longest, 1)
        targets = -2 * np.rint(targets * (self._scale / excess)[:, None])
        if weights is None:
            return np.hstack([targets, np.ones((len(targets), 1), np.float32)])
        weights = np.rint(weights * _WEIGHT_STEPS)
        return np.hstack([weights * targets, weights])
