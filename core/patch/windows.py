"""Square windows of an image, read and summed quickly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..job import Job
from ..shared.threads import chunks, spread

_STRIP = 150_000  # floats


class Windows:
    """The `size`×`size` windows of a (rows, cols, channels) array, by their top-left pixel.

    Each row of a window is one opaque item of an overlapping view, so numpy copies it whole.
    The view is live: it sees later changes to the array, and can write to it.
    """

    def __init__(self, image: np.ndarray, size: int) -> None:
        rows, cols, channels = image.shape
        pixel = channels * image.itemsize
        self._dtype, self._length = image.dtype, size * size * channels
        self._rows: np.ndarray = np.ndarray(
            (rows * cols - size + 1,), f"V{size * pixel}", image.data, strides=(pixel,)
        )
        self._steps = np.arange(size) * cols

    def __getitem__(self, corners: np.ndarray) -> np.ndarray:
        """(*corners.shape, size * size * channels), for flat pixel indices."""
        rows = self._rows[(corners[..., None] + self._steps).ravel()]
        return rows.view(self._dtype).reshape(*corners.shape, self._length)

    def __setitem__(self, corners: np.ndarray, windows: np.ndarray) -> None:
        places = (corners[..., None] + self._steps).ravel()
        self._rows[places] = windows.reshape(-1).view(self._rows.dtype)


def over_windows(image: np.ndarray, size: int, merge: Callable[..., np.ndarray]) -> np.ndarray:
    """Merge each window (with np.add, say) into its top-left pixel; zero where none fits."""
    rows, cols = image.shape[:2]
    result = np.zeros_like(image)
    if min(rows, cols) >= size:
        down = _runs(image, size, merge)
        across = _runs(down.swapaxes(0, 1), size, merge).swapaxes(0, 1)
        result[: rows - size + 1, : cols - size + 1] = across
    return result


def whole_patches(usable: np.ndarray, size: int) -> np.ndarray:
    """Where the top-left corner of a wholly usable patch may lie."""
    return over_windows(usable, size, np.logical_and)


def window_means(image: np.ndarray, size: int, job: Job) -> np.ndarray:
    """The mean of each window, at its top-left pixel."""
    means = np.zeros(image.shape, image.dtype)

    def average(rows: slice) -> None:
        down = _runs(image[rows.start : rows.stop + size - 1], size, np.add)
        sums = _runs(down.swapaxes(0, 1), size, np.add).swapaxes(0, 1)
        np.multiply(sums, np.float32(1 / size**2), out=means[rows, : sums.shape[1]])

    in_strips(average, len(image) - size + 1, image[0].size, job)
    return means


def in_strips(work: Callable[[slice], None], rows: int, row_length: int, job: Job) -> None:
    """Do `work` on strips of rows that fit the cache, on several threads if there are many."""
    strips = chunks(rows, max(16, _STRIP // row_length))
    spread(work, strips, job if len(strips) > 24 else replace(job, threads=1))


def _runs(values: np.ndarray, size: int, merge: Callable[..., np.ndarray]) -> np.ndarray:
    """Merge every run of `size` entries along the first axis, by doubling."""
    if size == 1:
        return values
    if size % 2:
        return merge(_runs(values[:-1], size - 1, merge), values[size - 1 :])
    half = _runs(values, size // 2, merge)
    return merge(half[: -(size // 2)], half[size // 2 :])


def per_channel(values: np.ndarray, channels: int) -> np.ndarray:
    """The mean of each channel of (..., pixels * channels) windows."""
    pixels = values.shape[-1] // channels
    return np.full(pixels, 1 / pixels, np.float32) @ values.reshape(-1, pixels, channels)
