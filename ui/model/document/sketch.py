"""The sketch is a layer of bytes, each of which counts from 1 into a row of the picture's colours.

The row is an image of its own, in the picture's depth and channels, and goes with the layer.
"""

import numpy as np

from texweave.core import InputError
from texweave.core.shared.pixels import split_alpha, white
from texweave.files import Picture, to_display
from texweave.files.no_data import find_voids

from .conversions import sampled
from .raster import Rect, Size
from .state import SKETCH, SKETCH_COLORS, State

_MOST_COLORS = 255
_PROBES = 16  # So many pixels each way from its middle tell the colour of an area.


def _colors(state: State) -> np.ndarray:
    """The row, as (1, n) pixels of the picture."""
    picture, row = state["picture"], state.rasters.get(SKETCH_COLORS)
    if row is None or not state.painted(SKETCH):
        return np.zeros((1, 0, *picture.shape[2:]), picture.dtype)
    if (row.dtype, row.shape[2:]) != (picture.dtype, picture.shape[2:]):
        raise InputError("the sketch's colours are not this picture's: clear the sketch")
    return row.read()[:1, :_MOST_COLORS]


def picked_color(state: State, pixel: tuple[int, int], reach: int) -> np.ndarray | None:
    """The picture's middling colour within `reach` of a pixel, unless all of that is void."""
    picture = state["picture"]
    row, col = np.clip(pixel, 0, np.subtract(picture.size, 1)).tolist()
    block = picture.read(Rect(row, col, row + 1, col + 1).grown(reach).overlap(picture.rect))
    step = reach // _PROBES + 1
    block = block[::step, ::step]
    voids = find_voids(block, state.formats["picture"])
    real = block[np.ones(block.shape[:2], bool) if voids is None else ~voids]
    return np.asarray(np.median(real, axis=0)).astype(picture.dtype) if len(real) else None


def with_color(state: State, color: np.ndarray) -> tuple[State, int]:
    """`state` with a colour in its row, and that colour's value. A full row gives its nearest."""
    row = _colors(state)
    gaps = np.abs(np.atleast_3d(row)[0] - color.astype(np.float64)).sum(axis=1)
    if len(gaps) == _MOST_COLORS or not gaps.all():
        return state, int(gaps.argmin()) + 1
    longer = np.concatenate([row, color[None, None]], axis=1)
    bare = Picture(longer, cmyk=state.formats["picture"].cmyk)  # No metadata is saved with it.
    return state.with_image(SKETCH_COLORS, bare), len(gaps) + 1


def packed(rgb: np.ndarray) -> tuple[int, ...]:
    """Rows of uint8 red, green and blue as 0xRRGGBB."""
    return tuple((rgb[:, :3].astype(int) @ (1 << 16, 1 << 8, 1)).tolist())


def shown_colors(state: State) -> tuple[int, ...]:
    """The colour of each value on the screen."""
    try:
        row = _colors(state)
    except InputError:
        return ()
    return packed(to_display(row, state.formats["picture"])[0]) if row.size else ()


def core_sketch(state: State, rect: Rect, size: Size, under: np.ndarray | None) -> np.ndarray:
    """The strokes in `rect`, as the core takes a sketch of some `size`, over any other sketch."""
    row = _colors(state)
    colors = split_alpha(row, not state.formats["picture"].cmyk)[0][0] / white(row.dtype)
    rows, cols = (
        start + ((np.arange(count) + 0.5) * length / count).astype(np.intp)
        for start, count, length in zip(rect[:2], size, rect.size, strict=True)
    )
    values = sampled(state[SKETCH], rows, cols)
    painted = (values > 0) & (values <= len(colors))
    sketch = (
        np.full((*size, colors.shape[1]), np.nan, np.float32) if under is None else under.copy()
    )
    opaque = np.column_stack([colors, np.ones(len(colors))])[:, : sketch.shape[2]]
    sketch[painted] = opaque[values[painted] - 1]
    return sketch
