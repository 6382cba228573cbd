"""The searches. Each makes a batch of a canvas's pixels from their neighbourhoods."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..job import Job
from . import tuning
from .canvas import NOWHERE, Canvas
from .exact import ExactSearch, squared_lengths
from .layer import Layer, Window
from .search import Search

Painter = Callable[[np.ndarray], None]

# A pixel itself, then the neighbours whose copying it may continue.
_NEIGHBORS = np.array(
    [(0, 0), (-1, 0), (0, -1), (0, 1), (1, 0), (-2, -2), (-2, 2), (2, -2), (2, 2)]
)


def _continuations(canvas: Canvas, places: np.ndarray) -> np.ndarray:
    """Ashikhmin's candidates: where each pixel would come from if it went with each neighbour."""
    here, there = (_NEIGHBORS @ (layer.stride, 1) for layer in (canvas, canvas.source))
    origins = canvas.origins.take(places[:, None] + here)
    return np.where(origins == NOWHERE, NOWHERE, origins - there)


def _distances(
    canvas: Canvas,
    window: Window,
    queries: np.ndarray,
    weights: np.ndarray | None,
    candidates: np.ndarray,
    allowed: np.ndarray,
) -> np.ndarray:
    """The squared L2 distance to each candidate; infinite if it is not allowed, or a repeat."""
    fresh = allowed.take(candidates)
    fresh[:, 1:] &= candidates[:, 1:] != candidates[:, :-1]
    owners, columns = np.nonzero(fresh)
    distances = np.full(candidates.shape, np.inf, np.float32)
    step = max(1, canvas.batch_size(window) // 4)
    for start in range(0, len(owners), step):
        pairs = owners[start : start + step], columns[start : start + step]
        differences = canvas.source.read(window, candidates[pairs])
        differences -= queries.take(pairs[0], axis=0)
        if weights is not None:
            differences *= weights.take(pairs[0], axis=0)
        distances[pairs] = squared_lengths(differences)
    return distances


def _cheapest(candidates: np.ndarray, costs: np.ndarray) -> np.ndarray:
    return candidates[np.arange(len(candidates)), costs.argmin(axis=1)]


def exhaustive(canvas: Canvas, window: Window, job: Job) -> Painter:
    """Copy the pixel whose neighbourhood is nearest of all."""
    source = canvas.source
    searched = source.training_places(tuning.EXHAUSTIVE_WINDOWS)
    search = ExactSearch(partial(source.read, window), searched, job)
    allowed = source.whole.copy()
    allowed[searched] = True

    def paint(places: np.ndarray) -> None:
        queries, weights = canvas.read(window, places), canvas.weights(window, places)
        # Continuations win ties, and stand in for what subsampling a huge source left out.
        candidates = np.column_stack([_continuations(canvas, places), search(queries, weights)])
        distances = _distances(canvas, window, queries, weights, candidates, allowed)
        canvas.paint(places, _cheapest(candidates, distances))

    return paint


def _unrelated(canvas: Canvas, window: Window) -> float:
    """About how far apart two neighbourhoods taken at random are: the unit of the tuning."""
    return 2 * canvas.source.variance * window.side * window.height


def _width(canvas: Canvas, window: Window) -> float:
    """About how wide the hole is."""
    return max(len(canvas.todo) ** 0.5, window.side)


def from_rim(canvas: Canvas, window: Window, job: Job, *, in_place: bool) -> Painter:
    """Fill a hole for the first time, comparing only what is known or filled so far.

    No index can answer for part of a neighbourhood, so this searches some of the source exactly.
    Three more entries hold a pixel's position, which counts if the source surrounds the hole,
    and a charge on neighbourhoods that are not whole.
    """
    source, unrelated = canvas.source, _unrelated(canvas, window)
    pull = (tuning.RIM_FAR_COST * unrelated) ** 0.5 / _width(canvas, window) if in_place else 0
    edge = (tuning.RIM_EDGE_COST * unrelated) ** 0.5

    def read(layer: Layer, places: np.ndarray) -> np.ndarray:
        rows, cols = layer.position(places)
        broken = ~source.whole[places] if layer is source else np.zeros(len(places))
        extras = np.rint(np.column_stack([rows * pull, cols * pull, broken * edge]))
        return np.hstack([layer.read(window, places), extras], dtype=np.float32)

    count = min(tuning.RIM_WINDOWS, max(256, tuning.RIM_COMPARISONS // len(canvas.todo)))
    searched = source.with_rare_labels(source.usable if in_place else source.whole, count)
    search = ExactSearch(partial(read, source), searched, job)
    filled = canvas.pad(canvas.known, outside=False)

    def paint(places: np.ndarray) -> None:
        weights = canvas.weights_within(filled, window, places)
        weights = np.pad(weights, [(0, 0), (0, 3)], constant_values=1)
        canvas.paint(places, search(read(canvas, places), weights))
        filled[places] = True
        canvas.refresh_margin(filled)
        np.logical_and(filled, canvas.present, out=filled)

    return paint


class Indexed:
    """Paint what the index gives: a cell's mean (Wei's Eq. 3, and Parada), or a leaf's pixel.

    Bland entries are near to everything, and left alone they take the picture over. So each
    entry charges a toll that grows as it is used more often than it occurs in the sample.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        sizes = search.index.sizes
        self._shares = (sizes * max(len(search.canvas.todo) / sizes.sum(), 1)).astype(np.float32)
        self._uses, self._tolls = np.zeros_like(self._shares), np.zeros_like(self._shares)
        self._total_distance, self._painted = 0.0, 0
        self._largest_unit = _unrelated(search.canvas, search.window) / 4  # or maps would lose

    def __call__(self, places: np.ndarray) -> None:
        """Make the pixels at `places`."""
        search, canvas, index = self._search, self._search.canvas, self._search.index
        entries, distances = search.find(places, canvas.read(search.window, places), self._tolls)
        canvas.paint(places, index.places[entries], index.values[entries])

        self._total_distance += float(distances.sum())
        self._painted += len(places)
        unit = search.bias.toll * min(self._total_distance / self._painted, self._largest_unit)
        np.add.at(self._uses, entries, np.float32(1))
        self._tolls[entries] = unit * np.log1p(self._uses[entries] / self._shares[entries])


class Coherent:
    """Copy the best of the tree's pixel and those that continue a neighbour."""

    def __init__(self, search: Search, *, in_place: bool) -> None:
        self._search, self._canvas = search, search.canvas
        canvas, source, window = search.canvas, search.canvas.source, search.window
        self._unrelated = _unrelated(canvas, window)
        self._width = _width(canvas, window) if in_place else None
        self._uses = np.zeros(len(source.pixels), np.int32)
        np.add.at(self._uses, canvas.origins[canvas.todo], np.int32(1))
        self._fair_share = max(len(canvas.todo) / np.count_nonzero(source.usable), 1.0)

    def __call__(self, places: np.ndarray) -> None:
        """Make the pixels at `places`."""
        search, canvas, window = self._search, self._canvas, self._search.window
        candidates = _continuations(canvas, places)
        unsettled = self._unsettled(places, candidates)
        if not unsettled.any():
            return
        places, candidates = places[unsettled], candidates[unsettled]
        np.subtract.at(self._uses, candidates[:, 0], np.int32(1))
        queries, weights = canvas.read(window, places), canvas.weights(window, places)
        found = search.index.places[search.find(places, queries)[0]]
        candidates = np.column_stack([np.sort(candidates, axis=1), found])
        costs = _distances(canvas, window, queries, weights, candidates, canvas.source.usable)
        costs += search.bias.floor * self._unrelated
        factors = self._surcharges(places, candidates)
        costs *= factors
        if canvas.guide is not None:  # at the top rate for all, or a small region gets too dear
            top_up = factors.max(axis=1, keepdims=True) - factors
            costs += self._map_errors(places, candidates) * top_up
        origins = _cheapest(candidates, costs)
        np.add.at(self._uses, origins, np.int32(1))
        canvas.paint(places, origins)

    def _unsettled(self, places: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """A pixel inside a copied patch matches already, unless the map says otherwise."""
        own = candidates[:, :1]
        errors = self._map_errors(places, own)[:, 0]
        return (candidates != own).any(axis=1) | (errors > tuning.MAP_TOLERANCE * self._unrelated)

    def _map_errors(self, places: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """The map's share of each candidate's distance."""
        canvas, source = self._canvas, self._canvas.source
        if canvas.guide is None or canvas.painted is None or source.guide is None:
            return np.zeros(candidates.shape, np.float32)
        errors = source.guide.take(candidates, axis=0) - canvas.guide[places, None]
        return squared_lengths(errors.astype(np.float32)) * canvas.painted[places, None]

    def _surcharges(self, places: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        source, bias = self._canvas.source, self._search.bias
        uses = self._uses.take(candidates).astype(np.float32)
        factors = 1 + np.minimum(uses / self._fair_share, tuning.MOST_REUSE) * bias.reuse
        factors[~source.whole.take(candidates)] *= bias.edge
        factors[:, -1] *= bias.jump
        if self._width is not None:
            rows, cols = self._canvas.position(places[:, None])
            from_rows, from_cols = source.position(candidates)
            away = np.abs(rows - from_rows) + np.abs(cols - from_cols)
            factors *= 1 + away * (tuning.FAR_COST / self._width)
        return factors
