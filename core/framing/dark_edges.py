"""The slightly dark last line or two that many cameras and scanners leave along a side."""

import numpy as np

from ..shared.masks import Box
from ..shared.pixels import brightness, split_alpha
from ..stating.coding import usual_range

_MOST_LINES = 3
_INNER = 16  # So many further lines show how the picture itself changes from one to the next.
_STRETCHES = 24  # A side is judged in so many stretches, whose means hide grain.
_MOST_SIDE = 0.25  # The quantile of the stretches that must be darker: most of the side, that is.
_LEAST_DROP = 1.0  # In 8-bit levels. A fainter line cannot be seen.
_OVER_INNER = 2  # The drop is this many times that of any inner line, as a stripe's is not.


def sound_box(image: np.ndarray, alpha: bool, sides: tuple[bool, ...] = (True,) * 4) -> Box:
    """The picture less any dark lines on those `sides`, which are top, right, bottom and left."""
    colors = split_alpha(image, alpha)[0]
    top, right, bottom, left = (
        _dark_lines(np.rot90(colors, turns)) if wanted else 0 for turns, wanted in enumerate(sides)
    )
    return slice(top, len(image) - bottom), slice(left, image.shape[1] - right)


def _dark_lines(colors: np.ndarray) -> int:
    """How many of the top rows are darker than the picture's own course would have them."""
    if len(colors) < 2 * _INNER or colors.shape[1] < _STRETCHES:
        return 0
    band = colors[: _MOST_LINES + _INNER]
    light = brightness(band.astype(np.float64))[..., 0]
    if colors.shape[2] == 4:  # Ink darkens.
        light = -light
    means = np.array([each.mean(axis=1) for each in np.array_split(light, _STRETCHES, axis=1)])
    steps = np.diff(means, axis=1) * 255 / usual_range(band, colors.dtype)[1]
    steps -= np.median(steps[:, _MOST_LINES:], axis=1, keepdims=True)
    drops = np.quantile(steps, _MOST_SIDE, axis=0)
    least = max(_LEAST_DROP, _OVER_INNER * drops[_MOST_LINES:].max())
    dark = np.flatnonzero(drops[:_MOST_LINES] > least)
    return int(dark[-1]) + 1 if len(dark) and drops[: dark[-1] + 1].min() > -least else 0
