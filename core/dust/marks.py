"""Small or thin things that are lighter or darker than their ground, found by top-hat filters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import Box, extent, widen
from ..shared.strips import by_strips
from ..shared.windows import binomial_blur, reduce_windows
from .light import Light

RADIUS = 9  # In cells. A mark is nowhere as wide as the square of this radius.

_CELLS = 7_000_000  # A finer scan is searched on a smaller copy, as its specks are larger too.
_LONGEST = 600  # In cells. What is longer belongs to the scene.
_STEP, _STEPS = 8, 7  # A texture's range is the median of 7 × 7 places, 8 cells apart.
_CALMEST = 0.1  # This share of a scan is taken to have no texture but the film's grain.
_OUTLINE = 8  # A mark ends where it stands out by the texture's range and so many levels,
_PEAK = 20  # and somewhere it stands out by twice that range and so many.


@dataclass(frozen=True)
class Mark:
    """One such thing. Its arrays cover a box of square cells, with `RADIUS` to spare."""

    sign: int  # 1 if it is lighter than its ground, and -1 if it is darker.
    side: int  # Of a cell, in pixels.
    cells: Box
    own: np.ndarray
    core: np.ndarray  # Where it has at least half its contrast.
    levels: np.ndarray  # uint8, a little blurred
    grain: float  # The range of those levels in the picture's calmest parts.


def find_marks(light: Light, job: Job) -> Iterator[Mark]:
    """The light marks of a picture, then the dark ones."""
    side = light.cell_side(_CELLS)
    levels = by_strips(_smooth_levels, job, light.grey(side, job), reach=1)
    hats = {
        1: levels - _without(levels, np.minimum, np.maximum, job),
        -1: _without(levels, np.maximum, np.minimum, job) - levels,
    }
    ranges = hats[1][::_STEP, ::_STEP] + hats[-1][::_STEP, ::_STEP]
    texture = ndimage.median_filter(ranges, _STEPS).astype(np.int16)
    grain = float(np.quantile(texture, _CALMEST))
    for half, (sign, hat) in enumerate(hats.items()):
        job.report((1 + half) / 3)
        labels = ndimage.label(_exceeds(hat, texture + _OUTLINE), np.ones((3, 3)))[0]
        boxes = ndimage.find_objects(labels)
        peaked = np.unique(labels[_exceeds(hat, 2 * texture + _PEAK)])
        for count, label in enumerate(peaked):
            job.report((1 + half + count / len(peaked)) / 3)
            if max(extent(boxes[label - 1])) <= _LONGEST:
                box = widen(boxes[label - 1], RADIUS, labels.shape)
                own = labels[box] == label
                core = own & (hat[box] > hat[box][own].max() / 2)
                yield Mark(sign, side, box, own, core, levels[box], grain)


def _smooth_levels(grey: np.ndarray) -> np.ndarray:
    """8-bit levels, with less of the grain."""
    smooth = binomial_blur(np.pad(np.fmax(grey, 0), 1, "edge"))[1:-1, 1:-1]
    return (255 * np.minimum(smooth, 1)).astype(np.uint8)


def _without(
    levels: np.ndarray,
    first: Callable[..., np.ndarray],
    second: Callable[..., np.ndarray],
    job: Job,
) -> np.ndarray:
    """The opening or the closing, which is the picture without its light or its dark marks."""

    def filtered(strip: np.ndarray) -> np.ndarray:
        framed = np.pad(strip, 2 * RADIUS, "edge")
        for merge in (first, second):
            framed = reduce_windows(framed, 2 * RADIUS + 1, merge)
        return framed[: strip.shape[0], : strip.shape[1]]

    return by_strips(filtered, job, levels, reach=2 * RADIUS)


def _exceeds(hat: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Where a top-hat is over some limits, of which there is one to each `_STEP` cells."""
    spread = limits.clip(0, 255).astype(np.uint8).repeat(_STEP, axis=1).repeat(_STEP, axis=0)
    return hat > spread[: hat.shape[0], : hat.shape[1]]
