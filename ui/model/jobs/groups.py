"""Holes that lie far apart on a very large picture go to the core one group at a time."""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import ndimage

from ..document.raster import Raster, Rect, Size

MOST_AT_ONCE = 32 * 10**6  # A block takes over 20 bytes a pixel while it is healed.


def groups(holes: Raster, reach: Callable[[Size], int]) -> list[Raster]:
    """`holes`, in parts that are beyond each other's `reach` if one block would be too large."""

    def block(part: Raster) -> Rect:
        inner = part.bounds or part.rect
        return inner.grown(reach(inner.size)).overlap(part.rect)

    def near(pair: tuple[Raster, Raster]) -> bool:
        return any(not block(a).overlap(b.bounds or b.rect).empty for a, b in (pair, pair[::-1]))

    if holes.bounds is None or math.prod(block(holes).size) <= MOST_AT_ONCE:
        return [holes]
    parts = _islands(holes)
    while pair := next(filter(near, combinations(parts, 2)), None):
        parts = [pair[0].joined(pair[1]), *(part for part in parts if part not in pair)]
    return parts


def _islands(layer: Raster) -> list[Raster]:
    """The layer's tiles, in sets that touch."""
    keys = sorted(layer.tiles)
    used, places = np.zeros(np.max(keys, axis=0) + 1, bool), tuple(np.transpose(keys))
    used[places] = True
    numbers, count = ndimage.label(used, np.ones((3, 3)))
    tiles: list[dict[tuple[int, int], np.ndarray]] = [{} for _ in range(count)]
    for key in keys:
        tiles[numbers[key] - 1][key] = layer.tiles[key]
    return [Raster(layer.shape, layer.dtype, each, sparse=True) for each in tiles]
