"""Following a sketch: after each vote, the canvas is given the sketch's broad colour.

The patches then match that canvas, so they bring in whatever detail goes with those colours.
"""

import numpy as np
from scipy import ndimage

from ..problem import Sketch
from ..shared.pyramid import halve
from ..shared.resize import resize
from ..shared.sketching import halved_sketch, smoothed
from .grid import PatchGrid
from .levels import Level

_MOST_ZOOM = 2  # At a level that is finer than its sketch by more, the layout is settled.
_ROUGHENING = 0.18  # A smooth part that lacks something needs an edge, or it would only be stained.
_MOST_TINT = 0.12  # So large a shortfall is a thing that no patch made, and would be a stain.


def pull_toward(sketch: Sketch, level: Level, grid: PatchGrid) -> None:
    """Give the canvas what it lacks of the sketch, for the next search to match."""
    if sketch.reduction >> level.number <= _MOST_ZOOM:
        change = _on_canvas(_shortfall(sketch, level, grid)[0], sketch, level, grid)
        grid.canvas[..., : level.colors] += change
        grid.canvas[..., level.colors] += _ROUGHENING * np.abs(change).mean(axis=2)


def tint_toward(sketch: Sketch, level: Level, grid: PatchGrid) -> None:
    """Make up a small shortfall of the finished canvas. The tint fades out at the rim."""
    change, free = _shortfall(sketch, level, grid)
    inland = (2 * ndimage.gaussian_filter(free, sketch.blur / 2) - 1).clip(0, 1)
    is_light = np.square((1 - np.square(change / _MOST_TINT).max(axis=2)).clip(0))  # Tukey's weight
    change = ndimage.gaussian_filter(
        change * (is_light * inland)[..., None], (sketch.blur, sketch.blur, 0)
    )
    grid.canvas[..., : level.colors] += _on_canvas(change, sketch, level, grid)


def _shortfall(sketch: Sketch, level: Level, grid: PatchGrid) -> tuple[np.ndarray, np.ndarray]:
    """The broad colour that the canvas lacks, and the share of each pixel that is free.

    They have the size of the sketch or of the level, whichever is smaller.
    """
    while sketch.reduction < 1 << level.number:
        sketch = halved_sketch(sketch)
    picture, free = level.fixed[..., : level.colors].copy(), level.free
    voted = np.zeros_like(picture)
    grid.paste(voted, grid.canvas[..., : level.colors])
    np.copyto(picture, voted, where=level.mask[..., None])
    shown = 1 - free * ~level.mask
    for _ in range((sketch.reduction >> level.number).bit_length() - 1):
        picture, shown, free = halve(picture), halve(shown), halve(free)
    # Known pixels count too: they cancel what the sketch's blur has smeared across the rim.
    errors = sketch.colors - picture / np.maximum(shown, 1e-6)[..., None]
    return smoothed(errors, sketch.weight * shown, sketch.blur) * sketch.weight[..., None], free


def _on_canvas(change: np.ndarray, sketch: Sketch, level: Level, grid: PatchGrid) -> np.ndarray:
    if (zoom := sketch.reduction >> level.number) > 1:
        change = resize(change, (len(change) * zoom, change.shape[1] * zoom))
    return grid.cut(change[: len(level.mask), : level.mask.shape[1]]) * grid.free[..., None]
