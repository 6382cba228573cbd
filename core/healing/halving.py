"""A large hole is solved at half size, and its finest detail is then copied in blocks of 2×2.

The last octave would take most of the search's time, and it holds little but grain.
"""

from dataclasses import replace

import numpy as np

from ..job import Job
from ..shared.masks import block_any, bounds
from ..shared.pixels import signed_type, white
from ..shared.pyramid import halve_large, halve_mask
from ..shared.threads import chunks, parallel_map
from ..shared.windows import Windows, whole_pixels
from ..stating.call import Call
from ..stating.flat_colors import has_flat_colors
from ..stating.maps import holds_labels, missing_labels
from ..stating.raw import RawProblem

_THINNEST = 44  # In a thinner hole, the misplacing of a line by one pixel would show.
_LEAST_AREA = 60_000  # A smaller hole is quick as it is.
_LEAST_KEPT = 0.5  # A source that loses more than this share to halving is too scattered for it.
_BLOCKS_AT_ONCE = 24_000  # So many fit the processor's cache.


def halved(raw: RawProblem, thickness: float, alpha: bool, call: Call) -> RawProblem | None:
    """A hole and its context at half size, unless it must be solved as it is."""
    if not call.method.takes_shortcuts(call.job) or any(raw.wrap):
        return None
    if thickness < _THINNEST or np.count_nonzero(raw.mask) < _LEAST_AREA:
        return None
    if has_flat_colors(raw.source, raw.usable):
        return None
    if alpha and (raw.known & (raw.target[..., -1] != white(raw.target.dtype))).any():
        return None
    known = halve_mask(raw.known, every=True)
    usable = known if np.array_equal(raw.known, raw.usable) else halve_mask(raw.usable, every=True)
    if 4 * np.count_nonzero(usable) < _LEAST_KEPT * np.count_nonzero(raw.usable):
        return None
    mask, regions = (
        block_any(raw.mask, 2),
        None if raw.target_map is None else raw.target_map[::2, ::2],
    )
    if (
        regions is not None
        and holds_labels(regions)
        and len(missing_labels(regions, usable, regions, mask))
    ):
        return None
    pixels = halve_large(raw.target, call.job)
    filled = None if raw.filled is None else block_any(raw.filled, 2)
    sketch = raw.sketch and replace(raw.sketch, reduction=raw.sketch.reduction // 2)
    return RawProblem.in_one_picture(
        pixels,
        mask,
        known=known,
        usable=usable,
        regions=regions,
        filled=filled,
        reduction=2,
        sketch=sketch,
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
    means, exact = half.source.reshape(-1, channels), signed_type(pixels.dtype)
    steps = np.array([0, 1, width, width + 1], np.int32)

    def copy(part: slice) -> None:
        corners = _corners(origins[part], half.mask.shape[1], width)
        copied, wanted = blocks[corners], pixels[part]
        shifted = np.tile(wanted.astype(exact) - means.take(origins[part], axis=0), 4) + copied
        # Each channel stays within the source's range, as a method's does.
        planes = np.vstack([copied.reshape(-1, channels), wanted]).T.copy()  # Long rows are quick.
        lowest, highest = np.tile(planes.min(axis=1), 4), np.tile(planes.max(axis=1), 4)
        np.clip(shifted, lowest, highest, out=shifted)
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
