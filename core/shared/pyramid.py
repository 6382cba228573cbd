"""The steps from one level of an image pyramid to the next."""

import numpy as np

from ..job import Job
from .masks import block_all, block_any
from .pixels import signed_type
from .strips import parallel_strips, strips
from .threads import chunks, parallel_map
from .windows import whole_pixels

_PIXELS_AT_ONCE = 400_000  # So many are long work for a thread, and their sums fit the cache.


def halve(image: np.ndarray) -> np.ndarray:
    """Average the 2×2 blocks of an image, in its dtype. An odd last row or column counts twice."""
    pairs, cols, floats = len(image) // 2, image.shape[1], image.dtype.kind == "f"
    exact = signed_type(image.dtype)
    terms = np.multiply(image, 0.25, dtype=exact) if floats else image  # So no sum overflows.
    lines = np.empty((len(image) - pairs, *image.shape[1:]), exact)
    np.add(terms[: 2 * pairs : 2], terms[1::2], out=lines[:pairs], dtype=exact)
    np.add(terms[2 * pairs :], terms[2 * pairs :], out=lines[pairs:], dtype=exact)
    pixels = whole_pixels(lines.reshape(len(lines), cols, -1))
    left, right = pixels[:, ::2].copy(), np.empty_like(pixels[:, ::2])
    right[:, : cols // 2], right[:, cols // 2 :] = pixels[:, 1::2], left[:, cols // 2 :]
    sums = left.view(exact)
    sums += right.view(exact)
    if not floats:
        sums = (sums + 2) >> 2
    return sums.astype(image.dtype, copy=False).reshape(*left.shape, *image.shape[2:])


def halve_large(image: np.ndarray, job: Job) -> np.ndarray:
    """`halve`, in strips that fit the cache and are shared among the threads."""
    rows, cols = (-(-side // 2) for side in image.shape[:2])
    result = np.empty((rows, cols, image.shape[2]), image.dtype)

    def average(strip: slice) -> None:
        with np.errstate(invalid="ignore"):  # What is not known may be infinite.
            result[strip] = halve(image[2 * strip.start : 2 * strip.stop])

    parallel_strips(average, rows, 2 * image[0].size, job)
    return result


def halve_mask(mask: np.ndarray, *, every: bool) -> np.ndarray:
    """Whether all four, or else any, of each coarser pixel's children exist and are set."""
    return (block_all if every else block_any)(mask, 2)


def block_means(
    image: np.ndarray, valid: np.ndarray, side: int, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """The float32 mean of the valid pixels in each `side`×`side` block, and their share of it."""
    rows, cols = (-(-length // side) for length in valid.shape)
    means, counts = np.empty((rows, cols, image.shape[2]), "f4"), np.empty((rows, cols), "f4")

    def average(part: slice) -> None:
        lines = slice(part.start * side, part.stop * side)
        pixels, chosen = image[lines], valid[lines]
        counts[part] = _block_sums(chosen.view(np.uint8)[..., None], side)[..., 0]
        if not chosen.all():
            pixels = pixels.copy()
            whole_pixels(pixels)[~chosen] = whole_pixels(np.zeros_like(pixels[0, :1]))
        with np.errstate(over="ignore", invalid="ignore"):  # The caller finds what overflowed.
            sums, divisors = _block_sums(pixels, side), np.maximum(counts[part], 1)
        for channel in range(image.shape[2]):
            np.divide(sums[..., channel], divisors, out=means[part, :, channel])

    parallel_map(average, chunks(rows, _PIXELS_AT_ONCE // (cols * side * side)), job)
    return means, counts / side**2


def reduce(pixels: np.ndarray, valid: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """The next coarser level of an int16 Gaussian pyramid, and where it is valid.

    Only valid pixels are averaged.
    """
    height, width = valid.shape
    shape = (height + 1) // 2, (width + 1) // 2
    result = np.empty((*shape, pixels.shape[2]), np.int16)
    reached = np.empty(shape, bool)
    border = [(0, 0), (1, 1 + width % 2), (0, 0)]
    for rows in strips((shape[0], 2 * width), job):
        taken = np.arange(2 * rows.start - 1, 2 * rows.stop + 1).clip(0, height - 1)
        weights = valid[taken, :, None].astype(np.float32)
        total = _blur_and_halve(np.pad(pixels[taken] * weights, border, "edge"))
        weight = _blur_and_halve(np.pad(weights, border, "edge"))
        result[rows] = np.rint(total / np.maximum(weight, 1))
        reached[rows] = weight[..., 0] > 0
    return result, reached


def expand(bordered: np.ndarray, shape: tuple[int, ...], job: Job) -> np.ndarray:
    """Double an int16 level that has a border of one pixel, bilinearly, and crop it to `shape`."""
    height, width, channels = bordered.shape
    result = np.empty((height - 2, 2, width - 2, 2, channels), np.int16)
    for rows in strips((height - 2, 4 * width), job):
        block = bordered[rows.start : rows.stop + 2]
        for half, other in enumerate((block[:-2], block[2:])):
            line = 3 * block[1:-1] + other
            middle = 3 * line[:, 1:-1] + 8
            result[rows, half, :, 0] = (middle + line[:, :-2]) >> 4
            result[rows, half, :, 1] = (middle + line[:, 2:]) >> 4
    return result.reshape(2 * height - 4, 2 * width - 4, channels)[: shape[0], : shape[1]]


def gradient_magnitude(pixels: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """The mean step in summed colour from each valid pixel to its valid neighbours, in float32.

    As a further channel that is averaged down with the colours, it lets a blurred level tell
    rough parts from smooth ones (Newson et al. 2014).
    """
    grey = np.zeros(valid.shape, np.float32)
    for channel in range(pixels.shape[2]):
        grey += pixels[..., channel]
    total, count = np.zeros_like(grey), np.zeros(valid.shape, np.uint8)
    for before, after in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        both = valid[before] & valid[after]
        step = np.abs(grey[after] - grey[before])
        step *= both
        for side in (before, after):
            total[side] += step
            count[side] += both
    return total / np.maximum(count, 1)


def _blur_and_halve(block: np.ndarray) -> np.ndarray:
    """The binomial filter 1 3 3 1 at every other pixel of a block that has a border of one."""
    block = block[:-2:2] + block[3::2] + 3 * (block[1:-1:2] + block[2::2])
    return block[:, :-2:2] + block[:, 3::2] + 3 * (block[:, 1:-1:2] + block[:, 2::2])


def _block_sums(image: np.ndarray, side: int) -> np.ndarray:
    """Rows are summed first, while they are long and narrow in type."""
    narrow = image.dtype == np.uint8 and side <= 256
    lines: np.ndarray = image[::side].astype(np.uint16 if narrow else np.float32)
    for start in range(1, side):
        lines[: len(image[start::side])] += image[start::side]
    planes = np.moveaxis(lines, 2, 0)
    sums = planes[..., ::side].astype(np.float32, order="C")
    for start in range(1, side):
        part = planes[..., start::side]
        np.add(sums[..., : part.shape[2]], part, out=sums[..., : part.shape[2]], order="C")
    return np.moveaxis(sums, 0, 2)
