"""The skirt of a spot of one colour on a ground of another, such as dust in a sky.

Holes of one size are searched all at once, since a scan may have thousands.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..healing.holes import SPECK, Hole
from ..shared.masks import Box, shift, widen
from ..shared.threads import chunks
from .colors import choose_exposure, unit_planes
from .morphology import joined_to, widened

LONGEST_DAB = 128  # In pixels. The window of a longer hole would exceed `refine_reach`.

_PIXELS_AT_ONCE = 60_000  # Their colours stay in the processor's cache.
_LEAST_REACH = 3  # In pixels. A hole's reach is this and a quarter of its length.
_BLUR = np.outer([1, 2, 1], [1, 2, 1])[None, None] / 16  # A soft skirt is fainter than the grain.
_GRAIN = 0.9  # The grain is the deviation that this share of the ground stays within.
_FAINTEST = 0.06  # A skirt ends at this share of the spot's contrast.
_NOISE, _GRAINS = 0.5, 2  # It also ends at so many levels plus so many times the grain.
_PLAIN = 5  # In levels. Only a speck is taken to lie on one colour when the grain is coarser.
_SPARE, _SPARE_SHARE = 2, 0.035  # Added around a skirt: in pixels, or a share of its window.


def find_skirts(
    dabs: list[Hole], image: np.ndarray, painted: np.ndarray, alpha: bool
) -> Iterator[list[tuple[Box, np.ndarray]]]:
    """For each batch of dabs, the boxes of those that missed something, and what they missed."""
    by_length = defaultdict(list)
    for dab in dabs:
        by_length[max(dab.mask.shape)].append(dab)
    for length, group in by_length.items():
        side = length + 2 * (_LEAST_REACH + length // 4 + 1)
        for part in chunks(len(group), _PIXELS_AT_ONCE // side**2):
            yield _refine_batch(group[part], image, painted, alpha, side, length <= SPECK)


def _refine_batch(
    dabs: list[Hole], image: np.ndarray, painted: np.ndarray, alpha: bool, side: int, is_speck: bool
) -> list[tuple[Box, np.ndarray]]:
    """Stack a square window around each dab, and search them together."""
    pixels = np.zeros((len(dabs), side, side, image.shape[2]), image.dtype)
    holes, free = np.zeros((2, len(dabs), side, side), bool)
    places = []
    for index, dab in enumerate(dabs):
        rows, cols = dab.mask.shape
        top, left = dab.box[0].start - (side - rows) // 2, dab.box[1].start - (side - cols) // 2
        box = widen((slice(top, top + side), slice(left, left + side)), 0, painted.shape)
        inside = shift(box, -top, -left)
        pixels[index][inside], free[index][inside] = image[box], ~painted[box]
        holes[index][shift(dab.box, -top, -left)] = dab.mask
        places.append((box, inside))
    missed = _missed(pixels, holes, free, alpha, is_speck)
    return [
        (places[index][0], missed[index][places[index][1]])
        for index in np.flatnonzero(missed.any(axis=(1, 2)))
    ]


def _missed(
    pixels: np.ndarray, holes: np.ndarray, free: np.ndarray, alpha: bool, is_speck: bool
) -> np.ndarray:
    """What each of (n, side, side) holes missed. `free` is what lies unpainted in the picture."""
    count = len(pixels)
    flat = pixels.reshape(count, -1, pixels.shape[-1])
    colors = choose_exposure(flat, alpha).levels(unit_planes(flat, alpha))
    colors = colors.reshape(-1, *holes.shape)  # (channels, n, side, side)
    known = np.isfinite(colors).all(axis=0)
    frame = np.ones(holes.shape[1:], bool)
    frame[1:-1, 1:-1] = False
    ground = free & known
    colors -= _ground(colors, ground, frame)
    colors = ndimage.convolve(np.where(known & (holes | free), colors, 0), _BLUR, mode="nearest")
    squares = np.where(holes, np.square(colors).sum(axis=0), 0).reshape(count, -1)
    contrast = np.sqrt(squares.max(axis=1, keepdims=True))
    strongest = colors.reshape(len(colors), count, -1)[:, np.arange(count), squares.argmax(axis=1)]
    direction = strongest[..., None] / np.maximum(contrast, 1)
    tint = (colors * direction[..., None]).sum(axis=0)  # In levels, from the ground to the spot.
    grain = _quantile(np.abs(tint[:, frame]), ground[:, frame], _GRAIN)
    least = np.maximum(_FAINTEST * contrast, _NOISE + _GRAINS * grain)
    grown = joined_to(holes, tint > least[..., None])
    ends = ~(grown & frame).any(axis=(1, 2))
    ends &= (grain[:, 0] <= _PLAIN) | is_speck
    return widened(grown & free & ends[:, None, None], max(_SPARE, int(_SPARE_SHARE * len(frame))))


def _ground(colors: np.ndarray, ground: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """The sloping plane through the `ground` on each window's frame, shaped like `colors`."""
    ramp = np.linspace(0, 1, len(frame), dtype=np.float32)
    top, bottom, left, right = (
        _quantile(colors.take(end, axis), ground.take(end, axis))
        for axis in (-2, -1)
        for end in (0, -1)
    )
    down, across = np.nan_to_num(bottom - top), np.nan_to_num(right - left)
    slope = (down * ramp)[..., None] + (across * ramp)[..., None, :]
    return slope + _quantile((colors - slope)[..., frame], ground[:, frame])[..., None]


def _quantile(values: np.ndarray, chosen: np.ndarray, share: float = 0.5) -> np.ndarray:
    """A quantile of the `chosen` (n, m) among (..., n, m) values, as (..., n, 1). NaN if none."""
    ordered = np.sort(np.where(chosen, values, np.nan), axis=-1)
    return ordered[..., np.arange(len(chosen)), (share * chosen.sum(axis=1)).astype(np.intp), None]
