"""The margin that a clean fill needs: as far out from a mask as its thing still shows.

Blur, a sharpening halo and JPEG's ringing all make the colours change faster near the edge than
further out. The margin ends where they calm down, so it is wide in a sky and slight in a bush.
"""

import math
from itertools import product

import numpy as np
from scipy import ndimage

from texweave.core.job import Job
from texweave.core.shared.masks import Box, grow, shift, widen
from texweave.core.shared.threads import chunks

from .parts import MaskPart
from .photo import ShownPhoto

_CALM = 1.6  # A ring is calm if it changes at most this many times as fast as the outer ones.
_UNSEEN = 0.002  # So slight a change from pixel to pixel is calm anywhere.
_PHOTO_SHARE = 1 / 1500  # A large photo is soft at 100%, and its colours bleed past its edges.
_WANDER = 0.006  # The outline may lie inside the edge by this share of a thing's size.
_REACH, _LEAST_REACH, _MOST_REACH = 0.1, 8, 64  # Rings go out to this share of it, within limits.
_SLIVER = 2  # Two outlines of one edge differ by up to twice so many pixels.
_TILE = 256  # Only the tiles of this side that the outline passes are looked at.


def add_margin(part: MaskPart, photo: ShownPhoto, job: Job) -> MaskPart:
    """`part`, widened by the pixels that would show its thing's ghost around a fill."""
    box, rings, margin = _measure(part, photo, job)
    return MaskPart(box, rings <= margin).trimmed()


def add_slivers(part: MaskPart, selected: MaskPart, photo: ShownPhoto, job: Job) -> MaskPart:
    """`part`, with the thin rim of `selected` that erasing it would leave behind."""
    radius = _measure(part, photo, job)[2] + _SLIVER
    box = widen(part.box, 4 * radius, photo.shape)
    erased = part.within(box)
    rest = selected.within(box) & ~erased
    thick, beyond = grow(grow(rest, -radius), radius + 1), ~grow(erased, 2 * radius)
    kept = ndimage.binary_propagation(rest & beyond, mask=rest & (thick | beyond))
    return MaskPart(box, erased | (rest & ~kept)).trimmed()


def _measure(part: MaskPart, photo: ShownPhoto, job: Job) -> tuple[Box, np.ndarray, int]:
    """A box around `part`, each pixel's distance from it there, rounded up, and the margin."""
    size = math.sqrt(np.count_nonzero(part.mask))
    reach = int(np.clip(_REACH * size, _LEAST_REACH, _MOST_REACH))
    box = widen(part.box, reach, photo.shape)
    mask = part.within(box)
    rings = np.where(mask, np.uint8(0), np.uint8(reach + 1))
    changes, counts = np.zeros(reach + 2), np.zeros(reach + 2)
    for tile in product(chunks(mask.shape[0], _TILE), chunks(mask.shape[1], _TILE)):
        job.report(tile[0].start / len(mask))
        around = widen(tile, reach, mask.shape)
        if mask[tile].all() or not mask[around].any():
            continue
        inner = shift(tile, -around[0].start, -around[1].start)
        distances = ndimage.distance_transform_edt(~mask[around])[inner]
        rings[tile] = np.minimum(np.ceil(distances), reach + 1)
        change = _change(photo.colors(shift(around, box[0].start, box[1].start)))[inner]
        changes += np.bincount(rings[tile].ravel(), change.ravel(), reach + 2)
        counts += np.bincount(rings[tile].ravel(), minlength=reach + 2)
    profile = (changes / np.maximum(counts, 1))[1:-1]
    calm = profile <= _CALM * np.median(profile[reach // 2 :]) + _UNSEEN
    least = 1 + int(_PHOTO_SHARE * math.sqrt(math.prod(photo.shape)))
    return box, rings, min(max(int(calm.argmax()), least) + int(_WANDER * size), reach)


def _change(colors: np.ndarray) -> np.ndarray:
    """How far the colours on either side of each pixel differ."""
    padded = np.pad(colors, ((1, 1), (1, 1), (0, 0)), mode="edge")
    down, across = padded[2:, 1:-1] - padded[:-2, 1:-1], padded[1:-1, 2:] - padded[1:-1, :-2]
    return np.sqrt(np.einsum("rcn,rcn->rc", down, down) + np.einsum("rcn,rcn->rc", across, across))
