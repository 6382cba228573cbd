"""Following a sketch: after each vote, the canvas is given the sketch's broad colour.

The patches then match that canvas, so they bring in whatever detail goes with those colours.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..problem import Sketch
from ..shared.masks import Box, extent
from ..shared.pyramid import halve
from ..shared.resize import resize
from ..shared.sketching import halved_sketch, smoothed
from .grid import PatchGrid
from .levels import Level

_MOST_ZOOM = 2  # At a level that is finer than its sketch by more, the layout is settled.
_MOST_BLUR = 1.6  # A sketch that is more blurred loses nothing at half the size.
_ROUGHENING = 0.18  # A smooth part that lacks something needs an edge, or it would only be stained.
_MOST_TINT = 0.12  # So large a shortfall is a thing that no patch made, and would be a stain.


def pull_toward(sketch: Sketch, level: Level, grid: PatchGrid) -> None:
    """Give the canvas what it lacks of the sketch, for the next search to match."""
    if sketch.reduction >> level.number <= _MOST_ZOOM:
        part, box = _round_the_hole(sketch, level)
        change = _on_canvas(_shortfall(part, box, level, grid)[0], part, box, level, grid)
        grid.canvas[..., : level.colors] += change
        grid.canvas[..., level.colors] += _ROUGHENING * np.abs(change).mean(axis=2)


def tint_toward(sketch: Sketch, level: Level, grid: PatchGrid) -> None:
    """Make up a small shortfall of the finished canvas. The tint fades out at the rim."""
    part, box = _round_the_hole(sketch, level)
    change, free = _shortfall(part, box, level, grid)
    inland = (2 * ndimage.gaussian_filter(free, part.blur / 2) - 1).clip(0, 1)
    is_light = np.square((1 - np.square(change / _MOST_TINT).max(axis=2)).clip(0))  # Tukey's weight
    change = ndimage.gaussian_filter(
        change * (is_light * inland)[..., None], (part.blur, part.blur, 0)
    )
    grid.canvas[..., : level.colors] += _on_canvas(change, part, box, level, grid)


def _round_the_hole(sketch: Sketch, level: Level) -> tuple[Sketch, Box]:
    """The part of the sketch that its blur carries into the hole, and its box in the level.

    It is no finer than the level, or than its blur needs.
    """
    while sketch.reduction < 1 << level.number or sketch.blur > _MOST_BLUR:
        sketch = halved_sketch(sketch)
    zoom = sketch.reduction >> level.number
    near = level.around_hole(int(np.ceil(3 * sketch.blur + 1)) * zoom)
    rows, cols = (slice(span.start // zoom, -(-span.stop // zoom)) for span in near)
    box = slice(rows.start * zoom, rows.stop * zoom), slice(cols.start * zoom, cols.stop * zoom)
    return replace(sketch, colors=sketch.colors[rows, cols], weight=sketch.weight[rows, cols]), box


def _shortfall(
    part: Sketch, box: Box, level: Level, grid: PatchGrid
) -> tuple[np.ndarray, np.ndarray]:
    """At the size of `part`: the broad colour that the canvas lacks, and the share that is free."""
    voted, free, mask = _blank(level), level.free[box], level.mask[box]
    grid.paste(voted, grid.canvas[..., : level.colors])
    picture = np.where(mask[..., None], voted[box], level.fixed[box][..., : level.colors])
    shown = 1 - free * ~mask
    for _ in range((part.reduction >> level.number).bit_length() - 1):
        picture, shown, free = halve(picture), halve(shown), halve(free)
    # Known pixels count too: they cancel what the sketch's blur has smeared across the rim.
    errors = part.colors - picture / np.maximum(shown, 1e-6)[..., None]
    return smoothed(errors, part.weight * shown, part.blur) * part.weight[..., None], free


def _on_canvas(
    change: np.ndarray, part: Sketch, box: Box, level: Level, grid: PatchGrid
) -> np.ndarray:
    whole = _blank(level)
    rows, cols = whole[box].shape[:2]
    if part.reduction >> level.number > 1:
        change = resize(change, extent(box))
    whole[box] = change[:rows, :cols]
    return grid.cut(whole) * grid.free[..., None]


def _blank(level: Level) -> np.ndarray:
    return np.zeros((*level.mask.shape, level.colors), np.float32)
