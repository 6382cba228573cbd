"""A large hole is solved at half size, and its finest detail is then copied in blocks of 2×2.

The last octave would take most of the search's time, and it holds little but grain.
"""

import numpy as np

from ..job import Job
from ..shared.masks import block_any, bounds
from ..shared.pixels import white
from ..shared.pyramid import halve_mask
from ..shared.strips import parallel_strips
from ..shared.threads import chunks, parallel_map
from ..shared.windows import Windows, whole_pixels
from ..stating.call import Call
from ..stating.raw import RawProblem

_THINNEST = 44  # In a thinner hole, the misplacing of a line by one pixel would show.
_LEAST_AREA = 60_000  # A smaller hole is quick as it is.
_LEAST_KEPT = 0.5  # A source that loses more than this share to halving is too scattered for it.
_BLOCKS_AT_ONCE = 24_000  # So many fit the processor's cache.


def halved(raw: RawProblem, thickness: float, alpha: bool, call: Call) -> RawProblem | None:
    """A hole and its context at half size, unless it must be solved as it is."""
    if not call.method.takes_halved(call.job) or raw.target_map is not None or any(raw.wrap):
        return None
    if thickness < _THINNEST or np.count_nonzero(raw.mask) < _LEAST_AREA:
        return None
    if alpha and (raw.known & (raw.target[..., -1] != white(raw.target.dtype))).any():
        return None
    known, usable = (halve_mask(each, every=True) for each in (raw.known, raw.usable))
    if 4 * np.count_nonzero(usable) < _LEAST_KEPT * np.count_nonzero(raw.usable):
        return None
    pixels = _halve(raw.target, call.job)
    filled = None if raw.filled is None else block_any(raw.filled, 2)
    mask = block_any(raw.mask, 2)
    return RawProblem.in_one_picture(
        pixels, mask, known=known, usable=usable, filled=filled, reduction=2
    )


def doubled(
    raw: RawProblem, half: RawProblem, pixels: np.ndarray, origins: np.ndarray, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """What `solve` would give for `raw`, from what it gave for `half`.

    Each pixel becomes the block that it was copied from, shifted to have that pixel's colour.
    """
    box = bounds(half.mask)
    assert box is not None
    mask, (width, channels) = half.mask[box], raw.source.shape[1:]
    shape = 2 * len(mask), 2 * mask.shape[1]
    picture, sources = np.empty((*shape, channels), pixels.dtype), np.empty((*shape, 1), np.int32)
    targets, blocks = np.flatnonzero(mask), Windows(np.ascontiguousarray(raw.source), 2)
    means, exact = half.source.reshape(-1, channels), _signed(pixels.dtype)
    steps = np.array([0, 1, width, width + 1], np.int32)

    def copy(part: slice) -> None:
        corners = _corners(origins[part], half.mask.shape[1], width)
        copied, wanted = blocks[corners], pixels[part]
        shifted = np.tile(wanted.astype(exact) - means.take(origins[part], axis=0), 4) + copied
        # The result stays within the source's range, as a method's does.
        lowest = min(copied.min(), wanted.min())
        np.clip(shifted, lowest, max(copied.max(), wanted.max()), out=shifted)
        at = _corners(targets[part], mask.shape[1], shape[1])
        Windows(picture, 2)[at] = shifted.astype(pixels.dtype)
        Windows(sources, 2)[at] = corners.astype(np.int32)[:, None] + steps

    parallel_map(copy, chunks(len(targets), _BLOCKS_AT_ONCE), job)
    wanted = raw.mask[2 * box[0].start : 2 * box[0].stop, 2 * box[1].start : 2 * box[1].stop]
    inside = slice(len(wanted)), slice(wanted.shape[1])
    filled = whole_pixels(picture)[inside][wanted].view(pixels.dtype)
    return filled.reshape(-1, channels), sources[..., 0][inside][wanted]


def _corners(indices: np.ndarray, narrow: int, wide: int) -> np.ndarray:
    """The flat indices of blocks in a picture that is `wide`, from their pixels' in its half."""
    rows = indices // narrow
    return 2 * (indices + rows * (wide - narrow))


def _halve(image: np.ndarray, job: Job) -> np.ndarray:
    """The mean of each whole block, in the image's dtype. An odd last row or column is zero."""
    rows, cols, channels = image.shape
    result = np.zeros((-(-rows // 2), -(-cols // 2), channels), image.dtype)
    exact, floats = _signed(image.dtype), image.dtype.kind == "f"

    def average(strip: slice) -> None:
        lines = image[2 * strip.start : 2 * strip.stop].astype(exact)
        lines = lines.reshape(len(lines), -1)
        with np.errstate(invalid="ignore"):  # What is not known may be infinite.
            if floats:
                lines *= 0.25
            pairs = lines[::2] + lines[1::2]
            pairs[:, :-channels] += pairs[:, channels:].copy()
        if not floats:
            pairs = (pairs + 2) >> 2
        sums = whole_pixels(pairs.astype(image.dtype).reshape(len(pairs), cols, channels))
        whole_pixels(result)[strip, : cols // 2] = sums[:, : cols - 1 : 2]

    parallel_strips(average, rows // 2, cols * channels, job)
    return result


def _signed(dtype: np.dtype) -> np.dtype:
    """The narrowest type that holds sums and differences of a few pixels."""
    return np.result_type(dtype, np.float32 if dtype.kind == "f" else np.int8)
