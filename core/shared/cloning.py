"""Giving a copy the light of its new place."""

import math

import numpy as np
from scipy import ndimage

from ..job import Job
from .masks import block_any
from .pixels import cast, split_alpha, visible, white
from .rim import spread_from_rim
from .strips import strips
from .windows import dilate

_CELLS = 5000  # Light varies slowly, so this many cells hold it, and are solved in a moment.


def rim_reach(area: int) -> int:
    """How many pixels round a copy of `area` pixels `relight` needs to see."""
    return 2 * _cell_side(area)


def relight(under: np.ndarray, over: np.ndarray, area: np.ndarray, alpha: bool, job: Job) -> None:
    """Change the colours of `over` where `area` is true, in place, to meet `under` round it."""
    step = _cell_side(int(np.count_nonzero(area)))
    light = _light(under, over, area, step, alpha)
    color = split_alpha(over, alpha)[0]
    floor = -np.inf if (under < 0).any() else 0  # Light cannot be negative, but a height can.
    for rows in strips(under.shape, job):
        job.report(rows.start / len(under))
        where = np.nonzero(area[rows])
        cells = (np.array([where[0] + rows.start, where[1]]) + 0.5) / step - 0.5
        gain = [ndimage.map_coordinates(plane, cells, order=1, mode="nearest") for plane in light]
        copied = color[rows][where]
        lit = np.maximum(copied + np.transpose(gain), np.minimum(copied, floor))
        color[rows][where] = cast(lit, color.dtype)


def _cell_side(area: int) -> int:
    return max(math.ceil(math.sqrt(area / _CELLS)), 1)


def _light(
    under: np.ndarray, over: np.ndarray, area: np.ndarray, step: int, alpha: bool
) -> np.ndarray:
    """What to add to `over` in `area`, as (colours, rows, cols) in cells of `step` pixels."""
    inside = block_any(area, step)
    rim = dilate(inside, 1) & ~inside
    difference, usable = _rim_difference(under, over, np.nonzero(rim), step, alpha)
    rim[rim], full = usable, white(under.dtype)
    return np.moveaxis(spread_from_rim(difference[usable] / full, rim), 2, 0) * full


def _rim_difference(
    under: np.ndarray, over: np.ndarray, rim: tuple[np.ndarray, ...], step: int, alpha: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The mean of `under` less `over` in each cell of the rim, and whether it means anything."""
    within = np.arange(step)
    rows = np.minimum(rim[0][:, None] * step + within, under.shape[0] - 1).repeat(step, axis=1)
    cols = np.tile(np.minimum(rim[1][:, None] * step + within, under.shape[1] - 1), step)
    here, there = under[rows, cols], over[rows, cols]  # Each is (cells, step², channels).
    difference = split_alpha(here, alpha)[0].astype(float) - split_alpha(there, alpha)[0]
    means = difference.mean(axis=1)
    seen = (visible(here, alpha) & visible(there, alpha)).all(axis=1)
    return means, seen & np.isfinite(means).all(axis=1)
