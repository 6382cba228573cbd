"""The two ways to find a source pixel for a target pixel."""

import numpy as np

from ..job import Job
from . import tuning
from .arrays import pieces, ring
from .distance import Distance
from .scout import Scout

_NUDGE_TABLE = 4096
_MAP_LOOKALIKES = 2


class Exhaustive:
    """The paper's search: every usable source pixel is tried."""

    batch = 1

    def __init__(self, distance: Distance, rng: np.random.Generator, job: Job) -> None:
        self._distance, self._job = distance, job
        self._spots = distance.sample.some_spots(distance.sample.count, rng, job)

    def start_pass(self) -> None:
        """Nothing changes between passes."""

    def best(self, places: np.ndarray) -> np.ndarray:
        """The spot with the least distance from each of `places`."""
        return np.array([self._best_for(place) for place in pieces(places, 1)])

    def _best_for(self, place: np.ndarray) -> int:
        canvas = self._distance.canvas
        windows = canvas.windows(canvas.around(place))
        winners = []
        for spots in pieces(self._spots, tuning.BATCH_VALUES // self._distance.weights.size):
            self._job.check()
            distances = self._distance(place, windows, np.zeros_like(spots), spots)
            winners.append((distances.min(), spots[distances.argmin()]))
        return int(min(winners)[1])


class Shortlist:
    """The fast search: a few likely sources for each pixel, ranked by the same distance."""

    def __init__(
        self, distance: Distance, nudges: int, pool: int, rng: np.random.Generator, job: Job
    ) -> None:
        self._distance, self._rng, self._nudges, self._pool = distance, rng, nudges, pool
        canvas, sample = self._canvas, self._sample = distance.canvas, distance.sample
        self.batch = max(tuning.BATCH_VALUES // distance.weights.size // (8 + nudges), 1)
        centre = len(sample.steps) // 2
        self._continued = np.unique(
            np.r_[centre, ring(sample.radius, 1), ring(sample.radius, sample.radius)]
        )
        self._spots = sample.some_spots(tuning.SPOTS, rng, job)
        self._scout: Scout | None = None
        reach = tuning.NUDGE_REACH ** rng.random((_NUDGE_TABLE, 1)) ** 2
        turn = rng.random((_NUDGE_TABLE, 1)) * 2 * np.pi - (0, np.pi / 2)
        self._nudge_steps = np.rint(reach * np.cos(turn)).astype(int) @ (sample.width, 1)
        if canvas.scene.guided:
            self._sort_by_map(job)

    def _sort_by_map(self, job: Job) -> None:
        scene, spots = self._canvas.scene, self._spots
        if scene.labels and self._sample.count > tuning.SPOTS:
            spots = np.r_[spots, self._sample.label_spots(scene.maps.start, job)]
        keys = self._map_keys(self._sample.values[spots])
        order = np.argsort(keys, kind="stable")
        self._by_map, self._sorted_keys = spots[order], keys[order]

    def _map_keys(self, values: np.ndarray) -> np.ndarray:
        scene = self._canvas.scene
        return values[:, scene.maps.start] if scene.labels else values[:, scene.maps].sum(axis=1)

    def start_pass(self) -> None:
        """Draw a new pool, so that each pass sees other parts of a large source."""
        if self._pool >= tuning.SMALLEST_POOL:
            size = min(self._pool, len(self._spots))
            self._scout = Scout(self._distance, self._rng.choice(self._spots, size, replace=False))

    def best(self, places: np.ndarray) -> np.ndarray:
        """The best spot on the shortlist of each of `places`."""
        canvas = self._canvas
        around = canvas.around(places)
        windows = canvas.windows(around)
        continued = canvas.origins.take(around[:, self._continued])
        continued = continued - self._sample.steps[self._continued]
        parts = [continued, self._rng.choice(self._spots, (len(places), 1))]
        if self._scout is not None:
            parts.append(self._scout.nearest(places, windows))
        if canvas.scene.guided:
            parts.append(self._like_map(places))
        best, least = self._rank(places, windows, np.hstack(parts))
        steps = self._rng.choice(self._nudge_steps, (len(places), self._nudges))
        nudged, distances = self._rank(places, windows, best[:, None] + steps)
        return np.where(distances < least, nudged, best)

    def _like_map(self, places: np.ndarray) -> np.ndarray:
        """Random spots whose map is the same as at `places`, or the nearest to it."""
        keys = self._map_keys(self._canvas.state[places, 0])[:, None]
        first = np.searchsorted(self._sorted_keys, keys, "left")
        count = np.searchsorted(self._sorted_keys, keys, "right") - first
        picks = first + (self._rng.random((len(places), _MAP_LOOKALIKES)) * count).astype(int)
        return self._by_map.take(picks, mode="clip")

    def _rank(
        self, places: np.ndarray, windows: tuple[np.ndarray, np.ndarray], spots: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The best of each row of `spots` and its distance. Repeats are measured only once."""
        spots.sort(axis=1)
        wanted = self._sample.usable.take(spots, mode="clip")  # both ends lie in the margin
        wanted[:, 1:] &= spots[:, 1:] != spots[:, :-1]
        pairs = np.flatnonzero(wanted)
        distances = np.full(spots.size, np.inf, np.float32)
        owners = pairs // spots.shape[1]
        distances[pairs] = self._distance(places, windows, owners, spots.take(pairs))
        best = distances.reshape(spots.shape).argmin(axis=1)
        best += np.arange(0, spots.size, spots.shape[1])
        return spots.take(best), distances.take(best)
