"""The two ways to find a source pixel for a target pixel."""

import math

import numpy as np

from ..job import Job
from . import tuning
from .arrays import pieces, ring
from .distance import Distance
from .scout import Scout

_STEPS = 4096  # how many random steps are made in advance
_USUAL_LENGTH = 12  # of a shortlist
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
        self, distance: Distance, scouted: float, rng: np.random.Generator, job: Job
    ) -> None:
        """`scouted` is the share of pixels, the worst matched, for which it looks further."""
        self._distance, self._rng, self._scouted = distance, rng, scouted
        self._effort = tuning.EFFORTS[job.quality]
        canvas, sample = self._canvas, self._sample = distance.canvas, distance.sample
        self.batch = max(tuning.BATCH_VALUES // distance.weights.size // _USUAL_LENGTH, 1)
        centre, radius = len(sample.steps) // 2, sample.radius
        self._continued = np.unique(np.r_[centre, ring(radius, 1), ring(radius, radius)])
        self._spots = sample.some_spots(tuning.SPOTS, rng, job)
        self._scout: Scout | None = None
        self._nudges = self._random_steps(tuning.NUDGE_REACH ** rng.random(_STEPS) ** 2)
        self._leaps = self._random_steps(radius + tuning.LEAP_REACH * rng.random(_STEPS) ** 2)
        if canvas.scene.guided:
            self._sort_by_map(job)

    def _random_steps(self, lengths: np.ndarray) -> np.ndarray:
        turns = self._rng.random((len(lengths), 1)) * 2 * np.pi - (0, np.pi / 2)
        return np.rint(lengths[:, None] * np.cos(turns)).astype(int) @ (self._sample.width, 1)

    def _draw(self, items: np.ndarray, *shape: int) -> np.ndarray:
        """Random `items`; `Generator.choice` has too much overhead for small batches."""
        return items.take((self._rng.random(shape) * len(items)).astype(np.intp))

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
        """Draw a new pool for the scout, so that each pass sees other parts of a large source."""
        size = self._effort.pool
        if self._scout is not None and len(self._spots) <= size:
            return
        pool = self._rng.choice(self._spots, min(size, len(self._spots)), replace=False)
        if self._canvas.scene.in_place and len(self._spots) > size:
            near = self._near(self._draw(self._canvas.places, size), 1).ravel()
            near = near[self._sample.usable.take(near, mode="clip")][: size // 2]
            pool[: len(near)] = near
        self._scout = Scout(self._distance, pool)

    def best(self, places: np.ndarray) -> np.ndarray:
        """The best spot on the shortlist of each of `places`."""
        canvas = self._canvas
        around = canvas.around(places)
        windows = canvas.windows(around)
        origins = canvas.origins.take(around[:, self._continued])
        parts = [
            origins - self._sample.steps[self._continued],
            self._draw(self._spots, len(places), 1),
        ]
        if canvas.scene.guided:
            parts.append(self._like_map(places))
        best, least = self._rank(places, windows, np.hstack(parts))
        if self._scout is not None:
            worst = np.argsort(-least, kind="stable")[: math.ceil(len(places) * self._scouted)]
            theirs = (windows[0][worst], windows[1][worst])
            parts = [best[worst, None], self._scout.nearest(places[worst], *theirs)]
            if canvas.scene.in_place:
                parts.append(self._near(places[worst], self._effort.leaps))
            best[worst], least[worst] = self._rank(places[worst], theirs, np.hstack(parts))
        nudged = best[:, None] + self._draw(self._nudges, len(places), self._effort.nudges)
        nudged, distances = self._rank(places, windows, nudged)
        return np.where(distances < least, nudged, best)

    def _near(self, places: np.ndarray, count: int) -> np.ndarray:
        """Random spots of a photo around each of `places`. Not all are usable."""
        here = self._sample.spot(*self._canvas.position(places))
        return here[:, None] + self._draw(self._leaps, len(places), count)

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
