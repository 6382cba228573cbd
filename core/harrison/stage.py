"""The procedure at one size: analyse, fill in order, refine."""

from collections.abc import Iterator

import numpy as np

from ..job import Job
from . import tuning
from .arrays import pieces
from .canvas import Canvas
from .distance import Distance
from .order import batches, phases
from .sample import Sample
from .scene import Scene
from .search import Exhaustive, Shortlist
from .weights import analyze

_PIECE = 1 << 16


class Stage:
    """One scene and all that works on it. The long steps yield how many pixels they just did."""

    def __init__(
        self, scene: Scene, adapted: bool, pool: int, rng: np.random.Generator, job: Job
    ) -> None:
        options = job.options
        self._rng, self._job = rng, job
        self.sample = Sample(scene, options["neighborhood"] // 2, job)
        trust_known = tuning.TRUST_KNOWN if adapted else tuning.TRUST_FILLED
        self.canvas = Canvas(scene, self.sample, trust_known, job)
        spots = self.sample.some_spots(tuning.ANALYZED[options["search"]], rng, job)
        self.weights = analyze(scene, self.sample, spots, options["bits"], job)
        self.distance = Distance(self.canvas, self.weights, options["epsilon"], adapted, rng)
        self.search: Exhaustive | Shortlist
        if options["search"] == "exhaustive":
            self.search = Exhaustive(self.distance, rng, job)
        else:
            nudges = tuning.EFFORTS[job.quality].nudges
            self.search = Shortlist(self.distance, nudges, pool, rng, job)

    def sketch_from(self, smaller: Canvas) -> None:
        """Stand the half-size result in for the pixels that are not yet filled."""
        for places in pieces(self.canvas.places, _PIECE):
            self._job.check()
            row, col = self.canvas.position(places)
            spots = smaller.inner(smaller.origins)[row // 2, col // 2]
            from_row, from_col = smaller.sample.position(spots)
            spots = self.sample.spot(2 * from_row + row % 2, 2 * from_col + col % 2)
            self.canvas.put(places, spots, tuning.TRUST_SKETCHED)

    def grow(self) -> Iterator[int]:
        """Fill every masked pixel, in the chosen order."""
        self.search.start_pass()
        order, singly = self._job.options["order"], isinstance(self.search, Exhaustive)
        for batch in batches(order, self.canvas, self.weights, singly, self._rng, self._job):
            for places in pieces(batch, self.search.batch):
                self.canvas.put(places, self.search.best(places))
                yield len(places)

    def refine(self) -> Iterator[int]:
        """Match pixels again, now that their windows are full."""
        self.search.start_pass()
        for phase in range(4):
            for piece in pieces(self.canvas.places, _PIECE):
                turn = piece[phases(self.canvas, piece) == phase]
                doubtful = turn[self._doubtful(turn)]
                yield len(turn) - len(doubtful)
                for places in pieces(doubtful, self.search.batch):
                    self.canvas.put(places, self.search.best(places))
                    yield len(places)

    def _doubtful(self, places: np.ndarray) -> np.ndarray:
        """Which pixels lie on a seam between copied patches, or disagree with the map."""
        canvas, maps = self.canvas, self.canvas.scene.maps
        spots = canvas.origins.take(places)
        around = canvas.around(places, canvas.adjacent)
        continued = canvas.origins.take(around) - self.sample.steps[canvas.adjacent]
        there = canvas.mask.take(around) | canvas.known.take(around)
        doubtful = (there & (continued != spots[:, None])).any(axis=1)
        if canvas.scene.guided:
            wanted, counts = canvas.state[places, 0, maps], canvas.state[places, 1, maps] > 0
            off = np.abs(self.sample.values[spots, maps] - wanted) > tuning.MAP_SLACK
            doubtful |= (off & counts).any(axis=1)
        return doubtful
