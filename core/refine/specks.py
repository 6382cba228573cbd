"""Small holes, all of one size at once, since a scan may have thousands.

A speck is too small to sample. It is taken to be one colour on a ground of another.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..healing.holes import Hole
from ..shared.masks import Box, shift, widen
from ..shared.threads import chunks
from .colors import choose_exposure, unit_planes
from .morphology import widened

_PIXELS_AT_ONCE = 60_000  # Their colours stay in the processor's cache.
_LEAST_REACH = 3  # In pixels. A speck's reach is this and a quarter of its length.
_FAINTEST = 0.12  # A fringe ends at this share of the speck's contrast.
_NOISE = 5  # It also ends at this many levels,
_DEVIATIONS = 4  # and at this many median deviations of the ground, which grain seldom reaches.


def refine_specks(
    specks: list[Hole], image: np.ndarray, painted: np.ndarray, alpha: bool
) -> Iterator[list[tuple[Box, np.ndarray]]]:
    """For each batch of specks, the boxes of those that missed something, and what they missed."""
    by_length = defaultdict(list)
    for speck in specks:
        by_length[max(speck.mask.shape)].append(speck)
    for length, group in by_length.items():
        margin = _LEAST_REACH + length // 4 + 1
        side = length + 2 * margin
        for part in chunks(len(group), _PIXELS_AT_ONCE // side**2):
            yield _refine_batch(group[part], image, painted, alpha, margin, side)


def _refine_batch(
    specks: list[Hole], image: np.ndarray, painted: np.ndarray, alpha: bool, margin: int, side: int
) -> list[tuple[Box, np.ndarray]]:
    """Stack a square window around each speck, and search them together."""
    pixels = np.zeros((len(specks), side, side, image.shape[2]), image.dtype)
    holes, free = np.zeros((2, len(specks), side, side), bool)
    places = []
    for index, speck in enumerate(specks):
        rows, cols = speck.mask.shape
        top, left = speck.box[0].start - (side - rows) // 2, speck.box[1].start - (side - cols) // 2
        box = widen((slice(top, top + side), slice(left, left + side)), 0, painted.shape)
        inside = shift(box, -top, -left)
        pixels[index][inside], free[index][inside] = image[box], ~painted[box]
        holes[index][shift(speck.box, -top, -left)] = speck.mask
        places.append((box, inside))
    missed = _missed(pixels, holes, free, alpha, margin)
    return [
        (places[index][0], missed[index][places[index][1]])
        for index in np.flatnonzero(missed.any(axis=(1, 2)))
    ]


def _missed(
    pixels: np.ndarray, holes: np.ndarray, free: np.ndarray, alpha: bool, margin: int
) -> np.ndarray:
    """What each of (n, side, side) holes missed. `free` is what lies unpainted in the picture."""
    count = len(pixels)
    flat = pixels.reshape(count, -1, pixels.shape[-1])
    colors = choose_exposure(flat, alpha).levels(unit_planes(flat, alpha))  # (channels, n, pixels)
    known = np.isfinite(colors).all(axis=0)
    frame = np.ones(holes.shape[1:], bool)
    frame[1:-1, 1:-1] = False
    ground = (free.reshape(count, -1) & known)[:, frame.ravel()]
    colors -= _median(colors[..., frame.ravel()], ground)
    squares = np.where(holes.reshape(count, -1) & known, np.square(colors).sum(axis=0), 0)
    contrast = np.sqrt(squares.max(axis=1, keepdims=True))
    direction = colors[:, np.arange(count), squares.argmax(axis=1), None] / np.maximum(contrast, 1)
    tint = (colors * direction).sum(axis=0)  # In levels, from the ground towards the speck.
    grain = _median(np.abs(tint[:, frame.ravel()]), ground)
    least = np.maximum(_FAINTEST * contrast, _NOISE + _DEVIATIONS * grain)
    tinted = (tint > least).reshape(holes.shape) & (holes | free)
    grown = tinted & holes
    for _ in range(2 * margin):
        before, grown = grown, widened(grown, 1) & tinted
        if np.array_equal(before, grown):
            break
    ends = ~(grown & frame).any(axis=(1, 2))
    return widened(grown & free & ends[:, None, None], 2)


def _median(values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The median of the `chosen` (n, m) among (..., n, m) values, as (..., n, 1). NaN if none."""
    ordered = np.sort(np.where(chosen, values, np.nan), axis=-1)
    return ordered[..., np.arange(len(chosen)), chosen.sum(axis=1) // 2, None]
