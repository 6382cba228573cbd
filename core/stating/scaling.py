"""A caller's pictures and maps at another size."""

import numpy as np

from ..job import Job
from ..shared.checks import check_shape
from ..shared.pixels import cast, has_alpha, white
from ..shared.resize import resize_large, scale_map
from ..shared.strips import by_strips
from .coding import visible_range
from .flat_colors import has_flat_colors

_LEAST_COVER = 0.25  # Dividing by a smaller usable share would amplify the filter's ringing.


def scaled_shape(shape: tuple[int, ...], scale: float) -> tuple[int, int]:
    """The rows and columns of a picture of `shape`, `scale` times as wide and tall."""
    return check_shape((max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)))


def scale_picture(
    image: np.ndarray, usable: np.ndarray, shape: tuple[int, int], alpha: bool, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """A (rows, cols, channels) picture at another size, and what is usable in it.

    Neither unusable pixels nor the colour under transparent ones leak into the result, and
    pixel art gains no colours.
    """
    if not usable.any() or has_flat_colors(image, usable):
        return scale_map(image, shape), scale_map(usable, shape)
    alpha = alpha and has_alpha(image)
    low, high = visible_range(image, usable, alpha)
    peak = max(white(image.dtype), float(high.max()), -float(low.min()))

    def weighted(pixels: np.ndarray, keep: np.ndarray) -> np.ndarray:
        unit = (np.where(keep[..., None], pixels, 0) / np.float64(peak)).astype(np.float32)
        if alpha:
            unit[..., :-1] *= unit[..., -1:]
        return np.dstack([unit, keep])

    def restored(sums: np.ndarray) -> np.ndarray:
        unit = sums[..., :-1] / np.maximum(sums[..., -1:], _LEAST_COVER)
        if alpha:
            unit[..., :-1] /= np.maximum(unit[..., -1:], 1e-3 * high[-1] / peak)
        return cast((unit * np.float64(peak)).clip(low, high), image.dtype)

    sums = resize_large(by_strips(weighted, job, image, usable), shape, job)
    covered = scale_map(usable, shape) & (sums[..., -1] >= _LEAST_COVER)
    return by_strips(restored, job, sums), covered
