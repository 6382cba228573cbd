"""Square windows of an image, gathered and summed quickly."""

from collections.abc import Callable

import numpy as np

from ..job import Job
from .strips import parallel_strips


def window_offsets(radius: int) -> np.ndarray:
    """The (side * side, 2) rows and columns of a window about its centre, in reading order."""
    return np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1).T


def pixel_runs(pixels: np.ndarray, length: int) -> np.ndarray:
    """A live view of (..., channels) pixels in which item i is the `length` pixels from i on.

    Each item is opaque, so numpy copies it whole, which is far faster than value by value.
    """
    pixel = pixels.shape[-1] * pixels.itemsize
    count = pixels.nbytes // pixel - length + 1
    return np.ndarray((count,), f"V{length * pixel}", pixels.data, strides=(pixel,))


def whole_pixels(image: np.ndarray) -> np.ndarray:
    """A live (...) view of (..., channels) pixels, each of which is opaque, as in `pixel_runs`."""
    return image.view(f"V{image.shape[-1] * image.itemsize}")[..., 0]


class Windows:
    """The windows of a (rows, cols, channels) array, by the flat index of their top-left pixel.

    A window is `size` pixels wide, and as high unless `height` is given. The view is live: it
    sees later changes to the array, and can write to it.
    """

    def __init__(self, image: np.ndarray, size: int, height: int | None = None) -> None:
        height, runs = height or size, pixel_runs(image, size)
        self._dtype, self._length = image.dtype, height * size * image.shape[2]
        shape = max(len(runs) - (height - 1) * image.shape[1], 0), height
        strides = runs.strides[0], runs.strides[0] * image.shape[1]
        self._rows = runs if height == 1 else np.ndarray(shape, runs.dtype, image.data, 0, strides)

    def __getitem__(self, indices: np.ndarray) -> np.ndarray:
        """A new (*indices.shape, window pixels * channels) array."""
        return self._rows[indices.ravel()].view(self._dtype).reshape(*indices.shape, self._length)

    def __setitem__(self, indices: np.ndarray, windows: np.ndarray) -> None:
        rows = windows.reshape(-1).view(self._rows.dtype)
        self._rows[indices.ravel()] = rows.reshape(-1, *self._rows.shape[1:])


def reduce_windows(image: np.ndarray, size: int, merge: Callable[..., np.ndarray]) -> np.ndarray:
    """Merge each window (with np.add, say) into its top-left pixel; zero where none fits."""
    result = np.zeros_like(image)
    if min(image.shape[:2]) >= size:
        merged = _merge_squares(image, size, merge)
        result[: merged.shape[0], : merged.shape[1]] = merged
    return result


def whole_windows(usable: np.ndarray, size: int) -> np.ndarray:
    """Where the top-left pixel of a wholly usable window may lie."""
    return reduce_windows(usable, size, np.logical_and)


def dilate(mask: np.ndarray, radius: int) -> np.ndarray:
    """Where the square of this radius holds a pixel of the mask."""
    return _merge_squares(_framed(mask, radius), 2 * radius + 1, np.logical_or)


def erode(mask: np.ndarray, radius: int) -> np.ndarray:
    """Where the whole square of this radius lies inside both the mask and the picture."""
    return _merge_squares(_framed(mask, radius), 2 * radius + 1, np.logical_and)


def binomial_blur(plane: np.ndarray) -> np.ndarray:
    """The 3×3 binomial filter, with zeros beyond the edges."""
    for _ in range(2):
        total = 2 * plane
        total[1:] += plane[:-1]
        total[:-1] += plane[1:]
        plane = total.T
    return plane / 16


def window_means(image: np.ndarray, size: int, job: Job) -> np.ndarray:
    """The mean of each window, at its top-left pixel."""
    means = np.zeros(image.shape, image.dtype)

    def average(rows: slice) -> None:
        sums = _merge_squares(image[rows.start : rows.stop + size - 1], size, np.add)
        np.multiply(sums, np.float32(1 / size**2), out=means[rows, : sums.shape[1]])

    parallel_strips(average, len(image) - size + 1, image[0].size, job)
    return means


def channel_means(windows: np.ndarray, channels: int) -> np.ndarray:
    """The mean of each channel of (..., pixels * channels) windows."""
    pixels = windows.shape[-1] // channels
    return np.full(pixels, 1 / pixels, np.float32) @ windows.reshape(-1, pixels, channels)


def halve_windows(windows: np.ndarray, size: int) -> np.ndarray:
    """(n, pixels * channels) float32 windows at half their size, unless that is odd."""
    if size % 2:
        return windows
    rows = windows.reshape(len(windows), size // 2, 2, -1)
    pairs = rows[:, :, 0] + rows[:, :, 1]
    pixel = f"V{pairs.shape[2] // size * pairs.itemsize}"  # Whole pixels move faster than floats.
    left, right = (pairs.view(pixel)[..., side::2].copy().view(pairs.dtype) for side in (0, 1))
    return (left + right).reshape(len(windows), -1) * np.float32(0.25)


def _framed(mask: np.ndarray, width: int) -> np.ndarray:
    """`np.pad`, which takes far longer to set up than a small mask takes to dilate."""
    rows, cols = mask.shape
    framed = np.zeros((rows + 2 * width, cols + 2 * width), mask.dtype)
    framed[width : width + rows, width : width + cols] = mask
    return framed


def _merge_squares(image: np.ndarray, size: int, merge: Callable[..., np.ndarray]) -> np.ndarray:
    return _merge_runs(_merge_runs(image, size, merge).swapaxes(0, 1), size, merge).swapaxes(0, 1)


def _merge_runs(values: np.ndarray, size: int, merge: Callable[..., np.ndarray]) -> np.ndarray:
    """Merge every run of `size` entries along the first axis, by doubling."""
    if size == 1:
        return values
    if size % 2:
        return merge(_merge_runs(values[:-1], size - 1, merge), values[size - 1 :])
    half = _merge_runs(values, size // 2, merge)
    return merge(half[: -(size // 2)], half[size // 2 :])
