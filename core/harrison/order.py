"""The order in which pixels are added (section 2.1, Eq. 6 and 7).

Each order yields batches of places. The caller fills a batch before asking for the next.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..job import Job
from . import tuning
from .arrays import pieces
from .canvas import Canvas
from .options import SCANS
from .weights import Weights

_PIECE = 8192
_TIE_BREAK = 1e-4
_RANDOM_GROWTH = 16  # a random batch adds one pixel for every so many that are there


def batches(
    order: str, canvas: Canvas, weights: Weights, singly: bool, rng: np.random.Generator, job: Job
) -> Iterator[np.ndarray]:
    """All masked places in `order`: one at a time if `singly`, else many that hardly interact."""
    if order == "priority":
        priorities = Priorities(canvas, weights, job)
        return priorities.singly() if singly else priorities.batched(rng)
    if order == "random":
        return _at_random(canvas.places, singly, rng)
    if order in SCANS:
        turns = _scan_turns(order, canvas, singly)
    else:
        turns = _depth_turns(canvas, order == "inward", job)
    ranked = np.argsort(turns, kind="stable")
    places = canvas.places[ranked]
    if singly:
        return pieces(places, 1)
    return iter(np.split(places, np.flatnonzero(np.diff(turns[ranked])) + 1))


def _scan_turns(order: str, canvas: Canvas, singly: bool) -> np.ndarray:
    """A raster scan. In batches, each line lags the last by just enough to give the same."""
    row, col = canvas.position(canvas.places)
    line, along = (row, col) if order in ("top-down", "bottom-up") else (col, row)
    if order in ("bottom-up", "right-left"):
        line = -line
    return line * (max(canvas.shape) if singly else canvas.radius + 1) + along


def _depth_turns(canvas: Canvas, inward: bool, job: Job) -> np.ndarray:
    """Ring by ring, each in four turns so that no two adjacent pixels share one."""
    known = canvas.known.reshape(canvas.shape)
    inside = ~known if known.any() else canvas.mask.reshape(canvas.shape)
    depth = ndimage.distance_transform_cdt(inside, "chessboard").take(canvas.places)
    job.check()
    return 4 * (depth if inward else -depth) + phases(canvas, canvas.places)


def phases(canvas: Canvas, places: np.ndarray) -> np.ndarray:
    """0 to 3 for each place, different for any two that are adjacent."""
    row, col = canvas.position(places)
    return 2 * ((row ^ col) & 1) + (row & 1)


def _at_random(places: np.ndarray, singly: bool, rng: np.random.Generator) -> Iterator[np.ndarray]:
    places, done = rng.permutation(places), 0
    while done < len(places):
        size = 1 if singly else 1 + done // _RANDOM_GROWTH
        yield places[done : done + size]
        done += size


class Priorities:
    """P(s) of Eq. 7 for every empty place.

    Growth starts from the known pixels. The paper's edge start is for what they cannot reach,
    because a pixel begun at the edge of a photo has nothing to match.
    """

    def __init__(self, canvas: Canvas, weights: Weights, job: Job) -> None:
        self._canvas, self._weights, self._job = canvas, weights, job
        self._empty = canvas.mask.copy()
        self.values = np.zeros(canvas.mask.size, np.float32)
        self._edges_count = False
        self._waiting = canvas.mask.copy()  # empty, and not yet on the front
        self._front = np.empty(0, np.intp)  # empty, and next to a pixel that is there
        for places in self._beside(canvas.known, slice(None)):
            self._add(places)

    def _beside(self, kind: np.ndarray, which: np.ndarray | slice) -> Iterator[np.ndarray]:
        """The places of one `kind` that lie in `which` part of the window of an empty one."""
        found = np.zeros_like(kind)
        for places in pieces(np.flatnonzero(self._empty), _PIECE):
            self._job.check()
            found[self._canvas.around(places, which)] = True
        for places in pieces(np.flatnonzero(found & kind), _PIECE):
            self._job.check()
            yield places

    def _add(self, places: np.ndarray) -> None:
        """Give the neighbours of pixels that are now there their share of Eq. 7."""
        canvas = self._canvas
        around = canvas.around(places)
        shares = self._weights.priority_of(canvas.state[places, 0, : canvas.scene.colors])
        np.add.at(self.values, around.ravel(), shares.ravel())
        self._empty[places] = self._waiting[places] = False
        self.values[places] = -np.inf
        adjacent = around[:, canvas.adjacent].ravel()
        self._join_front(_distinct(adjacent[self._waiting.take(adjacent)]))

    def _join_front(self, places: np.ndarray) -> None:
        self._waiting[places] = False
        self._front = np.concatenate([self._front[self._empty.take(self._front)], places])

    def _count_edges(self) -> np.ndarray:
        """Count all that lies outside as filled with average pixels. Returns who gained."""
        canvas, gained = self._canvas, []
        outside = ~(canvas.mask | canvas.known)
        shares = self._weights.priority[-1, ::-1]
        for places in pieces(np.flatnonzero(self._empty), _PIECE):
            self._job.check()
            beyond = outside.take(canvas.around(places))
            near = beyond.any(axis=1)
            self.values[places[near]] += np.einsum("iu,u->i", beyond[near], shares)
            gained.append(places[beyond[:, canvas.adjacent].any(axis=1)])
        self._edges_count = True
        return np.concatenate(gained)

    def singly(self) -> Iterator[np.ndarray]:
        """The paper's loop: always the empty place with the highest priority."""
        places = self._canvas.places
        for _ in places:
            if not self._edges_count and self.values.take(places).max() <= 0:
                self._count_edges()
            chosen = places[[self.values.take(places).argmax()]]
            yield chosen
            self._add(chosen)

    def batched(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """At once, all places high on the front that have no higher one next to them."""
        canvas = self._canvas
        self.values[~canvas.mask] = -np.inf
        self.values[canvas.places] += _TIE_BREAK * rng.random(len(canvas.places), np.float32)
        left = len(canvas.places)
        while left:
            if not len(self._front):
                self._join_front(self._starts(rng))
            chosen = self._leaders()
            for places in pieces(chosen, _PIECE):
                yield places
                self._add(places)
            left -= len(chosen)

    def _starts(self, rng: np.random.Generator) -> np.ndarray:
        """Where growth begins when there is no front."""
        canvas = self._canvas
        edge = self._count_edges() if not self._edges_count else self._front
        if len(edge) and canvas.origins[edge[0]] >= 0:
            return edge  # a sketch holds them together
        # One start in each hole: starts that cannot see each other would not agree.
        places = np.flatnonzero(self._empty)
        holes, count = ndimage.label(self._empty.reshape(canvas.shape), np.ones((3, 3)))
        self._job.check()
        hole, values = holes.take(places), self.values.take(places)
        highest = np.full(count + 1, -np.inf, np.float32)
        np.maximum.at(highest, hole, values)
        # Nor would growth that ran round the edge and met itself, so the edge counts no more.
        self.values[places] = _TIE_BREAK * rng.random(len(places), np.float32)
        return places[values == highest[hole]]

    def _leaders(self) -> np.ndarray:
        values = self.values.take(self._front)
        sketched = self._canvas.origins[self._front[0]] >= 0
        rank = 0 if sketched else int(len(values) * (1 - tuning.FRONT_SHARE))
        high = values >= np.partition(values, rank)[rank]
        places, own = self._front[high], values[high]
        rivals = self._canvas.around(places, self._canvas.adjacent).T
        strongest = np.where(self._waiting.take(rivals), 0, self.values.take(rivals)).max(axis=0)
        return places[own >= strongest]


def _distinct(items: np.ndarray) -> np.ndarray:
    """Like `np.unique`, with less overhead on short arrays."""
    items = np.sort(items)
    keep = np.ones(len(items), bool)
    keep[1:] = items[1:] != items[:-1]
    return items[keep]
