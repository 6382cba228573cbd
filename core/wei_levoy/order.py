"""The order in which pixels are made, as batches that can each be done at once."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..job import Job
from . import pyramid, tuning
from .canvas import Canvas
from .layer import Window

_DEEPEST_RING = 3  # once a hole has been filled, pixels deeper than this are visited together
_SORTED_AT_ONCE = 1_000_000


def _grouped(places: np.ndarray, keys: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """Batches of at most `size` places that share a key, by rising key."""
    order = keys.astype(np.min_scalar_type(keys.max())).argsort(kind="stable")
    for group in np.split(places[order], np.flatnonzero(np.diff(keys[order])) + 1):
        for start in range(0, len(group), size):
            yield group[start : start + size]


def _bands(canvas: Canvas) -> list[np.ndarray]:
    """The pixels to make, from the top down, in lots that are quick to sort."""
    return np.array_split(canvas.todo, 1 + len(canvas.todo) // _SORTED_AT_ONCE)


def fronts(canvas: Canvas, window: Window, job: Job, *, many: bool) -> list[np.ndarray]:
    """A raster scan, as slanted fronts on which no pixel lies in another's L.

    With `many`, parallel fronts run at once, and each starts on what the level began as.
    """
    lag = window.radius + 1
    batches: list[np.ndarray] = []
    for places in _bands(canvas):
        job.check()
        rows, cols = canvas.position(places)
        keys = cols + lag * rows
        if many:
            keys %= tuning.FRONT_SPACING * lag * lag
        batches += _grouped(places, keys, canvas.batch_size(window))
    return batches


def _phases(canvas: Canvas, places: np.ndarray) -> np.ndarray:
    """Four interleaved sets, in none of which two pixels touch."""
    rows, cols = canvas.position(places)
    return ((rows ^ cols) & 1) * 2 + (rows & 1)


def interleaved(canvas: Canvas, window: Window, job: Job) -> list[np.ndarray]:
    """A non-causal pass. In a hole it goes from the rim inward."""
    depth = np.zeros(len(canvas.pixels), np.uint8)
    if canvas.known.any():
        inside = ~canvas.pad(canvas.known, outside=False).reshape(-1, canvas.stride)
        for _ in range(_DEEPEST_RING - 1):
            job.check()
            inside = pyramid.erode(inside, 1)
            depth += inside.ravel()
    batches: list[np.ndarray] = []
    for places in _bands(canvas):
        job.check()
        keys = 4 * depth[places] + _phases(canvas, places)
        batches += _grouped(places, keys, canvas.batch_size(window))
    return batches


def rings(canvas: Canvas, window: Window) -> list[np.ndarray]:
    """The first filling of a hole: ring by ring, from the known pixels inward."""
    unknown = ~canvas.pad(canvas.known, outside=False).reshape(-1, canvas.stride)
    depth = ndimage.distance_transform_cdt(unknown).ravel()[canvas.todo].clip(0)
    keys = 4 * depth + _phases(canvas, canvas.todo)
    return list(_grouped(canvas.todo, keys, canvas.batch_size(window)))
