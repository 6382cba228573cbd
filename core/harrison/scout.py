"""A batched nearest-neighbour search over a pool of source windows, to feed the shortlist."""

import numpy as np

from . import tuning
from .arrays import window_offsets
from .distance import Distance
from .scene import LABEL_STEP

_RADIUS = 3  # of the part of a window that is compared
_REACH = 32  # features are whole numbers no further than this from zero
_EXACT = 1 << 24  # float32 holds every whole number up to here
_LABELS_TOLD_APART = 8


class Scout:
    """Finds the pool's nearest windows by weighted squared distance, as one matrix product.

    Every partial sum is a whole number that float32 holds exactly, so BLAS may add in any order.
    """

    def __init__(self, distance: Distance, spots: np.ndarray) -> None:
        self._distance = distance
        scene, sample = distance.canvas.scene, distance.sample
        self._spots = np.resize(spots, (tuning.POOL_PARTS, -(-len(spots) // tuning.POOL_PARTS)))
        values = sample.values.take(spots, axis=0)
        low, high = values.min(axis=0), values.max(axis=0)

        # A label becomes one-hot, since squares would not make all labels equally different.
        labels = np.arange(min(scene.labels, _LABELS_TOLD_APART))
        plain = np.delete(np.arange(sample.channels), scene.maps if scene.labels else [])
        channels = np.r_[plain, np.full(len(labels), scene.maps.start)]
        pixels = np.flatnonzero(abs(window_offsets(sample.radius)).max(axis=1) <= _RADIUS)
        self._columns = (channels[:, None] + pixels * sample.channels).ravel()
        self._labels = np.repeat(labels, len(pixels))
        self._middle = np.repeat((low + high)[channels] / 2, len(pixels)).astype(np.float32)
        self._gain = np.float32(2 * _REACH / max((high - low)[plain].max(), 1))

        weights = distance.weights.take(self._columns)
        largest_term = 3 * _REACH**2 * tuning.TRUST_KNOWN
        self._weights = np.floor(weights * (0.99 * _EXACT / largest_term / weights.sum()))
        pool = self._features(sample.windows(self._spots.ravel()))
        self._pool = np.hstack([pool, pool * pool])

    def _features(self, windows: np.ndarray) -> np.ndarray:
        values = windows.take(self._columns, axis=1)
        features = values.astype(np.float32)
        features -= self._middle
        features *= self._gain
        if count := len(self._labels):
            labels = values[:, -count:] // LABEL_STEP % _LABELS_TOLD_APART
            features[:, -count:] = (labels == self._labels) * _REACH
        return np.rint(np.clip(features, -_REACH, _REACH, out=features), out=features)

    def nearest(self, places: np.ndarray, values: np.ndarray, trust: np.ndarray) -> np.ndarray:
        """For each target window, the nearest spot in each part of the pool."""
        weights, target = trust.take(self._columns, axis=1) * self._weights, self._features(values)
        weighted = weights * target
        squares = np.hstack([-2 * weighted, weights]) @ self._pool.T
        if self._distance.adapted:
            squares += np.einsum("ij,ij->i", weighted, target)[:, None]
            squares *= np.square(self._distance.price(places[:, None], self._spots.ravel()))
        best = squares.reshape(len(places), *self._spots.shape).argmin(axis=2)
        return self._spots[np.arange(len(self._spots)), best]
