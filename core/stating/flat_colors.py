"""Telling pixel art, and any other picture of a few flat colours, from a photo."""

import numpy as np

from ..shared.pixels import white
from ..shared.windows import whole_pixels

_MOST_COLORS = 64  # The palettes that pixel artists use are seldom larger.
_LEAST_USES = 8  # A tiny photo has few colours too, but hardly repeats them.
_APART = 4 / 255  # A clear sky has few colours too, but each is one level from the next.
_GLANCE = 32  # So many pixels a side are enough to rule out nearly every photo.


def has_flat_colors(pixels: np.ndarray, usable: np.ndarray) -> bool:
    """Whether the `usable` of (rows, cols, channels) `pixels` have a few colours, well apart."""
    down, across = (1 + side // _GLANCE for side in usable.shape)
    if len(_colors(pixels[::down, ::across], usable[::down, ::across])) > _MOST_COLORS:
        return False
    colors = _colors(pixels, usable).astype(np.float64)
    if not 2 <= len(colors) <= min(_MOST_COLORS, np.count_nonzero(usable) / _LEAST_USES):
        return False
    colors /= max(white(pixels.dtype), np.abs(colors).max())
    gaps = np.abs(colors[:, None] - colors).max(axis=2)
    np.fill_diagonal(gaps, np.inf)
    return bool(np.median(gaps.min(axis=1)) >= _APART)


def _colors(pixels: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The distinct (n, channels) colours. Runs are dropped first, since sorting is slow."""
    chosen = whole_pixels(np.ascontiguousarray(pixels))[usable]
    starts = np.ones(len(chosen), bool)
    starts[1:] = chosen[1:] != chosen[:-1]
    return np.unique(chosen[starts]).view(pixels.dtype).reshape(-1, pixels.shape[2])
