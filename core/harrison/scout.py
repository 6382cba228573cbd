"""A batched nearest-neighbour search over a pool of source windows, to feed the shortlist."""

import numpy as np

from . import tuning
from .distance import Distance
from .scene import LABEL_STEP, WORST

_WEIGHT_STEPS = 64
_LABELS_TOLD_APART = 8
_POOL_VALUES = 1_000_000


class Scout:
    """Finds the pool's nearest windows by weighted squared distance, as one matrix product.

    All terms are whole numbers that float64 holds exactly, so BLAS may add them in any order.
    """

    def __init__(self, distance: Distance, spots: np.ndarray) -> None:
        self._distance, self._scene = distance, distance.canvas.scene
        self._pixels, channels = distance.weights.shape
        self._columns = np.arange(channels)
        self._labels = np.arange(min(self._scene.labels, _LABELS_TOLD_APART))
        if self._scene.labels:  # one-hot, since squares do not make all labels equally different
            label_columns = np.full(len(self._labels), self._scene.maps.start)
            self._columns = np.r_[np.delete(self._columns, self._scene.maps), label_columns]
        weights = distance.weights[:, self._columns].astype(float)
        if self._scene.labels:
            weights[:, -len(self._labels) :] /= 8
        self._weights = np.rint(weights * (_WEIGHT_STEPS * self._pixels)).ravel()
        spots = spots[: _POOL_VALUES // weights.size]
        self._spots = np.resize(spots, -(-len(spots) // tuning.POOL_PARTS) * tuning.POOL_PARTS)
        pool = self._features(distance.sample.windows(self._spots))
        self._pool = np.ascontiguousarray(np.hstack([pool, pool * pool]).T)

    def _spread(self, windows: np.ndarray) -> np.ndarray:
        """(windows, pixels, features), each feature holding the channel that it comes from."""
        return windows.reshape(len(windows), self._pixels, -1)[:, :, self._columns]

    def _features(self, windows: np.ndarray) -> np.ndarray:
        if self._scene.labels:
            windows = self._spread(windows)
            labels = windows[:, :, -len(self._labels) :]
            labels[:] = (labels // LABEL_STEP % _LABELS_TOLD_APART == self._labels) * WORST
        return windows.reshape(len(windows), -1).astype(float)

    def nearest(self, places: np.ndarray, windows: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """For each target window, the nearest spot in each part of the pool."""
        values, trust = windows
        if self._scene.labels:
            trust = self._spread(trust).reshape(len(trust), -1)
        weights, target = trust * self._weights, self._features(values)
        weighted = weights * target
        squares = np.hstack([-2 * weighted, weights]) @ self._pool
        if self._distance.adapted:
            squares += np.einsum("ij,ij->i", weighted, target)[:, None]
            squares *= np.square(self._distance.price(places[:, None], self._spots))
        best = squares.reshape(len(values), tuning.POOL_PARTS, -1).argmin(axis=2)
        return self._spots.reshape(tuning.POOL_PARTS, -1)[np.arange(tuning.POOL_PARTS), best]
