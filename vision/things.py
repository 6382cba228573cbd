"""A thing that the model drew on a view, and the things that a click may mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from texweave.core.job import Job
from texweave.core.shared.masks import Box, bounds, extent

from .logits import agreement, area, centres, resample, stability, tidy
from .view import CELLS, EncodedView

Point = tuple[int, int]
"""The (x, y) of a pixel of the photo."""

_STABLE = 0.5  # A less stable whole is a guess, such as all the things of one kind.
_DOUBTED, _SPECK = 0.1, 25  # A whole trusted less, round a part of fewer cells, is the ground.
_SAME = 0.9  # Two masks that agree so well are one choice.


@dataclass(frozen=True, eq=False)
class Thing:
    """What the model drew on a view. `tracing.trace` makes a mask of it at the photo's size."""

    view: EncodedView
    logits: np.ndarray = field(repr=False)  # (CELLS, CELLS), and somewhere positive
    again: Callable[[EncodedView, Job], "Thing | None"] = field(repr=False)
    """Makes the same gesture on another view."""
    drawn: Box | None = None  # the bounds of the loop or the stroke, if it was one

    @property
    def box(self) -> Box:
        """The (rows, cols) slices of the photo that hold it."""
        cells = bounds(self.logits > 0)
        assert cells
        rows, cols = (  # The outline may lie half a cell beyond the last one inside.
            slice(
                max(seen.start + math.floor((own.start - 0.5) * length / CELLS), seen.start),
                min(seen.start + math.ceil((own.stop + 0.5) * length / CELLS), seen.stop),
            )
            for own, seen, length in zip(cells, self.view.box, extent(self.view.box), strict=True)
        )
        return rows, cols

    def preview(self, shape: tuple[int, int]) -> np.ndarray:
        """Its bool mask over the view's box, at any size."""
        return resample(self.logits, *(centres(side, CELLS) for side in shape)) > 0

    def covers(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Its bool mask where some `rows` and `cols` of the photo cross, to outline on a screen."""
        down, across = (
            (lines + 0.5 - run.start) * CELLS / (run.stop - run.start)
            for lines, run in zip((rows, cols), self.view.box, strict=True)
        )
        seen = np.outer((down > 0) & (down < CELLS), (across > 0) & (across < CELLS))
        return (resample(self.logits, down, across) > 0) & seen


class Reading(NamedTuple):
    """One way to take a click."""

    logits: np.ndarray
    trust: float


def things_at(view: EncodedView, point: Point) -> list[Thing]:
    """What a click may mean: the likeliest first, which is mostly the whole, and then the others.

    There are at most three, and none if the point lies outside the view.
    """
    (place,) = view.to_cells(np.add(point, 0.5))
    if not ((place >= 0) & (place < CELLS)).all():
        return []
    return [
        Thing(view, reading.logits, partial(_click_again, point, rank))
        for rank, reading in enumerate(read_click(view, place))
    ]


def read_click(view: EncodedView, place: np.ndarray) -> list[Reading]:
    """The different masks for a click at an (x, y) place on the grid, the likeliest first."""
    _, whole, small, large = map(Reading, *view.ask_at(place))
    is_ground = whole.trust < _DOUBTED and area(large.logits) < _SPECK
    is_guess = stability(whole.logits) < _STABLE
    readings: list[Reading] = []
    for logits, trust in [large, small, whole] if is_ground or is_guess else [whole, large, small]:
        logits = tidy(logits, (int(place[1]), int(place[0])))
        if area(logits) and all(agreement(logits, other.logits) < _SAME for other in readings):
            readings.append(Reading(logits, trust))
    return readings


def _click_again(point: Point, rank: int, view: EncodedView, _: Job) -> Thing | None:
    things = [thing for thing in things_at(view, point) if not is_cut(thing)]
    return things[min(rank, len(things) - 1)] if things else None


def is_cut(thing: Thing) -> bool:
    """Whether it reaches an edge of its view beyond which the photo goes on."""
    return any(
        own.start == seen.start > 0 or own.stop == seen.stop < length
        for own, seen, length in zip(thing.box, thing.view.box, thing.view.photo.shape, strict=True)
    )
