"""Nearest vectors by matrix products.

All vectors hold whole numbers, and each product is done in a type that holds every partial sum
exactly. So the order in which BLAS adds, which varies with its threads, cannot change a result.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..job import Job
from . import tuning

_FLOAT32_WHOLE = 2**24
_QUERY_BLOCK = 192
_TABLE_BLOCK = 1024


def squared_lengths(vectors: np.ndarray) -> np.ndarray:
    """The sum of squares along the last axis."""
    return np.einsum("...i,...i->...", vectors, vectors)


class Table:
    """Vectors to search among: float32 (count, length)."""

    def __init__(self, vectors: np.ndarray) -> None:
        self.vectors = vectors
        self.halves = np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64) / 2
        self.longest = float(2 * self.halves.max()) ** 0.5

    def scores(self, queries: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        """q.x - x.x / 2 for every pair, which is largest for the nearest x."""
        longest_query = float(squared_lengths(queries).max()) ** 0.5
        bound = 2 * (longest_query + self.longest / 2) * self.longest  # doubled for the halves
        kind: type = np.float32 if bound < _FLOAT32_WHOLE else np.float64
        vectors: np.ndarray = self.vectors.astype(kind, copy=False)
        scores = queries.astype(kind, copy=False) @ vectors.T
        if weights is None:
            scores -= self.halves.astype(kind)
        else:
            scores -= (weights.astype(kind) / 2) @ np.square(vectors).T
        return scores


def tables(vectors: np.ndarray) -> list[Table]:
    """Cut vectors into tables whose scores stay in the processor's cache."""
    return [Table(vectors[i : i + _TABLE_BLOCK]) for i in range(0, len(vectors), _TABLE_BLOCK)]


def nearest(
    queries: np.ndarray,
    among: Iterable[Table],
    job: Job,
    weights: np.ndarray | None = None,
    tolls: np.ndarray | None = None,
) -> np.ndarray:
    """The number of each query's nearest vector, counting only entries of weight 1.

    `tolls`, one for each vector, are added to half the squared distances.
    """
    if weights is not None:
        queries = queries * weights
    found, best = np.zeros(len(queries), np.intp), np.full(len(queries), -np.inf)
    first = 0
    for table in among:
        for start in range(0, len(queries), _QUERY_BLOCK):
            job.check()
            part = slice(start, start + _QUERY_BLOCK)
            scores = table.scores(queries[part], None if weights is None else weights[part])
            if tolls is not None:
                scores -= tolls[first : first + len(table.vectors)]
            winners = scores.argmax(axis=1)
            top = scores[np.arange(len(scores)), winners]
            found[part] = np.where(top > best[part], winners + first, found[part])
            best[part] = np.maximum(top, best[part])
        first += len(table.vectors)
    return found


class ExactSearch:
    """Compares a query with the vector that `read` gives for every one of `places`."""

    def __init__(
        self, read: Callable[[np.ndarray], np.ndarray], places: np.ndarray, job: Job
    ) -> None:
        self._read, self._places, self._job = read, places, job
        length = read(places[:1]).shape[1]
        self._block = min(_TABLE_BLOCK, max(1, tuning.BATCH_VALUES // length))
        self._room = tuning.CACHE_BYTES // (4 * length * self._block)
        self._kept: list[Table] = []

    def _tables(self) -> Iterator[Table]:
        """Keep as many tables as there is room for, and read the rest afresh."""
        yield from self._kept
        for start in range(len(self._kept) * self._block, len(self._places), self._block):
            table = Table(self._read(self._places[start : start + self._block]))
            if len(self._kept) < self._room:
                self._kept.append(table)
            yield table

    def __call__(self, queries: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
        """The place of each query's nearest neighbourhood."""
        return self._places[nearest(queries, self._tables(), self._job, weights)]
