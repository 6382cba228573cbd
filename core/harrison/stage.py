"""The procedure at one size: analyse, fill in order, refine."""

from collections.abc import Iterator

import numpy as np

from ..job import Job
from . import tuning
from .arrays import pieces
from .canvas import Canvas
from .distance import Distance
from .leveling import membrane
from .order import batches, phases
from .sample import Sample
from .scene import Scene
from .search import Exhaustive, Shortlist
from .weights import analyze

_PIECE = 1 << 16


class Stage:
    """One scene and all that works on it. The long steps yield how many pixels they just did."""

    def __init__(
        self,
        scene: Scene,
        adapted: bool,
        smaller: Canvas | None,
        rng: np.random.Generator,
        job: Job,
    ) -> None:
        """`adapted` is as for `Distance`; `smaller` is the result at half the size, if any."""
        options = job.options
        self._rng, self._job, self._sketched = rng, job, smaller is not None
        self.sample = Sample(scene, options["neighborhood"] // 2, job)
        self.canvas = Canvas(scene, self.sample, adapted, job)
        spots = self.sample.some_spots(tuning.ANALYZED[options["search"]], rng, job)
        self.weights = analyze(scene, self.sample, spots, options["bits"], job)
        self.distance = Distance(
            self.canvas, self.weights, options["epsilon"], adapted, self._sketched, rng
        )
        self.search: Exhaustive | Shortlist
        if options["search"] == "exhaustive":
            self.search = Exhaustive(self.distance, rng, job)
        else:
            self.search = Shortlist(self.distance, self._scouted() if adapted else 1, rng, job)
        if smaller is not None:
            self._sketch_from(smaller)

    def _scouted(self) -> float:
        """The share of pixels that get a scout. What one finds spreads to its neighbours."""
        share = tuning.EFFORTS[self._job.quality].scouts / len(self.canvas.places)
        return max(share, tuning.SCOUTED_LATER if self._sketched else tuning.SCOUTED_FIRST)

    def _sketch_from(self, smaller: Canvas) -> None:
        """Stand the half-size result in for the pixels that are not yet filled."""
        for places in pieces(self.canvas.places, _PIECE):
            self._job.check()
            row, col = self.canvas.position(places)
            spots = smaller.inner(smaller.origins)[row // 2, col // 2]
            from_row, from_col = smaller.sample.position(spots)
            spots = self.sample.spot(2 * from_row + row % 2, 2 * from_col + col % 2)
            self.canvas.put(places, spots, sketched=True)

    def sketch_smoothly(self) -> None:
        """Let a blur of the surroundings stand in, so that nothing striking grows inside."""
        canvas = self.canvas
        if canvas.known.any():
            canvas.suggest(membrane(canvas, self._job))

    def run(self, passes: int) -> Iterator[int]:
        """Fill, then refine `passes` times."""
        yield from self.grow()
        for _ in range(passes):
            yield from self.refine()

    def grow(self) -> Iterator[int]:
        """Fill every masked pixel, in the chosen order."""
        if not self._sketched:  # else the shortlist has the sketch, and needs no scout yet
            self.search.start_pass()
        order, singly = self._job.options["order"], isinstance(self.search, Exhaustive)
        for batch in batches(order, self.canvas, self.weights, singly, self._rng, self._job):
            for places in pieces(batch, _PIECE):
                if self._sketched:
                    self.canvas.confirm(places)
                yield from self._match(places, self._sketched)

    def refine(self) -> Iterator[int]:
        """Match pixels again, now that their windows are full."""
        self.search.start_pass()
        for phase in range(4):
            for piece in pieces(self.canvas.places, _PIECE):
                yield from self._match(piece[phases(self.canvas, piece) == phase], True)

    def _match(self, places: np.ndarray, only_doubtful: bool) -> Iterator[int]:
        wanted = places[self._doubtful(places)] if only_doubtful else places
        for batch in pieces(wanted, self.search.batch):
            self.canvas.put(batch, self.search.best(batch))
            yield len(batch)
        yield len(places) - len(wanted)

    def mismatch(self) -> float:
        """How badly the pixels fit their windows, in all."""
        canvas, total = self.canvas, 0.0
        for places in pieces(canvas.places, self.search.batch):
            self._job.check()
            windows, owners = canvas.windows(canvas.around(places)), np.arange(len(places))
            total += float(self.distance(places, windows, owners, canvas.origins[places]).sum())
        return total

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
