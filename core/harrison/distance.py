"""The distance between a target window and a source window (Eq. 1, 2 and 9)."""

import numpy as np

from . import tuning
from .canvas import Canvas
from .scene import WORST
from .weights import Weights

_NOISE_SIZE = 65521  # a prime, so that the random functions do not repeat from row to row


class Distance:
    """D(s, t), in levels of 255 summed over the colour channels.

    `adapted` turns on the departures that go with refinement: flatter weights, and a price on
    sources that are far away or much used. `sketched` says that the layout is already settled.
    """

    def __init__(
        self,
        canvas: Canvas,
        weights: Weights,
        epsilon: float,
        adapted: bool,
        sketched: bool,
        rng: np.random.Generator,
    ) -> None:
        self.canvas, self.sample, self.adapted = canvas, canvas.sample, adapted
        self.weights = self._by_channel(weights)
        """float32 (window pixels, channels), for values whose trust is `TRUST_FILLED`."""
        self._flat = self.weights.ravel() / np.float32(tuning.TRUST_FILLED)
        self._worst = np.full(self._flat.size, WORST, np.int16)
        self._a, self._b = epsilon * rng.random((2, _NOISE_SIZE), np.float32)
        reuse = tuning.REUSE_IN_PLACE if canvas.scene.in_place else tuning.REUSE
        if sketched and canvas.scene.scale == 1:
            reuse = 0  # the layout is settled, and a price would only fray the seams
        self._reuse = np.float32(reuse / max(len(canvas.places) / self.sample.count, 1))

    def _by_channel(self, weights: Weights) -> np.ndarray:
        scene = self.canvas.scene
        color = weights.color**tuning.FLATTENING if self.adapted else weights.color
        table = np.repeat(color[:, None] / color.sum(), self.sample.channels, axis=1)
        table[:, scene.maps.stop :] *= tuning.ROUGHNESS_WEIGHT * scene.colors
        if weights.map is not None:
            share = tuning.LABEL_WEIGHT
            if not scene.labels:
                share = tuning.CONTINUOUS_WEIGHT / (scene.maps.stop - scene.maps.start)
            table[:, scene.maps] = weights.map[:, None] * (share * scene.colors * scene.strength)
        return table.astype(np.float32)

    def __call__(
        self,
        places: np.ndarray,
        windows: tuple[np.ndarray, np.ndarray],
        owners: np.ndarray,
        spots: np.ndarray,
    ) -> np.ndarray:
        """The distance of each of `spots` from `places[owners]`, whose `windows` are given."""
        values, trust = windows
        differences = self.sample.windows(spots)
        differences -= values.take(owners, axis=0)
        np.abs(differences, out=differences)
        np.minimum(differences, self._worst, out=differences)
        differences *= trust.take(owners, axis=0)
        # einsum, unlike BLAS, adds in the same order whatever the number of threads.
        distances = np.einsum("ij,j->i", differences.astype(np.float32), self._flat)
        places = places.take(owners)
        distances += self.noise(places, spots)
        if self.adapted:
            distances *= self.price(places, spots)
        return distances

    def noise(self, places: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """The random term of Eq. 2."""
        return np.abs(self._a.take(spots % _NOISE_SIZE) - self._b.take(places % _NOISE_SIZE))

    def price(self, places: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """The factor on a distance for a source that is much used or, in a photo, far away."""
        canvas = self.canvas
        others = canvas.uses.take(spots) - (canvas.origins.take(places) == spots)
        factor = 1 + others.astype(np.float32) * self._reuse
        if self.sample.guessed is not None:
            factor *= 1 + np.float32(tuning.GUESS_PRICE) * self.sample.guessed.take(spots)
        if canvas.scene.in_place:
            (row, col), (to_row, to_col) = self.sample.position(spots), canvas.position(places)
            down = row.astype(np.float32) - to_row.astype(np.float32)
            across = col.astype(np.float32) - to_col.astype(np.float32)
            away = np.sqrt(down * down + across * across)
            factor = factor * (1 + away * np.float32(tuning.FAR / max(canvas.scene.mask.shape)))
        return factor
