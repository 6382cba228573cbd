"""A rendering in which dust is plain to see."""

import numpy as np
from scipy import ndimage

from ..job import Cancel, Progress, watch
from ..shared.checks import check_image
from ..shared.masks import fill_nearest
from ..shared.strips import reported_strips
from ..stating.call import ALPHA
from .dips import BLACK
from .light import light_of

_GROUND_CELLS = 240  # Along the longer side. The ground is the median of squares of these.
_LEAST_SIDE = 6  # In pixels, for a crop, whose spots are as large as the whole photo's.
_GROUND_WINDOW = 9  # In cells: wide enough that the largest spot is under half of it.
_PIXELS_PER_BLUR = 1000  # Of the longer side. A larger photo's spots bear more smoothing.
_CONTRAST = 0.04  # A spot that takes this share of the light goes half way to black.


def reveal_dust(
    image: np.ndarray,
    *,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """The picture as uint8 (rows, cols), in which all calm ground is mid-grey.

    Whatever is a little darker or lighter than its ground is far darker or lighter here.
    """
    job = watch(progress, cancel)
    light = light_of(check_image(image, "image"), ALPHA.check(alpha))
    rows, cols = light.shape
    side = max(max(rows, cols) // _GROUND_CELLS, _LEAST_SIDE)
    cells = light.grey(side, job.part(0, 0.2))
    cells = np.nan_to_num(fill_nearest(cells, ~np.isnan(cells)))
    ground = _stretched(
        ndimage.median_filter(cells, _GROUND_WINDOW, mode="nearest").T, side, 0, cols
    ).T
    blur = max(rows, cols) // (2 * _PIXELS_PER_BLUR) + 1
    view = np.empty((rows, cols), np.uint8)
    for part in reported_strips(view.shape, job.part(0.2, 1)):
        top, bottom = max(part.start - blur, 0), min(part.stop + blur, rows)
        grey = light.colors((slice(top, bottom), slice(None))).mean(axis=0)
        change = (grey + BLACK) / (_stretched(ground, side, top, bottom) + BLACK) - 1
        change = ndimage.uniform_filter(np.nan_to_num(change, copy=False), 2 * blur + 1)
        change = change[part.start - top : part.stop - top]
        view[part] = 128 + 127 * change / (np.abs(change) + _CONTRAST)
    return view


def _stretched(cells: np.ndarray, side: int, start: int, stop: int) -> np.ndarray:
    """Rows `start` to `stop` of some cells that are made `side` times as tall, linearly."""
    places = ((np.arange(start, stop, dtype=np.float32) + 0.5) / side - 0.5).clip(0, len(cells) - 1)
    above = places.astype(np.intp)
    below, share = np.minimum(above + 1, len(cells) - 1), (places % 1)[:, None]
    return cells[above] * (1 - share) + cells[below] * share
