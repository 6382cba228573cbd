"""The contact shadow: the dark band on a plain ground where a thing rests on it.

A fill would meet that band along its rim, and so keep the thing's outline. A cast shadow that goes
on further is not taken, because it darkens the very ring that the ground is measured on.
"""

import numpy as np
from scipy import ndimage

from texweave.core.job import Job
from texweave.core.shared.masks import Box, extent, widen
from texweave.core.shared.pixels import brightness
from texweave.core.shared.strips import strips

from .logits import centres, pinholes, resample
from .parts import MaskPart
from .photo import ShownPhoto

_SIDE = 160  # The shadow is found on a grid of so many cells a side.
_SMOOTHING = 0.7  # A blur of so many cells keeps the ground's grain from counting.
_WIDEST = 0.15  # It reaches at most this share of the thing's size from it.
_DEEP = 0.2  # Somewhere next to the thing it is darker by this share, unlike a mere blotch.
_PLAIN = 0.06  # On a ground whose shades vary by a greater share, no such band shows.
_DEVIATIONS, _FAINTEST = 2.0, 0.04  # It is darker than the ground's own shades, and by this share.


def add_contact_shadow(part: MaskPart, photo: ShownPhoto, job: Job) -> MaskPart:
    """`part`, with what lies next to it and is clearly darker than the ground beyond."""
    widest = _WIDEST * np.count_nonzero(part.mask) ** 0.5
    box = widen(part.box, int(2 * widest), photo.shape)
    if widest < 1 or not (band := _band(part, photo, box, widest)).any():
        return part
    cells, mask = ndimage.binary_dilation(band).astype(np.float32), part.within(box)
    ys, xs = (centres(side, _SIDE) for side in mask.shape)
    for rows in strips(mask.shape, job):
        mask[rows] |= resample(cells, ys[rows], xs) > 0.25  # A cell's corners count too.
    return MaskPart(box, mask | pinholes(mask)).trimmed()


def _band(part: MaskPart, photo: ShownPhoto, box: Box, widest: float) -> np.ndarray:
    """The shadow's cells, on a grid over `box`."""
    cell, inside = np.divide(extent(box), _SIDE), part.on_grid(box, _SIDE)
    away = ndimage.distance_transform_edt(~inside, cell)
    light, share = (  # The thing's own darkness must not spread to the cells beside it.
        ndimage.gaussian_filter(np.where(inside, 0.0, values), _SMOOTHING)
        for values in (brightness(photo.scaled(box, _SIDE))[..., 0], 1.0)
    )
    light /= np.maximum(share, 1e-9)
    ring = (away > widest) & (away <= 2 * widest)
    weight, *sums = (ndimage.gaussian_filter(ring * light**n, widest / cell) for n in range(3))
    ground, mean_square = np.divide(sums, np.maximum(weight, 1e-9))
    spread = np.sqrt(np.maximum(mean_square - ground**2, 0))
    dark = (light < (1 - _FAINTEST) * ground - _DEVIATIONS * spread) & (spread < _PLAIN * ground)
    dark &= ~inside & (away <= widest)
    touching = dark & ndimage.binary_dilation(inside)
    is_shadow = (light < (1 - _DEEP) * ground)[touching].any()
    return ndimage.binary_propagation(touching & is_shadow, mask=dark)
